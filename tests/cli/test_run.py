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

HOSTILE = ["</script><b>", "[red]", "=1+1", "\x1b[2Jx"]


@pytest.mark.parametrize("name", ["pop_up", "scanning", "node_outage"])
def test_a_run_folder_runs_again_to_the_same_bytes_and_replays_to_the_same_theta(
    cli, tmp_path, name
):
    flags = ["--seed", 3, "--plans", 8, "--deadline", 60, "--option", "split_size=20 MHz"]
    summary = json.loads(cli("run", SCENARIOS / f"{name}.yaml", *flags, "--out", "a", "--json").out)
    assert summary == json.loads((tmp_path / "a/summary.json").read_text())
    cli("run", "a/scenario.yaml", "--out", "b")
    for file in ("plans.jsonl", "events.jsonl", "tasks.csv"):
        assert (tmp_path / "a" / file).read_bytes() == (tmp_path / "b" / file).read_bytes()
    replayed = json.loads(cli("replay", "a/scenario.yaml", "a/plans.jsonl", "--json").out)
    differing = {key for key in summary if summary[key] != replayed[key]}
    assert differing == {"scheduler", "options", "construction_seconds", "deadline_enforced"}


@settings(max_examples=settings().max_examples // 10)
@given(world=worlds())
def test_replaying_any_run_gives_its_theta(tmp_path_factory, world):
    out = tmp_path_factory.mktemp("run")
    result = twin.run(scenario(world), scheduler="sweep", deadline=60, out=out)
    assert twin.replay(out / "scenario.yaml", out / "plans.jsonl").theta == result.theta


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


def test_a_folder_with_content_is_replaced_only_when_asked(cli, write, tmp_path):
    (tmp_path / "out").mkdir()
    notes = write("mine", "out/notes.txt")
    refused = cli("run", write(SMALL), "--out", "out")
    assert (refused.code, os.listdir("out")) == (2, ["notes.txt"])
    assert cli("run", "s.yaml", "--out", "out", "--force").code == 0
    assert notes.read_text() == "mine"
    assert (
        "is an input" in cli("replay", "s.yaml", "out/plans.jsonl", "--out", "out", "--force").err
    )
    assert cli("run", "s.yaml", "--out", "s.yaml/out").code == 2


IDLE = json.dumps({"steps": [[[None] * 2] * 4] * 10})


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([], "p.jsonl:1: holds no plans"),
        ([IDLE, "", IDLE[:-9]], "p.jsonl:3: not JSON"),
        (["[]"], "p.jsonl:1: steps: is missing"),
        ([IDLE, IDLE.replace("null", "[[5, 6]]", 1)], "p.jsonl:2: steps[0][0][0]: no receiver has"),
    ],
)
def test_replay_refuses_bad_plans_before_writing_anything(cli, write, lines, expected):
    ran = cli("replay", write(SMALL), write("\n".join(lines), "p.jsonl"), "--out", "out")
    assert (ran.code, os.path.exists("out")) == (2, False)
    assert expected in ran.err


def test_replay_reads_plans_that_a_windows_shell_saved(cli, write):
    plans = write(f"{IDLE}\r\n{IDLE}\r\n\r\n".encode("utf-16"), "p.jsonl")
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
    assert (ran.code, ran.out) == (2, "")
    assert expected in ran.err


def test_names_stay_text_in_the_terminal_and_in_csv(cli, write, tmp_path):
    tracks = [{"id": name, "goal": 1, "emitters": [{"band": [1, 900]}]} for name in HOSTILE]
    ran = cli(
        "run",
        write(json.dumps({"plans": 1, "tracks": tracks})),
        "--scheduler",
        "sweep",
        "--out",
        "o",
    )
    assert all(name in ran.out for name in HOSTILE[:3])
    assert "\x1b" not in ran.out + ran.err
    rows = csv.DictReader((tmp_path / "o/tasks.csv").read_text().splitlines())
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


def test_help_and_version_load_nothing_heavy():
    heavy = {"numpy", "pydantic", "ortools", "yaml"}
    code = f"import sys, twin.cli.main; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
    version = subprocess.check_output([sys.executable, "-m", "twin", "--version"], text=True)
    assert version == f"twin {twin.__version__}\n"


def test_init_never_overwrites_an_edit_unasked(cli, write):
    assert cli("init", ".").code == cli("init", ".").code == 0
    edited = write("mine", "quiet.yaml")
    assert (cli("init", ".").code, edited.read_text()) == (2, "mine")


def test_every_public_name_exists():
    assert all(getattr(twin, name) is not None for name in twin.__all__)
