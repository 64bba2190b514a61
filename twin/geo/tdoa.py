"""TDOA multilateration: estimates emitters' positions from the arrival times of their signals.

A *solution* of a fix is a local minimum of χ², the misfit of the arrival times and of the prior on
height that `gauss_newton.py` defines. Three nodes, or sites near a line, often leave a second
(ghost) solution. The solver returns both, and `hypotheses.py` decides between them.

Starting points. A fix starts from the position that its track predicts. That one solution suffices
if it fits, lies above the ground, and the model is so nearly linear that no other can be near
the track. Otherwise the solver refines six candidates from `initial_estimates.py`.

The ground. No solution lies below the lowest of sea level, the sites, and 30 m under the prior
height. A candidate that ends there is solved again at that level. Sites on level ground also mirror
an emitter to a place below them, so a candidate below all sites yields to a plausible one above it.

Choice. A candidate's cost is its χ², plus 25 if its range r from a node exceeds a generous limit
r₀ on the horizon. The first solution has the lowest cost, and a candidate within 9 of that is
*plausible*. Let Δ be a candidate's horizontal offset from the first solution, whose horizontal
covariance is Cₕ, and D² = Δᵀ Cₕ⁻¹ Δ. The fix is *ambiguous* if a plausible candidate has D² > 25,
and lies more beside the first solution than above or below it.

The second solution is judged more leniently, since noise can throw a true one far beyond the
horizon. Far from the sites it is 1 / r whose error is Gaussian. So a candidate whose standard
deviation along its major axis is σᵣ lies z standard deviations too far, and has the likelihood L:

    z = max(r − r₀, 0) r / (r₀ σᵣ)      K = χ² + min(z², 25)      L = exp(−max(K − K₁, 0) / 2)

K₁ is the K of the first solution. The second solution has the greatest L·D², among the candidates
with D² > 1 and L ≥ exp(−8).

Covariance. That of a solution is C + s sᵀ, with s = 4.5 β. C is the Cramér–Rao bound, and β is the
second-order shift of `cramer_rao.py`, over one standard deviation along the major axis of Cₕ. The
shift is negligible in good geometry, but near the extension of a baseline C alone is far too small.
"""

from typing import NamedTuple

import numpy as np

from twin.geo import earth, propagation
from twin.geo.cramer_rao import (
    MIN_LENGTH_M,
    Network,
    linearize,
    second_order_shifts,
)
from twin.geo.gauss_newton import Measurements, refine
from twin.geo.initial_estimates import initial_estimates
from twin.geo.small_matrices import squared_lengths
from twin.model.arrays import Bools, Floats, Integers

# Three nodes give two time differences, which fix a position together with the prior on height.
MIN_NODES = 3

# Above this χ², the result of starting from the prediction is not trusted. A lower limit sends
# good fixes to the costly search, and a higher one accepts wrong local minima.
_MAX_WARM_START_CHI2 = 30.0
# A second solution matters within so many standard deviations of a track. This is twice the
# distance at which the tracker ignores one, since the test for it is only of second order.
_GHOST_SEARCH_SIGMAS = 14
# A candidate is plausible within this much of the lowest cost. A wider margin calls more fixes
# ambiguous, and a narrower one lets noise decide between the true position and its ghost.
_PLAUSIBLE_COST_MARGIN = 9.0
# A second solution is returned within this much. A narrower margin loses true positions, and a
# wider one returns more solutions that are too unlikely to matter.
_SECOND_COST_MARGIN = 16.0
# A fix is ambiguous beyond this D² (5 standard deviations). Nearer solutions are one wide position.
_MIN_AMBIGUOUS_DISTANCE_SQUARED = 25.0

# This is added to the cost of a candidate from which the signal could not have been heard. It must
# exceed the margins to rule out a ghost, but a far better fit should still outweigh it.
_UNREACHABLE_PENALTY = 25.0
# The limits of that test. Tighter ones would penalise true positions that are merely noisy, and
# looser ones would leave more ghosts.
_HEIGHT_MARGIN_SIGMAS = 3
_HORIZON_MARGIN_FACTOR = 1.5
# A starting point is left out if it is this much further from the sites than the nearest one.
_MAX_EXTRA_RANGE_M = 4e6
# How far under its prior height a solution may always lie. With less, the noise of fixes at sea
# level would send them to the costly search.
_GROUND_MARGIN_M = 30.0

# s / β. An error of 3 standard deviations is shifted by 9 β, which is then 2 s.
_SHIFT_FACTOR = 4.5
# Where C is singular, s has no meaning. This limit keeps covariances within reach of rounding.
_MAX_SHIFT_M = 1e6


class Solutions(NamedTuple):
    """The two solutions of each of n fixes, the likelier first.

    Where a fix has only one, the second is a copy of it with the likelihood 0.

    Attributes:
        geodetic: (n, 2, 3) latitude and longitude in degrees, and height in metres.
        chi2: (n, 2) the misfit of each.
        likelihoods: (n, 2) L, which is 1 for the first.
        bounds: (n, 2, 3, 3) C in m², in east, north and up at each position.
        shifts_m: (n, 2, 3) s, in the same axes.
        ambiguous: (n,) whether a distinct position fits about as well as the first.
    """

    geodetic: Floats
    chi2: Floats
    likelihoods: Floats
    bounds: Floats
    shifts_m: Floats
    ambiguous: Bools

    @property
    def covariances(self) -> Floats:
        """C + s sᵀ, (n, 2, 3, 3)."""
        return self.bounds + self.shifts_m[..., :, None] * self.shifts_m[..., None, :]


class Predictions(NamedTuple):
    """Where the tracks expect the emitters of n fixes.

    Attributes:
        geodetic: (n, 3) positions, with a row of NaN for a fix that has no single prediction.
        errors_m: (n,) their horizontal RMS errors.
    """

    geodetic: Floats
    errors_m: Floats


def solve(
    network: Network, measured: Measurements, predicted: Predictions | None = None
) -> Solutions:
    """Estimate the positions of n fixes at once.

    Every fix gets a solution, however badly its times fit. Poor geometry shows as a large
    covariance.

    Args:
        network: The sites and their timing noise.
        measured: The arrival times and the priors on height. At least `MIN_NODES` nodes should
            have heard each fix.
        predicted: What the tracks predict. It only saves time: a solution far from the prediction
            may be left out, and the fix is then not called ambiguous.
    """
    count = len(measured.heard)
    solutions = Solutions(
        geodetic=np.zeros((count, 2, 3)),
        chi2=np.zeros((count, 2)),
        likelihoods=np.tile([1.0, 0.0], (count, 1)),
        bounds=np.zeros((count, 2, 3, 3)),
        shifts_m=np.zeros((count, 2, 3)),
        ambiguous=np.zeros(count, bool),
    )
    is_solved = np.zeros(count, bool)
    if predicted is not None and len(
        tracked := np.flatnonzero(~np.isnan(predicted.geodetic[:, 0]))
    ):
        subset = measured.select(tracked)
        starts = predicted.geodetic[tracked]
        positions, chi2 = refine(network, subset, starts)
        errors = _local_errors(network, subset, positions)
        solutions.geodetic[tracked] = positions[:, None]
        solutions.chi2[tracked] = chi2[:, None]
        solutions.bounds[tracked] = errors.bounds[:, None]
        solutions.shifts_m[tracked] = errors.shifts_m[:, None]

        moved_m = np.sqrt(squared_lengths(errors.frames.ecef() - earth.to_ecef(starts)))
        track_errors_m = np.maximum(predicted.errors_m[tracked], moved_m / 3)
        is_solved[tracked] = (
            (chi2 <= _MAX_WARM_START_CHI2)
            & (positions[:, 2] >= _ground_m(network, subset))
            & errors.rule_out_ghost(track_errors_m)
        )

    unsolved = np.flatnonzero(~is_solved)
    if len(unsolved):
        for field, found in zip(
            solutions, _search(network, measured.select(unsolved)), strict=True
        ):
            field[unsolved] = found
    return solutions


class _LocalErrors(NamedTuple):
    """The errors of n positions, and how far from linear the model is around them.

    Attributes:
        bounds: (n, 3, 3) C.
        shifts_m: (n, 3) s.
        principal_axes: (n, 2, 2) whose columns are the minor and the major axis of Cₕ.
        sigmas_m: (n, 2) the standard deviations along those axes.
        curvatures: (n, 2) the part of β along each of those axes, for an offset of 1 m. Its inverse
            estimates the distance in metres to a second solution in that direction.
        ranges_m: (n, nodes) the distances to the sites.
        frames: The local axes at the positions.
    """

    bounds: Floats
    shifts_m: Floats
    principal_axes: Floats
    sigmas_m: Floats
    curvatures: Floats
    ranges_m: Floats
    frames: earth.LocalFrames

    def rule_out_ghost(self, track_errors_m: Floats) -> Bools:
        """Return whether any second solution must be too far away to concern the track, (n,).

        The curvatures describe the model only over distances shorter than that to the nearest site.
        """
        nearest_site_m = self.ranges_m.min(axis=1)
        radii_m = _GHOST_SEARCH_SIGMAS * np.hypot(self.sigmas_m, track_errors_m[:, None])
        is_linear = (self.curvatures * radii_m < 1) & (radii_m < nearest_site_m[:, None])
        return np.asarray(is_linear.all(axis=1))


def _local_errors(network: Network, measured: Measurements, positions: Floats) -> _LocalErrors:
    model = linearize(positions, network, measured.heard, measured.prior_height_sigma_m)
    bounds = model.covariances()
    variances, axes = np.linalg.eigh(bounds[:, :2, :2])
    variances = np.maximum(variances, np.finfo(float).eps * variances[:, 1:])
    # The offsets are 1 m along each horizontal axis, and one standard deviation along the major
    # one, with the change of height that goes with it.
    sigmas_m = np.sqrt(variances)
    offsets_m = np.zeros(bounds.shape)
    offsets_m[:, :2, :2] = axes.mT
    offsets_m[:, 2:] = axes.mT[:, 1:] @ bounds[:, :2] / sigmas_m[:, 1:, None]
    betas_m = second_order_shifts(network, model, bounds, offsets_m)
    shifts_m = _SHIFT_FACTOR * betas_m[:, 2]
    lengths_m = np.sqrt(squared_lengths(shifts_m))[:, None]
    shifts_m *= _MAX_SHIFT_M / np.maximum(lengths_m, _MAX_SHIFT_M)
    curvatures = np.abs(np.vecdot(betas_m[:, :2], offsets_m[:, :2]))
    return _LocalErrors(
        bounds, shifts_m, axes, sigmas_m, curvatures, model.slant_ranges_m, model.frames
    )


def _search(network: Network, measured: Measurements) -> Solutions:
    """Solve n fixes from several starting points each, and choose among the results."""
    candidates, chi2 = _refine_candidates(network, measured)
    fix_count, candidate_count = chi2.shape
    fixes = np.arange(fix_count)
    repeated = measured.select(fixes.repeat(candidate_count))
    errors = _local_errors(network, repeated, candidates.reshape(-1, 3))
    excess_sigmas = _sigmas_beyond_horizon(network, repeated, errors).reshape(chi2.shape)
    bounds = errors.bounds.reshape(*chi2.shape, 3, 3)

    costs = chi2 + _UNREACHABLE_PENALTY * (excess_sigmas > 0)
    first = _choose_first(network, candidates, errors.frames, costs)
    first_costs = costs[fixes, first, None]
    offsets_m, is_beside = _offsets(errors.frames, first)
    of_first = fixes * candidate_count + first
    along_axes_m = offsets_m @ errors.principal_axes[of_first]
    distances_squared = squared_lengths(along_axes_m / errors.sigmas_m[of_first, None])
    is_distinct = is_beside & (distances_squared > _MIN_AMBIGUOUS_DISTANCE_SQUARED)
    is_plausible = costs <= first_costs + _PLAUSIBLE_COST_MARGIN

    lenient_costs = chi2 + np.minimum(excess_sigmas**2, _UNREACHABLE_PENALTY)
    extra_costs = np.maximum(lenient_costs - lenient_costs[fixes, first, None], 0)
    is_rival = (distances_squared > 1) & (extra_costs <= _SECOND_COST_MARGIN)
    likelihoods = is_rival * np.exp(-extra_costs / 2)
    second = np.where(is_rival.any(axis=1), (likelihoods * distances_squared).argmax(axis=1), first)

    both = (fixes[:, None], np.column_stack((first, second)))
    return Solutions(
        geodetic=candidates[both],
        chi2=chi2[both],
        likelihoods=np.column_stack((np.ones(fix_count), likelihoods[fixes, second])),
        bounds=bounds[both],
        shifts_m=errors.shifts_m.reshape(candidates.shape)[both],
        ambiguous=np.asarray((is_distinct & is_plausible).any(axis=1)),
    )


def _refine_candidates(network: Network, measured: Measurements) -> tuple[Floats, Floats]:
    """Run Gauss–Newton from each of the k closed-form starting points of each fix.

    Returns:
        The geodetic positions reached, (n, k, 3), and their χ², (n, k).
    """
    starts = initial_estimates(
        network, measured.range_differences_m(), measured.heard, measured.prior_height_m
    )
    fix_count, start_count, _ = starts.shape
    repeated = measured.select(np.arange(fix_count).repeat(start_count))
    candidates = starts.reshape(-1, 3)
    chi2 = np.full(len(candidates), np.inf)
    # Two roots usually lie on the far side of the earth, and would use up every evaluation.
    from_sites = earth.to_ecef(starts)[..., None, :] - network.sites_ecef
    ranges_m = np.sqrt(squared_lengths(from_sites).min(axis=-1))
    near = np.flatnonzero(ranges_m <= ranges_m.min(axis=1, keepdims=True) + _MAX_EXTRA_RANGE_M)
    candidates[near], chi2[near] = refine(network, repeated.select(near), candidates[near])

    shape = (fix_count, start_count)
    ground_m = _ground_m(network, repeated)
    is_buried = candidates[:, 2] < ground_m
    # Lifting a candidate only raises its χ², so one that is far from the best need not be lifted.
    best_above = np.where(is_buried, np.inf, chi2).reshape(shape).min(axis=1).repeat(start_count)
    lifted = np.flatnonzero(
        is_buried & (chi2 < best_above + _UNREACHABLE_PENALTY + _SECOND_COST_MARGIN)
    )
    if len(lifted):
        candidates[lifted], chi2[lifted] = _refine_at_height(
            network, repeated.select(lifted), candidates[lifted], ground_m[lifted]
        )
    return candidates.reshape(starts.shape), chi2.reshape(shape)


def _ground_m(network: Network, measured: Measurements) -> Floats:
    """Return the least height that a solution of each fix may have, (n,)."""
    lowest_m: float = network.sites[:, 2].min(initial=0)
    return np.minimum(measured.prior_height_m - _GROUND_MARGIN_M, lowest_m)


def _refine_at_height(
    network: Network, measured: Measurements, initial: Floats, heights_m: Floats
) -> tuple[Floats, Floats]:
    """Minimise χ² as `refine` does, with the height of each position held at a given value."""
    held = measured._replace(prior_height_m=heights_m, prior_height_sigma_m=0 * heights_m)
    positions, chi2 = refine(network, held, np.column_stack((initial[:, :2], heights_m)))
    positions[:, 2] = heights_m
    sigmas_m = np.maximum(measured.prior_height_sigma_m, MIN_LENGTH_M)
    return positions, chi2 + ((measured.prior_height_m - heights_m) / sigmas_m) ** 2


def _sigmas_beyond_horizon(
    network: Network, measured: Measurements, errors: _LocalErrors
) -> Floats:
    """Return z for each of n positions, which is 0 for one that the nodes may have heard."""
    max_height_m = measured.prior_height_m + _HEIGHT_MARGIN_SIGMAS * measured.prior_height_sigma_m
    emitter_horizons_m = propagation.radio_horizon_m(max_height_m)
    site_horizons_m = propagation.radio_horizon_m(network.sites[:, 2])
    max_ranges_m = _HORIZON_MARGIN_FACTOR * (emitter_horizons_m[:, None] + site_horizons_m)
    ranges_m = errors.ranges_m
    excess_m = (ranges_m - max_ranges_m) * ranges_m / np.maximum(max_ranges_m, MIN_LENGTH_M)
    excess_sigmas: Floats = (excess_m * measured.heard).max(axis=1, initial=0)
    return excess_sigmas / errors.sigmas_m[:, 1]


def _choose_first(
    network: Network, candidates: Floats, frames: earth.LocalFrames, costs: Floats
) -> Integers:
    """Return the index of each fix's cheapest candidate, or of the one whose mirror image it is."""
    cheapest = costs.argmin(axis=1)
    _, is_beside = _offsets(frames, cheapest)
    is_plausible = costs <= costs.min(axis=1, keepdims=True) + _PLAUSIBLE_COST_MARGIN
    is_above_sites = candidates[..., 2] >= network.sites[:, 2].min()
    preferred_costs = np.where(is_plausible & is_above_sites & ~is_beside, costs, np.inf)
    has_preferred = np.isfinite(preferred_costs).any(axis=1)
    first: Integers = np.where(has_preferred, preferred_costs.argmin(axis=1), cheapest)
    return first


def _offsets(frames: earth.LocalFrames, chosen: Integers) -> tuple[Floats, Bools]:
    """Return where each fix's k candidates lie, as seen from the chosen one.

    Args:
        frames: Those of all n · k candidates, fix by fix.
        chosen: (n,) which of its candidates each fix is seen from.

    Returns:
        Their offsets east and north, (n, k, 2) in metres, and whether each lies beside it, (n, k).
        One that lies mostly above or below it is the same place on the map.
    """
    index = (np.arange(len(chosen)), chosen)
    ecef = frames.ecef().reshape(len(chosen), -1, 3)
    axes = frames.axes.reshape(len(chosen), -1, 3, 3)
    offsets_m = (ecef - ecef[index][:, None]) @ axes[index].mT
    horizontal_m = offsets_m[..., :2]
    return horizontal_m, squared_lengths(horizontal_m) > offsets_m[..., 2] ** 2
