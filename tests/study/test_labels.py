"""A label changes what a scheduler is called, and nothing else."""

import json
from pathlib import Path

import pandas
import pytest

import twin
from tests.support.worlds import scenario
from twin.schedulers.greedy import Greedy
from twin.schedulers.sweep import Sweep
from twin.study.compare.jobs import plan_jobs
from twin.study.labels import read_contender

WORLD = "name: w\nplans: 2\nscheduler: {deadline: 60}\ngenerate: {tracks: 5, surveys: 2}\n"


class Tunable(Sweep):
    def __init__(self, depth: int = 0):
        super().__init__()


@pytest.mark.parametrize(
    ("text", "label", "name"),
    [
        ("ours=greedy", "ours", "greedy"),
        (" w/o floor: v2.1 = mine.py:Mine", "w/o floor: v2.1", "mine.py:Mine"),
        ("w/o floor=exec:python a.py --at b:c", "w/o floor", "exec:python a.py --at b:c"),
        ("ours=package.module:Mine", "ours", "package.module:Mine"),
        ("ours=exec:env A=b prog", "ours", "exec:env A=b prog"),
        ("ours=rate=2/mine.py:Mine", "ours", "rate=2/mine.py:Mine"),
        ("ours=missing.py:Mine", "ours", "missing.py:Mine"),
        ("exec:env A=b prog", None, None),
        ("rate=2/mine.py:Mine", None, None),
        ("a=mine.py:Mine", None, None),
        ("a=mine:Mine", None, None),
        ("runs/rate=3/missing.py:Mine", None, None),
    ],
)
def test_an_equals_sign_in_a_command_or_path_starts_no_label(
    text, label, name, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    Path("rate=2").mkdir()
    for file in ("mine.py", "a=mine.py", "rate=2/mine.py"):
        Path(file).touch()
    assert read_contender(text) == (label, name or text)


@pytest.mark.parametrize(
    ("schedulers", "message"),
    [
        (["=greedy"], "the label is empty"),
        ({" ": Greedy}, "the label is empty"),
        ({1: Greedy}, "Give it as text"),
        (["ours="], "no scheduler follows"),
        ([{"a": Greedy}, "a=sweep"], "another scheduler is also called 'a'"),
        (["a=sweep", "a=sweep"], "another scheduler is also called 'a'"),
        (["sweep", "sweep=greedy"], "another scheduler is also called 'sweep'"),
        (["bound=greedy"], "the lower bound is also called"),
        (["ours=gredy"], "--scheduler ours=gredy: no scheduler named 'gredy'"),
        ({}, "nothing to compare"),
    ],
)
def test_a_bad_label_is_refused(schedulers, message):
    with pytest.raises(twin.InputError, match=message):
        twin.compare(scenario(WORLD), schedulers)


@pytest.mark.parametrize(
    ("key", "depths"), [("depth", [3, 3]), ("Tunable.depth", [3, 3]), ("v1.0.depth", [None, 3])]
)
def test_an_option_reaches_a_scheduler_by_its_label_or_its_name(key, depths):
    schedulers = [{"system": Tunable, "v1.0": Tunable}]
    sweeps = {key: [3], "system.nodes": [5]}
    jobs = plan_jobs([scenario(WORLD)], schedulers, 1, sweeps, fixed={key})
    assert [job.trial.options.get("depth") for job in jobs] == depths
    assert [job.scheduler_label for job in jobs] == ["system", "v1.0"]
    assert jobs[1].real_scheduler == "Tunable depth=3"
    assert jobs[0].trial.scenario.system.nodes == 5


def test_relabelling_runs_nothing_and_every_output_has_the_label_as_text(cli, write, tmp_path):
    out = tmp_path / "out"
    command = ["compare", write(WORLD), "--seeds=1", "--out", out, "--report"]
    cli(*command, "--scheduler=sweep")
    label = "@<b>\x1b[31m"
    ran = cli(*command, f"--scheduler={label}=sweep", "--scheduler=again=sweep")
    assert "Resuming: 2 of 2" in ran.err
    assert "@<b>\\x1b[31m stands for sweep." in ran.out
    assert "\x1b" not in ran.out
    assert "@&lt;b&gt;" in (out / "report.html").read_text("utf-8")
    runs = pandas.read_csv(out / "runs.csv")
    assert list(runs.scheduler) == [f"'{label}", "again"]
    assert list(runs.real_scheduler) == ["sweep", "sweep"]

    assert cli("report", out, "--run", runs.key[0]).code == 0
    assert cli("report", out, "--run", f"{label}:1").code == 0
    opened = json.loads((out / "opened" / runs.key[0] / "summary.json").read_text())
    assert opened["scheduler"] == f"{label}=sweep"


def test_a_run_and_a_check_take_a_label_too(cli, write, tmp_path):
    result = twin.run(scenario(WORLD), scheduler={"ours": Greedy})
    assert result.scheduler == "ours=Greedy"
    ran = cli("run", write(WORLD), "--scheduler=ours=greedy", "--out", tmp_path / "run", "--json")
    assert json.loads(ran.out)["theta"] == result.theta
    assert "class or object" not in (tmp_path / "run/scenario.yaml").read_text("utf-8")
    gate = ["check", write(WORLD), "--baseline", tmp_path / "baseline.json"]
    assert cli(*gate, "--scheduler=greedy", "--update").code == 0
    assert "ours=greedy" in cli(*gate, "--scheduler=ours=greedy").out
    with pytest.raises(twin.InputError, match="found 2"):
        twin.run(scenario(WORLD), scheduler={"a": Greedy, "b": Sweep})


def test_a_label_may_not_be_what_options_make_of_another_name():
    schedulers = [Tunable, {"Tunable depth=1": Sweep}]
    with pytest.raises(twin.InputError, match="two schedulers are called 'Tunable depth=1'"):
        twin.compare(scenario(WORLD), schedulers, options={"depth": 1})


def test_two_labels_for_one_scheduler_share_their_runs(tmp_path):
    first, second = twin.compare(scenario(WORLD), ["a=sweep", "b=sweep"], 1, out=tmp_path).runs
    assert first.construction_mean_seconds == second.construction_mean_seconds
    assert twin.verify(tmp_path)
