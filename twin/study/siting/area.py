"""`Area`, the rectangle of latitudes and longitudes that the sites are to cover."""

import math
from typing import NamedTuple

import numpy as np

from twin.errors import quote
from twin.geo import earth
from twin.geo.terrain.landscape import EARTH_RADIUS_M
from twin.model.arrays import Floats
from twin.scenario import fields

_METRES_PER_DEGREE = math.radians(EARTH_RADIUS_M)
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
_POINTS_PER_EDGE = 16
_MAX_WIDTH_DEG = 180  # A wider area most likely has its west and east the wrong way round.
# An area around some positions has a margin of this share of its longer side, or else this length.
_MARGIN_SHARE = 0.25
_MIN_MARGIN_M = 10_000


class Area(NamedTuple):
    """A rectangle of latitudes and longitudes, in degrees. Across the date line, west > east."""

    south: float
    west: float
    north: float
    east: float

    def __str__(self) -> str:
        """Write the area as `--area` takes it."""
        return ",".join(f"{degrees:z.9g}" for degrees in self)

    @staticmethod
    def parse(value: object) -> "Area":
        """Read four angles, or text like "44,-72,45,-71". Raise ValueError if they are no area."""
        parts = value.split(",") if isinstance(value, str) else value
        if not isinstance(parts, list | tuple | np.ndarray) or len(parts) != 4:
            raise ValueError(
                f"found {quote(value)}. Give SOUTH,WEST,NORTH,EAST in degrees, like 44,-72,45,-71."
            )
        south, north = map(fields.latitude, parts[::2])
        west, east = map(fields.longitude, parts[1::2])
        if south >= north:
            raise ValueError(
                f"the south, {south:g}, is not below the north, {north:g}. "
                "Give SOUTH,WEST,NORTH,EAST, with southern latitudes negative."
            )
        area = Area(south, _wrapped(west), north, _wrapped(east))
        if not 0 < area.width_deg <= _MAX_WIDTH_DEG:
            raise ValueError(
                f"from {west:g} eastward to {east:g} is {area.width_deg:g}° of longitude. Give the "
                f"west first, and an east that is up to {_MAX_WIDTH_DEG}° further."
            )
        return area

    @staticmethod
    def around(geodetic: Floats) -> "Area":
        """Return the rectangle that holds (n, 3) positions with a margin, to the nearest 0.01°."""
        middle_lat, middle_lon, _ = earth.centroid(geodetic)
        lat = geodetic[:, 0]
        lon = middle_lon + (geodetic[:, 1] - middle_lon + 180) % 360 - 180
        narrowing = math.cos(math.radians(middle_lat))
        longer_deg = max(np.ptp(lat), np.ptp(lon) * narrowing)
        margin_deg = max(_MARGIN_SHARE * longer_deg, _MIN_MARGIN_M / _METRES_PER_DEGREE)
        lon_margin_deg = min(margin_deg / narrowing, (360 - np.ptp(lon)) / 4)
        edges = (
            max(lat.min() - margin_deg, -90),
            _wrapped(lon.min() - lon_margin_deg),
            min(lat.max() + margin_deg, 90),
            _wrapped(lon.max() + lon_margin_deg),
        )
        return Area(*(round(float(degrees), 2) for degrees in edges))

    @property
    def width_deg(self) -> float:
        """The degrees of longitude from the western edge eastward to the eastern one."""
        return self.east - self.west + (360 if self.east < self.west else 0)

    @property
    def centre(self) -> Floats:
        """The geodetic position of the middle, at sea level."""
        return self.positions(np.array(0.5), np.array(0.5))

    @property
    def sides_m(self) -> tuple[float, float]:
        """The lengths through the middle, from south to north and from west to east."""
        narrowing = math.cos(math.radians(self.centre[0]))
        return (
            (self.north - self.south) * _METRES_PER_DEGREE,
            self.width_deg * narrowing * _METRES_PER_DEGREE,
        )

    def positions(self, northward: Floats, eastward: Floats) -> Floats:
        """Return the (..., 3) positions at height 0 that lie these shares of the way across."""
        lat = self.south + northward * (self.north - self.south)
        lon = (self.west + eastward * self.width_deg + 180) % 360 - 180
        return np.stack(np.broadcast_arrays(lat, lon, 0.0), axis=-1)

    def outline(self) -> Floats:
        """Return (n, 3) positions at height 0 along the edges, which end where they begin."""
        steps = np.linspace(0, 4, 4 * _POINTS_PER_EDGE + 1)
        northward = np.interp(steps, range(5), [0, 0, 1, 1, 0])
        return self.positions(northward, np.interp(steps, range(5), [0, 1, 1, 0, 0]))

    def lattice(self, count: int) -> Floats:
        """Return (count, 3) positions at height 0, each of which stands for an equal part.

        They form a Fibonacci lattice: even steps in the sine of the latitude, each with a step of
        the golden ratio in longitude. Unlike a grid, it has no rows to line up with a ridge, with
        the edge of a shadow, or with the samples of an elevation file.
        """
        steps = np.arange(count) + 0.5
        low, high = np.sin(np.radians([self.south, self.north]))
        lat = np.degrees(np.arcsin(low + (high - low) * steps / count))
        northward = (lat - self.south) / (self.north - self.south)
        return self.positions(northward, steps * _GOLDEN_RATIO % 1)

    def grid_shape(self, cells: float) -> tuple[int, int]:
        """Return the rows and columns, at least 2 of each, of about so many square cells."""
        height_m, width_m = self.sides_m
        rows = round(min(max(math.sqrt(cells * height_m / width_m), 2), cells / 2))
        return rows, round(cells / rows)


def _wrapped(lon: float) -> float:
    """Return a longitude within ±180°. One that is so already keeps its digits."""
    return lon if abs(lon) <= 180 else round((lon + 180) % 360 - 180, 9)
