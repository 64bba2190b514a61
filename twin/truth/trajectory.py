"""Computes a target's true position in each step, and which nodes its emitters reach from there.

The rules of reach, with and without terrain, are those of `twin.geo.links`.
"""

from collections.abc import Callable, Iterator

import numpy as np

from twin.geo import earth
from twin.geo.links import PowerBudget
from twin.model.arrays import Bools, Floats, Integers
from twin.scenario.sections import TrackSpec
from twin.truth.ground_truth import GroundTruth

# Steps × emitters × nodes in one batch. Larger batches need fewer NumPy calls, but more memory for
# every target that is alive.
_CELLS_PER_BATCH = 8192


class Trajectory:
    """The true motion of one target, for which `GroundTruth.has_position` must hold."""

    def __init__(self, truth: GroundTruth, track: TrackSpec) -> None:
        system = truth.system
        sensitivity_dbm = truth.scenario.system.sensitivity
        self._path = earth.WaypointPath(track.path or ())
        self._links = truth.links
        self._follows_ground = track.height_above == "ground"
        self._step_us = system.plan_duration_us / system.steps_per_plan
        self._budgets = [
            PowerBudget.of(emitter.eirp, sensitivity_dbm, sum(emitter.band) / 2)
            for emitter in track.emitters
        ]

    def positions(self, steps: Integers) -> Floats:
        """Return the geodetic position at the middle of each of n steps.

        Returns:
            (n, 3) latitude and longitude in degrees, and height in metres above sea level.
        """
        geodetic = self._path.at((steps + 0.5) * self._step_us)
        landscape = self._links.landscape
        return landscape.above_sea(geodetic) if landscape and self._follows_ground else geodetic

    def reach(self, steps: Integers) -> Bools:
        """Return whether each emitter reaches each node, with shape (steps, emitters, nodes)."""
        return self._links.heard(self.positions(steps), self._budgets)

    def in_range(self, steps: Integers) -> Bools:
        """Return what `reach` would be if no hill stood in the way."""
        return self._links.in_range(self.positions(steps), self._budgets)

    def reach_changes(self, steps: range) -> Iterator[tuple[int, int, frozenset[int]]]:
        """Yield each change in the nodes that an emitter reaches, in order of time.

        Before its first change, an emitter is taken to reach every node.

        Yields:
            The step, the emitter's index in its track, and the nodes that it does not reach from
            that step on.
        """
        return self._changes(self.reach, steps)

    def range_changes(self, steps: range) -> Iterator[tuple[int, int, frozenset[int]]]:
        """Do what `reach_changes` does, for the nodes that are `in_range`."""
        return self._changes(self.in_range, steps)

    def _changes(
        self, reach_in: Callable[[Integers], Bools], steps: range
    ) -> Iterator[tuple[int, int, frozenset[int]]]:
        previous = np.ones((1, len(self._budgets), len(self._links.sites)), bool)
        batch_size = max(1, _CELLS_PER_BATCH // previous.size)
        for first_step in steps[::batch_size]:
            reach = reach_in(np.arange(first_step, min(first_step + batch_size, steps.stop)))
            has_changed = np.diff(reach, axis=0, prepend=previous).any(axis=2)
            for offset, emitter in np.argwhere(has_changed).tolist():
                unreached_nodes = np.flatnonzero(~reach[offset, emitter]).tolist()
                yield first_step + offset, emitter, frozenset(unreached_nodes)
            previous = reach[-1:]
