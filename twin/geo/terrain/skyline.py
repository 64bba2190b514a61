"""`Skyline`: a table of the ground that one antenna sees, from which line of sight is looked up.

Rays are straight over an earth of the effective radius R. From an antenna at the height h₀, a point
at the distance d and the height h then appears at the slope

    s = (h − h₀) / d − d / 2R

A target is in line of sight if its slope is at least that of all the ground before it. So along
each bearing the table keeps the *crests*: the samples of the ground whose slope is greater than
that of every nearer one. A look-up finds the last crest before the target on the two bearings
beside it, and interpolates between their slopes.
"""

import math
from typing import NamedTuple

import numpy as np

from twin.geo.projection import Projection
from twin.geo.terrain.ground import Ground
from twin.model.arrays import Floats, Integers

BEARINGS = 1440
"""The number of bearings in a table. They are 0.25° apart, which is 200 m at a range of 45 km."""
MAX_RANGE_M = 999_999
"""No table goes further. Even from the highest mountain, all ground has sunk out of sight."""

# Samples are half a cell of the ground's model apart, within these limits. Closer ones take longer,
# and wider ones miss the tops of ridges.
_MIN_SPACING_M = 15
_MAX_SPACING_M = 100
# The spacing is also kept between these shares of the distance. Near the antenna, a small error in
# a crest's height moves its shadow far. Far out, the bearings are four times as far apart anyway.
_MAX_SPACING_SHARE = 0.04
_MIN_SPACING_SHARE = 0.001
_FIRST_SAMPLE_M = 10
# A ray's latitude and longitude are interpolated over so many samples. Over that length they are
# linear to well within a sample.
_SAMPLES_PER_BLOCK = 64
_NO_CREST_SLOPE = -1e6  # That of the antenna's own place, which starts each bearing.


class Crests(NamedTuple):
    """For each of n targets, the ground before it that appears highest from the antenna.

    Attributes:
        slopes: (n,) its slope s, which is hugely negative if there is no sample before the target.
        distances_m: (n,) its distance from the antenna.
    """

    slopes: Floats
    distances_m: Floats


class Skyline:
    """The crests of the ground around one antenna. Making the table takes up to about a second.

    Args:
        ground: The terrain.
        site: The antenna's latitude and longitude in degrees, and height above sea level in metres.
        radius_m: The earth's effective radius R.
        range_m: How far to look. Ground beyond that hides nothing. A bearing ends sooner once no
            ground can rise above its last crest.
        bearings: The number of bearings, up to `BEARINGS`. Fewer are quicker, and less exact.

    Attributes:
        projection: The plane around the antenna, on which distances and bearings are measured.
    """

    def __init__(
        self,
        ground: Ground,
        site: Floats,
        radius_m: float,
        range_m: float = MAX_RANGE_M,
        bearings: int = BEARINGS,
    ) -> None:
        self.projection = Projection(site)
        self._height_m = float(site[2])
        self._radius_m = radius_m
        self._bearings = bearings if math.isfinite(ground.cell_m) else 1
        keys, slopes = self._find_crests(ground, _sample_distances_m(ground, range_m))
        order = np.argsort(keys, kind="stable")
        self._keys = keys[order].astype(np.int32)
        self._slopes = slopes[order].astype(np.float32)

    @property
    def nbytes(self) -> int:
        """The memory that the table takes."""
        return self._keys.nbytes + self._slopes.nbytes

    def slopes(self, distances_m: Floats, heights_m: Floats | float) -> Floats:
        """Return the slope s of points at these distances, and at these heights above sea level."""
        return (heights_m - self._height_m) / distances_m - distances_m / (2 * self._radius_m)

    def crests_before(self, projected: Floats, distances_m: Floats) -> Crests:
        """Look up the highest ground before each of n targets.

        Args:
            projected: (n, 2) the targets' positions on `projection`.
            distances_m: (n,) the lengths of those vectors.
        """
        position = np.arctan2(projected[:, 0], projected[:, 1]) * (self._bearings / math.tau)
        left = np.floor(position)
        share = position - left
        bearings = np.array([left, left + 1], np.int64) % self._bearings
        last_m = np.clip(distances_m - 1, 0, MAX_RANGE_M).astype(np.int64)
        found = self._keys.searchsorted(_key(bearings, last_m).astype(np.int32), side="right") - 1
        left_slopes, right_slopes = self._slopes[found]
        nearest = np.where(share < 0.5, *found)
        return Crests(
            slopes=left_slopes + share * (right_slopes - left_slopes),
            distances_m=(self._keys[nearest] % (MAX_RANGE_M + 1)).astype(float),
        )

    def _find_crests(self, ground: Ground, distances_m: Floats) -> tuple[Integers, Floats]:
        """March outward along all bearings at once, and return each crest's key and slope."""
        bearings = np.arange(self._bearings)  # Those on which there may be more crests
        angles = bearings * (math.tau / self._bearings)
        directions = np.column_stack((np.sin(angles), np.cos(angles)))
        highest = np.full(self._bearings, _NO_CREST_SLOPE)
        keys = [_key(bearings, 0 * bearings)]
        slopes = [highest]
        # Ground of the greatest height sinks, in slope, from this distance on.
        sinks_from_m = math.sqrt(2 * self._radius_m * max(self._height_m - ground.highest_m, 0))
        for block_m in np.array_split(distances_m, 1 + len(distances_m) // _SAMPLES_PER_BLOCK):
            ends = self.projection.unproject(directions[bearings, None] * block_m[[0, -1], None], 0)
            shares = (block_m - block_m[0]) / (block_m[-1] - block_m[0])
            block_slopes = self.slopes(block_m, ground_along(ground, ends, shares))
            so_far = np.maximum.accumulate(np.column_stack((highest, block_slopes)), axis=1)
            rows, columns = np.nonzero(block_slopes > so_far[:, :-1])
            keys.append(_key(bearings[rows], block_m[columns].astype(np.int64)))
            slopes.append(block_slopes[rows, columns])

            limit = self.slopes(np.maximum(block_m[-1:], sinks_from_m), ground.highest_m)
            goes_on = so_far[:, -1] < limit
            bearings = bearings[goes_on]
            highest = so_far[goes_on, -1]
            if not len(bearings):
                break
        return np.concatenate(keys), np.concatenate(slopes)


def ground_along(ground: Ground, corners: Floats, shares: Floats) -> Floats:
    """Return the ground's height along n paths, each of k pieces of equal length.

    Args:
        ground: The terrain.
        corners: (n, k + 1, 3) the geodetic positions between which a path is taken to be straight
            in latitude and longitude.
        shares: (points,) or (n, points) how far along the paths to look, from 0 to 1.

    Returns:
        (n, points) heights above sea level.
    """
    piece_count = corners.shape[1] - 1
    lat_changes = np.diff(corners[..., 0])
    lon_changes = (np.diff(corners[..., 1]) + 180) % 360 - 180
    lat, lon = corners[:, :1, 0], corners[:, :1, 1]
    for piece in range(piece_count):
        covered = np.clip(shares * piece_count - piece, 0, 1)
        lat = lat + lat_changes[:, piece, None] * covered
        lon = lon + lon_changes[:, piece, None] * covered
    return ground.heights_m(lat, lon)


def _key(bearings: Integers, distances_m: Integers) -> Integers:
    """Return numbers that sort samples by bearing and then by distance, and fit in 32 bits."""
    return bearings * (MAX_RANGE_M + 1) + distances_m


def _sample_distances_m(ground: Ground, range_m: float) -> Floats:
    """Return the distances at which each bearing is sampled, in whole metres."""
    usual_m = min(max(ground.cell_m / 2, _MIN_SPACING_M), _MAX_SPACING_M)
    distances_m = [_FIRST_SAMPLE_M, 2 * _FIRST_SAMPLE_M]
    while (last_m := distances_m[-1]) < min(range_m, MAX_RANGE_M):
        spacing_m = min(max(usual_m, last_m * _MIN_SPACING_SHARE), last_m * _MAX_SPACING_SHARE)
        distances_m.append(min(last_m + math.ceil(spacing_m), MAX_RANGE_M))
    return np.array(distances_m, float)
