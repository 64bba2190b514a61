"""`twin.line_of_sight` and `twin.diffraction_loss`: what the ground does to a radio path."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from twin.api.array_arguments import finite_array
from twin.api.scenarios import Source, load_system
from twin.errors import InputError, quote
from twin.geo.terrain.diffraction import delta_bullington_db
from twin.geo.terrain.landscape import EARTH_RADIUS_M
from twin.model.arrays import Bools
from twin.scenario.schema import location_of
from twin.truth.ground_truth import links_of


def line_of_sight(scenario: Source, points: ArrayLike, *, above: str = "sea") -> Bools:
    """Say which of a scenario's sites see each of some points.

    With `system.terrain`, a site sees a point if the straight ray between them clears the ground,
    on an earth of `k_factor` times the true radius. Without, it sees all within the radio horizon.
    Powers play no part.

    Args:
        scenario: A `Scenario` that has `system.sites`, or the path of its file, which needs no
            tasks.
        points: Rows of latitude and longitude in degrees, and height in metres.
        above: What those heights are measured from: `"sea"` (the default) or `"ground"`.

    Returns:
        An array of booleans, indexed `[point, node]`.

    Raises:
        InputError: The scenario has no sites, or an argument is invalid.

    Examples:
        >>> twin.line_of_sight("scenarios/air_picture.yaml", [(50.0, 14.5, 9000)]).tolist()
        [[True, True, True, True]]
    """
    loaded = load_system(scenario)
    if not loaded.system.sites:
        location = location_of(loaded, "system", "sites")
        raise InputError(f"{location}: is missing, so nothing sees. Give one for each node.")
    if above not in ("sea", "ground"):
        raise InputError(f"above: found {quote(above)}. Give 'sea' or 'ground'.")
    geodetic = finite_array("points", points)
    if not geodetic.size:
        return np.zeros((0, len(loaded.system.sites)), bool)
    if geodetic.ndim != 2 or geodetic.shape[1] != 3:
        raise InputError(
            f"points: has the shape {geodetic.shape}. Give a list of (latitude, longitude, height)."
        )
    if (np.abs(geodetic[:, 0]) > 90).any():
        raise InputError("points: a latitude is outside -90 to 90. Give it before the longitude.")
    links = links_of(loaded)
    if above == "ground" and links.landscape:
        geodetic = links.landscape.above_sea(geodetic)
    return links.in_sight(geodetic)


def diffraction_loss(
    distance_km: ArrayLike,
    height_m: ArrayLike,
    *,
    frequency_mhz: float,
    tx_height: float,
    rx_height: float,
    k_factor: float = 4 / 3,
) -> float:
    """Compute the diffraction loss along a profile of the ground, by the delta-Bullington method.

    The method is that of Recommendation ITU-R P.526, §4.5, for bare land and horizontal
    polarisation.

    Args:
        distance_km: The distances of at least three points of the profile, in km and in rising
            order. The transmitter stands on the first, and the receiver on the last.
        height_m: The ground's height above sea level at each point, in metres.
        frequency_mhz: The signal's frequency, in MHz.
        tx_height: The transmitting antenna's height above the ground, in metres.
        rx_height: The receiving antenna's height above the ground, in metres.
        k_factor: The earth's effective radius, as a multiple of 6371 km. The default is 4/3.

    Returns:
        The loss in dB, on top of that in free space. It is 0 for a path that is well clear.

    Raises:
        InputError: An argument is invalid.

    Examples:
        >>> ridge = twin.diffraction_loss(
        ...     [0, 10, 20], [0, 200, 0], frequency_mhz=1090, tx_height=20, rx_height=20
        ... )
        >>> round(ridge)
        41
    """
    distances_m = 1000 * finite_array("distance_km", distance_km)
    ground_m = finite_array("height_m", height_m)
    if distances_m.ndim != 1 or len(distances_m) < 3 or (np.diff(distances_m) <= 0).any():
        raise InputError("distance_km: is no profile. Give three or more distances, which rise.")
    if ground_m.shape != distances_m.shape:
        raise InputError(
            f"height_m: has {ground_m.size} values. Give one for each of the {distances_m.size} "
            "distances."
        )
    masts_m = [_number("tx_height", tx_height), _number("rx_height", rx_height)]
    losses_db = delta_bullington_db(
        distances_m=(distances_m - distances_m[0])[None],
        ground_m=ground_m[None],
        antennas_m=(ground_m[[0, -1]] + masts_m)[None],
        frequency_hz=1e6 * _number("frequency_mhz", frequency_mhz, may_be_zero=False),
        radius_m=EARTH_RADIUS_M * _number("k_factor", k_factor, may_be_zero=False),
    )
    return float(losses_db[0])


def _number(name: str, value: Any, may_be_zero: bool = True) -> float:
    number = finite_array(name, value)
    if number.ndim or number < 0 or (number == 0 and not may_be_zero):
        wanted = "of 0 or more" if may_be_zero else "above 0"
        raise InputError(f"{name}: found {quote(value)}. Give one number {wanted}.")
    return float(number)
