"""Finds what kept a track from a usable fix, which is rule 2 of the package's docstring."""

from collections.abc import Sequence

import numpy as np

from twin.model.arrays import Floats, Integers
from twin.world.result import OUTSIDE_CAUSES

NOT_LOOKED_AT, SILENT, MASKED, TOO_FEW_NODES, POOR_GEOMETRY, AMBIGUOUS, TURN = range(7)
"""The causes, by their places in `OUTSIDE_CAUSES`."""

# A step's *state* says how near the track came to a position. It is a place in this tuple, which
# has the values of `CauseLedger.obstacles`.
STATES = ("silent", "masked", "outage", "none", "not_detected")
_NOT_DETECTED = STATES.index("not_detected")
_THRESHOLDS = np.array([1, 2, 3])[:, None]
_CAUSE_OF_STATE = np.array([SILENT, MASKED, TOO_FEW_NODES, NOT_LOOKED_AT])

_LONG_AGO = -(2**40)  # a step before any window


class GapHistory:
    """Remembers when each track last came near to a position, and what stopped it.

    Call `add_plan` for every plan in order. `causes` then answers for the steps of that plan.
    """

    def __init__(self, row_count: int) -> None:
        self._first_step = 0
        self._states = np.zeros(row_count, np.int64)  # as the last plan left them
        # (steps, 4, rows) the last step so far with a state of at least 1, 2 and 3. The fourth is
        # the last failed try, as its step · the number of causes + its cause.
        self._latest = np.full((1, 4, row_count), _LONG_AGO)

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
        states = np.tile(self._states, (len(steps), 1))
        for step, row, state in changes:
            states[step - steps.start :, row] = state
        column = np.arange(steps.start, steps.stop)[:, None]

        latest = np.empty((len(steps) + 1, *self._latest.shape[1:]), np.int64)
        latest[0] = self._latest[-1]
        latest[1:, :3] = np.where(states[:, None] >= _THRESHOLDS, column[:, None], _LONG_AGO)
        undetected = column * len(OUTSIDE_CAUSES) + TOO_FEW_NODES
        latest[1:, 3] = np.where(states == _NOT_DETECTED, undetected, _LONG_AGO)
        for step, row, cause in failures:
            latest[step - steps.start + 1, 3, row] = step * len(OUTSIDE_CAUSES) + cause

        self._first_step = steps.start
        self._states = states[-1]
        self._latest = np.maximum.accumulate(latest)[1:]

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
        latest = self._latest[steps - self._first_step, :, rows]
        half_gap = (gap_steps + 1) // 2
        before_window = steps - np.minimum(half_gap, coast_steps)
        causes = _CAUSE_OF_STATE[(latest[:, :3] > before_window[:, None]).sum(axis=1)]
        try_steps, try_causes = np.divmod(latest[:, 3], len(OUTSIDE_CAUSES))
        was_tried = (causes == NOT_LOOKED_AT) & (try_steps > steps - half_gap)
        return np.where(was_tried, try_causes, causes)
