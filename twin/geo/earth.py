"""Coordinates on the WGS 84 ellipsoid.

An array of geodetic positions has shape (..., 3): latitude φ and longitude λ in degrees, and height
h above sea level in metres. The ellipsoid stands for sea level: the geoid is up to about 100 m from
it, but lifts nearby sites and targets almost alike. With the semi-major axis a and the
eccentricity e,

    N = a / √(1 − e² sin²φ)                 the radius of curvature toward the east
    M = N (1 − e²) / (1 − e² sin²φ)         the radius of curvature toward the north

    ECEF = ((N + h) cos φ cos λ,  (N + h) cos φ sin λ,  (N (1 − e²) + h) sin φ)

ECEF stands for earth-centred, earth-fixed. The local axes at a position are, in ECEF,

    east  = (−sin λ,         cos λ,         0)
    north = (−sin φ cos λ,  −sin φ sin λ,   cos φ)
    up    = ( cos φ cos λ,   cos φ sin λ,   sin φ)

Positions are moved and averaged through their `up` vector, the normal to the ellipsoid. Unlike
latitude and longitude, it has no singularity at the poles and no jump at 180°.

Source for the use of the normal: K. Gade, "A Non-singular Horizontal Position Representation",
2010.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pymap3d
from numpy.typing import ArrayLike

from twin.model.arrays import Floats
from twin.model.sites_and_motion import Site

_WGS84 = pymap3d.Ellipsoid.from_name("wgs84")
_E_SQUARED = _WGS84.eccentricity**2
_ECEF_FACTORS = np.array([1, 1, 1 - _E_SQUARED])  # of N, in the formula for ECEF


def site_positions(sites: Sequence[Site]) -> Floats:
    """Return the geodetic positions of the sites, (sites, 3)."""
    return np.array([(site.lat, site.lon, site.height) for site in sites], float).reshape(-1, 3)


def to_ecef(geodetic: Floats) -> Floats:
    """Convert (..., 3) geodetic positions to (..., 3) ECEF positions in metres."""
    lat, lon, height = geodetic.T
    return np.array(pymap3d.geodetic2ecef(lat, lon, height, _WGS84)).T


class LocalFrames(NamedTuple):
    """The local axes at some positions, with all else that follows from the same sines and cosines.

    Attributes:
        axes: (..., 3, 3) matrices whose rows are the unit vectors east, north and up, in ECEF. Each
            rotates an ECEF vector into the local axes at its position.
        radii_m: (..., 2) N and M below each position.
        heights_m: (..., 1) h.
    """

    axes: Floats
    radii_m: Floats
    heights_m: Floats

    def ecef(self) -> Floats:
        """Return the positions in ECEF, (..., 3) in metres."""
        lengths_m: Floats = self.radii_m[..., :1] * _ECEF_FACTORS + self.heights_m
        return lengths_m * self.axes[..., 2, :]

    def displace(self, offsets_m: Floats) -> Floats:
        """Return the geodetic positions at (..., 3) offsets east, north and up, along the curve.

        A horizontal offset tilts the normal by east / (N + h) and north / (M + h), and leaves the
        height as it is. That is accurate for offsets much shorter than the earth's radius.
        """
        tilts = offsets_m[..., :2] / (self.radii_m + self.heights_m)
        up = self.axes[..., 2, :] + (tilts[..., None, :] @ self.axes[..., :2, :])[..., 0, :]
        return from_normal(up, self.heights_m[..., 0] + offsets_m[..., 2])


def local_frames(geodetic: Floats) -> LocalFrames:
    """Return the frames at (..., 3) geodetic positions."""
    angles = np.radians(geodetic.T[:2])
    sines = np.sin(angles)
    cosines = np.cos(angles)
    sin_lat, sin_lon, cos_lat, cos_lon = sines[0], sines[1], cosines[0], cosines[1]
    minus_sin_lat = -sin_lat
    east = (-sin_lon, cos_lon, np.zeros(sin_lat.shape))
    north = (minus_sin_lat * cos_lon, minus_sin_lat * sin_lon, cos_lat)
    up = (cos_lat * cos_lon, cos_lat * sin_lon, sin_lat)
    axes = np.array((*east, *north, *up)).T.reshape(*geodetic.shape, 3)

    w_squared = 1.0 - _E_SQUARED * sin_lat**2  # 1 − e² sin²φ
    east_radius = _WGS84.semimajor_axis / np.sqrt(w_squared)
    north_radius = east_radius * (1 - _E_SQUARED) / w_squared
    return LocalFrames(axes, np.array((east_radius, north_radius)).T, geodetic[..., 2:])


def enu_axes(geodetic: Floats) -> Floats:
    """Return the `axes` of `LocalFrames`, (..., 3, 3)."""
    return local_frames(geodetic).axes


def curvature_radii(geodetic: Floats) -> Floats:
    """Return the ellipsoid's radii of curvature N and M below each position, (..., 2) in metres."""
    return local_frames(geodetic).radii_m


def normals(geodetic: Floats) -> Floats:
    """Return the unit vectors `up` at (..., 3) geodetic positions, in ECEF."""
    lat, lon = np.radians(geodetic.T[:2])
    cos_lat = np.cos(lat)
    return np.array((cos_lat * np.cos(lon), cos_lat * np.sin(lon), np.sin(lat))).T


def from_normal(up: Floats, height_m: ArrayLike) -> Floats:
    """Return the geodetic positions, at the given heights, where these vectors point straight up.

    Args:
        up: (..., 3) ECEF vectors of any length.
        height_m: One height, or an array that broadcasts to (...).
    """
    x, y, z = up[..., 0], up[..., 1], up[..., 2]
    geodetic = np.empty(up.shape)
    geodetic[..., 0] = np.degrees(np.arctan2(z, np.hypot(x, y)))
    geodetic[..., 1] = np.degrees(np.arctan2(y, x))
    geodetic[..., 2] = height_m
    return geodetic


def displace(geodetic: Floats, offsets_m: Floats) -> Floats:
    """Move geodetic positions by (..., 3) offsets, as `LocalFrames.displace` does."""
    return local_frames(geodetic).displace(offsets_m)


def centroid(geodetic: Floats) -> Floats:
    """Return the position at height 0 whose normal is the mean of those of (n, 3) positions."""
    return from_normal(enu_axes(geodetic)[:, 2].sum(axis=0), 0.0)


class WaypointPath:
    """A path that is linear in latitude, longitude and height between its waypoints.

    Longitude goes the short way round. Before the first waypoint and after the last, the position
    stays at that waypoint.

    Args:
        waypoints: (n, 4) rows of time, latitude, longitude and height, in order of time.
    """

    def __init__(self, waypoints: ArrayLike) -> None:
        times, lat, lon, height = np.array(waypoints, float).T
        self._times = times
        self._lat = lat
        self._unwrapped_lon = np.unwrap(lon, period=360)
        self._height = height

    def at(self, times: Floats) -> Floats:
        """Return the (..., 3) geodetic positions at these times, in the waypoints' unit of time."""
        lat = np.interp(times, self._times, self._lat)
        lon = np.interp(times, self._times, self._unwrapped_lon)
        height = np.interp(times, self._times, self._height)
        return np.stack((lat, (lon + 180) % 360 - 180, height), axis=-1)
