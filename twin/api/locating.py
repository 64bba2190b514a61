"""`twin.locate`: TDOA multilateration of arrival times that the user has measured."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from scipy import special

from twin.api.array_arguments import finite_array
from twin.errors import InputError, quote
from twin.geo import tdoa
from twin.geo.cramer_rao import Network, horizontal_rms_error
from twin.geo.gauss_newton import Measurements
from twin.model.arrays import Floats
from twin.model.sites_and_motion import MOTION_PRIORS

_DEFAULT_HEIGHT_SIGMA_M = 100.0  # For a height that is given without its error.
# Times are inconsistent if noise alone would give so poor a fit with less than this probability.
_SIGNIFICANCE = 0.001


@dataclass(frozen=True)
class Location:
    """The position of an emitter, as `twin.locate` estimates it.

    Attributes:
        lat: The latitude on WGS 84, in degrees north.
        lon: The longitude on WGS 84, in degrees east.
        height: The height above sea level, in metres.
        error_m: The predicted horizontal RMS error, in metres. It is the Cramér–Rao bound at this
            position for the stated timing noise and height error, and somewhat more near the
            extension of a baseline. If the times are not `consistent`, it is multiplied by
            √(`chi2` / max(`dof`, 1)), as if the noise were large enough to explain the misfit. A
            single wrong time can cause a still larger error.
        ambiguous: Whether a distinct position fits the times about as well. If so, this one may be
            the wrong one. That is common with three sites, or with sites on a line.
        chi2: The misfit χ²: the sum of the squared residuals of the times and the height, each in
            units of its standard deviation. It averages `dof` if those are right.
        dof: The degrees of freedom of `chi2`, which is the number of sites less 3.
        consistent: False if the times fit no position at the stated noise, which means that so
            large a `chi2` has a probability below 0.001. Three sites are tested with one degree
            of freedom. They fit most wrong times exactly, so it takes four to notice a mistake.
    """

    lat: float
    lon: float
    height: float
    error_m: float
    ambiguous: bool
    chi2: float = 0.0
    dof: int = 0
    consistent: bool = True


def locate(
    sites: Sequence[Sequence[float]],
    arrival_ns: Sequence[float],
    *,
    timing_noise_ns: float,
    height: float | None = None,
    height_error: float | None = None,
) -> Location:
    """Estimate where one emission came from, given the time at which it arrived at each site.

    This is TDOA multilateration, by the solver that a simulated run uses. It finds the position
    that best fits the differences between the arrival times and a prior on height, by weighted
    least squares. The time of emission need not be known.

    Args:
        sites: Three or more `(lat, lon, height)`, in degrees on WGS 84 and metres above sea level.
        arrival_ns: The arrival time at each site, in nanoseconds from any common origin. Give large
            values, such as nanoseconds since 1970, as integers, which are subtracted exactly.
        timing_noise_ns: The standard deviation of each arrival time, in nanoseconds.
        height: The emitter's reported or assumed height above sea level, in metres. The default is
            6000.
        height_error: The standard deviation of that height, in metres. The default is 100 if
            `height` is given, and 5000 if it is not.

    Returns:
        The position, its predicted error, and how well the times fit it. A position is returned
        even if they fit none, so check `consistent` and `ambiguous`. It is never below the lowest
        of sea level, the sites, and 30 m under `height`.

    Raises:
        InputError: There are fewer than three sites, or not one time for each, or a number is not
            finite or is out of range.

    Examples:
        >>> sites = [(50.0, 15.0, 400), (50.14, 15.0, 350), (49.91, 15.24, 450), (49.89, 14.7, 300)]
        >>> times = [40_198, 0, 49_474, 115_576]
        >>> found = twin.locate(sites, times, timing_noise_ns=10, height=9000)
        >>> round(found.lat, 2), round(found.lon, 2), found.ambiguous, found.consistent
        (50.4, 15.4, False, True)
    """
    site_positions = _parse_sites(sites)
    delays_ns = _delays_after_first(arrival_ns, len(site_positions))
    airliner = MOTION_PRIORS["airliner"]
    if height_error is None:
        height_error = airliner.height_sigma_m if height is None else _DEFAULT_HEIGHT_SIGMA_M
    if height is None:
        height = airliner.height_m
    for name, sigma in (("timing_noise_ns", timing_noise_ns), ("height_error", height_error)):
        if finite_array(name, sigma, "a number") < 0:
            raise InputError(f"{name}: is negative. Give a standard deviation.")

    # The solver works on many fixes at once, and this is a batch of one.
    measured = Measurements(
        arrival_ns=delays_ns[None],
        heard=np.ones((1, len(site_positions)), bool),
        prior_height_m=finite_array("height", [height], "metres, or None"),
        prior_height_sigma_m=np.array([height_error], float),
    )
    solutions = tdoa.solve(Network(site_positions, timing_noise_ns), measured)
    lat, lon, height_m = solutions.geodetic[0, 0].tolist()
    error_m = float(horizontal_rms_error(solutions.covariances[0, 0]))
    chi2 = float(solutions.chi2[0, 0])
    dof = len(site_positions) - tdoa.MIN_NODES
    # Three times can also fit nothing, as when one difference is longer than its baseline.
    tested_dof = max(dof, 1)
    consistent = bool(special.chdtrc(tested_dof, chi2) >= _SIGNIFICANCE)
    if not consistent:
        error_m *= math.sqrt(chi2 / tested_dof)
    ambiguous = bool(solutions.ambiguous[0])
    return Location(lat, lon, height_m, error_m, ambiguous, chi2, dof, consistent)


def _parse_sites(sites: Sequence[Sequence[float]]) -> Floats:
    """Return the sites as (nodes, 3) geodetic positions, or raise InputError."""
    positions = finite_array("sites", sites, "(lat, lon, height) for each")
    if positions.ndim != 2 or positions.shape[1] != 3 or len(positions) < tdoa.MIN_NODES:
        raise InputError(f"sites: found {quote(sites)}. Give 3 or more of (lat, lon, height).")
    if (np.abs(positions[:, 0]) > 90).any():
        raise InputError(
            "sites: a latitude is outside ±90°. Give (lat, lon, height), in that order."
        )
    return positions


def _delays_after_first(arrival_ns: Sequence[float], site_count: int) -> Floats:
    """Return each arrival time less the earliest, (nodes,) in ns, or raise InputError."""
    if finite_array("arrival_ns", arrival_ns, "nanoseconds").shape != (site_count,):
        raise InputError(f"arrival_ns: needs one time for each of the {site_count} sites.")
    # Integers are subtracted as such, because a float cannot hold nanoseconds since 1970 exactly.
    times_ns = [int(time) if isinstance(time, Integral) else float(time) for time in arrival_ns]
    earliest_ns = min(times_ns)
    return np.array([time - earliest_ns for time in times_ns], float)
