"""Works out how much of a track's error would be left if its target had flown straight.

Let x(t) be the true position on the plane, and v(r) the true velocity just before a time r. Had the
target kept that velocity, it would now be displaced by

    d = x(r) + (t − r) · v(r) − x(t)

A filter that has had no fix since r is off by the whole of d, and one that has had some is off by
a part of it. So the error that remains of the track's error vector e is

    min ‖e − λ·d‖    over 0 ≤ λ ≤ 1

A change of speed counts like a change of heading. Positions here are complex numbers, x + i·y.
"""

from collections.abc import Sequence

import numpy as np

from twin.geo.projection import Projection
from twin.model.arrays import Complexes, Floats, Integers
from twin.world.targets import Target

_MIN_SQUARED_DISPLACEMENT_M2 = 1e-9  # Keeps λ finite in straight flight.


class StraightFlight:
    """Holds the waypoints of all targets in one table, so that one call interpolates any of them.

    Args:
        targets: The targets that have a path, by row. Only those with an accuracy can be asked for.
        projection: The plane of the tracks.
        step_us: The length of a step.
    """

    def __init__(self, targets: Sequence[Target], projection: Projection, step_us: float) -> None:
        paths = [
            np.array(target.spec.path if target.spec.accuracy else [(0, 0, 0, 0)], float)
            for target in targets
        ]
        times = [path[:, 0] / step_us - 0.5 for path in paths]  # A step stands for its middle.
        self._starts = np.array([each[0] for each in times])
        self._ends = np.array([each[-1] for each in times])
        # A path often begins when its target appears, which must not look like a change of speed.
        self._earliest = np.array([target.steps.start + 2 for target in targets])
        # Each row's times are shifted to follow those of the row before.
        self._shifts = np.cumsum(self._ends - self._starts + 1) - self._ends
        self._times = np.concatenate(times) + np.repeat(self._shifts, list(map(len, times)))
        self._positions = projection.project(np.concatenate(paths)[:, 1:]) @ np.array([1, 1j])

    def remaining_errors_m(
        self, rows: Integers, steps: Integers, errors_m: Complexes, since: Floats
    ) -> Floats:
        """Return the least error that remains of each of n errors, over k choices of r.

        Args:
            rows: (n,) the targets.
            steps: (n,) t.
            errors_m: (n,) e, the estimated position less the true one.
            since: (k, n) r, in steps.
        """
        since = np.maximum(since, self._earliest[rows])
        times = np.concatenate((since, since - 1, steps[None]))
        times = np.minimum(np.maximum(times, self._starts[rows]), self._ends[rows])
        positions = np.interp(times + self._shifts[rows], self._times, self._positions)
        then, just_before = positions[:-1].reshape(2, *since.shape)
        displacements = then + (steps - since) * (then - just_before) - positions[-1]
        squared_m2 = abs(displacements) ** 2 + _MIN_SQUARED_DISPLACEMENT_M2
        shares = np.minimum(np.maximum((errors_m * displacements.conj()).real / squared_m2, 0), 1)
        remaining_m: Floats = abs(errors_m - shares * displacements).min(axis=0)
        return remaining_m
