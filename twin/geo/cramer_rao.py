"""The TDOA measurement model, its Fisher information, and the Cramér–Rao bound on position error.

An emitter at position p transmits at an unknown time t₀. Each node i that hears it, from its site
sᵢ, measures a time of arrival tᵢ. There is also a prior h₀ on the emitter's height h(p):

    tᵢ = t₀ + rᵢ(p) / c + εᵢ      rᵢ(p) = ‖p − sᵢ‖      εᵢ ~ N(0, σₜ²), independent
    h₀ = h(p) + η                                        η ~ N(0, σₕ²)

Here c is the speed of the signal in air, and σ = c·σₜ is the timing noise in metres. Subtracting
the mean over the nodes that heard, written with a bar, removes t₀. That is equivalent to taking
time differences of arrival (TDOA) with their full covariance, and it needs no reference node.

Let uᵢ be the unit vector from sᵢ to p, in east, north and up at p. Then

    Jᵢ = (uᵢ − ū)ᵀ / σ                  row i of the Jacobian of (rᵢ − r̄) / σ
    M  = JᵀJ + diag(0, 0, 1 / σₕ²)      the Fisher information
    C  = M⁻¹                            the Cramér–Rao bound

No unbiased estimate of p has a smaller covariance than C. The horizontal RMS error is
√(C₁₁ + C₂₂).

C describes the error only as far as the model is linear. Over an offset δ from p, each range also
has a second-order term qᵢ, which moves the solution by β:

    qᵢ = (‖δ‖² − (uᵢ·δ)²) / 2rᵢ             β = C Jᵀ q / σ

If β is as long as δ and opposite to it, p + δ fits the same arrival times as p does.

Source: D. J. Torrieri, "Statistical Theory of Passive Location Systems", 1984.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from twin.geo import earth
from twin.geo.propagation import SPEED_OF_LIGHT_MPS
from twin.geo.small_matrices import squared_lengths
from twin.model.arrays import Bools, Floats

_REFRACTIVE_INDEX_OF_AIR = 1.0003
SIGNAL_SPEED_M_PER_NS = SPEED_OF_LIGHT_MPS / _REFRACTIVE_INDEX_OF_AIR * 1e-9

# A position whose predicted error is larger than this is of no use. A higher limit lets in
# positions for which the linearised covariance is unreliable, and a lower one loses distant fixes.
MAX_USEFUL_ERROR_M = 10_000.0

# Ranges and standard deviations are divisors. This floor keeps every quotient finite.
MIN_LENGTH_M = 1e-3

# Where the sites give no information, as along their own line, M is singular. A weak horizontal
# prior and a share of the trace are added to it, so that the error there is huge but finite. Both
# must be too small to affect a useful position, and large enough to survive rounding.
_MAX_HORIZONTAL_SIGMA_M = 1e7
_RELATIVE_REGULARIZATION = 1e-14


@dataclass(frozen=True, eq=False)
class Network:
    """The nodes that measure arrival times.

    Attributes:
        sites: (nodes, 3) geodetic positions.
        timing_noise_ns: σₜ, the standard deviation of each arrival time.
    """

    sites: Floats
    timing_noise_ns: float

    @cached_property
    def sites_ecef(self) -> Floats:
        """The sites in ECEF, (nodes, 3) in metres."""
        return earth.to_ecef(self.sites)

    @cached_property
    def range_sigma_m(self) -> float:
        """The timing noise as a distance, σ = c·σₜ."""
        return max(self.timing_noise_ns * SIGNAL_SPEED_M_PER_NS, MIN_LENGTH_M)


class Linearization(NamedTuple):
    """The measurement model of n fixes, each linearised at one position.

    The first three fields are divided by the standard deviation of their measurement, and are 0 for
    a node that did not hear the signal.

    Attributes:
        ranges: (n, nodes) the predicted measurements (rᵢ − r̄) / σ.
        jacobian: (n, nodes, 3) J, their derivatives per metre east, north and up.
        height_weight: (n,) 1 / σₕ, per metre.
        slant_ranges_m: (n, nodes) rᵢ.
        directions: (n, nodes, 3) uᵢ.
        frames: The local axes at the positions.
    """

    ranges: Floats
    jacobian: Floats
    height_weight: Floats
    slant_ranges_m: Floats
    directions: Floats
    frames: earth.LocalFrames

    def fisher_information(self) -> Floats:
        """Return M, (n, 3, 3) in 1/m², regularised so that it can always be inverted."""
        information: Floats = self.jacobian.mT @ self.jacobian
        east, north, up = information[:, 0, 0], information[:, 1, 1], information[:, 2, 2]  # views
        up += self.height_weight**2
        trace = east + north + up
        regularization = _MAX_HORIZONTAL_SIGMA_M**-2 + _RELATIVE_REGULARIZATION * trace
        east += regularization
        north += regularization
        return information

    def covariances(self) -> Floats:
        """Return C, (n, 3, 3) in m²."""
        return _inverse(self.fisher_information())


def linearize(
    geodetic: Floats, network: Network, heard: Bools, height_sigma_m: Floats
) -> Linearization:
    """Evaluate the measurement model and its Jacobian at n positions.

    The arguments are those of `position_covariances`.
    """
    frames = earth.local_frames(geodetic)
    from_sites = frames.ecef()[:, None] - network.sites_ecef
    ranges_m = np.maximum(np.sqrt(squared_lengths(from_sites)), MIN_LENGTH_M)[..., None]
    directions = from_sites @ frames.axes.mT / ranges_m
    both = np.concatenate((directions, ranges_m), axis=-1)
    centred = subtract_mean(both, heard) / network.range_sigma_m
    height_weight = np.reciprocal(np.maximum(height_sigma_m, MIN_LENGTH_M))
    return Linearization(
        centred[..., 3], centred[..., :3], height_weight, ranges_m[..., 0], directions, frames
    )


def second_order_shifts(
    network: Network, model: Linearization, covariances: Floats, offsets_m: Floats
) -> Floats:
    """Return β, (n, k, 3), for k offsets δ from each of n positions, in east, north and up.

    `covariances` is C, (n, 3, 3).
    """
    across_m2 = squared_lengths(offsets_m)[..., None] - (offsets_m @ model.directions.mT) ** 2
    second_order_m = across_m2 / (2 * model.slant_ranges_m[:, None])
    shifts_m: Floats = second_order_m @ model.jacobian @ covariances / network.range_sigma_m
    return shifts_m


def subtract_mean(values: Floats, heard: Bools) -> Floats:
    """Subtract from each fix's values their mean over the nodes that heard, and zero the others.

    Args:
        values: (n, nodes, k).
        heard: (n, nodes) which nodes heard each fix.
    """
    weights = heard.astype(float)[..., None]
    counts = np.maximum(weights.mT @ weights, 1.0)
    centred: Floats = (values - weights.mT @ values / counts) * weights
    return centred


def position_covariances(
    geodetic: Floats, network: Network, heard: Bools, height_sigma_m: Floats
) -> Floats:
    """Return the Cramér–Rao bound C of a fix at each of n positions.

    Args:
        geodetic: (n, 3) the emitters' positions.
        network: The sites and their timing noise.
        heard: (n, nodes) which nodes hear each emitter.
        height_sigma_m: (n,) σₕ, the standard deviation of the prior on height.

    Returns:
        (n, 3, 3) covariances in m², in east, north and up at each position.
    """
    return linearize(geodetic, network, heard, height_sigma_m).covariances()


def covariances_with_and_without(model: Linearization, heard: Bools) -> tuple[Floats, Floats]:
    """Return the bound C of each fix, and what it would be without each node that heard.

    Taking node i from a fix of m nodes also moves the mean ū, and together that is a downdate of
    rank one:

        M₋ᵢ = M − m / (m − 1) · JᵢᵀJᵢ

    Args:
        model: n fixes, each of at least two nodes.
        heard: (n, nodes) which nodes heard each.

    Returns:
        The (n, 3, 3) covariances with all those nodes. And one without its node for each true entry
        of `heard`, in the order of `np.nonzero`.
    """
    fixes, nodes = np.nonzero(heard)
    counts = heard.sum(axis=1)[fixes, None, None]
    rows = model.jacobian[fixes, nodes]
    lost = counts / (counts - 1) * rows[:, :, None] * rows[:, None, :]
    information = model.fisher_information()
    return _inverse(information), _inverse(information[fixes] - lost)


def _inverse(information: Floats) -> Floats:
    return np.linalg.inv(information).astype(float, copy=False)


def horizontal_rms_error(covariance: Floats) -> Floats:
    """Return √(C₁₁ + C₂₂) in metres, for (..., k, k) covariances that begin with east and north."""
    error_m: Floats = np.sqrt(np.abs(covariance[..., 0, 0] + covariance[..., 1, 1]))
    return error_m
