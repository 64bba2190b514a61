"""Proposes places for sites where the user lists none: hilltops, or on level ground a grid.

The area is divided into about 200 cells of land, and each gives one candidate, so that the
candidates are spread out even where one range has all the highest summits. A cell gives its highest
summit, which is a sample with none higher nearby. A cell without one gives its highest sample, and
a level cell its middle. Ground at exactly sea level is taken for the sea, and gives none.
"""

import math

import numpy as np
from scipy import ndimage

from twin.geo.terrain.ground import Ground
from twin.model.arrays import Floats
from twin.scenario.map_sections import SiteSpec
from twin.study.siting.area import Area

_CELLS = 200
_CELLS_PER_SITE = 4  # A large network gets more cells than that, so as to leave a choice.
_PROBES_PER_SIDE = 300  # Of the area, for a first look at where there is land
_GRIDS_TRIED = 30  # At most. Each is finer than the last, until enough cells have land.
_ENOUGH_CELLS = 0.9  # As a share of the cells that are wanted
_SAMPLES = 1_000_000  # Over the whole area. More find narrower summits, and take longer.
_MIN_SAMPLES_PER_SIDE = 4  # Of a cell
_SUMMIT_WINDOW = 0.4  # A summit is the highest sample in a square of this share of a cell's side.
_REFINEMENTS = 3  # Each looks for the very top between samples that are four times as close.
_DEGREE_DECIMALS = 5  # About a metre


def propose(area: Area, ground: Ground, count: int, mast_m: float) -> tuple[list[SiteSpec], str]:
    """Return the candidates for a network of `count` sites, and what they are, in the plural."""
    cells = max(_CELLS, _CELLS_PER_SITE * count)
    steps = (np.arange(_PROBES_PER_SIDE) + 0.5) / _PROBES_PER_SIDE
    probes = area.positions(steps[:, None], steps)
    heights_m = ground.heights_m(probes[..., 0], probes[..., 1])
    if np.ptp(heights_m):
        shape = _shape_for_land(area, steps[np.argwhere(heights_m != 0)], cells)
        places = _hilltops(area, ground, *shape)[: 2 * cells]
        name, kind = "hill", "hilltops"
    else:
        rows, columns = area.grid_shape(cells)
        grid = area.positions(np.linspace(1, 0, rows)[:, None], np.linspace(0, 1, columns))
        places = grid.reshape(-1, 3)
        name, kind = "grid", "points of a grid"
    sites = [
        SiteSpec(name=f"{name} {number}", lat=lat, lon=lon, mast=mast_m)
        for number, (lat, lon, _) in enumerate(places.round(_DEGREE_DECIMALS).tolist(), 1)
    ]
    return sites, kind


def _shape_for_land(area: Area, land: Floats, cells: int) -> tuple[int, int]:
    """Return the rows and columns of a grid in which about so many cells have some land.

    `land` is (n, 2): how far north and east some points on land lie, as shares of the area's sides.
    """
    for total in np.geomspace(cells, _SAMPLES / _MIN_SAMPLES_PER_SIDE**2, _GRIDS_TRIED):
        rows, columns = area.grid_shape(total)
        row, column = np.floor(land * (rows, columns)).T
        if len(np.unique(row * columns + column)) >= _ENOUGH_CELLS * cells:
            break
    return rows, columns


def _hilltops(area: Area, ground: Ground, rows: int, columns: int) -> Floats:
    """Return the (n, 3) top of each cell that has land, from the highest to the lowest."""
    side = round(math.sqrt(_SAMPLES / (rows * columns)))
    shape = np.array([rows, columns]) * side

    def land_at(indices: Floats) -> Floats:
        """Return the positions of (..., 2) samples. The sea has the height −∞."""
        shares = np.clip((indices + 0.5) / shape, 0, 1)
        places = area.positions(shares[..., 0], shares[..., 1])
        heights_m = ground.heights_m(places[..., 0], places[..., 1])
        places[..., 2] = np.where(heights_m == 0, -np.inf, heights_m)
        return places

    heights_m = land_at(np.moveaxis(np.indices(tuple(shape), float), 0, -1))[..., 2]
    window = 1 + 2 * math.ceil(_SUMMIT_WINDOW * side / 2)
    is_summit = heights_m == ndimage.maximum_filter(heights_m, window, mode="nearest")
    is_summit &= heights_m > ndimage.minimum_filter(heights_m, window, mode="nearest")
    in_cell = np.indices((side, side)).reshape(2, -1).T
    from_middle = np.hypot(*(in_cell - (side - 1) / 2).T)
    nearby = np.indices((9, 9)).reshape(2, -1).T - 4
    nearby = nearby[np.argsort(np.hypot(*nearby.T), kind="stable")]  # Among equals, stay put.

    tops = []
    for corner in side * np.indices((rows, columns)).reshape(2, -1).T:
        cell = tuple((corner + in_cell).T)
        if np.isfinite(heights_m[cell].max()):
            top = corner + in_cell[np.lexsort((-from_middle, heights_m[cell], is_summit[cell]))[-1]]
            for level in range(1, _REFINEMENTS + 1):
                trials = top + nearby / 4**level
                top = trials[land_at(trials)[:, 2].argmax()]
            tops.append(top)
    # Two cells may have found the same hill, on their common edge.
    indices = np.reshape(tops, (-1, 2))
    indices = indices[np.argsort(-land_at(indices)[:, 2], kind="stable")]
    is_near = np.abs(indices[:, None] - indices).max(axis=-1) < window // 2
    return land_at(indices[~np.tril(is_near, -1).any(axis=1)])
