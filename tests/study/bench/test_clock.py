"""Tests that a slow or busy machine is allowed for, or else that the benchmark says so."""

from dataclasses import replace
from itertools import chain, repeat

import pytest

import twin
from tests.support import rogues
from twin.report.text import benchmark_wording
from twin.study import machine_speed
from twin.study.bench.clock import clock_effect
from twin.study.compare.execution import run_job
from twin.study.compare.jobs import plan_jobs

STANDS_IN = {"schedulers": f"{rogues.__file__}:Rogue", "options": {"vice": "send_stand_in"}}
REPORTS_DEADLINE = """
import twin
from twin.schedulers.sweep import Sweep
class Reports(Sweep):
    def plan(self, request):
        return twin.Reporting(super().plan(request), {"deadline": request.deadline})
"""


def measures(monkeypatch, slowdowns):
    monkeypatch.setattr("twin.study.compare.execution.measure_slowdown", iter(slowdowns).__next__)


def test_the_slowdown_is_the_time_of_the_fixed_work_over_its_reference_time(monkeypatch):
    times_s = iter([5.0, 5.0 + 3 * machine_speed._REFERENCE_S])
    with monkeypatch.context() as patch:
        patch.setattr(machine_speed.time, "perf_counter", times_s.__next__)
        assert machine_speed.measure_slowdown() == 3


@pytest.mark.parametrize(("slowdown", "deadline_s"), [(0.5, 60), (1.2, 60), (3, 180), (50, 600)])
def test_a_slow_machine_stretches_the_deadline_and_a_fast_one_never_cuts_it(
    small_suite, monkeypatch, write, slowdown, deadline_s
):
    measures(monkeypatch, repeat(slowdown))
    name = f"{write(REPORTS_DEADLINE, 'reports.py')}:Reports"
    (job,) = plan_jobs([twin.load("bench0:heavy-1")], [name], 1)
    summary = run_job(replace(job, allows_for_machine=True))
    assert summary["reported"]["deadline"]["mean"] == deadline_s
    assert replace(job.trial, time_allowance=deadline_s / 60)._timing().kill_after_s == deadline_s


@pytest.mark.parametrize(
    ("changes", "effect"),
    [
        ({}, None),
        ({"slowdown_after": 5.0}, None),
        ({"construction_max_seconds": 31}, "limited"),
        ({"stand_ins": 1}, "limited"),
        ({"stand_ins": 1, "slowdown_before": 4.0, "slowdown_after": 5.0}, "limited"),
        ({"stand_ins": 1, "slowdown_after": 2.0}, "disturbed"),
        ({"stand_ins": 1, "slowdown_before": 2.0}, "disturbed"),
        ({"stand_ins": 1, "slowdown_before": 30.0, "slowdown_after": 30.0}, "disturbed"),
        ({"construction_max_seconds": 60, "starved_plans": 1}, "disturbed"),
        ({"construction_max_seconds": 60, "deadline_enforced": False}, None),
    ],
)
def test_only_a_run_near_its_deadline_can_be_affected(small_suite, changes, effect):
    (run,) = twin.compare("bench0:heavy-1", "sweep", seeds=1).runs
    quiet = replace(run, construction_max_seconds=0.1, slowdown_before=1.0, slowdown_after=1.0)
    assert clock_effect(replace(quiet, **changes)) == effect


def test_a_disturbed_run_makes_the_result_provisional_until_it_is_done_again(
    small_suite, monkeypatch, tmp_path
):
    arguments = {**STANDS_IN, "suite": "bench0", "quick": True, "out": tmp_path}
    measures(monkeypatch, chain([1, 1, 1, 3], repeat(1)))
    busy = twin.bench(**arguments)
    assert benchmark_wording.verdict(busy, busy.entries[0]).startswith("Provisional: ")
    disturbed, limited = benchmark_wording.troubles(busy)
    assert "was near its deadline, on heavy-2. Repeat the command" in disturbed
    assert "came near its deadline or missed it on heavy-1, moving-1, moving-2" in limited

    measures(monkeypatch, [1, 1])  # Enough for one run.
    quiet = twin.bench(**arguments)
    assert [run.clock for run in quiet.runs_of(quiet.entries[0])] == ["limited"] * 4
    assert "Provisional" not in benchmark_wording.verdict(quiet, quiet.entries[0])


def test_a_slow_machine_is_named_even_if_no_run_was_near_its_deadline(
    small_suite, monkeypatch, cli
):
    measures(monkeypatch, repeat(2.5))
    ran = cli("bench", "--suite", "bench0", "--scheduler", "sweep", "--quick")
    assert "took 2.5 times as long as the reference one" in ran.err
