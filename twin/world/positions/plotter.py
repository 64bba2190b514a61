"""Works through one plan's fixes at a time: measures, solves, tracks and scores."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from twin.geo import earth, tdoa, tracker
from twin.geo.accuracy import WORST_ERROR, Network, horizontal_error
from twin.geo.plane import Plane
from twin.model.arrays import Floats, Integers
from twin.model.system import steps_to_seconds
from twin.scenario.script import Script
from twin.scenario.whereabouts import Whereabouts
from twin.world.positions.measuring import Instruments
from twin.world.positions.scores import Scores
from twin.world.positions.tracks import NEVER, Tracks
from twin.world.records import Marks, Plot
from twin.world.targets import Source, Target

Hearings = Mapping[tuple[int, Target], tuple[Source, Collection[int]]]

_STEPS_AHEAD = 200  # True places are worked out for so many at once.


class _Fixes(NamedTuple):
    rows: Integers
    steps: Integers
    places: Floats
    points: Floats
    errors: Floats
    """Covariances on the plane."""


class Plotter:
    def __init__(self, script: Script, targets: list[Target]) -> None:
        system, self._script = script.system, script
        self.targets = [target for target in targets if target.spec.path]
        self.rows = {target: row for row, target in enumerate(self.targets)}
        lives = [(own.steps.start, own.steps.start + len(own.steps)) for own in self.targets]
        self._first, self._stop = np.array(lives, np.int64).reshape(-1, 2).T
        self._network = Network(earth.places_of(system.sites), system.timing_noise_ns)
        self._plane = Plane(self._network.sites)
        self._instruments = Instruments(self._network, script.scenario.seed)
        self._tracks = Tracks(self.targets, self._plane, steps_to_seconds(system, 1))
        self.scores = Scores(self.targets)
        self._ahead, self._ways = range(0), dict[int, Whereabouts]()

    def active_steps(self, elapsed: int) -> Integers:
        return np.maximum(np.minimum(self._stop, elapsed) - self._first, 0)

    def plot(self, steps: range, hearings: Hearings) -> Plot:
        self._look_ahead(steps)
        fixes = self._solved(hearings)
        alive, followed = [], []
        for step in steps:
            now = fixes.steps == step
            if now.any():
                rows, heights = fixes.rows[now], fixes.places[now, 2]
                self._tracks.update(rows, step, fixes.points[now], fixes.errors[now], heights)
            rows = self._near[(self._first[self._near] <= step) & (step < self._stop[self._near])]
            alive.append((rows, np.full(len(rows), step)))
            rows = rows[self._tracks.updated_at[rows] != NEVER]
            coasted = self._tracks.at(rows, step)
            followed.append((rows, np.full(len(rows), step), *coasted, self._tracks.heights[rows]))
        self._tracks.publish(np.unique(fixes.rows))
        rows, at = map(np.concatenate, zip(*alive, strict=True))
        truth = Marks(rows, at, *self._truth(rows, at))
        tracks = self._scored_tracks(*map(np.concatenate, zip(*followed, strict=True)))
        return Plot(truth, self._scored_fixes(fixes), tracks)

    def _look_ahead(self, steps: range) -> None:
        if steps.stop <= self._ahead.stop:
            return
        self._ahead = ahead = range(steps.start, steps.start + max(len(steps), _STEPS_AHEAD))
        self._near = np.flatnonzero((self._first < ahead.stop) & (self._stop > ahead.start))
        self._ways = {
            row: self._ways.get(row) or Whereabouts(self._script, self.targets[row].spec)
            for row in self._near.tolist()
        }
        places = [way.places(np.arange(ahead.start, ahead.stop)) for way in self._ways.values()]
        self._places = np.array(places).reshape(-1, len(ahead), 3)
        self._points = self._plane.points(self._places)

    def _truth(self, rows: Integers, steps: Integers) -> tuple[Floats, Floats]:
        """As places, and as points."""
        at = self._near.searchsorted(rows), steps - self._ahead.start
        return self._places[at], self._points[at]

    def _solved(self, hearings: Hearings) -> _Fixes:
        """Without those that are too vague, or that might be somewhere else."""
        enough = {key: own for key, own in hearings.items() if len(own[1]) >= tdoa.LEAST_NODES}
        self.scores.dropped += len(hearings) - len(enough)
        pairs = [(step, self.rows[target]) for step, target in enough]
        steps, rows = np.array(pairs, np.int64).reshape(-1, 2).T
        if not enough:
            return _Fixes(rows, steps, np.zeros((0, 3)), np.zeros((0, 2)), np.zeros((0, 2, 2)))
        measured = self._instruments.measure([*enough.values()], steps, self._truth(rows, steps)[0])
        found = tdoa.solve(self._network, measured, self._tracks.expected(rows, steps, WORST_ERROR))
        is_vague = horizontal_error(found.covariances) > WORST_ERROR
        self.scores.dropped += int(is_vague.sum())
        self.scores.ambiguous += int((found.ambiguous & ~is_vague).sum())
        kept = ~(is_vague | found.ambiguous)
        places = found.places[kept]
        turn = self._plane.jacobians(places)
        errors = turn @ found.covariances[kept, :2, :2] @ turn.mT
        return _Fixes(rows[kept], steps[kept], places, self._plane.points(places), errors)

    def _scored_fixes(self, fixes: _Fixes) -> Marks:
        errors = self._plane.distances(fixes.points, self._truth(fixes.rows, fixes.steps)[1])
        self.scores.fixes.add(fixes.rows, errors)
        return Marks(*fixes, errors)

    def _scored_tracks(
        self, rows: Integers, steps: Integers, states: Floats, covariances: Floats, heights: Floats
    ) -> Marks:
        points, spreads, truth = states[:, :2], covariances[:, :2, :2], self._truth(rows, steps)[1]
        errors = self._plane.distances(points, truth)
        self.scores.add(rows, errors, tracker.nees(points - truth, spreads))
        places = self._plane.places(points, heights)
        return Marks(rows, steps, places, points, spreads, errors, states[:, 2:])
