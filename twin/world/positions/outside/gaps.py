"""Finds what kept a track from a usable fix, which is rule 2 of the package's docstring."""

from collections.abc import Sequence

import numpy as np

from twin.model.arrays import Floats, Integers
from twin.world.result import OUTSIDE_CAUSES

# The causes, by their places in `OUTSIDE_CAUSES`. A new one is worded in `cause_wording.py` and
# `findings/accuracy.py` of `twin/report/text/`, and drawn by the page's `run/causes.js`.
NOT_LOOKED_AT, SILENT, MASKED, TOO_FEW_NODES, POOR_GEOMETRY, AMBIGUOUS, TURN = range(
    len(OUTSIDE_CAUSES)
)

# A step's *state* counts the conditions for a position that held in it, each of which needs those
# before it. These are the states' names in `CauseLedger.obstacles`, by the first thing that failed.
STATES = (
    "silent",  # 0
    "masked",  # 1: The target was on air.
    "outage",  # 2: Enough nodes were in its reach too.
    "none",  # 3: Enough of those worked, so there was no obstacle.
    "not_detected",  # 4: They were even tuned to it, but too few detected it.
)
_CAUSE_OF_STATE = np.array([SILENT, MASKED, TOO_FEW_NODES, NOT_LOOKED_AT])

# The columns of a track's history. Column k of the first four has the last step whose state was
# above k. The other two have the step and the cause of the last fix that the track did not take.
_ON_AIR_STEP, _IN_REACH_STEP, _WORKING_STEP, _UNDETECTED_STEP, _FAILED_STEP, _FAILED_CAUSE = range(
    6
)
_ONGOING = 2**40  # in place of a last step, while the state lasts
_LONG_AGO = -_ONGOING


class GapHistory:
    """Remembers when each track last came near to a position, and what stopped it.

    Call `add_plan` for every plan in order. `causes` then answers for the steps of that plan.
    """

    def __init__(self, row_count: int) -> None:
        self._first_step = 0
        self._states = [0] * row_count  # as the last plan left them
        self._latest = np.full((1, row_count, 6), _LONG_AGO)  # for each step of the last plan

    def add_plan(
        self,
        steps: range,
        changes: Sequence[tuple[int, int, int]],
        failures: Sequence[tuple[int, int, int]],
    ) -> None:
        """Take in one plan.

        Args:
            steps: The plan's steps.
            changes: The step, the row and the new state of each change, in order of time.
            failures: The step, the row and the cause of each fix that no track took.
        """
        latest = np.repeat(self._latest[-1:], len(steps), axis=0)
        for step, row, state in changes:
            before, self._states[row] = self._states[row], state
            from_then_on = latest[step - steps.start :, row]
            from_then_on[:, before:state] = _ONGOING  # the conditions that have begun to hold
            from_then_on[:, state:before] = step - 1  # those that have ceased to
        for step, row, cause in sorted(failures):
            latest[step - steps.start :, row, _FAILED_STEP:] = step, cause
        self._first_step = steps.start
        self._latest = latest

    def causes(
        self, rows: Integers, steps: Integers, gap_steps: Floats, coast_steps: Floats
    ) -> Integers:
        """Return the cause for each of n tracks in one step each.

        Args:
            rows: (n,) the tracks.
            steps: (n,) the steps.
            gap_steps: (n,) the number of steps since the last fix, or since the track appeared.
            coast_steps: (n,) τ, in steps.
        """
        latest = self._latest[steps - self._first_step, rows]
        half_gap = (gap_steps + 1) // 2
        before_window = steps - np.minimum(half_gap, coast_steps)
        held_in_window = latest[:, _ON_AIR_STEP : _WORKING_STEP + 1] > before_window[:, None]
        causes = _CAUSE_OF_STATE[held_in_window.sum(axis=1)]
        was_undetected = latest[:, _UNDETECTED_STEP] > latest[:, _FAILED_STEP]
        try_causes = np.where(was_undetected, TOO_FEW_NODES, latest[:, _FAILED_CAUSE])
        try_steps = np.maximum(latest[:, _UNDETECTED_STEP], latest[:, _FAILED_STEP])
        was_tried = (causes == NOT_LOOKED_AT) & (try_steps > steps - half_gap)
        return np.where(was_tried, try_causes, causes)
