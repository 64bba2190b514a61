import pytest


@pytest.fixture(autouse=True)
def always_fresh_processes(fresh_processes):
    """Keep the shared fork servers out of these tests, which are about how processes start."""
