"""Tests that doing what an error or a hint advises makes the command work."""

import re
import shlex
import sys
from pathlib import Path

import pytest

import twin
from tests.support.worlds import ROGUES, SCENARIOS, SMALL, scenario
from twin.hosting import launch
from twin.schedulers.sweep import Sweep

MINE = """
from twin.schedulers.sweep import Sweep
class Mine(Sweep):
    def __init__(self, level: int):
        super().__init__()
"""
RUN = "run s.yaml --in-process"
COMPARE = "compare s.yaml --scheduler sweep --seeds 1 --jobs 1"
COVERAGE = "coverage air.yaml --height 9000 --size 4"
POWER = "--eirp 1kW --frequency 9GHz --set system.sensitivity=-90"


@pytest.fixture
def shell(cli, write, monkeypatch):
    """Return a function that runs a command line, in a folder with the files that it needs."""
    monkeypatch.setattr(sys, "path", list(sys.path))  # A scheduler's folder is added to it.
    write(SMALL)
    write(MINE, "advised.py")
    write((SCENARIOS / "air_picture.yaml").read_bytes(), "air.yaml")
    return lambda line: cli(*shlex.split(line))


@pytest.mark.parametrize(
    ("command", "mistake", "advice", "mended"),
    [
        (RUN, "--report", "Add --out DIR", "--report --out out"),
        (RUN, "--out .", "add --force", "--out . --force"),
        (RUN, "--out s.yaml", "Name a folder", "--out s"),
        (RUN, "--out r.csv", "Leave out .csv", "--out r"),
        (RUN, "--set plans", "Join a key and a value with '='", "--set plans=1"),
        (RUN, "--set plans=1 --set plans=2", "Keep one", "--set plans=2"),
        (RUN, "--scheduler swep", "Did you mean 'sweep'", "--scheduler sweep"),
        (RUN, "--scheduler sweep --option a=1", "Remove it", "--scheduler sweep"),
        (
            f"{RUN} --option level=1 --scheduler",
            "advised.py",
            "Write advised.py:ClassName",
            "advised.py:Mine",
        ),
        (f"{RUN} --option level=1 --scheduler", "advised.py:Min", "'Mine'?", "advised.py:Mine"),
        (f"{RUN} --scheduler advised.py:Mine", "", "--option level=VALUE", "--option level=1"),
        (
            f"{RUN} --scheduler resourcetune --option",
            "split_size=1Hz",
            "Raise split_size",
            "split_size=50MHz",
        ),
        (COVERAGE, "--at 50,15 --out m.html", "Leave out --at or --out", "--at 50,15"),
        (COVERAGE, "--at 50", "like 50.1,14.3", "--at 50.1,14.3"),
        (COVERAGE, "--out m.png", ".geojson", "--out m.geojson"),
        (COVERAGE, "--eirp 1kW", "Give all three", POWER),
        (COVERAGE, "--size 1", "Give 2 to 1000", "--size 2"),
    ],
)
def test_a_command_works_once_it_is_mended_as_advised(shell, command, mistake, advice, mended):
    refused = shell(f"{command} {mistake}")
    assert (refused.code, advice in refused.err) == (2, True), refused.err
    assert shell(f"{command} {mended}").code == 0


@pytest.mark.parametrize("command", ["run s.yaml --scheduler sweep", COMPARE])
def test_raising_the_startup_timeout_helps(shell, monkeypatch, command):
    monkeypatch.setattr(launch, "_DEFAULT_STARTUP_TIMEOUT_S", 1e-6)
    refused = shell(f"{command} --set scheduler.startup_timeout=2us").err
    assert "not ready after 2e-06 s" in refused
    assert "raise scheduler.startup_timeout" in refused
    assert "print the line" not in refused  # Only a program has to.
    assert shell(f"{command} --set scheduler.startup_timeout=300").code == 0


def test_without_a_scenario_no_key_is_advised(monkeypatch):
    monkeypatch.setattr(launch, "_DEFAULT_STARTUP_TIMEOUT_S", 1e-6)
    with pytest.raises(twin.InputError, match=r"not ready after .* its constructor do\.$"):
        launch.describe("sweep")


def test_force_is_not_advised_where_it_would_be_refused(shell):
    shell(f"{RUN} --out out")
    refused = shell("run out/scenario.yaml --out out").err
    assert ("is an input" in refused, "--force" in refused) == (True, False)


def test_in_process_is_not_advised_for_a_program(cli, write):
    program = shlex.join([sys.executable, "-c", """print('{"ready": true}')"""])
    hint = cli("run", write(SMALL), "--plans=1", "--scheduler", f"exec:{program}").err
    assert ("With --out DIR" in hint, "--in-process" in hint) == (True, False)


def test_the_command_that_init_suggests_can_be_pasted(shell):
    suggested = shell("init 'my scenarios'").out.partition("Try: twin ")[2]
    assert shell(f"{suggested} --plans 1 --scheduler sweep --in-process").code == 0


def test_a_stored_scenario_runs_again_as_its_heading_says(shell, write):
    write(MINE, "it's.py")
    shell(f"""{RUN} --scheduler "it's.py:Mine" --option level=1 --out out""")
    heading = Path("out/scenario.yaml").read_text()
    assert "any --option" in heading
    flags = re.search("To run it again, add: (.*)", heading)[1]
    assert shell(f"run out/scenario.yaml --in-process {flags} --option level=1").code == 0


def test_the_call_that_a_lost_plan_suggests_gives_its_request(cli, write):
    flags = ["--scheduler", f"{ROGUES}:Rogue", "--option", "vice=return_none", "--out", "it's"]
    call = re.search("request again: (.*)", cli("run", write(SMALL), *flags).err)[1]
    assert eval(call).plan == 1


def test_the_key_that_an_ambiguous_run_suggests_opens_it(shell):
    shell(f"{COMPARE} --sweep plans=1,2 --out study")
    key = re.search(r"\n  (\w+) ", shell("report study --run sweep:1").err)[1]
    assert shell(f"report study --run {key}").code == 0


def test_a_scheduler_that_cannot_be_copied_can_be_given_as_its_class():
    class Holder(Sweep):
        def __init__(self):
            super().__init__()
            self.steps = (step for step in range(3))

    with pytest.raises(twin.InputError, match="Give its class"):
        twin.compare(scenario(SMALL), [Holder()], 1)
    assert len(twin.compare(scenario(SMALL), [Holder], 1).runs) == 1
