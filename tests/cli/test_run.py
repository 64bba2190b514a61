"""Tests `twin run`, `twin replay` and `twin init` as a user meets them."""

import csv
import json
import os
import pty
import subprocess
import sys

import pytest
from hypothesis import given, settings

import twin
from tests.support.strategies import worlds
from tests.support.worlds import SCENARIOS, SMALL, scenario

# HTML, Rich's markup, a spreadsheet and a terminal would each take one of these for an instruction.
MARKUP_NAMES = ["</script><b>", "[red]", "=1+1", "\x1b[2Jx"]
IDLE_PLAN = json.dumps({"steps": [[[None] * 2] * 4] * 10})


@pytest.fixture(params=["pop_up", "scanning", "node_outage"])
def printed_summary(request, cli):
    """Run a shipped scenario into the folder `first`, and return the summary that was printed."""
    flags = ["--seed", 3, "--plans", 8, "--deadline", 60, "--option", "split_size=20 MHz"]
    ran = cli("run", SCENARIOS / f"{request.param}.yaml", *flags, "--out", "first", "--json")
    return json.loads(ran.out)


def test_a_run_folder_holds_the_summary_that_was_printed(printed_summary, tmp_path):
    assert printed_summary == json.loads((tmp_path / "first/summary.json").read_text())


@pytest.mark.usefixtures("fresh_processes", "printed_summary")
def test_the_scenario_in_a_run_folder_runs_again_to_the_same_bytes(cli, tmp_path):
    cli("run", "first/scenario.yaml", "--out", "second")
    for file in ("plans.jsonl", "events.jsonl", "tasks.csv"):
        assert (tmp_path / "first" / file).read_bytes() == (tmp_path / "second" / file).read_bytes()


def test_a_replay_differs_from_its_run_only_in_what_it_says_of_the_scheduler(cli, printed_summary):
    replayed = json.loads(cli("replay", "first/scenario.yaml", "first/plans.jsonl", "--json").out)
    differing = {key for key in printed_summary if printed_summary[key] != replayed[key]}
    of_scheduler = {"scheduler", "options", "construction_seconds", "deadline_enforced"}
    assert differing == of_scheduler | {"provenance"}


@settings(max_examples=settings().max_examples // 10)
@given(world=worlds())
def test_replaying_any_run_gives_its_theta(tmp_path_factory, world):
    out = tmp_path_factory.mktemp("run")
    result = twin.run(scenario(world), scheduler="sweep", deadline=60, out=out)
    assert twin.replay(out / "scenario.yaml", out / "plans.jsonl").theta == result.theta
    assert twin.verify(out).differences == ()


def test_the_summary_has_the_promised_keys(cli, write):
    summary = json.loads(cli("run", write(SMALL), "--json").out)
    assert summary.keys() >= {
        "version",
        "scheduler",
        "seed",
        "plans",
        "deadline_misses",
        "scheduler_errors",
    }
    assert summary["theta"] == summary["theta_tracks"] + summary["theta_surveys"]
    assert summary["construction_seconds"]["mean"] <= summary["construction_seconds"]["max"]
    assert summary["surveys"][0].keys() >= {"id", "goal", "observed_rate", "theta"}


@pytest.fixture
def notes(write, tmp_path):
    """Return the path of a user's file, which is all that the folder `out` holds."""
    (tmp_path / "out").mkdir()
    return write("mine", "out/notes.txt")


def test_a_folder_that_is_not_empty_is_refused(cli, write, notes):
    assert cli("run", write(SMALL), "--out", "out").code == 2
    assert os.listdir("out") == [notes.name]
    assert notes.read_text() == "mine"


def test_force_writes_into_a_folder_and_keeps_its_other_files(cli, write, notes):
    assert cli("run", write(SMALL), "--out", "out", "--force").code == 0
    assert notes.read_text() == "mine"


def test_force_does_not_overwrite_an_input(cli, write):
    path = write(SMALL)
    cli("run", path, "--out", "out")
    ran = cli("replay", path, "out/plans.jsonl", "--out", "out", "--force")
    assert "is an input" in ran.err


def test_a_folder_below_a_file_is_refused(cli, write):
    write(SMALL, "s.yaml")
    assert cli("run", "s.yaml", "--out", "s.yaml/out").code == 2


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([], "p.jsonl:1: holds no plans"),
        ([IDLE_PLAN, "", IDLE_PLAN[:-9]], "p.jsonl:3: not JSON"),
        (["[]"], "p.jsonl:1: steps: is missing"),
        (
            [IDLE_PLAN, IDLE_PLAN.replace("null", "[[5, 6]]", 1)],
            "p.jsonl:2: steps[0][0][0]: no receiver has",
        ),
    ],
)
def test_replay_refuses_bad_plans_before_writing_anything(cli, write, lines, expected):
    ran = cli("replay", write(SMALL), write("\n".join(lines), "p.jsonl"), "--out", "out")
    assert ran.code == 2
    assert not os.path.exists("out")
    assert expected in ran.err


def test_replay_reads_plans_that_a_windows_shell_saved(cli, write):
    plans = write(f"{IDLE_PLAN}\r\n{IDLE_PLAN}\r\n\r\n".encode("utf-16"), "p.jsonl")
    assert json.loads(cli("replay", write(SMALL), plans, "--json").out)["plans"] == 2


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--plans", "0"], "--plans: '0' comes to zero"),
        (["--seed", "x"], "--seed: 'x' is not a whole number"),
        (["--deadline", "soon"], "--deadline: 'soon' is not a time"),
        (["--option", "oops"], "is not KEY=VALUE"),
        (["--option", "a=1"], "--option a: the scheduler has no such option"),
        (
            ["--scheduler", "resourcetune", "--option", "split_size=nan"],
            "--option split_size: 'nan'",
        ),
        (["--scheduler", "resourcetune", "--option", "split_size=1Hz"], "sub-surveys"),
        (["--set", "system.node=3"], "--set system.node: unknown key. Did you mean 'nodes'?"),
        (["--report"], "Add --out"),
    ],
)
def test_a_bad_flag_is_named(cli, write, flags, expected):
    ran = cli("run", write(SMALL), *flags)
    assert ran.code == 2
    assert ran.out == ""
    assert expected in ran.err


@pytest.fixture
def markup_scenario(write):
    """Return the path of a scenario with a track for each of `MARKUP_NAMES`."""
    tracks = [{"id": name, "goal": 1, "emitters": [{"band": [1, 900]}]} for name in MARKUP_NAMES]
    return write(json.dumps({"plans": 1, "tracks": tracks}))


def test_names_stay_text_in_the_terminal(cli, markup_scenario):
    ran = cli("run", markup_scenario, "--scheduler", "sweep", "--out", "out", "--verbose")
    assert all(name in ran.out for name in MARKUP_NAMES[:3])
    assert "\x1b" not in ran.out + ran.err


def test_names_stay_text_in_csv(cli, markup_scenario, tmp_path):
    cli("run", markup_scenario, "--scheduler", "sweep", "--out", "out")
    rows = csv.DictReader((tmp_path / "out/tasks.csv").read_text().splitlines())
    assert [row["id"] for row in rows][:3] == ["</script><b>", "[red]", "'=1+1"]


def test_a_terminal_gets_a_progress_bar_with_theta(write):
    leader, follower = pty.openpty()
    command = [sys.executable, "-m", "twin", "run", write(SMALL), "--json"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=follower, env=environment, check=True
    )
    assert "Θ so far" in os.read(leader, 2**16).decode(errors="ignore")
    assert json.loads(done.stdout)["plans"] == 4


def test_importing_the_command_line_loads_no_heavy_library():
    heavy = {"numpy", "pydantic", "ortools", "yaml"}
    code = f"import sys, twin.cli.main; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_the_version_flag_prints_the_version():
    version = subprocess.check_output([sys.executable, "-m", "twin", "--version"], text=True)
    assert version == f"twin {twin.__version__}\n"


def test_init_can_be_repeated(cli):
    assert cli("init", ".").code == 0
    assert cli("init", ".").code == 0


def test_init_refuses_to_overwrite_an_edited_file(cli, write):
    cli("init", ".")
    edited = write("mine", "quiet.yaml")
    assert cli("init", ".").code == 2
    assert edited.read_text() == "mine"


def test_every_public_name_exists():
    assert all(getattr(twin, name) is not None for name in twin.__all__)
