"""Chooses how far a coverage map extends, where the user has not said."""

import math

import numpy as np
from numpy.typing import ArrayLike

from twin.elevation.mosaic import Mosaic
from twin.geo import propagation
from twin.geo.links import PowerBudget
from twin.geo.projection import Projection
from twin.geo.terrain.landscape import Landscape
from twin.model.arrays import Floats

_MIN_HALF_WIDTH_M = 1000
# How far a map of hills extends beyond the outermost site. A wider margin shows more of a high
# target's coverage, and leaves each hill fewer cells.
_MIN_MARGIN_M = 10_000
_MAX_MARGIN_M = 50_000


def default_half_width_m(
    sites: Floats, height_m: float, budget: PowerBudget, landscape: Landscape | None
) -> float:
    """Return how far a map should extend each way from the middle of the sites.

    Over a smooth earth or level ground, that is as far as any node hears. Among hills it is a
    margin beyond the outermost site, which shrinks to keep the map within the elevation files.

    Args:
        sites: (nodes, 3) geodetic positions.
        height_m: The target's height above sea level. It plays no part among hills.
        budget: The target's range in free space.
        landscape: The terrain, or None for a smooth earth at sea level.
    """
    projection = Projection(sites)
    projected = projection.project(sites)
    if landscape is None:
        ranges_m = propagation.radio_horizon_m(height_m) + propagation.radio_horizon_m(sites[:, 2])
    elif math.isinf(landscape.ground.cell_m):
        heights_m = np.maximum(np.append(sites[:, 2], height_m) - landscape.ground.highest_m, 0)
        horizons_m = np.sqrt(2 * landscape.radius_m * heights_m)
        # Diffraction carries a strong signal some way past the horizon.
        beyond_m = 0 if math.isinf(budget.max_range_m) else _MAX_MARGIN_M
        ranges_m = horizons_m[:-1] + horizons_m[-1] + beyond_m
    else:
        outermost_m = float(np.abs(projected).max())
        room_m = _half_width_within_files_m(projection, landscape) - outermost_m
        margin_m = min(max(room_m, _MIN_MARGIN_M), _MAX_MARGIN_M, budget.max_range_m)
        return max(_MIN_HALF_WIDTH_M, outermost_m + margin_m)
    farthest_m = np.linalg.norm(projected, axis=1) + np.minimum(ranges_m, budget.max_range_m)
    return max(_MIN_HALF_WIDTH_M, float(farthest_m.max()))


def _half_width_within_files_m(projection: Projection, landscape: Landscape) -> float:
    """Return the distance along either axis from the centre to the nearest edge of the files."""
    if not isinstance(landscape.ground, Mosaic):
        return math.inf
    south, west, north, east = landscape.ground.bounds
    lat = np.linspace(south, north, 1000)
    lon = np.linspace(west, east if east > west else east + 360, 1000)
    edges: list[tuple[ArrayLike, ArrayLike]] = [
        (south, lon),
        (north, lon),
        (lat, west),
        (lat, east),
    ]
    outline = np.concatenate([np.column_stack(np.broadcast_arrays(*edge, 0)) for edge in edges])
    return float(np.abs(projection.project(outline)).max(axis=1).min())
