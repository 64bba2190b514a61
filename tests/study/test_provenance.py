"""Tests that stored results say what made them, and name no user or machine."""

import json
import platform
import sys
from importlib.metadata import version

import pytest

import twin
from tests.support.worlds import SMALL, scenario
from twin import invocation
from twin.hosting.launch import program_digest
from twin.schedulers.sweep import Sweep
from twin.study.provenance import scenario_digest

IDLE = """\
import twin
class Idle:
    def plan(self, request):
        return twin.PlanBuilder(request.system, request.working).build()
"""


def provenance_in(path):
    return json.loads(path.read_text())["provenance"]


def test_a_run_names_its_command_its_versions_and_its_stored_scenario(cli, write, tmp_path):
    path = write("generate: {tracks: 5, surveys: 2}\nscheduler: {deadline: 60}")
    cli("run", path, "--scheduler", "sweep", "--plans=2", "--out", "a", "--json")
    found = provenance_in(tmp_path / "a/summary.json")
    assert found["command"] == "twin run .../s.yaml --scheduler sweep --plans=2"
    assert (found["twin_version"], found["python"]) == (twin.__version__, platform.python_version())
    assert found["libraries"] == {name: version(name) for name in found["libraries"]}
    assert {"numpy", "scipy", "ortools"} <= set(found["libraries"])
    assert found["scenario_digest"] == scenario_digest(twin.load(tmp_path / "a/scenario.yaml"))


def test_each_digest_follows_only_its_own_input(write):
    name = f"{write(IDLE, 'idle.py')}:Idle"
    first = twin.run(scenario(SMALL), scheduler=name).provenance
    assert twin.run(scenario(SMALL), scheduler=name).provenance == first
    reseeded = twin.run(scenario(SMALL), scheduler=name, seed=2, in_process=True).provenance
    write(IDLE + "# changed", "idle.py")
    changed = twin.run(scenario(SMALL), scheduler=name).provenance
    sweep = twin.run(scenario(SMALL), scheduler="sweep").provenance
    assert first["scenario_digest"] == sweep["scenario_digest"] != reseeded["scenario_digest"]
    assert first["scheduler_digest"] == reseeded["scheduler_digest"] != changed["scheduler_digest"]


def test_a_program_is_known_by_its_script_and_not_by_its_interpreter(write):
    script = write("pass", "a.py")
    before = program_digest(f"exec:'{sys.executable}' '{script}'", None)
    assert program_digest(f"exec:sh '{script}'", None) == before
    write("pass  # changed", "a.py")
    assert program_digest(f"exec:sh '{script}'", None) != before


def test_a_call_from_python_is_written_as_that_call(tmp_path):
    result = twin.run(scenario(SMALL), scheduler={"ours": Sweep}, plans=1, out=tmp_path)
    expected = "twin.run(<Scenario>, scheduler={'ours': Sweep}, plans=1)"
    assert result.provenance["command"] == expected


def test_a_comparison_and_its_runs_have_it_wherever_they_ran(cli, write, tmp_path):
    write(SMALL)
    mine = f"{write(IDLE, 'idle.py')}:Idle"
    flags = ["s.yaml", "--scheduler", "sweep", "--scheduler", mine, "--seeds", 1]
    cli("compare", *flags, "--out", "a")
    cli("compare", *flags, "--out=b", "--jobs", 2, "--json")
    found = provenance_in(tmp_path / "a/comparison.json")
    assert found == provenance_in(tmp_path / "b/comparison.json")
    assert list(found["scheduler_digests"]) == ["sweep", ".../idle.py:Idle"]
    for path in (tmp_path / "b/runs").glob("*.json"):
        of_run = json.loads(path.read_text())["answer"]["provenance"]
        assert of_run["command"] == found["command"]
        assert found["scenario_digests"] == {"s": of_run["scenario_digest"]}
        assert of_run["scheduler_digest"] in found["scheduler_digests"].values()


def test_an_update_that_changes_no_figure_leaves_a_baseline_alone(tmp_path, monkeypatch):
    path = tmp_path / "baseline.json"
    twin.check(scenario(SMALL), baseline=path, update=True)
    written = path.read_text()
    assert platform.python_version() in written
    monkeypatch.setattr("platform.python_version", lambda: "3.99.0")
    assert twin.check(scenario(SMALL), baseline=path)
    twin.check(scenario(SMALL), baseline=path, update=True)
    assert path.read_text() == written


@pytest.mark.parametrize(
    ("argument", "shown"),
    [
        ("/home/bob/work/mine.py:Mine", ".../mine.py:Mine"),
        ("ours=/Users/Bob Smith/mine.py:Mine", "ours=.../mine.py:Mine"),
        (r"C:\Users\bob\s.yaml", ".../s.yaml"),
        ("~bob/s.yaml", ".../s.yaml"),
        ("data=/home/bob", "data=/..."),
        ("../../home/bob/s.yaml", "../../.../s.yaml"),
        ("system.sites=/data/bob/a.yaml,/data/bob/b.yaml", "system.sites=.../a.yaml,.../b.yaml"),
        ("exec:ssh gpu7 /opt/bob/run", "exec:ssh ... ..."),
        ("bench1:radars@17", "bench1:radars@17"),
        ("far=exec:ssh bob@gpu7", "far=exec:ssh ..."),
        ("server=tcp://gpu7:8786", "server=tcp://..."),
        ("server=gpu7.example.org:8786", "server=..."),
        ("server=192.0.2.7", "server=..."),
        ("runs/Alice_1/lab7.yaml", "runs/..._1/....yaml"),
        ("scenarios/malice.yaml", "scenarios/malice.yaml"),
        ("arrivals.rate=2/min", "arrivals.rate=2/min"),
    ],
)
def test_an_argument_loses_what_names_a_user_or_a_machine(argument, shown, monkeypatch):
    monkeypatch.setattr(invocation, "_own_names", lambda: ["lab7", "alice"])
    assert invocation.anonymous(argument) == shown


def test_a_command_shows_neither_a_cluster_nor_a_secret():
    with invocation.command_line(["bench", "--cluster", "gpu7", "--secret", "x", "--quick"]):
        assert invocation.current_command() == "twin bench --secret ... --quick"
    assert invocation.current_command() is None
