import csv
import json
import signal
import sys
from dataclasses import replace

import psutil
import pytest
from scipy import stats

import twin
from tests.support.processes import living, start_twin, wait_until
from tests.support.studies import GATED, WORLD
from tests.support.worlds import ROGUES
from twin.hosting.launch import describe
from twin.study.compare import execution
from twin.study.compare.comparison import Run, analyze

SWEEP_AND_GREEDY = ["--scheduler", "sweep", "--scheduler", "greedy"]


def runs_with(**thetas):
    """Make rows from each scheduler's list of Θ, which has one value for each seed."""
    blank = Run(*[0] * len(Run.__annotations__))
    return [
        replace(blank, scheduler=name, seed=seed, theta=theta, metric_value=theta)
        for name, values in thetas.items()
        for seed, theta in enumerate(values)
    ]


def test_statistics_agree_with_scipy_and_with_counting():
    a = [1.0, 2.0, 3.0, 4.0, 5.0]
    b = [2.0, 2.0, 9.0, 2.0, 7.5]
    comparison = analyze(runs_with(a=a, b=b), [], False)
    first, second = comparison.summary
    assert (first.theta_mean, first.theta_sd) == pytest.approx((3, stats.tstd(a)))
    assert [(s.wins, s.ties) for s in comparison.summary] == [(3, 1), (1, 1)]
    assert (second.normalized_q1, second.normalized_q2, second.normalized_q3) == (1, 1.5, 2)
    (pair,) = comparison.pairs
    assert (pair.low, pair.high) == pytest.approx(stats.ttest_rel(b, a).confidence_interval())
    assert not pair.is_clear


def test_a_best_theta_of_zero_and_a_single_seed_stay_valid_json():
    comparison = analyze(runs_with(a=[0.0], b=[0.5]), [], False)
    assert [s.normalized_q2 for s in comparison.summary] == [1, None]
    assert json.loads(json.dumps(comparison.to_dict(), allow_nan=False))["pairs"][0]["low"] is None


def test_it_runs_every_combination_as_run_would(cli, write, tmp_path):
    sweeps = ["--sweep", "generate.utilization=1,2", "--sweep", "floor=0,50%"]
    schedulers = ["--scheduler", "sweep", "--scheduler", "shortfall"]
    ran = cli(
        "compare",
        write(WORLD),
        *schedulers,
        *sweeps,
        "--seeds",
        1,
        "--seed",
        4,
        "--bound",
        "--jobs=2",
        "--out",
        "c",
        "--json",
    )
    document = json.loads(ran.out)
    assert [(run["scenario"], run["scheduler"]) for run in document["runs"]] == [
        (f"s utilization={load}", name)
        for load in (1, 2)
        for name in ("sweep", "shortfall floor=0", "shortfall floor=50%")
    ]
    world = twin.load("s.yaml").replace({"generate.utilization": 2, "seed": 4})
    last = document["runs"][-1]
    assert last["theta"] == twin.run(world, scheduler="shortfall", options={"floor": 0.5}).theta
    assert last["bound"] == twin.bound(world)
    rows = list(csv.DictReader((tmp_path / "c/runs.csv").read_text().splitlines()))
    assert [float(row["theta"]) for row in rows] == [run["theta"] for run in document["runs"]]


@pytest.mark.parametrize("stop_signal", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
def test_it_resumes_after_a_kill_without_redoing_work(cli, write, tmp_path, stop_signal):
    gate = write("", "gate")
    started = write("", "started")
    command = [
        "compare",
        write(WORLD),
        "--scheduler",
        f"{write(GATED, 'g.py')}:Gated",
        "--seeds",
        4,
    ]
    command += ["--jobs", 1, "--out", tmp_path / "c"]
    with start_twin(*command) as process:
        wait_until(
            lambda: (
                len(started.read_text().split()) == 3
                and len([*tmp_path.glob("c/runs/*.json")]) == 2
            )
        )
        family = [child.pid for child in psutil.Process(process.pid).children(recursive=True)]
        process.send_signal(stop_signal)
        process.communicate()
    assert process.returncode == (-stop_signal if stop_signal == signal.SIGKILL else 130)
    wait_until(lambda: not living(family))
    assert json.loads((tmp_path / "c/comparison.json").read_text())["partial"]
    gate.unlink()
    assert len(json.loads(cli(*command, "--json").out)["runs"]) == 4
    assert len(started.read_text().split()) == 3 + 2


def test_a_changed_scheduler_scenario_or_damaged_file_is_not_reused(cli, write, tmp_path):
    def runs_started(world=WORLD, code=GATED):
        started = write("", "started")
        write(code, "g.py")
        assert (
            cli(
                "compare", write(world), "--scheduler", "g.py:Gated", "--seeds", 1, "--out", "c"
            ).code
            == 0
        )
        return len(started.read_text().split())

    assert [runs_started(), runs_started(WORLD + "# a comment")] == [1, 0]
    next(tmp_path.glob("c/runs/*.json")).write_text('{"version": 1, "ke')
    assert [
        runs_started(),
        runs_started(code=GATED + "# edited"),
        runs_started(WORLD + "discovery: survey"),
    ] == [
        1,
        1,
        1,
    ]


def test_a_program_is_known_by_its_script_and_not_by_its_log(write):
    script = write("", "program.py")
    log = write("", "calls.log")
    name = f"exec:{sys.executable} {script} {log}"
    before = describe(name).fingerprint
    log.write_text("more")
    assert describe(name).fingerprint == before
    script.write_text("# edited")
    assert describe(name).fingerprint != before


def test_a_scheduler_may_import_in_its_constructor(cli, write):
    flags = ["--scheduler", f"{ROGUES}:Damaged", "--option", "damage=none", "--seeds", 1]
    assert cli("compare", write(WORLD), *flags).code == 0


def test_a_failed_run_is_reported_without_losing_the_rest(cli, write):
    broken = f"{ROGUES}:FailsToStart"
    flags = ["--scheduler", broken, *SWEEP_AND_GREEDY, "--seeds", 2, "--jobs", 2]
    ran = cli("compare", write(WORLD), *flags)
    assert ran.code == 1
    assert "no licence for the solver" in ran.err
    assert "2 runs failed" in ran.out
    assert "greedy − sweep" in ran.out


def test_more_jobs_than_cores_is_warned_of(cli, write, monkeypatch):
    monkeypatch.setattr(execution, "cores", lambda: 1)
    ran = cli("compare", write(WORLD), *SWEEP_AND_GREEDY, "--seeds", 1, "--jobs", 2)
    assert "2 jobs on 1 cores" in ran.err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--scheduler", "gredy"], "'greedy'?"),
        (["--sweep", "flor=1"], "neither a scenario key nor an option"),
        (["--sweep", "generate.track_share=0.5,7"], "--sweep generate.track_share"),
        (["--scheduler", "shortfall", "--sweep", "floor=0,7"], "outside 0..1"),
        (["--out", "."], "holds other files"),
    ],
)
def test_a_mistake_in_the_command_is_refused_before_anything_runs(cli, write, flags, cause):
    ran = cli("compare", write(WORLD), "--scheduler", "sweep", *flags)
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err


def test_a_second_comparison_is_kept_out_of_a_folder_in_use(cli, write, tmp_path):
    write("", "gate")
    started = write("", "started")
    command = ["compare", write(WORLD), "--out", tmp_path / "c", "--jobs", 1]
    with start_twin(*command, "--scheduler", f"{write(GATED, 'g.py')}:Gated") as first:
        wait_until(started.read_text)
        second = cli(*command, *SWEEP_AND_GREEDY)
        first.kill()
    assert second.code == 2
    assert "another comparison is writing to it" in second.err
    assert cli(*command, "--scheduler", "sweep", "--seeds", 1).code == 0


def test_the_tables_of_another_comparison_are_set_aside(cli, write, tmp_path):
    command = ["compare", write(WORLD), "--out", "c", "--jobs", 1, "--scheduler"]
    cli(*command, "sweep", "--seeds", 1)
    cli(*command, "sweep", "--seeds", 2)
    assert not (tmp_path / "c/earlier").exists()
    tables = (tmp_path / "c/runs.csv").read_text()
    cli(*command, "greedy", "--seeds", 1)
    assert (tmp_path / "c/earlier/1/runs.csv").read_text() == tables


def test_each_run_gets_a_scheduler_that_has_never_run(write):
    code = """
import numpy
from twin.schedulers.sweep import Sweep
class Once(Sweep):
    def __init__(self):
        assert not hasattr(numpy, "touched")
        numpy.touched = True
        super().__init__()
"""
    comparison = twin.compare(write(WORLD), f"{write(code, 'once.py')}:Once", seeds=3, jobs=1)
    assert (len(comparison.runs), len(comparison.failed)) == (3, 0)
