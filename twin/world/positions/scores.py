"""Accumulates how far fixes and tracks were from the truth, in memory that does not grow.

A *sample* is one track in one active step, from its first position on. It has the estimated
horizontal position x̂ with covariance P, the true position x, and the error e = ‖x̂ − x‖, measured
over the ground. The scores are

    RMSE          = √(Σ e² / samples)
    NEES          = Σ (x̂ − x)ᵀ P⁻¹ (x̂ − x) / samples
    held share    = samples with e ≤ the track's accuracy / active steps of tracks with an accuracy
    tracked share = samples / active steps of tracks with a path
    OSPA          = (Σ min(e, c) + c · active steps that are no sample) / active steps of tracks
                    with a path, for the cut-off c = 2 km

Each estimate is known to belong to its target, so the last is the optimal subpattern assignment
metric of order 1, pooled over the steps. Unlike the RMSE, it counts the targets that were ignored.

NEES is the normalised estimation error squared. For a consistent filter each of its terms is χ²
with 2 degrees of freedom, so the mean is 2 (Bar-Shalom, Li and Kirubarajan, "Estimation with
Applications to Tracking and Navigation", 2001). Single fixes have an RMSE of their own.

The median and the 95th percentile of e come from a histogram of ln(e / 1 mm).
"""

from collections.abc import Sequence

import numpy as np

from twin.model.arrays import Floats, Integers, group_sums
from twin.world.result import Position
from twin.world.targets import Target

# Each bin is 0.1% wide, which is the precision of the quantiles. Narrower bins would have to be
# more, to span the same 1 mm to 72,000 km. An error outside that counts in the first or last bin.
_MIN_ERROR_M = 1e-3
_BIN_LOG_WIDTH = 1e-3
_BINS = 25_000
OSPA_CUTOFF_M = 2000.0


class _SquaredErrors:
    """Keeps the number of errors and the sum of their squares, for each row."""

    def __init__(self, row_count: int) -> None:
        self.counts = np.zeros(row_count)
        self._sums_m2 = np.zeros(row_count)

    def add(self, rows: Integers, errors_m: Floats) -> None:
        self.counts += np.bincount(rows, minlength=len(self.counts))
        self._sums_m2 += group_sums(rows, errors_m**2, len(self._sums_m2))

    def rms(self, rows: int | slice) -> float | None:
        """Return the RMS error in metres of one row or several, or None if they have no errors."""
        count = np.sum(self.counts[rows])
        return float(np.sqrt(np.sum(self._sums_m2[rows]) / count)) if count else None


class PositionScores:
    """Keeps the running totals from which the summary's position figures are computed.

    Attributes:
        track_errors: The errors of the tracks' samples.
        fix_errors: The errors of the positions from single fixes.
        ambiguous_fixes: The number of fixes that two positions fitted.
        dropped_fixes: The number of fixes with too few nodes, or too large a predicted error.
    """

    def __init__(self, targets: Sequence[Target]) -> None:
        self.track_errors = _SquaredErrors(len(targets))
        self.fix_errors = _SquaredErrors(len(targets))
        self.ambiguous_fixes = 0
        self.dropped_fixes = 0
        # No error is within NaN, so a target without an accuracy never counts as within it.
        self._accuracies_m = np.array([target.spec.accuracy or np.nan for target in targets])
        self._samples_within_accuracy = np.zeros(len(targets))
        self._cut_off_sums_m = np.zeros(len(targets))  # Σ min(e, c)
        self._histogram = np.zeros(_BINS, np.int64)
        self._nees_sum = 0.0

    def add_track_samples(self, rows: Integers, errors_m: Floats, nees: Floats) -> None:
        """Count n samples, given the row, the error and the term of NEES of each, all (n,)."""
        self.track_errors.add(rows, errors_m)
        accurate_rows = rows[errors_m <= self._accuracies_m[rows]]
        row_count = len(self._accuracies_m)
        self._samples_within_accuracy += np.bincount(accurate_rows, minlength=row_count)
        self._cut_off_sums_m += group_sums(rows, np.minimum(errors_m, OSPA_CUTOFF_M), row_count)
        bins = np.log(np.maximum(errors_m / _MIN_ERROR_M, 1)) / _BIN_LOG_WIDTH
        np.add.at(self._histogram, np.minimum(bins, _BINS - 1).astype(int), 1)
        self._nees_sum += float(nees.sum())

    def share_within_accuracy(self, rows: int | slice, active_steps: Integers) -> float | None:
        """Return the held share of one row or several, given the active steps of every row.

        It is None if none of those targets has both an accuracy and an active step.
        """
        judged_steps = np.sum(active_steps[rows] * np.isfinite(self._accuracies_m[rows]))
        if not judged_steps:
            return None
        return float(np.sum(self._samples_within_accuracy[rows]) / judged_steps)

    def tracked_share(self, rows: int | slice, active_steps: Integers) -> float | None:
        """Return the tracked share of one row or several, or None if they were never active."""
        steps = np.sum(active_steps[rows])
        return float(np.sum(self.track_errors.counts[rows]) / steps) if steps else None

    def ospa_m(self, rows: int | slice, active_steps: Integers) -> float | None:
        """Return the OSPA of one row or several, or None if they were never active."""
        steps = np.sum(active_steps[rows])
        untracked_steps = steps - np.sum(self.track_errors.counts[rows])
        total_m = np.sum(self._cut_off_sums_m[rows]) + OSPA_CUTOFF_M * untracked_steps
        return float(total_m / steps) if steps else None

    def summarize(self, active_steps: Integers) -> Position:
        """Return the scores of all targets together, given the active steps of every row."""
        all_rows = slice(None)
        samples = int(self._histogram.sum())
        median_m, p95_m = self._median_and_p95_m(samples) if samples else (None, None)
        held_share = self.share_within_accuracy(all_rows, active_steps)
        return Position(
            rmse_m=self.track_errors.rms(all_rows),
            median_m=median_m,
            p95_m=p95_m,
            nees=self._nees_sum / samples if samples else None,
            held_share=held_share,
            outside_share=None if held_share is None else 1 - held_share,
            tracked_share=self.tracked_share(all_rows, active_steps) or 0.0,
            fix_rmse_m=self.fix_errors.rms(all_rows),
            fixes=int(self.fix_errors.counts.sum()),
            ambiguous_fixes=self.ambiguous_fixes,
            dropped_fixes=self.dropped_fixes,
            ospa_m=self.ospa_m(all_rows, active_steps),
        )

    def _median_and_p95_m(self, samples: int) -> tuple[float, float]:
        """Return the errors at the middles of the bins that hold those two quantiles."""
        bins = self._histogram.cumsum().searchsorted([0.5 * samples, 0.95 * samples])
        median_m, p95_m = (_MIN_ERROR_M * np.exp((bins + 0.5) * _BIN_LOG_WIDTH)).tolist()
        return median_m, p95_m
