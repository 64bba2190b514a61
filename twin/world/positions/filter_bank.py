"""Keeps a Kalman filter for each target with a path. It is given positions, and never the truth.

A filter's state is (x, y, vx, vy) on the projected plane, in metres and m/s. `twin.geo.tracker` has
the constant-velocity model and its equations. The process noise density q, and the standard
deviation of a new track's velocity, are those of the target's kind in `MOTION_PRIORS`.

A track whose fixes have two solutions may have two filters, as `twin.geo.hypotheses` describes. All
that leaves the bank is one estimate, whose covariance covers both.

Height is not filtered: a track has that of its last fix. Association is perfect, since each
position comes with its target's row.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from twin.geo import hypotheses, tracker
from twin.geo.cramer_rao import horizontal_rms_error
from twin.geo.hypotheses import Mixtures
from twin.geo.projection import Projection
from twin.geo.small_matrices import inverse_2x2
from twin.geo.tdoa import Predictions
from twin.model.arrays import Bools, Floats, Integers
from twin.model.sites_and_motion import MOTION_PRIORS, Estimate
from twin.world.positions.measurement import height_prior
from twin.world.targets import Target

NEVER = -1
"""Stands for the step of the last update, in a filter that has had none."""


class FilterStates(NamedTuple):
    """Holds copies of n tracks' estimates, each as an update left it.

    Attributes:
        rows: (n,) the filter's target.
        steps: (n,) the step of that update, or `NEVER`.
        states: (n, 4) x and y in metres, and vx and vy in m/s.
        covariances: (n, 4, 4) of the states.
        heights_m: (n,) the height of the fix that made the update.
    """

    rows: Integers
    steps: Integers
    states: Floats
    covariances: Floats
    heights_m: Floats

    @staticmethod
    def concatenate(parts: Sequence["FilterStates"]) -> "FilterStates":
        return FilterStates(
            np.concatenate([part.rows for part in parts]),
            np.concatenate([part.steps for part in parts]),
            np.concatenate([part.states for part in parts]),
            np.concatenate([part.covariances for part in parts]),
            np.concatenate([part.heights_m for part in parts]),
        )

    def select(self, indices: Integers) -> "FilterStates":
        return FilterStates._make(field.take(indices, axis=0) for field in self)


class FilterBank:
    """Keeps each filter as its last update left it, and predicts from there when it is asked.

    A *row* is a target's position in `targets`.
    """

    def __init__(self, targets: Sequence[Target], projection: Projection, step_s: float) -> None:
        self._targets = targets
        self._projection = projection
        self._step_s = step_s
        priors = [MOTION_PRIORS[target.spec.kind] for target in targets]
        self._process_noise = np.array([prior.process_noise for prior in priors], float)
        self._speed_sigma_mps = np.array([prior.speed_sigma_mps for prior in priors], float)
        self._update_steps = np.full(len(targets), NEVER)
        self._hypotheses = Mixtures(
            weights=np.zeros((len(targets), 2)),
            means=np.zeros((len(targets), 2, 4)),
            covariances=np.zeros((len(targets), 2, 4, 4)),
            biases=np.zeros((len(targets), 2, 2, 4)),
        )
        self._states = np.zeros((len(targets), 4))
        self._covariances = np.zeros((len(targets), 4, 4))
        self._heights_m = np.zeros(len(targets))

    def snapshot(self, rows: Integers) -> FilterStates:
        """Return copies of these rows' filters."""
        return FilterStates(
            rows,
            self._update_steps[rows],
            self._states.take(rows, axis=0),
            self._covariances.take(rows, axis=0),
            self._heights_m[rows],
        )

    def predict(self, filters: FilterStates, steps: Integers | int) -> tuple[Floats, Floats]:
        """Return the states (n, 4) and covariances (n, 4, 4) of n filters, coasted to `steps`."""
        coast_s = (steps - filters.steps) * self._step_s
        process_noise = self._process_noise[filters.rows]
        return tracker.predict(filters.states, filters.covariances, process_noise, coast_s)

    def has_track(self, rows: Integers) -> Bools:
        """Return whether each of these targets has had a position."""
        has_track: Bools = self._update_steps[rows] != NEVER
        return has_track

    def predict_geodetic(self, rows: Integers, steps: Integers, max_error_m: float) -> Predictions:
        """Return where the targets should be in those steps.

        A position is NaN unless the track has just one hypothesis, whose RMS error would be less
        than `max_error_m`.
        """
        states, covariances = self.predict(self.snapshot(rows), steps)
        geodetic = self._projection.unproject(states[:, :2], self._heights_m[rows])
        errors_m = horizontal_rms_error(covariances)
        is_decided = np.count_nonzero(self._hypotheses.weights[rows], axis=1) == 1
        is_useful = is_decided & (errors_m < max_error_m)
        return Predictions(np.where(is_useful[:, None], geodetic, np.nan), errors_m)

    def update(
        self, rows: Integers, steps: Integers, solutions: Mixtures, heights_m: Floats
    ) -> Floats:
        """Update n tracks with one fix each. A target's first fix starts its track.

        Args:
            rows: (n,) the targets, all different.
            steps: (n,) the step in which each fix was made.
            solutions: The two solutions of each fix, on the plane.
            heights_m: (n, 2) their heights.

        Returns:
            (n, 2) the weight that the track now gives to each solution.
        """
        # Most fixes have one solution and most tracks one hypothesis, which is quicker by far.
        if not solutions.weights[:, 1].any():
            solutions = solutions.select(np.s_[:, :1])
        is_old = self.has_track(rows)
        if is_old.any():
            old = np.s_[:] if is_old.all() else is_old  # A slice copies nothing.
            old_rows = rows[old]
            tracks = self._hypotheses.select(old_rows)
            if not tracks.weights[:, 1].any():
                tracks = tracks.select(np.s_[:, :1])
            coast_s = (steps[old] - self._update_steps[old_rows]) * self._step_s
            process_noise = self._process_noise[old_rows]
            updated = hypotheses.update(tracks, solutions.select(old), process_noise, coast_s)
            self._store(old_rows, updated)
        if not is_old.all():
            new_rows = rows[~is_old]
            speed_sigma_mps = self._speed_sigma_mps[new_rows]
            self._store(new_rows, hypotheses.initiate(solutions.select(~is_old), speed_sigma_mps))
        weights = self._hypotheses.weights[rows]
        self._heights_m[rows] = heights_m[np.arange(len(rows)), weights.argmax(axis=1)]
        self._update_steps[rows] = steps
        return weights

    def _store(self, rows: Integers, tracks: Mixtures) -> None:
        """Keep these rows' hypotheses and estimates. A lone hypothesis gains an absent copy."""
        for kept, given in zip(self._hypotheses, tracks, strict=True):
            kept[rows] = given
        self._hypotheses.weights[rows, tracks.weights.shape[1] :] = 0
        self._states[rows], self._covariances[rows] = hypotheses.estimate(tracks)

    def publish_estimates(self, rows: Integers) -> None:
        """Set these targets' `estimate`, turned from the plane's axes to local east and north."""
        geodetic = self._projection.unproject(self._states[rows, :2], self._heights_m[rows])
        inverse_jacobians = inverse_2x2(self._projection.jacobians(geodetic))
        to_local = np.zeros((len(rows), 4, 4))
        to_local[:, :2, :2] = inverse_jacobians
        to_local[:, 2:, 2:] = inverse_jacobians
        velocities = (to_local @ self._states[rows, :, None])[:, 2:, 0]
        covariances = to_local @ self._covariances[rows] @ to_local.mT
        for row, (lat, lon, height_m), (east_mps, north_mps), covariance in zip(
            rows.tolist(), geodetic.tolist(), velocities.tolist(), covariances.tolist(), strict=True
        ):
            target = self._targets[row]
            _, height_sigma_m = height_prior(target)
            target.estimate = Estimate(
                position=(lat, lon, height_m),
                velocity=(east_mps, north_mps),
                covariance=tuple(map(tuple, covariance)),
                step=int(self._update_steps[row]),
                process_noise=float(self._process_noise[row]),
                height_error=float(height_sigma_m),
            )
