import pytest

from twin.scenario.loader import loads


@pytest.fixture
def imported(cli, write):
    """Imports content under a name that gives nothing away: the scenario and the account."""

    def run(content, *flags):
        ran = cli("import", write(content, "input").name, *flags)
        assert ran.code == 0, ran.err
        return loads(ran.out), ran.err

    return run


@pytest.fixture
def refused(cli, write):
    def run(content, *flags):
        ran = cli("import", write(content, "input").name, *flags)
        assert (ran.code, ran.out) == (2, "")
        return ran.err

    return run
