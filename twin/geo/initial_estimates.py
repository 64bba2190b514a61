"""Closed-form starting points for TDOA multilateration, for an emitter that has no track.

The earth is replaced by the sphere that fits it at the centroid of the sites. The origin is that
sphere's centre, and lengths are in units of its radius. The emitter x is taken to be at its prior
height, so ‖x‖ = ρ is known. Node i stands at sᵢ, and measures dᵢ: its range to the emitter, less
the unknown mean range r. So

    ‖x − sᵢ‖² = (dᵢ + r)²

Because ‖x‖² = ρ², each of these equations is linear in x:

    2 sᵢ·x = (ρ² + ‖sᵢ‖² − dᵢ²) − 2 dᵢ r − r²

Solving them by least squares, with the pseudo-inverse of the matrix S whose rows are the sᵢ, gives
x as a quadratic in r. The constraint on the height is then a quartic in r:

    x(r) = a₀ + a₁ r + a₂ r²            ‖x(r)‖² − ρ² = 0

Each of its four roots gives one starting point. If the sites lie on a line, S has rank 2 and x(r)
cannot leave that line. So two more starting points are added, one on either side of it.

Source for the reduction to a polynomial in one range: K. C. Ho and Y. T. Chan, "Geolocation of a
Known Altitude Object from TDOA and FDOA Measurements", 1997.
"""

from functools import lru_cache

import numpy as np

from twin.geo import earth
from twin.geo.cramer_rao import Network
from twin.model.arrays import Bools, Floats

_MIN_SINGULAR_VALUE = 1e-9  # Keeps the pseudo-inverse finite for sites on a line.


def initial_estimates(
    network: Network, range_differences_m: Floats, heard: Bools, height_m: Floats
) -> Floats:
    """Return six starting points for each of n fixes.

    Args:
        network: The sites.
        range_differences_m: (n, nodes) arrival times as distances, less their mean.
        heard: (n, nodes) which nodes heard each fix.
        height_m: (n,) the prior height of each emitter.

    Returns:
        (n, 6, 3) geodetic positions at the prior height. The first four come from the quartic's
        roots, and the last two lie on either side of the sites.
    """
    radius_m, sites = _sites_on_sphere(network)
    # A node that did not hear gets a row of zeros, which drops out of the least squares.
    site_matrix = sites * heard[..., None]

    left_vectors, singular_values, right_vectors = np.linalg.svd(site_matrix, full_matrices=False)
    divisors = np.maximum(singular_values, _MIN_SINGULAR_VALUE)
    pseudo_inverse = (right_vectors.mT / divisors[:, None]) @ left_vectors.mT

    from_roots = _solve_on_sphere(
        site_matrix,
        pseudo_inverse,
        range_differences=range_differences_m / radius_m * heard,
        heard=heard,
        emitter_radius=1 + height_m / radius_m,
    )
    beside_sites = _points_beside_sites(site_matrix, singular_values, right_vectors)
    return earth.from_normal(np.concatenate((from_roots, beside_sites), axis=1), height_m[:, None])


@lru_cache(maxsize=1)
def _sites_on_sphere(network: Network) -> tuple[float, Floats]:
    """Return the sphere's radius in metres, and the sᵢ, (nodes, 3)."""
    centroid = earth.local_frames(earth.centroid(network.sites))
    radius_m = float(np.sqrt(centroid.radii_m.prod()))
    sphere_centre = centroid.ecef() - radius_m * centroid.axes[2]
    return radius_m, (network.sites_ecef - sphere_centre) / radius_m


def _solve_on_sphere(
    site_matrix: Floats,
    pseudo_inverse: Floats,
    range_differences: Floats,
    heard: Bools,
    emitter_radius: Floats,
) -> Floats:
    """Return x(r) at the four roots of the quartic, (n, 4, 3). Lengths are in earth radii.

    Args:
        site_matrix: (n, nodes, 3) S.
        pseudo_inverse: (n, 3, nodes) that of S.
        range_differences: (n, nodes) d.
        heard: (n, nodes) which nodes heard each fix.
        emitter_radius: (n,) ρ.
    """
    constant_term = (
        emitter_radius[:, None] ** 2 + (site_matrix**2).sum(axis=-1) - range_differences**2
    ) * heard
    right_hand_sides = np.stack((constant_term, -2 * range_differences, -1.0 * heard), axis=-1)
    coefficients = pseudo_inverse @ right_hand_sides / 2  # The columns are a₀, a₁ and a₂.

    # In ‖x(r)‖², the coefficient of rᵏ is the sum of aᵢ·aⱼ over i + j = k.
    dot_products = coefficients.mT @ coefficients
    quartic = np.zeros((len(site_matrix), 5))
    for power in range(3):
        quartic[:, power : power + 3] += dot_products[:, power]
    quartic[:, 0] -= emitter_radius**2

    # Noise can turn two close roots into a complex pair, whose real part is still a good start.
    mean_ranges = _quartic_roots_real_parts(quartic)
    positions: Floats = (mean_ranges[..., None] ** np.arange(3)) @ coefficients.mT
    return positions


def _quartic_roots_real_parts(quartic: Floats) -> Floats:
    """Return the real parts of the roots, (n, 4), given (n, 5) coefficients from the constant up.

    The roots are the eigenvalues of the companion matrix, which NumPy finds for all n at once.
    """
    companion = np.eye(4, k=-1)[None].repeat(len(quartic), axis=0)
    companion[:, :, 3] = -quartic[:, :4] / quartic[:, 4:]
    return np.linalg.eigvals(companion).real.astype(float, copy=False)


def _points_beside_sites(
    site_matrix: Floats, singular_values: Floats, right_vectors: Floats
) -> Floats:
    """Return a point on either side of the line that best fits the sites, (n, 2, 3).

    The right singular vectors of S point up through the sites, along their line, and across it.
    The second singular value measures the sites' extent along the line, and each point lies twice
    that far from it.
    """
    up, _along, across = right_vectors.swapaxes(0, 1)
    # The sign of a singular vector is arbitrary, so this one may point to the antipode.
    up = up * np.sign((up * site_matrix.sum(axis=1)).sum(axis=-1, keepdims=True))
    extent = singular_values[:, 1:2]
    offset = 2 * extent * across
    return np.stack((up + offset, up - offset), axis=1)
