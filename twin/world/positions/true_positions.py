"""Looks up where the targets really are, for the measurement model and the scores."""

from collections.abc import Sequence

import numpy as np

from twin.geo.projection import Projection
from twin.model.arrays import Floats, Integers
from twin.truth.ground_truth import GroundTruth
from twin.truth.trajectory import Trajectory
from twin.world.targets import Target

# Positions are computed for this many steps at once. A longer window takes more memory, and a
# shorter one makes more calls into NumPy for each target.
_WINDOW_STEPS = 200


class TruePositions:
    """Holds the targets' true positions over a window of steps, which moves on with the run.

    Call `move_window` with a plan's steps before asking `active_in` or `at` about them.
    """

    def __init__(
        self, truth: GroundTruth, targets: Sequence[Target], projection: Projection
    ) -> None:
        self._truth = truth
        self._targets = targets
        self._projection = projection
        self._first_steps = np.array([target.steps.start for target in targets], np.int64)
        lengths = np.array([len(target.steps) for target in targets], np.int64)
        self._stop_steps = self._first_steps + lengths

        self._window = range(0)
        self._window_rows: Integers = np.zeros(0, np.int64)  # the targets active in it, in order
        self._trajectories: dict[int, Trajectory] = {}  # of those, by row
        self._geodetic: Floats = np.zeros((0, 3))  # for each of those in turn, in all its steps
        self._projected: Floats = np.zeros((0, 2))

    def count_active(self, elapsed_steps: int) -> Integers:
        """Return, for each row, how many of the target's active steps have elapsed."""
        ends = np.minimum(self._stop_steps, elapsed_steps)
        counts: Integers = np.maximum(ends - self._first_steps, 0)
        return counts

    def move_window(self, steps: range) -> None:
        """Make sure that the window holds these steps. It can only move forward."""
        if steps.stop <= self._window.stop:
            return
        window = range(steps.start, steps.start + max(len(steps), _WINDOW_STEPS))
        is_active = (self._first_steps < window.stop) & (self._stop_steps > window.start)
        self._window = window
        self._window_rows = np.flatnonzero(is_active)
        self._trajectories = {
            row: self._trajectories.get(row) or Trajectory(self._truth, self._targets[row].spec)
            for row in self._window_rows.tolist()
        }
        window_steps = np.arange(window.start, window.stop)
        paths = [trajectory.positions(window_steps) for trajectory in self._trajectories.values()]
        self._geodetic = np.array(paths).reshape(-1, 3)
        self._projected = self._projection.project(self._geodetic)

    def active_in(self, steps: range) -> tuple[Integers, Integers]:
        """Return a row and a step for each target in each step that it is active, by step."""
        rows = self._window_rows
        column = np.array(steps)[:, None]
        is_active = (self._first_steps[rows] <= column) & (column < self._stop_steps[rows])
        step_offsets, row_indices = np.nonzero(is_active)
        return rows[row_indices], step_offsets + steps.start

    def at(self, rows: Integers, steps: Integers) -> tuple[Floats, Floats]:
        """Return the geodetic (n, 3) and projected (n, 2) positions at the middles of the steps."""
        index = (
            self._window_rows.searchsorted(rows) * len(self._window) + steps - self._window.start
        )
        return self._geodetic.take(index, axis=0), self._projected.take(index, axis=0)
