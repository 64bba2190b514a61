"""Tracks a target whose fixes may have two solutions, with a Kalman filter for each.

Three nodes, or nodes nearly on a line, often leave a ghost solution beside the true one. The two
meet where the target crosses the extension of a baseline, and a filter that always takes the nearer
may leave that point on the ghost. So a track has up to two *hypotheses*. Each is a filter of
`tracker.py`, with a state Xᵢ, a covariance Pᵢ and a weight wᵢ.

Update. Every hypothesis i is updated with every solution j of the fix. That pair has the weight

    wᵢⱼ ∝ wᵢ · √Lⱼ · (1 + max(dᵢⱼ² − 4, 0) / 8)^−2.5         dᵢⱼ² = νᵀ S⁻¹ ν

Here Lⱼ is the likelihood of the solution, and ν is the pair's innovation, with covariance S. The
pairs of each solution are merged into one hypothesis, which is dropped if it has less than 1% of
the other's weight. A ghost more than about 7 standard deviations from a track thus has no effect.

These weights are more cautious than Bayes' rule, because real targets turn in ways that the model
finds unlikely. The tail is that of Student's t, the evidence is halved, and an innovation of
ordinary size is no evidence at all. Otherwise whichever path is the smoother would win in time, and
that is often the ghost's. A pair with d² > 30 has Pᵢ multiplied by d² / 30 before its update, so a
filter that has lost its target catches up, and does not stay sure of the wrong place.

Merging. The estimate is the state X of the heaviest hypothesis, since the target is never halfway
between two. Its covariance is the mean squared error about that state:

    P = Σᵢ wᵢ (Pᵢ + (Xᵢ − X)(Xᵢ − X)ᵀ)

Biases. Some errors of a fix are much the same in the next fix, so the filter cannot average them
away. Each is given as the offset s that it causes in the measurement at one standard deviation. The
filter is linear, so the offset b that it causes in the state follows from the same F and K:

    b ← F b         b ← b + K (s − H b)

The estimate's covariance includes b bᵀ for each bias. The gain K does not depend on them.

Source for the merging: Y. Bar-Shalom, X. R. Li and T. Kirubarajan, "Estimation with Applications to
Tracking and Navigation", 2001, where it is the generalised pseudo-Bayesian estimator of order 2.
"""

from typing import Any, NamedTuple

import numpy as np

from twin.geo import tracker
from twin.model.arrays import Floats

# The likelihood of an innovation: the d² up to which it is constant, and the scale and power of its
# tail. A steeper fall decides sooner between two hypotheses, and more often for the ghost.
_ORDINARY_DISTANCE_SQUARED = 4.0
_TAIL_SCALE = 8.0
_TAIL_POWER = 2.5
# A hypothesis is dropped below this share of the other's weight. A higher limit drops true ones,
# and a lower one keeps estimates wide for longer.
_MIN_RELATIVE_WEIGHT = 0.01
# Beyond this d², a filter's covariance is widened. A lower limit would let noise widen it, and a
# higher one leaves a filter overconfident for longer after it has lost its target.
_MAX_DISTANCE_SQUARED = 30.0


class Mixtures(NamedTuple):
    """n weighted sums of k Gaussians each, in d dimensions.

    For tracks these are the hypotheses, and d is 4. For fixes they are the solutions, and d is 2. A
    component with the weight 0 is absent, but must hold a valid mean and covariance.

    Attributes:
        weights: (n, k) in any scale.
        means: (n, k, d) states or positions.
        covariances: (n, k, d, d) of the means.
        biases: (n, k, biases, d) the offset that each bias causes in each mean.
    """

    weights: Floats
    means: Floats
    covariances: Floats
    biases: Floats

    def select(self, index: Any) -> "Mixtures":
        """Return the result of applying one NumPy index to every field."""
        return Mixtures(
            self.weights[index], self.means[index], self.covariances[index], self.biases[index]
        )


def initiate(solutions: Mixtures, speed_sigma_mps: Floats) -> Mixtures:
    """Start n tracks, with a hypothesis for each solution. `speed_sigma_mps` is σᵥ, (n,)."""
    states, covariances = tracker.initiate(
        solutions.means, solutions.covariances, speed_sigma_mps[:, None]
    )
    biases = np.concatenate((solutions.biases, 0 * solutions.biases), axis=-1)
    return Mixtures(_pruned(np.sqrt(solutions.weights)), states, covariances, biases)


def update(
    tracks: Mixtures, solutions: Mixtures, process_noise: Floats, seconds: Floats
) -> Mixtures:
    """Predict n tracks to their next fixes, and update them.

    Args:
        tracks: The hypotheses, as their last update left them.
        solutions: Those of each track's fix, weighted by their likelihoods L.
        process_noise: (n,) q, in m²/s³.
        seconds: (n,) the time from the last update to the fix.

    Returns:
        One hypothesis for each solution, in the same order.
    """
    # The axes are track, solution and hypothesis. A state and its biases obey the same equations,
    # so they go through the filter together, stacked along a fourth axis.
    prior = tracks.select(np.s_[:, None])
    measured = solutions.select(np.s_[:, :, None])
    per_track = np.s_[:, None, None, None]
    stacked, covariances = _stack(prior)
    positions, position_covariances = _stack(measured)
    stacked, covariances = tracker.predict(
        stacked, covariances, process_noise[per_track], seconds[per_track]
    )
    innovations = (positions - stacked[..., :2])[..., :1, :]
    distances_squared = tracker.nees(innovations, covariances[..., :2, :2] + position_covariances)
    widening = np.maximum(distances_squared / _MAX_DISTANCE_SQUARED, 1)[..., None, None]
    stacked, covariances = tracker.update(
        stacked, widening * covariances, positions, position_covariances
    )

    excess = np.maximum(distances_squared[..., 0] - _ORDINARY_DISTANCE_SQUARED, 0)
    weights = prior.weights * np.sqrt(measured.weights) * (1 + excess / _TAIL_SCALE) ** -_TAIL_POWER
    pairs = Mixtures(weights, stacked[..., 0, :], covariances[..., 0, :, :], stacked[..., 1:, :])
    merged = _merge(pairs)
    return merged._replace(weights=_pruned(merged.weights))


def estimate(mixtures: Mixtures) -> tuple[Floats, Floats]:
    """Return the heaviest means, (n, d), and their mean squared errors with biases, (n, d, d)."""
    covariances = mixtures.covariances + mixtures.biases.mT @ mixtures.biases
    merged = _merge(mixtures._replace(covariances=covariances))
    return merged.means, merged.covariances


def _stack(mixtures: Mixtures) -> tuple[Floats, Floats]:
    """Return each mean above its biases, and the covariances with an axis to match."""
    stacked = np.concatenate((mixtures.means[..., None, :], mixtures.biases), axis=-2)
    return stacked, mixtures.covariances[..., None, :, :]


def _pruned(weights: Floats) -> Floats:
    relative = weights / weights.max(axis=-1, keepdims=True)
    return np.where(relative < _MIN_RELATIVE_WEIGHT, 0.0, relative)


def _merge(mixtures: Mixtures) -> Mixtures:
    """Merge the components along the last axis of the weights, which the result then lacks."""
    *shape, count = mixtures.weights.shape
    if count == 1:
        return mixtures.select((*[slice(None)] * len(shape), 0))
    heaviest = mixtures.select((*np.indices(shape, sparse=True), mixtures.weights.argmax(axis=-1)))
    offsets = mixtures.means - heaviest.means[..., None, :]
    squared_errors = mixtures.covariances + offsets[..., :, None] * offsets[..., None, :]
    weights = mixtures.weights + np.finfo(float).tiny  # All those of an absent solution are 0.
    shares = weights / weights.sum(axis=-1, keepdims=True)
    covariances = (shares[..., None, None] * squared_errors).sum(axis=-3)
    return heaviest._replace(weights=mixtures.weights.sum(axis=-1), covariances=covariances)
