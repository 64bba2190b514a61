"""Counts the steps outside accuracy by cause, under the rules of the package's docstring."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from twin.geo import tracker
from twin.geo.cramer_rao import horizontal_rms_error
from twin.geo.hypotheses import Mixtures
from twin.geo.projection import Projection
from twin.model.arrays import Bools, Complexes, Floats, Integers
from twin.model.sites_and_motion import MOTION_PRIORS
from twin.model.system import steps_to_seconds
from twin.truth.ground_truth import GroundTruth
from twin.world.positions.outside import gaps
from twin.world.positions.outside.turns import StraightFlight
from twin.world.records import PositionRecords
from twin.world.result import OUTSIDE_CAUSES
from twin.world.targets import Target

# A solution is a ghost beyond this NEES, which is 5 standard deviations from the truth. The solver
# calls two solutions distinct at the same distance.
_MIN_GHOST_NEES = 25.0
_SQRT_HALF = 0.5**0.5  # An error of this share of another has half of its square.
_WITHIN = -1  # in place of a cause, for a track that is within its accuracy or not active
_NAMES = (*OUTSIDE_CAUSES, None)

# The columns of a table of fixes that the tracker took. A track's first row stands for no fix: its
# step is the one before the track appears, and its σ and e₀ are 0.
_STEP, _SIGMA_M, _ERROR_M, _IS_GHOST, _PREVIOUS_STEP, _FOLLOWS_GHOST = range(6)


class SolvedFixes(NamedTuple):
    """Holds the n fixes of a plan that went through the solver.

    Attributes:
        rows: (n,) the target of each.
        steps: (n,) its step.
        solutions: Its two solutions, on the plane.
        is_precise: (n, 2) whether the predicted error of each is small enough to be of use.
        weights: (n, 2) the weight that the track gave to each. Both are 0 if it took neither.
        unsolved: The step and the target of each further fix, which too few nodes heard.
    """

    rows: Integers
    steps: Integers
    solutions: Mixtures
    is_precise: Bools
    weights: Floats
    unsolved: Sequence[tuple[int, Target]]


class OutsideLedger:
    """Attributes one plan at a time, and keeps the totals. Call `add_plan` for every plan in order.

    Args:
        truth: What really happens in the run.
        targets: The targets that have a path, by row. At least one must have an accuracy.
        projection: The plane of the tracks.

    Attributes:
        changes: The changes of cause in the last plan, by track id. Each is a step within the plan,
            and the cause from that step on, which is None if the track is not outside.
    """

    def __init__(
        self, truth: GroundTruth, targets: Sequence[Target], projection: Projection
    ) -> None:
        system = truth.system
        step_s = steps_to_seconds(system, 1)
        self.changes: dict[str, list[tuple[int, str | None]]] = {}
        self._ids = [target.spec.id for target in targets]
        self._row_of = {target: row for row, target in enumerate(targets)}
        self._accuracies_m = np.array([target.spec.accuracy or np.inf for target in targets])
        process_noise = np.array([MOTION_PRIORS[t.spec.kind].process_noise for t in targets])
        self._coast_factors = np.cbrt(1.5 / process_noise) / step_s  # τ in steps, for 1 m
        # The solver is not told of the clock errors, so its covariances lack them.
        bias_ratio = truth.scenario.system.timing_bias / max(system.timing_noise_ns, 1e-3)
        self._min_ghost_nees = _MIN_GHOST_NEES * (1 + bias_ratio**2)
        self._gaps = gaps.GapHistory(len(targets))
        step_us = system.plan_duration_us / system.steps_per_plan
        self._straight_flight = StraightFlight(targets, projection, step_us)

        self._counts = np.zeros((len(targets), len(OUTSIDE_CAUSES)), np.int64)
        self._last_causes = np.full(len(targets), _WITHIN)
        self._last_fixes = np.zeros((len(targets), 6))
        self._last_fixes[:, _STEP] = [target.steps.start - 1 for target in targets]

    def outside_steps(self, rows: int | slice) -> dict[str, int]:
        """Return the number of steps so far by cause, for one row or summed over several."""
        counts = np.atleast_2d(self._counts[rows]).sum(axis=0)
        return dict(zip(OUTSIDE_CAUSES, counts.tolist(), strict=True))

    def add_plan(
        self,
        steps: range,
        positions: PositionRecords,
        fixes: SolvedFixes,
        obstacles: Iterable[tuple[int, Target, str]],
    ) -> None:
        """Attribute the steps of one plan. `obstacles` are those of the `CauseLedger`."""
        truth, _, tracks = positions
        assert tracks.errors is not None
        # These grids have the axes step and row. The error is infinite without an estimate.
        shape = (len(steps), len(self._ids))
        active = (truth.steps - steps.start, truth.rows)
        tracked = (tracks.steps - steps.start, tracks.rows)
        errors_m = np.zeros(shape)
        errors_m[active] = np.inf
        errors_m[tracked] = tracks.errors
        true_positions = np.zeros(shape, complex)
        true_positions[active] = _complex(truth.projected)

        is_taken = fixes.weights.sum(axis=1) > 0
        self._note_gaps(steps, fixes, ~is_taken, obstacles)
        table, last_fix_index = self._note_fixes(steps, fixes, is_taken, errors_m, true_positions)

        causes = np.full(shape, _WITHIN)
        outside = offsets, rows = np.nonzero(errors_m > self._accuracies_m)
        if len(rows):
            estimates = np.zeros(shape, complex)
            estimates[tracked] = _complex(tracks.projected)
            causes[outside] = self._causes(
                rows,
                offsets + steps.start,
                errors_m[outside],
                estimates[outside] - true_positions[outside],
                table[last_fix_index[outside]].T,
            )
            np.add.at(self._counts, (rows, causes[outside]), 1)
        self._note_changes(causes)

    def _note_gaps(
        self,
        steps: range,
        fixes: SolvedFixes,
        is_refused: Bools,
        obstacles: Iterable[tuple[int, Target, str]],
    ) -> None:
        changes = [
            (step, self._row_of[target], gaps.STATES.index(obstacle))
            for step, target, obstacle in obstacles
        ]
        failures = [
            (step, self._row_of[target], gaps.TOO_FEW_NODES) for step, target in fixes.unsolved
        ]
        for fix in np.flatnonzero(is_refused).tolist():
            cause = gaps.AMBIGUOUS if fixes.is_precise[fix, 0] else gaps.POOR_GEOMETRY
            failures.append((int(fixes.steps[fix]), int(fixes.rows[fix]), cause))
        self._gaps.add_plan(steps, changes, failures)

    def _note_fixes(
        self,
        steps: range,
        fixes: SolvedFixes,
        is_taken: Bools,
        errors_m: Floats,
        true_positions: Complexes,
    ) -> tuple[Floats, Integers]:
        """Return a table of the fixes taken, and a grid of each track's last fix in that table."""
        taken = np.flatnonzero(is_taken)
        rows = fixes.rows[taken]
        at = (fixes.steps[taken] - steps.start, rows)
        preferred = (taken, fixes.weights[taken].argmax(axis=1))
        covariances = fixes.solutions.covariances[preferred]
        misses_m = _complex(fixes.solutions.means[preferred]) - true_positions[at]
        nees = tracker.nees(misses_m.view(float).reshape(-1, 2), covariances)

        # The fixes are in order of time, so a track's later fix has the higher index.
        row_count = len(self._ids)
        index = np.zeros((len(steps) + 1, row_count), np.int64)
        index[0] = np.arange(row_count)
        index[1:][at] = np.arange(row_count, row_count + len(taken))
        index = np.maximum.accumulate(index)

        table = np.concatenate((self._last_fixes, np.empty((len(taken), 6))))
        new = table[row_count:]
        new[:, _STEP] = fixes.steps[taken]
        new[:, _SIGMA_M] = horizontal_rms_error(covariances)
        new[:, _ERROR_M] = errors_m[at]
        new[:, _IS_GHOST] = (nees > self._min_ghost_nees) & (
            abs(misses_m) > self._accuracies_m[rows]
        )
        previous = table[index[at]]
        new[:, _PREVIOUS_STEP] = np.where(previous[:, _SIGMA_M] > 0, previous[:, _STEP], np.nan)
        new[:, _FOLLOWS_GHOST] = previous[:, _IS_GHOST]
        self._last_fixes = table[index[-1]]
        return table, index[1:]

    def _causes(
        self,
        rows: Integers,
        steps: Integers,
        errors_m: Floats,
        error_vectors_m: Complexes,
        last_fixes: Floats,
    ) -> Integers:
        """Return the causes of n steps outside accuracy. `last_fixes` is (columns, n)."""
        fix_steps, sigmas_m, errors_after_fix_m, is_ghost, previous_steps, follows_ghost = (
            last_fixes
        )
        accuracies_m = self._accuracies_m[rows]
        gap_steps = steps - fix_steps
        scales_m = np.maximum(accuracies_m, np.maximum(sigmas_m, errors_after_fix_m))
        coast_steps = np.ceil(self._coast_factors[rows] * scales_m ** (2 / 3))
        is_recent = (gap_steps <= coast_steps) & (sigmas_m > 0)
        is_misled = is_ghost + follows_ghost > 0

        was_flawed = is_misled | (scales_m > accuracies_m)
        blames_fix = (errors_after_fix_m >= _SQRT_HALF * errors_m) | (is_recent & was_flawed)
        causes = np.where(
            blames_fix,
            np.where(is_misled, gaps.AMBIGUOUS, gaps.POOR_GEOMETRY),
            self._gaps.causes(rows, steps, gap_steps, coast_steps),
        )

        is_beyond_noise = (sigmas_m <= accuracies_m) | (errors_m > 2 * sigmas_m)
        may_be_turn = np.where(
            blames_fix, ~is_misled & is_beyond_noise, is_recent & (causes == gaps.NOT_LOOKED_AT)
        )
        asked = np.flatnonzero(may_be_turn)
        if len(asked):
            # A filter's velocity dates from the fix before the last, or earlier if it smooths many.
            # A track's first fix gives it none, so that no earlier turn can matter.
            earliest = np.minimum(previous_steps, fix_steps - coast_steps / 2)
            since = np.array((fix_steps, np.fmin(earliest, fix_steps)))[:, asked]
            remaining_m = self._straight_flight.remaining_errors_m(
                rows[asked], steps[asked], error_vectors_m[asked], since
            )
            limits_m = np.minimum(accuracies_m, _SQRT_HALF * errors_m)[asked]
            causes[asked[remaining_m <= limits_m]] = gaps.TURN
        return causes

    def _note_changes(self, causes: Integers) -> None:
        """Set `changes`, given the plan's grid of causes."""
        before = np.concatenate((self._last_causes[None], causes[:-1]))
        offsets, rows = changed = np.nonzero(causes != before)
        changes: dict[str, list[tuple[int, str | None]]] = {}
        for offset, row, cause in zip(
            offsets.tolist(), rows.tolist(), causes[changed].tolist(), strict=True
        ):
            changes.setdefault(self._ids[row], []).append((offset, _NAMES[cause]))
        self.changes = dict(sorted(changes.items()))
        self._last_causes = causes[-1]


def _complex(projected: Floats) -> Complexes:
    """Return (n, 2) positions as (n,) complex numbers x + i·y."""
    return np.ascontiguousarray(projected).view(np.complex128)[:, 0]
