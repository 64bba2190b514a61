"""`Landscape`: a model of the ground, the refraction above it, and the tables made for it."""

from typing import TypeAlias

from twin.geo.terrain.ground import Ground
from twin.geo.terrain.skyline import Skyline
from twin.model.arrays import Floats

EARTH_RADIUS_M = 6_371_000.0
# A table takes 1 to 30 MB. Past this total, the oldest are forgotten, and made again if needed.
_MAX_KEPT_BYTES = 500_000_000

Skylines: TypeAlias = dict[tuple[float, ...], Skyline]
"""Tables by the latitude, longitude and height of their antenna."""


class Landscape:
    """The terrain of a scenario.

    Attributes:
        ground: The height of the ground.
        radius_m: The earth's effective radius, which is `k_factor` times the true one. Over such an
            earth, rays that the air bends are straight.
        skylines: The tables that have been made. Those of another process may be added.
    """

    def __init__(self, ground: Ground, k_factor: float) -> None:
        self.ground = ground
        self.radius_m = k_factor * EARTH_RADIUS_M
        self.skylines: Skylines = {}

    def ground_m(self, geodetic: Floats) -> Floats:
        """Return the height of the ground under each of (..., 3) geodetic positions."""
        return self.ground.heights_m(geodetic[..., 0], geodetic[..., 1])

    def above_sea(self, geodetic: Floats) -> Floats:
        """Convert (..., 3) positions with heights above the ground to heights above sea level."""
        raised = geodetic.copy()
        raised[..., 2] += self.ground_m(geodetic)
        return raised

    def skylines_of(self, sites: Floats) -> Skylines:
        """Return the tables of (nodes, 3) antennas, in the form of `skylines`."""
        return {_key(site): self.skyline(site) for site in sites}

    def skyline(self, site: Floats) -> Skyline:
        """Return the table for an antenna at a geodetic position, making it on first use."""
        key = _key(site)
        if key not in self.skylines:
            while sum(table.nbytes for table in self.skylines.values()) > _MAX_KEPT_BYTES:
                del self.skylines[next(iter(self.skylines))]
            self.skylines[key] = Skyline(self.ground, site, self.radius_m)
        return self.skylines[key]


def _key(site: Floats) -> tuple[float, ...]:
    return tuple(site.tolist())
