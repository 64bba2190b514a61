"""Takes one plan's fixes through measurement, TDOA multilateration, tracking and scoring.

A plan's fixes are solved together, since arrays are much quicker than one fix at a time. So the
solver starts from each track as it was before the plan. The filters then take the positions in
order of time.
"""

from typing import NamedTuple

import numpy as np

from twin.geo import earth, hypotheses, tdoa, tracker
from twin.geo.cramer_rao import MAX_USEFUL_ERROR_M, Network, horizontal_rms_error
from twin.geo.hypotheses import Mixtures
from twin.geo.projection import Projection
from twin.model.arrays import Bools, Floats, Integers
from twin.model.system import steps_to_seconds
from twin.truth.ground_truth import GroundTruth
from twin.world.positions.filter_bank import NEVER, FilterBank, FilterStates
from twin.world.positions.measurement import MeasurementModel
from twin.world.positions.on_ground import solve_over_terrain
from twin.world.positions.outside import OutsideLedger, SolvedFixes
from twin.world.positions.scores import PositionScores
from twin.world.positions.true_positions import TruePositions
from twin.world.records import PositionRecords, PositionSamples
from twin.world.referee import BestFixes
from twin.world.targets import Target


class _SolvedFixes(NamedTuple):
    """Holds the two solutions of each of n fixes.

    Attributes:
        rows: (n,) the target of each.
        steps: (n,) its step.
        geodetic: (n, 2, 3) the solutions.
        projected: The same on the plane, with their likelihoods, covariances and biases.
        is_precise: (n, 2) whether the predicted error of each is small enough to be of use.
        ambiguous: (n,) whether the two are distinct, and fit about equally well.
    """

    rows: Integers
    steps: Integers
    geodetic: Floats
    projected: Mixtures
    is_precise: Bools
    ambiguous: Bools


class PositionPipeline:
    """Estimates and scores the positions of all targets that have a path, one plan at a time.

    Args:
        truth: What really happens in the run.
        targets: All the run's targets. Those without a path are ignored.
        publishes_estimates: Whether to set each target's `estimate`, which only requests need.

    Attributes:
        row_of: The row of each target that has a path.
        scores: The errors so far.
        outside: Why tracks were outside their accuracy. None if no target has one.
    """

    def __init__(
        self, truth: GroundTruth, targets: list[Target], publishes_estimates: bool
    ) -> None:
        system = truth.system
        with_path = [target for target in targets if target.spec.path]
        self.row_of = {target: row for row, target in enumerate(with_path)}
        self.scores = PositionScores(with_path)
        self._publishes_estimates = publishes_estimates
        self._assumes_height = np.array([t.spec.height_error is None for t in with_path], bool)
        is_surface = np.array([target.spec.kind == "surface" for target in with_path], bool)
        self._is_on_ground = self._assumes_height & is_surface
        self._landscape = truth.links.landscape
        self._network = Network(earth.site_positions(system.sites), system.timing_noise_ns)
        self._projection = Projection(self._network.sites)
        self._true_positions = TruePositions(truth, with_path, self._projection)
        self._measurement_model = MeasurementModel(
            self._network, truth.scenario.seed, truth.scenario.system.timing_bias
        )
        self._filters = FilterBank(with_path, self._projection, steps_to_seconds(system, 1))
        self.outside: OutsideLedger | None = None
        if any(target.spec.accuracy for target in with_path):
            self.outside = OutsideLedger(truth, with_path, self._projection)

    def active_steps(self, elapsed_steps: int) -> Integers:
        """Return, for each row, how many of the target's active steps have elapsed."""
        return self._true_positions.count_active(elapsed_steps)

    def process_plan(
        self, steps: range, fixes: BestFixes, obstacles: list[tuple[int, Target, str]]
    ) -> PositionRecords:
        """Update the tracks and the scores with one plan's fixes, and return all its positions.

        Call this for every plan, in order, even if it has no fixes: coasting tracks are scored too.
        `obstacles` are those of the `CauseLedger`.
        """
        self._true_positions.move_window(steps)
        solved = self._multilaterate(fixes)
        active_rows, active_steps = self._true_positions.active_in(steps)
        latest, tracked_steps, weights = self._update_filters(
            steps, solved, active_rows, active_steps
        )
        if self._publishes_estimates:
            self._filters.publish_estimates(np.unique(solved.rows[weights.any(axis=1)]))

        true_geodetic, true_projected = self._true_positions.at(active_rows, active_steps)
        records = PositionRecords(
            truth=PositionSamples(active_rows, active_steps, true_geodetic, true_projected),
            fixes=self._score_fixes(solved, weights),
            tracks=self._score_tracks(latest, tracked_steps),
        )
        if self.outside:
            unsolved = [key for key, (_, nodes) in fixes.items() if len(nodes) < tdoa.MIN_NODES]
            judged = SolvedFixes(
                solved.rows, solved.steps, solved.projected, solved.is_precise, weights, unsolved
            )
            self.outside.add_plan(steps, records, judged, obstacles)
        return records

    def _multilaterate(self, fixes: BestFixes) -> _SolvedFixes:
        """Measure and solve the fixes. Those that too few nodes heard are counted as dropped."""
        solvable = {key: fix for key, fix in fixes.items() if len(fix[1]) >= tdoa.MIN_NODES}
        self.scores.dropped_fixes += len(fixes) - len(solvable)
        steps = np.array([step for step, _ in solvable], np.int64)
        rows = np.array([self.row_of[target] for _, target in solvable], np.int64)
        if not solvable:
            nothing = Mixtures(*(np.zeros((0, *[2] * axes)) for axes in (1, 2, 3, 3)))
            flags = np.zeros((0, 2), bool)
            return _SolvedFixes(rows, steps, np.zeros((0, 2, 3)), nothing, flags, flags[:, 0])

        true_geodetic, _ = self._true_positions.at(rows, steps)
        measured = self._measurement_model.measure(list(solvable.values()), steps, true_geodetic)
        predicted = self._filters.predict_geodetic(rows, steps, MAX_USEFUL_ERROR_M)
        found = solve_over_terrain(
            self._network, measured, predicted, self._landscape, self._is_on_ground[rows]
        )

        # Two errors recur from fix to fix: the second-order shift, and that of an assumed height.
        # An error of σₕ in the prior on height moves a solution by C·(0, 0, 1)ᵀ / σₕ.
        height_sigmas_m = np.where(
            self._assumes_height[rows], measured.prior_height_sigma_m, np.inf
        )
        height_biases_m = found.bounds[..., 2] / height_sigmas_m[:, None, None]
        biases_m = np.stack((found.shifts_m, height_biases_m), axis=-2)

        # The solver's errors are in local east and north, and the filters' are on the plane.
        jacobians = self._projection.jacobians(found.geodetic)
        projected = Mixtures(
            weights=found.likelihoods,
            means=self._projection.project(found.geodetic),
            covariances=jacobians @ found.covariances[..., :2, :2] @ jacobians.mT,
            biases=biases_m[..., :2] @ jacobians.mT,
        )
        is_precise = horizontal_rms_error(found.bounds) <= MAX_USEFUL_ERROR_M
        return _SolvedFixes(rows, steps, found.geodetic, projected, is_precise, found.ambiguous)

    def _update_filters(
        self, steps: range, solved: _SolvedFixes, active_rows: Integers, active_steps: Integers
    ) -> tuple[FilterStates, Integers, Floats]:
        """Give the filters their fixes: first each track's earliest, then its second, and so on.

        A track takes any fix that has a precise solution, but only an unambiguous fix starts one.

        Returns:
            For each pair of `active_rows` and `active_steps` that has a track: its filter as the
            last update in or before that step left it, and the step. Also the weights that the
            tracks gave to the solutions, (fixes, 2), which are 0 for a fix that none took.
        """
        may_update = solved.is_precise.any(axis=1)
        may_start = solved.is_precise[:, 0] & ~solved.ambiguous
        weights = np.zeros(solved.is_precise.shape)
        rounds = _ranks_within_rows(solved.rows)
        snapshots = [self._filters.snapshot(np.unique(active_rows))]
        for number in range(rounds.max(initial=-1) + 1):
            is_usable = np.where(self._filters.has_track(solved.rows), may_update, may_start)
            (taken,) = (is_usable & (rounds == number)).nonzero()
            if len(taken):
                weights[taken] = self._filters.update(
                    solved.rows[taken],
                    solved.steps[taken],
                    solved.projected.select(taken),
                    solved.geodetic[taken, :, 2],
                )
                snapshots.append(self._filters.snapshot(solved.rows[taken]))

        # A grid of steps and rows has the index of each snapshot from the step of its update on.
        states = FilterStates.concatenate(snapshots)
        grid = np.zeros((len(steps), len(self.row_of)), np.int64)
        offsets = np.maximum(states.steps - steps.start, 0)
        np.maximum.at(grid, (offsets, states.rows), np.arange(len(offsets)))
        latest = np.maximum.accumulate(grid)[active_steps - steps.start, active_rows]
        has_track = states.steps[latest] != NEVER
        return states.select(latest[has_track]), active_steps[has_track], weights

    def _score_fixes(self, solved: _SolvedFixes, weights: Floats) -> PositionSamples:
        """Add the fixes to the scores, and return the positions that they gave as samples.

        A fix's position is the solution that its track prefers. The fix is *dropped* if that is
        imprecise, and otherwise *ambiguous* if no track took it.
        """
        preferred = weights.argmax(axis=1)
        is_precise = solved.is_precise[np.arange(len(weights)), preferred]
        is_taken = weights.any(axis=1)
        self.scores.dropped_fixes += int(np.sum(~is_precise))
        self.scores.ambiguous_fixes += int(np.sum(is_precise & ~is_taken))

        given = np.flatnonzero(is_precise & is_taken)
        rows = solved.rows[given]
        steps = solved.steps[given]
        # The covariance of a single fix already covers its biases.
        weighted = solved.projected._replace(
            weights=weights, biases=solved.projected.biases[:, :, :0]
        )
        projected, covariances = hypotheses.estimate(weighted.select(given))
        _, true_projected = self._true_positions.at(rows, steps)
        errors_m = self._projection.ground_distances(projected, true_projected)
        self.scores.fix_errors.add(rows, errors_m)
        geodetic = solved.geodetic[given, preferred[given]]
        return PositionSamples(rows, steps, geodetic, projected, covariances, errors_m)

    def _score_tracks(self, latest: FilterStates, steps: Integers) -> PositionSamples:
        """Predict each filter to its step, add its error to the scores, and return the samples."""
        states, state_covariances = self._filters.predict(latest, steps)
        projected = states[:, :2]
        velocities = states[:, 2:]
        covariances = state_covariances[:, :2, :2]
        _, true_projected = self._true_positions.at(latest.rows, steps)
        errors_m = self._projection.ground_distances(projected, true_projected)
        nees = tracker.nees(projected - true_projected, covariances)
        self.scores.add_track_samples(latest.rows, errors_m, nees)
        geodetic = self._projection.unproject(projected, latest.heights_m)
        return PositionSamples(
            latest.rows, steps, geodetic, projected, covariances, errors_m, velocities
        )


def _ranks_within_rows(rows: Integers) -> Integers:
    """Return, for each entry, how many earlier ones have the same row."""
    order = rows.argsort(kind="stable")
    ranks = np.empty_like(rows)
    ranks[order] = np.arange(len(rows)) - rows[order].searchsorted(rows[order])
    return ranks
