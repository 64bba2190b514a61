"""Diffraction loss along a profile of the ground, by the delta-Bullington method.

The loss comes on top of free-space loss, and is

    L = L_actual + max(L_sphere − L_smooth, 0)

L_actual is the Bullington loss of the profile, which replaces all obstacles by one knife edge. That
underestimates what a smooth, curved surface costs. So a level surface is fitted to the profile, and
the amount by which the Bullington loss L_smooth of that surface falls short of its true,
spherical-earth loss L_sphere is added.

The ground is bare land and the polarisation is horizontal. The functions take n paths at once.

Source: Recommendation ITU-R P.526, §4.5 for the method, §3.2 and §3.1.1 for the spherical earth,
and §4.1 for the knife edge.
"""

import numpy as np

from twin.geo.propagation import SPEED_OF_LIGHT_MPS
from twin.model.arrays import Floats

NO_LOSS_BELOW_NU = -0.78
"""A knife edge whose diffraction parameter ν is below this is too far under the ray to matter."""

_LAND_PERMITTIVITY = 22.0  # Relative
_LAND_CONDUCTIVITY = 0.003  # In S/m
_MIN_ANTENNA_HEIGHT_M = 1e-3  # The spherical earth's formulae divide by the heights.


def delta_bullington_db(
    distances_m: Floats, ground_m: Floats, antennas_m: Floats, frequency_hz: float, radius_m: float
) -> Floats:
    """Return the diffraction loss of each of n paths, in dB.

    Args:
        distances_m: (n, points) the distances of at least 3 points, which rise from 0 at one
            antenna to the path's length at the other.
        ground_m: (n, points) the ground's height above sea level at those points.
        antennas_m: (n, 2) the two antennas' heights above sea level.
        frequency_hz: The signal's frequency.
        radius_m: The earth's effective radius.
    """
    above_fit_m = antennas_m - _fitted_surface_m(distances_m, ground_m, antennas_m)
    above_fit_m = np.maximum(above_fit_m, _MIN_ANTENNA_HEIGHT_M)
    actual_db = _bullington_db(distances_m, ground_m, antennas_m, frequency_hz, radius_m)
    smooth_db = _bullington_db(distances_m, 0 * ground_m, above_fit_m, frequency_hz, radius_m)
    sphere_db = _spherical_earth_db(distances_m[:, -1], above_fit_m, frequency_hz, radius_m)
    return actual_db + np.maximum(sphere_db - smooth_db, 0)


def diffraction_parameter(
    above_ray_m: Floats, near_m: Floats, far_m: Floats, frequency_hz: float
) -> Floats:
    """Return ν = h √(2/λ · (1/d₁ + 1/d₂)), for an edge h above the ray, d₁ and d₂ from its ends."""
    wavelength_m = SPEED_OF_LIGHT_MPS / frequency_hz
    return above_ray_m * np.sqrt(2 / wavelength_m * (1 / near_m + 1 / far_m))


def edge_loss_db(nu: Floats, lengths_m: Floats) -> Floats:
    """Return the Bullington loss of paths whose equivalent knife edges have the parameters ν.

    It is the loss J of an ideal knife edge, and an empirical term for real ground. With d in km,

        J = 6.9 + 20 log₁₀(√((ν − 0.1)² + 1) + ν − 0.1)       L = J + (1 − e^(−J/6)) (10 + 0.02 d)
    """
    ideal_db = np.where(nu > NO_LOSS_BELOW_NU, 6.9 + 20 / np.log(10) * np.arcsinh(nu - 0.1), 0)
    loss_db: Floats = ideal_db - np.expm1(-ideal_db / 6) * (10 + 0.02 * lengths_m / 1000)
    return loss_db


def _above_ray(
    distances_m: Floats, ground_m: Floats, antennas_m: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return the inner points' heights above the direct ray, and their distances from its ends."""
    lengths_m = distances_m[:, -1:]
    near_m = distances_m[:, 1:-1]
    far_m = lengths_m - near_m
    ray_m = (antennas_m[:, :1] * far_m + antennas_m[:, 1:] * near_m) / lengths_m
    return ground_m[:, 1:-1] - ray_m, near_m, far_m


def _bullington_db(
    distances_m: Floats, ground_m: Floats, antennas_m: Floats, frequency_hz: float, radius_m: float
) -> Floats:
    """Return the loss of the one knife edge that stands for each profile.

    In line of sight, that is the point with the greatest ν. Otherwise it stands where the two
    antennas' horizon rays cross. If those rise at the angles α and β over the direct ray, whose
    length is d, it has ν = √(2 d α β / λ).
    """
    lengths_m = distances_m[:, -1]
    above_ray_m, near_m, far_m = _above_ray(distances_m, ground_m, antennas_m)
    above_ray_m += near_m * far_m / (2 * radius_m)  # The earth's bulge
    alpha = (above_ray_m / near_m).max(axis=1)
    beta = (above_ray_m / far_m).max(axis=1)
    nu_if_hidden = np.sqrt(2 * lengths_m * np.abs(alpha * beta) * frequency_hz / SPEED_OF_LIGHT_MPS)
    nu_if_in_sight = diffraction_parameter(above_ray_m, near_m, far_m, frequency_hz).max(axis=1)
    return edge_loss_db(np.where(alpha > 0, nu_if_hidden, nu_if_in_sight), lengths_m)


def _fitted_surface_m(distances_m: Floats, ground_m: Floats, antennas_m: Floats) -> Floats:
    """Return the heights above sea level of the smooth surface at each path's two ends, (n, 2).

    The surface is the least-squares line through the profile. It is lowered by the height of the
    largest obstacle over the direct ray, more at the end that is nearer to the obstacles, and it is
    nowhere above the ground at an antenna.
    """
    x0, x1 = distances_m[:, :-1], distances_m[:, 1:]
    h0, h1 = ground_m[:, :-1], ground_m[:, 1:]
    d = distances_m[:, -1]
    area = ((x1 - x0) * (h0 + h1)).sum(axis=1) / 2  # ∫ h dx
    moment = ((x1 - x0) * (h1 * (2 * x1 + x0) + h0 * (x1 + 2 * x0))).sum(axis=1) / 6  # ∫ h x dx
    line_m = np.column_stack((4 * area * d - 6 * moment, 6 * moment - 2 * area * d))
    line_m /= d[:, None] ** 2

    above_ray_m, near_m, far_m = _above_ray(distances_m, ground_m, antennas_m)
    obstacle_m = above_ray_m.max(axis=1, keepdims=True)
    angles = np.column_stack(((above_ray_m / near_m).max(1), (above_ray_m / far_m).max(1)))
    shares = np.divide(angles, angles.sum(axis=1)[:, None], out=0 * angles, where=obstacle_m > 0)
    surface_m: Floats = np.minimum(line_m - obstacle_m * shares, ground_m[:, [0, -1]])
    return surface_m


def _spherical_earth_db(
    lengths_m: Floats, heights_m: Floats, frequency_hz: float, radius_m: float
) -> Floats:
    """Return the loss over a smooth sphere, between antennas at the (n, 2) heights above it.

    Beyond the horizon it is the first term of the residue series. Within the horizon, it is that
    term for the smaller earth on which the ray would just graze, scaled by 1 − h / h₀. Here h is
    the ray's clearance at the point of reflection, and h₀ is 0.552 of the first Fresnel zone there.
    """
    grazing_radius_m = (lengths_m / np.sqrt(heights_m).sum(axis=1)) ** 2 / 2
    first_term_db = _first_term_db(
        lengths_m, heights_m, frequency_hz, np.minimum(grazing_radius_m, radius_m)
    )

    # The point of reflection lies (1 + b) / 2 of the way along, where b is the root of a cubic.
    h1, h2 = heights_m.T
    c = (h1 - h2) / (h1 + h2)
    m = lengths_m**2 / (4 * radius_m * (h1 + h2))
    angle = np.arccos(np.clip(1.5 * c * np.sqrt(3 * m / (m + 1) ** 3), -1, 1))
    b = 2 * np.sqrt((m + 1) / (3 * m)) * np.cos((np.pi + angle) / 3)
    d1 = lengths_m * (1 + np.clip(b, -1 + 1e-9, 1 - 1e-9)) / 2
    d2 = lengths_m - d1
    clearance_m = (h1 * d2 + h2 * d1) / lengths_m - d1 * d2 / (2 * radius_m)
    needed_m = 0.552 * np.sqrt(d1 * d2 / lengths_m * SPEED_OF_LIGHT_MPS / frequency_hz)
    within_db = np.maximum(1 - clearance_m / needed_m, 0) * np.maximum(first_term_db, 0)
    return np.where(grazing_radius_m >= radius_m, first_term_db, within_db)


def _first_term_db(
    lengths_m: Floats, heights_m: Floats, frequency_hz: float, radii_m: Floats
) -> Floats:
    """Return −F(X) − G(Y₁) − G(Y₂), for the normalised distance X and antenna heights Y.

    The symbols and constants are the recommendation's, for f in GHz and the radius a in km. K is
    the normalised admittance of the ground.
    """
    f = frequency_hz / 1e9
    a = radii_m / 1000
    ground_term = (_LAND_PERMITTIVITY - 1) ** 2 + (18 * _LAND_CONDUCTIVITY / f) ** 2
    k = 0.036 / np.cbrt(a * f) / ground_term**0.25
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)

    x = 21.88 * beta * np.cbrt(f / a**2) * lengths_m / 1000
    far_db = 11 + 10 * np.log10(x) - 17.6 * x
    distance_gain_db = np.where(x >= 1.6, far_db, -20 * np.log10(x) - 5.6488 * x**1.425)

    b = (0.9575 * beta**2 * np.cbrt(f**2 / a))[:, None] * heights_m  # β Y
    excess = np.maximum(b, 2) - 1.1
    high_db = 17.6 * np.sqrt(excess) - 5 * np.log10(excess) - 8
    height_gains_db = np.where(b > 2, high_db, 20 * np.log10(b + 0.1 * b**3))
    height_gains_db = np.maximum(height_gains_db, 2 + 20 * np.log10(k)[:, None])
    loss_db: Floats = -distance_gain_db - height_gains_db.sum(axis=1)
    return loss_db
