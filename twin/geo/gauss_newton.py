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
            self.arrival_ns[fixes],
            self.heard[fixes],
            self.prior_height_m[fixes],
            self.prior_height_sigma_m[fixes],
        )

    def range_differences_m(self) -> Floats:
        """Return c (tᵢ − t̄), (n, nodes), with 0 for the nodes that did not hear."""
        return subtract_mean(self.arrival_ns * SIGNAL_SPEED_M_PER_NS, self.heard)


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
    radii_m = np.full(len(initial), _MAX_STEP_M)
    lengths_m = radii_m.copy()  # of the last step from each best position
    is_second_step = np.zeros(len(initial), bool)
    active = np.arange(len(initial))  # The fixes that have not stopped.
    trials = initial.copy()  # One position for each active fix.

    for _ in range(_MAX_EVALUATIONS):
        model = linearize(
            trials, network, measured.heard[active], measured.prior_height_sigma_m[active]
        )
        range_residuals = measured_ranges[active] - model.ranges
        height_residual = (measured.prior_height_m[active] - trials[:, 2]) * model.height_weight
        chi2 = (range_residuals**2).sum(axis=1) + height_residual**2

        jt_residuals = (range_residuals[:, None] @ model.jacobian)[:, 0]  # g
        jt_residuals[:, 2] += height_residual * model.height_weight
        information = model.fisher_information()

        improved = chi2 < best_chi2[active]
        accepted = active[improved]
        best_positions[accepted] = trials[improved]
        best_chi2[accepted] = chi2[improved]
        best_information[accepted] = information[improved]
        best_gradients[accepted] = jt_residuals[improved]
        radii_m[accepted] = np.minimum(_GROWTH_FACTOR * radii_m[accepted], _MAX_STEP_M)

        goes_back = ~improved & is_second_step[active]
        rejected = active[goes_back]
        trials[goes_back] = best_positions[rejected]
        information[goes_back] = best_information[rejected]
        jt_residuals[goes_back] = best_gradients[rejected]
        radii_m[rejected] = lengths_m[rejected] / _SHRINK_DIVISOR
        is_from_best = improved | goes_back
        is_second_step[active] = ~is_from_best

        origin_chi2 = np.where(is_from_best, best_chi2[active], chi2)
        damping = origin_chi2 / (2 * radii_m[active]) ** 2
        information += damping[:, None, None] * np.eye(3)
        steps_m = np.linalg.solve(information, jt_residuals[..., None])[..., 0]
        lengths_m[active[is_from_best]] = np.linalg.norm(steps_m[is_from_best], axis=1)
        predicted_decrease = (steps_m * jt_residuals).sum(axis=1)
        is_worthwhile = predicted_decrease > _MIN_RELATIVE_DECREASE * np.maximum(origin_chi2, 1)
        goes_on = is_worthwhile | ~is_from_best
        active = active[goes_on]
        if not len(active):
            break
        trials = earth.displace(trials[goes_on], steps_m[goes_on])

    return best_positions, best_chi2
