"""Tests `twin bench` on a small suite. `test_suite.py` tests the one that ships."""

import csv
import json
import shlex
from pathlib import Path

import pytest

import twin
from tests.support import rogues
from twin.errors import Interrupted
from twin.model.plan import idle_plan
from twin.report.text import benchmark_wording
from twin.schedulers.sweep import Sweep
from twin.study.compare import execution

pytestmark = pytest.mark.usefixtures("small_suite")
BENCH = ("bench", "--suite", "bench0")
ROGUE = f"{rogues.__file__}:Rogue"


class Idle:
    def plan(self, request):
        return idle_plan(request.system)


def bench(*schedulers, **arguments):
    return twin.bench(schedulers, suite="bench0", **arguments)


@pytest.fixture
def runs_done(monkeypatch):
    """Return a list that gets the instance of each run that is really done."""
    done = []
    run_job = execution.run_job

    def noting(job, *arguments):
        done.append(job.scenario_name)
        return run_job(job, *arguments)

    monkeypatch.setattr(execution, "run_job", noting)
    return done


def test_the_json_ranks_the_entry_among_the_references(cli, runs_done):
    ran = cli(*BENCH, "--scheduler", "mine=greedy", "--json")
    document = json.loads(ran.out)
    assert (ran.code, document["suite"], document["quick"]) == (0, "bench0", False)
    assert document["provenance"]["twin_version"] == twin.__version__
    rows = document["schedulers"]
    assert [(row["scheduler"], row["reference"]) for row in rows] == [
        ("mine", False),
        ("greedy", True),
        ("sweep", True),
    ]
    mine, greedy, sweep = rows
    assert mine["families"] == greedy["families"]
    assert list(mine["families"]) == ["heavy", "moving"]
    assert list(mine["ospa_m"]) == ["moving"]
    assert sweep["score"] < mine["score"] == greedy["score"]
    assert mine["low"] < mine["score"] < mine["high"]
    assert len(runs_done) == 6  # Only the entry was run.


def test_a_score_is_the_share_of_the_way_from_the_demand_to_the_bound():
    (run, *_) = bench("sweep", quick=True).runs
    alone = twin.run("bench0:heavy-1", scheduler="sweep", bound=True)
    assert 0 < run.score < 1
    assert run.score == pytest.approx((alone.demand - alone.theta) / (alone.demand - alone.bound))


def test_doing_nothing_scores_0_and_a_class_is_said_to_have_no_deadline():
    benchmark = bench(Idle)
    last = benchmark.schedulers[-1]
    assert (last.scheduler, last.deadline_enforced) == ("Idle", False)
    assert (last.score, last.low, last.high) == pytest.approx((0, 0, 0), abs=1e-12)
    assert benchmark_wording.verdict(benchmark, last).endswith(
        "ranks 3 of 3. It is clearly behind all 2 others. But it ran with no deadline, "
        "unlike the others."
    )


def test_the_verdict_claims_a_lead_only_where_the_interval_shows_one(cli):
    out = cli(*BENCH, "--scheduler", "greedy").out
    assert (
        "ranks 1 of 3. It is not clearly different from greedy (reference), and clearly ahead"
        in out
    )
    assert "furthest behind" not in out


def test_a_quick_result_is_marked_and_ranks_the_references_on_the_same_instances(cli, tmp_path):
    ran = cli(*BENCH, "--scheduler", "mine=sweep", "--quick", "--out", "out")
    assert "quick, on only 4 instances" in ran.out
    with (tmp_path / "out/leaderboard.csv").open() as file:
        rows = {row["scheduler"]: row for row in csv.DictReader(file)}
    assert rows["mine"]["score"] == rows["sweep"]["score"]
    assert rows["mine"]["quick"] == "True"
    assert float(rows["sweep"]["score"]) != bench().schedulers[-1].score


def test_the_command_for_an_instance_gives_its_very_theta(cli, tmp_path):
    flags = ("--scheduler", f"my rogue={ROGUE}", "--option", "vice=send_stand_in", "--quick")
    out = cli(*BENCH, *flags, "--out", "out").out
    commands = [line.strip() for line in out.splitlines() if line.startswith("    twin run")]
    assert len(commands) == 3
    alone = json.loads(cli(*shlex.split(commands[0])[1:], "--json").out)
    runs = json.loads((tmp_path / "out/benchmark.json").read_text())["runs"]
    thetas = {run["instance"]: run["theta"] for run in runs if not run["reference"]}
    assert alone["theta"] == thetas[alone["name"]]


def test_a_full_benchmark_reuses_the_runs_of_a_quick_one(tmp_path, runs_done):
    bench("sweep", quick=True, out=tmp_path)
    resumed = bench("sweep", out=tmp_path)
    assert sorted(runs_done[4:]) == ["heavy-3", "moving-3"]
    assert resumed.entries[0].score == bench().schedulers[-1].score


def test_a_stopped_benchmark_has_no_score_and_resumes(tmp_path, monkeypatch, runs_done):
    run_job = execution.run_job

    def stopping(job, *arguments):
        if len(runs_done) == 3:
            raise KeyboardInterrupt
        return run_job(job, *arguments)

    with monkeypatch.context() as patch, pytest.raises(Interrupted) as stopped:
        patch.setattr(execution, "run_job", stopping)
        bench("sweep", out=tmp_path)
    assert (stopped.value.result.partial, stopped.value.result.schedulers) == (True, [])
    assert not (tmp_path / "leaderboard.csv").exists()
    assert not bench("sweep", out=tmp_path).partial
    assert len(runs_done) == 6


def test_an_entry_that_crashes_gets_what_its_plans_earned(cli, tmp_path):
    flags = ("--scheduler", ROGUE, "--option", "vice=raise_error")
    ran = cli(*BENCH, *flags, "--quick", "--out", "out")
    assert ran.code == 0
    assert "4 failed plans" in ran.out
    assert "crashed or made illegal plans on heavy-1, heavy-2, moving-1, moving-2" in ran.err
    run = json.loads((tmp_path / "out/benchmark.json").read_text())["runs"][0]
    assert run["score"] > 0
    assert run["theta"] == json.loads(cli("run", "bench0:heavy-1", *flags, "--json").out)["theta"]


def test_an_instance_on_which_the_entry_cannot_start_scores_0(cli):
    ran = cli(*BENCH, "--scheduler", f"{rogues.__file__}:FailsToStart", "--quick", "--json")
    row = json.loads(ran.out)["schedulers"][-1]
    assert (ran.code, row["score"], row["failed_runs"]) == (1, 0, 4)
    assert row["ospa_m"] == {"moving": 2000}
    assert "no licence for the solver" in ran.err


def test_a_secret_gives_other_instances_on_which_the_rivals_run_too(cli, tmp_path):
    secret = "correct horse"
    ran = cli(
        *BENCH, "--scheduler", "sweep", "--quick", "--secret", secret, "--out", "out", "--json"
    )
    document = json.loads(ran.out)
    public = bench(quick=True)
    assert document["secret"]
    assert document["suite_hash"] != public.suite_hash
    assert [
        (row["scheduler"], row["entry"], row["reference"]) for row in document["schedulers"]
    ] == [
        ("greedy", False, False),
        ("sweep", True, False),
    ]
    instance = document["instances"][0]
    assert instance["seed"] >= 2**52
    assert instance["seed"] != public.instances[0].seed
    assert instance["bound"] == twin.bound(instance["source"])
    assert instance["demand"] == twin.run(instance["source"], scheduler=Sweep).demand
    files = [path for path in (tmp_path / "out").rglob("*") if path.is_file()]
    assert not any(secret.encode() in path.read_bytes() for path in files)


def test_a_comparison_in_a_benchmarks_folder_sets_the_leaderboard_aside(tmp_path):
    bench("sweep", quick=True, out=tmp_path)
    with pytest.warns(match="held another comparison"):
        twin.compare("bench0:heavy-1", "greedy", seeds=1, out=tmp_path)
    assert not (tmp_path / "benchmark.json").exists()
    assert Path(tmp_path, "earlier/1/benchmark.json").is_file()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--scheduler", "greedy=sweep"], "one of the twin's own is also called 'greedy'"),
        (
            ["--scheduler", "sweep", "--option", "plans=1"],
            "--option plans: is a key of the scenarios",
        ),
        (["--scheduler", "sweep", "--secret", " "], "--secret: has no text"),
        (["--scheduler", "sweeep"], "Did you mean 'sweep'?"),
        (["--scheduler", "sweep", "--suite", "bench"], "--suite: there is no suite 'bench'"),
        (["--scheduler", "sweep", "--report"], "--report: has nowhere to go"),
        (["--out", "out"], "--out: there is no entry to run"),
    ],
)
def test_a_mistake_is_refused_before_anything_runs(cli, runs_done, flags, message):
    ran = cli(*BENCH, *flags)
    assert (ran.code, runs_done) == (2, [])
    assert message in ran.err
