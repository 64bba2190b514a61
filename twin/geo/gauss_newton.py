"""Fits a position to the arrival times of a fix, by weighted least squares from a given start.

Objective. The estimate of each fix is the position p that minimises

    χ²(p) = Σᵢ eᵢ² + eₕ²

    eᵢ = (c (tᵢ − t̄) − (rᵢ(p) − r̄(p))) / σ      the range residual of node i
    eₕ = (h₀ − h(p)) / σₕ                        the height residual

The sum is over the nodes that heard the signal. tᵢ is the arrival time at node i, rᵢ(p) the
straight-line range from it, and c the speed of the signal. A bar marks the mean over those nodes,
and subtracting it removes the unknown time of emission. σ = c·σₜ is the timing noise in metres,
and the prior on the height h(p) has mean h₀ and standard deviation σₕ.

Method. Gauss–Newton, with Levenberg's damping, takes steps δ in local east, north and up:

    (M + λI) δ = g       M = JᵀJ + diag(0, 0, 1 / σₕ²)       g = Jᵀe + (0, 0, eₕ / σₕ)

Row i of the Jacobian J is (uᵢ − ū)ᵀ / σ, where uᵢ is the unit vector from node i to p. M is the
Fisher information of `cramer_rao.py`. The damping λ = χ² / 4ρ² keeps a step within a trust radius
ρ. It shortens mainly the part of the step that the sites measure poorly, so the rest is still made
where M is nearly singular.

Source: W. H. Foy, "Position-Location Solutions by Taylor-Series Estimation", 1976.
"""

from typing import NamedTuple

import numpy as np

from twin.geo import earth
from twin.geo.cramer_rao import SIGNAL_SPEED_M_PER_NS, Network, linearize, subtract_mean
from twin.geo.small_matrices import squared_lengths
from twin.model.arrays import Bools, Floats, Integers

# More evaluations of χ² cost time on fixes that never converge. Fewer cut slow ones short.
_MAX_EVALUATIONS = 25
# A longer step goes beyond where the linearisation holds. Shorter ones need more evaluations.
_MAX_STEP_M = 200_000.0
# After a failure, the trust radius is the failed step's length over this. A larger divisor
# recovers sooner from a wild step, but gives up more of one that was only a little too long.
_SHRINK_DIVISOR = 4
# After a success, the radius grows by this factor. A larger one makes more steps fail, and
# a smaller one crawls.
_GROWTH_FACTOR = 3
# The test of convergence. A lower value spends evaluations on changes far below the noise, and a
# higher one stops short of the minimum.
_MIN_RELATIVE_DECREASE = 1e-3

_IDENTITY = np.eye(3)


class Measurements(NamedTuple):
    """What the solver is given about n fixes.

    Attributes:
        arrival_ns: (n, nodes) arrival times. Each fix may count from any origin. The entries of
            nodes that did not hear are ignored, but must be finite.
        heard: (n, nodes) which nodes heard each fix.
        prior_height_m: (n,) h₀, the height that is reported or assumed for each emitter.
        prior_height_sigma_m: (n,) σₕ, the standard deviation of that height.
    """

    arrival_ns: Floats
    heard: Bools
    prior_height_m: Floats
    prior_height_sigma_m: Floats

    def select(self, fixes: Integers) -> "Measurements":
        """Return the measurements of the fixes with these indices, which may repeat."""
        return Measurements(
            self.arrival_ns.take(fixes, axis=0),
            self.heard.take(fixes, axis=0),
            self.prior_height_m[fixes],
            self.prior_height_sigma_m[fixes],
        )

    def range_differences_m(self) -> Floats:
        """Return c (tᵢ − t̄), (n, nodes), with 0 for the nodes that did not hear."""
        distances_m = self.arrival_ns[..., None] * SIGNAL_SPEED_M_PER_NS
        return subtract_mean(distances_m, self.heard)[..., 0]


def refine(network: Network, measured: Measurements, initial: Floats) -> tuple[Floats, Floats]:
    """Minimise χ² for n fixes at once, by damped Gauss–Newton.

    A step along a curved valley of χ² climbs its side, and the next step comes back down. So a step
    that fails to lower χ² is followed by one more, and only if that fails too does the fix go back
    to its best position, with a smaller trust radius. The radius starts at its limit of 200 km. A
    fix stops when the predicted decrease δᵀg is at most 0.001 · max(χ², 1), or after 25
    evaluations.

    Args:
        network: The sites and their timing noise.
        measured: The measurements of the n fixes.
        initial: (n, 3) geodetic positions to start from.

    Returns:
        The best positions found, (n, 3) like `initial`, and their χ², (n,). Each is at best a local
        minimum, and failure to converge is not reported.
    """
    measured_ranges = measured.range_differences_m() / network.range_sigma_m
    best_positions = initial.copy()
    best_chi2 = np.full(len(initial), np.inf)
    best_information = np.zeros((len(initial), 3, 3))  # M and g at the best positions
    best_gradients = np.zeros_like(initial)

    # These have one entry for each fix that has not stopped.
    active = np.arange(len(initial))
    trials = initial.copy()
    radii_m = np.full(len(initial), _MAX_STEP_M)
    lengths_m = radii_m.copy()  # of the last step from each best position
    is_from_best = np.ones(len(initial), bool)  # whether that step led to the trial

    for _ in range(_MAX_EVALUATIONS):
        model = linearize(trials, network, measured.heard, measured.prior_height_sigma_m)
        range_residuals = measured_ranges - model.ranges
        height_residual = (measured.prior_height_m - trials[:, 2]) * model.height_weight
        chi2 = squared_lengths(range_residuals) + height_residual**2
        gradients = (range_residuals[:, None] @ model.jacobian)[:, 0]  # g
        gradients[:, 2] += height_residual * model.height_weight
        information = model.fisher_information()
        frames = model.frames

        improved = chi2 < best_chi2[active]
        accepted = active[improved]
        best_positions[accepted] = trials.compress(improved, axis=0)
        best_chi2[accepted] = chi2[improved]
        best_information[accepted] = information.compress(improved, axis=0)
        best_gradients[accepted] = gradients.compress(improved, axis=0)
        np.minimum(_GROWTH_FACTOR * radii_m, _MAX_STEP_M, out=radii_m, where=improved)

        goes_back = ~(improved | is_from_best)
        is_from_best = improved | goes_back
        if len(rejected := active[goes_back]):
            trials[goes_back] = best_positions[rejected]
            chi2[goes_back] = best_chi2[rejected]
            information[goes_back] = best_information[rejected]
            gradients[goes_back] = best_gradients[rejected]
            radii_m[goes_back] = lengths_m[goes_back] / _SHRINK_DIVISOR
            frames = earth.local_frames(trials)

        damping = chi2 / (2 * radii_m) ** 2
        information += damping[:, None, None] * _IDENTITY
        steps_m = np.linalg.solve(information, gradients[..., None])[..., 0].astype(
            float, copy=False
        )
        np.sqrt(np.vecdot(steps_m, steps_m), out=lengths_m, where=is_from_best)
        predicted_decrease = np.vecdot(steps_m, gradients)
        is_worthwhile = predicted_decrease > _MIN_RELATIVE_DECREASE * np.maximum(chi2, 1.0)
        (going_on,) = (is_worthwhile | ~is_from_best).nonzero()
        if not len(going_on):
            break
        trials = frames.displace(steps_m)
        if len(going_on) < len(active):
            measured = measured.select(going_on)
            active, trials, measured_ranges, radii_m, lengths_m, is_from_best = (
                each.take(going_on, axis=0)
                for each in (active, trials, measured_ranges, radii_m, lengths_m, is_from_best)
            )

    return best_positions, best_chi2
