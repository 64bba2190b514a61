"""Makes the tests repeatable and quick, and defines the fixtures that all of them may use."""

import functools
import gc
import os
import signal
import sys
from dataclasses import dataclass

import pytest
import typer.main
from hypothesis import HealthCheck, settings

from twin.cli.main import main
from twin.schedulers import SHIPPED

# These folders, modules and tests are marked `slow`, as is any test that opens a browser.
# `tools/test --quick` leaves them out. Most of them start processes, or make long runs.
SLOW = (
    "tests/api/test_commands.py",
    "tests/api/test_debugging.py",
    "tests/bound/test_bound.py",
    "tests/bound/test_online_bound.py",
    "tests/cli/",
    "tests/gym/",
    "tests/hosting/",
    "tests/report/test_comparison_report.py",
    "tests/report/test_export.py",
    "tests/scenario/test_every_key.py",
    "tests/scenario/test_terrain.py",
    "tests/schedulers/",
    "tests/study/",
    "tests/test_docs.py::test_the_examples_work",
    "tests/test_docs.py::test_the_site_builds",
    "tests/test_packaging.py",
    "tests/world/test_positions.py",
    "tests/world/test_signals.py",
)

# NumPy reads this when it is first imported, so nothing above may import it.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A shell's background job ignores Ctrl-C, and would pass that on to the commands that we interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", "35")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Typer builds every command from its annotations on each call, which takes longer than most tests.
typer.main.get_command = functools.cache(typer.main.get_command)
# The garbage collector would walk all that the tests import. So it runs less often, and whatever
# has been imported when the tests start is frozen.
gc.set_threshold(50_000)


def pytest_itemcollected(item):
    if item.nodeid.startswith(SLOW) or "browser" in item.fixturenames:
        item.add_marker("slow")


def pytest_collection_modifyitems(items):
    """Begin with the manual. Its tests are the longest, and at the end would leave a core idle."""
    items.sort(key=lambda item: item.path.name != "test_docs.py")


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def fork_servers():
    """Share fork servers among the tests, since a scheduler's imports cost more than a short run.

    Each run still gets a process of its own. A comparison does its runs one by one, unless it is
    given `jobs`, because each of its worker processes would import everything again.
    """
    from twin.hosting import spawning

    with spawning.reusing_imports(), pytest.MonkeyPatch.context() as patch:
        patch.setattr("twin.study.compare.study.cores", lambda: 1)
        yield spawning._thread_state.fork_servers


@pytest.fixture(autouse=True)
def end_unshared_fork_servers(fork_servers):
    """End the servers of a test's own schedulers, whose names another test may use for others."""
    yield
    for name, hash_seed in list(fork_servers):
        if name not in SHIPPED and not name.startswith(os.path.dirname(__file__)):
            fork_servers.pop((name, hash_seed)).close()


@pytest.fixture
def fresh_processes(monkeypatch):
    """Start schedulers as a user's program does, without the shared fork servers."""
    monkeypatch.setattr("twin.hosting.spawning._thread_state.fork_servers", None)


@pytest.fixture(scope="session")
def _small_suite_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("suite")


@pytest.fixture
def small_suite(_small_suite_folder, capsys):
    """Offer the suite `bench0` of `tests/support/suites.py`, and return it."""
    from tests.support import suites

    with suites.small_suite(_small_suite_folder) as suite:
        capsys.readouterr()
        yield suite


@dataclass
class CommandResult:
    """Holds a command's exit code, and what it wrote to standard output and standard error."""

    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Return a function that runs `twin` with its arguments, in this process and in `tmp_path`."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["twin", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return CommandResult(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    """Return a function that writes text or bytes to a file in `tmp_path`, and gives its path."""

    def write(content, name="s.yaml"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
