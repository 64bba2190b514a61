"""Judges how a target moves: whether one vehicle could move so, and whether it flies.

Throughout, `points` is (n, 4) time in µs, latitude and longitude in degrees, and height in metres,
in order of time. A *step* leads from one point to the next.
"""

import numpy as np
from numpy.typing import NDArray

from twin.geo import earth
from twin.model.arrays import Floats
from twin.model.band import SECOND

POSITION_ERROR_M = 300.0
"""How far a good report may be off. More would keep small outliers, and less drop good reports."""

MAX_SURFACE_SPEED_M_PER_S = 45.0
"""More would take light aircraft for surface targets, and less would take cars for aircraft."""

MAX_GROUND_HEIGHT_M = 4500.0
"""No airfield is higher than this, and hardly any road."""

MAX_ERRATIC_SHARE = 0.25
"""A good log has a lower share of erratic steps, even with outliers. Merged targets have more."""

# Supersonic aircraft do exceed this, but a log that does so throughout is more likely misread.
_MAX_USUAL_SPEED_M_PER_S = 500.0
_MAX_TAXI_SPEED_M_PER_S = 20.0
_MAX_TAXI_CLIMB_M = 20.0
# Positions are averaged over this time, and distances get this margin, since single reports
# scatter. Larger values would miss short flights, and smaller ones take the scatter for motion.
_AVERAGING_US = 30 * SECOND
_SCATTER_M = 100.0
# A climb or descent that exceeds all of these is too steep for a road, and too quick for a walker.
_STEEP_CLIMB_M = 25.0
_STEEP_RATE_M_PER_S = 0.7
_STEEP_GRADIENT = 0.15
_MIN_STEEP_SHARE = 0.05  # Of the time. A few such steps in a long log are faults of the receiver.
# Sites stand on high ground, so a target this far above all of them is in the air, or on foot.
_CLEARANCE_M = 100.0
_MAX_WALKING_SPEED_M_PER_S = 5.0
# High ground is seldom level, so less clearance will do for a target that holds its height.
_LEVEL_CLEARANCE_M = 30.0
_LEVEL_DEVIATION_M = 5.0
_MIN_LEVEL_SHARE = 0.8  # Of the time


def sea_level_ecef(angles: Floats) -> Floats:
    """Return the ECEF positions at sea level, (n, 3), of latitudes and longitudes, (n, 2)."""
    return earth.to_ecef(np.c_[angles, np.zeros(len(angles))])


def steps(points: Floats) -> tuple[Floats, Floats]:
    """Return each step's duration in seconds, and its length at sea level in metres."""
    vectors_m = np.diff(sea_level_ecef(points[:, 1:3]), axis=0)
    return np.diff(points[:, 0]) / SECOND, np.linalg.norm(vectors_m, axis=1)


def erratic_steps(points: Floats, is_joined: NDArray[np.bool_] | None = None) -> NDArray[np.bool_]:
    """Return for each step whether it is too fast, or doubles back on the step before it.

    Steps do so time after time where the reports of several targets are taken for those of one.
    Steps that are within the error of a position are never erratic.

    Args:
        is_joined: Whether each step stays with one target, if the points are of several in turn.
    """
    seconds, lengths_m = steps(points)
    if is_joined is not None:
        lengths_m[~is_joined] = seconds[~is_joined] = 0
    is_erratic = np.greater(lengths_m, POSITION_ERROR_M + _MAX_USUAL_SPEED_M_PER_S * seconds)
    long_steps = np.flatnonzero(lengths_m > POSITION_ERROR_M)
    vectors_m = np.diff(sea_level_ecef(points[:, 1:3]), axis=0)[long_steps]
    turns_back = (vectors_m[1:] * vectors_m[:-1]).sum(axis=1) < 0
    # A ferry also turns back, but has short steps in between, while it lies in port.
    is_erratic[long_steps[1:]] |= turns_back & (np.diff(long_steps) == 1)
    return is_erratic


def cruises_like_aircraft(points: Floats) -> bool:
    """Return whether most steps are too fast for the surface, and yet are not erratic."""
    if len(points) < 3:
        return False
    seconds, lengths_m = steps(points)
    is_fast = lengths_m > MAX_SURFACE_SPEED_M_PER_S * seconds
    return bool(is_fast.mean() > 0.5 and erratic_steps(points).mean() <= MAX_ERRATIC_SHARE)


def flies(points: Floats, is_aircraft: bool) -> bool:
    """Return whether a target is too fast or climbs too steeply for the surface, or for taxiing."""
    averaged = _averaged(points)
    seconds, lengths_m = steps(averaged)
    max_speed_m_per_s = _MAX_TAXI_SPEED_M_PER_S if is_aircraft else MAX_SURFACE_SPEED_M_PER_S
    if (lengths_m > max_speed_m_per_s * seconds + _SCATTER_M).any():
        return True
    if is_aircraft:
        return bool(np.ptp(averaged[:, 3]) > _MAX_TAXI_CLIMB_M)
    limits_m = np.maximum(_STEEP_RATE_M_PER_S * seconds, _STEEP_GRADIENT * lengths_m)
    is_steep = np.abs(np.diff(averaged[:, 3])) > np.maximum(limits_m, _STEEP_CLIMB_M)
    return bool(seconds[is_steep].sum() > _MIN_STEEP_SHARE * seconds.sum())


def is_aloft(points: Floats, is_aircraft: bool, highest_site_m: float) -> bool:
    """Return whether a target is too high above the sites to be on the ground."""
    averaged = _averaged(points)
    seconds, length_m = map(np.sum, steps(averaged))
    above_m = averaged[:, 3] - highest_site_m
    is_slow = length_m < _MAX_WALKING_SPEED_M_PER_S * seconds
    may_walk = is_slow and not is_aircraft and averaged[:, 3].max() < MAX_GROUND_HEIGHT_M
    is_high = above_m.max() > _CLEARANCE_M and not may_walk
    return bool(is_high) or holds_level(points, highest_site_m)


def holds_level(points: Floats, floor_m: float) -> bool:
    """Return whether a target keeps to one height, but for a take-off, well clear of `floor_m`."""
    heights_m = _averaged(points)[:, 3]
    level_m = np.median(heights_m)
    share = np.mean(np.abs(heights_m - level_m) < _LEVEL_DEVIATION_M)
    return bool(level_m > floor_m + _LEVEL_CLEARANCE_M and share >= _MIN_LEVEL_SHARE)


def _averaged(points: Floats) -> Floats:
    """Return the first point, the mean of the points in each 30 s, and the last point."""
    unwrapped = points.copy()
    unwrapped[:, 2] = np.unwrap(points[:, 2], period=360)
    intervals = (points[:, 0] - points[0, 0]) // _AVERAGING_US
    _, starts, counts = np.unique(intervals, return_index=True, return_counts=True)
    means = np.add.reduceat(unwrapped, starts) / counts[:, None]
    return np.vstack([unwrapped[0], means, unwrapped[-1]])
