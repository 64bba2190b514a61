"""Judges whether the machine's speed or load may have changed a run of a benchmark.

A scheduler that always answers long before its deadline makes the same plans on any machine. One
that comes near the deadline may not: it may cut its search short, or lose a plan. So a run is
*limited* by the clock if a plan took over half of its deadline, or was a stand-in.

On a slow machine the deadline is stretched to make up for that (see `machine_speed.py`), but only
by the slowdown that was measured before the run, and only up to a limit. A limited run is
*disturbed* if the slowdown was beyond that limit, if the machine's load then changed, or if other
work was seen to starve the scheduler. One disturbed run makes a benchmark's verdict provisional.
"""

from twin.study.compare.execution import Answer
from twin.study.compare.jobs import BOUND, Job
from twin.study.compare.run_rows import Run
from twin.study.compare.store import Store
from twin.study.machine_speed import MAX_ALLOWANCE
from twin.study.metrics import Metric

LIMITED = "limited"
DISTURBED = "disturbed"

_NEAR_DEADLINE_SHARE = 0.5  # A run is limited if any plan takes more of its deadline than this.
# The load has changed if the slowdowns before and after a run differ by more than this factor.
# A lower value notices smaller changes, but takes a virtual machine's own drift for one.
_MAX_SLOWDOWN_CHANGE = 1.8


def clock_effect(run: Run) -> str | None:
    """Return `DISTURBED`, `LIMITED`, or None if the scheduler kept well clear of its deadline."""
    before, after = run.slowdown_before, run.slowdown_after
    if not (run.deadline_enforced and run.deadline_seconds and before and after):
        return None
    is_near_deadline = run.construction_max_seconds > _NEAR_DEADLINE_SHARE * run.deadline_seconds
    if not (is_near_deadline or run.stand_ins):
        return None
    has_load_changed = max(before, after) > _MAX_SLOWDOWN_CHANGE * min(before, after)
    is_beyond_allowance = before > MAX_ALLOWANCE
    return DISTURBED if run.starved_plans or has_load_changed or is_beyond_allowance else LIMITED


class UndisturbedStore(Store):
    """A store that holds back each disturbed run, so that repeating the command does it again."""

    def get(self, job: Job) -> Answer | None:
        answer = super().get(job)
        if answer is None or job.scheduler_label == BOUND:
            return answer
        try:
            run = Run.of(job, answer, Metric())
        except (KeyError, TypeError):
            return None
        was_run_by_benchmark = run.slowdown_before is not None
        return answer if was_run_by_benchmark and clock_effect(run) != DISTURBED else None
