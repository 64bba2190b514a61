"""`Mosaic`, the ground that a list of elevation files describes."""

import threading
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from twin.elevation.blocks import BlockCache, Blocks
from twin.elevation.formats import open_grids
from twin.elevation.grid import HIGHEST_M, Box, Grid, bilinear, near_longitude
from twin.elevation.sea import lowest_surface_m
from twin.elevation.voids import VoidFiller
from twin.errors import InputError
from twin.model.arrays import Bools, Floats
from twin.model.numbers import count

# This many points fit in the processor's cache, and usually lie in few of the files.
_POINTS_AT_ONCE = 8192
# The weight of a file's corner sample at the outer corner of its cell, less a little for rounding.
_LEAST_WEIGHT = 0.2499
_MAX_SAMPLES_SCANNED = 15_000_000
_LEAST_DEPTH_NOTED_M = 20  # Radar noise takes a coast a little below sea level.


class Mosaic:
    """The `Ground` that some elevation files describe. It reads only the parts that are asked for.

    The height at a point is bilinear, and comes from the first of these that applies:

    1. The first file that has all four samples around the point.
    2. The first file that has them once its voids are filled.
    3. Σ wᵢ·hᵢ / Σ wᵢ over those of the four samples that exist, in all files, where w are the
       bilinear weights, if Σ wᵢ ≥ ¼. Between tiles that abut, this is the height that one file
       would give. At an outer edge, it carries the last samples on to the edges of their cells.
    4. Sea level. The point is not covered.

    A height below sea level is raised to the water's surface, as `sea.py` describes.

    Attributes:
        cell_m: The distance between the rows of the finest file.
        bounds: South, west, north and east in degrees, around all the files. Across the date line,
            west > east.

    Raises:
        InputError: A file cannot be used. The methods raise it too, for damage that shows only when
            the heights are read.
    """

    def __init__(self, paths: Sequence[Path]) -> None:
        if not paths:
            raise InputError("The terrain has no elevation files. List at least one.")
        self._paths = list(paths)
        self._grids = [grid for path in paths for grid in open_grids(path)]
        self.cell_m = float(min(grid.cell_m for grid in self._grids))
        self.bounds = _bounds_around([grid.box for grid in self._grids])
        self._reaches = [grid.box.widened(2 * grid.cell_m) for grid in self._grids]
        self._reach_table = np.transpose(self._reaches)
        self._fillers = [VoidFiller(grid) for grid in self._grids]
        store = BlockCache(self._grids)
        self._blocks = [
            Blocks(store, *pair) for pair in zip(self._grids, self._fillers, strict=True)
        ]
        self._deepest_m = 0.0
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Mosaic, (self._paths,)

    @cached_property
    def highest_m(self) -> float:
        """A height that the ground nowhere exceeds: the highest sample, if the files are small."""
        if sum(grid.shape[0] * grid.shape[1] for grid in self._grids) > _MAX_SAMPLES_SCANNED:
            return HIGHEST_M
        with self._lock:
            return max(map(_highest_sample_m, self._grids))

    def heights_m(self, lat: Floats, lon: Floats) -> Floats:
        """Return the ground's height above sea level, which is 0 where no file has data."""
        heights = self._heights_or_nan(lat, lon)
        heights[np.isnan(heights)] = 0
        return heights

    def covers(self, lat: Floats, lon: Floats) -> Bools:
        """Return whether a file has data, or a void that was filled, at each point."""
        covered: Bools = ~np.isnan(self._heights_or_nan(lat, lon))
        return covered

    def notes(self) -> list[str]:
        """Return sentences for the user on what was assumed or mended in the parts read so far."""
        notes = []
        for grid, filler in zip(self._grids, self._fillers, strict=True):
            notes += grid.notes
            name = Path(grid.name).name
            filled, outside = filler.counts()
            if filled:
                notes.append(f"Filled {count(filled, 'void')} in {name} from the heights around.")
            if outside:
                notes.append(
                    f"Took {count(outside, 'sample')} without data in {name} for sea or a "
                    "margin, and so as outside the file."
                )
        if self._deepest_m > _LEAST_DEPTH_NOTED_M:
            notes.append(
                "The terrain goes below sea level where no land is known to. That was taken for "
                "the sea floor, and raised to the water's surface."
            )
        return notes

    def _heights_or_nan(self, lat: Floats, lon: Floats) -> Floats:
        shape = np.shape(lat)
        lat, lon = np.asarray(lat, float).ravel(), np.asarray(lon, float).ravel()
        heights = np.full(len(lat), np.nan)
        with self._lock, np.errstate(invalid="ignore"):
            for start in range(0, len(lat), _POINTS_AT_ONCE):
                part = slice(start, start + _POINTS_AT_ONCE)
                self._interpolate(lat[part], lon[part], heights[part])
                self._raise_sea_floor(lat[part], lon[part], heights[part])
        return heights.reshape(shape)

    def _interpolate(self, lat: Floats, lon: Floats, heights: Floats) -> None:
        """Write the height of each point that is covered into `heights`, which starts as NaN."""
        nearby = self._grids_near(lat, lon)
        reached = []
        for index in nearby:
            points, turned = self._within(index, lat, lon, np.isnan(heights))
            if len(turned):
                reached.append(index)
                cells = self._blocks[index].cells(lat[points], turned, filled=False)
                heights[points] = bilinear(*cells)
        if not reached or not np.isnan(heights).any():
            return
        sums, weights = np.zeros((2, len(lat)))
        for index in reached:
            points, turned = self._within(index, lat, lon, np.isnan(heights))
            if len(turned):
                corners, down, across = self._blocks[index].cells(lat[points], turned, filled=True)
                heights[points] = bilinear(corners, down, across)
                known = [~np.isnan(corner) for corner in corners]
                sums[points] += bilinear(list(np.where(known, corners, 0)), down, across)
                weights[points] += bilinear(list(np.array(known, np.float32)), down, across)
        np.divide(sums, weights, out=heights, where=np.isnan(heights) & (weights > _LEAST_WEIGHT))

    def _grids_near(self, lat: Floats, lon: Floats) -> list[int]:
        """Return the indices of the grids that may reach the rectangle around some points."""
        if len(self._grids) == 1:
            return [0]
        south, west, north, east = self._reach_table
        low, high = np.fmin.reduce(lon), np.fmax.reduce(lon)
        apart = (np.fmax.reduce(lat) < south) | (np.fmin.reduce(lat) > north)
        apart |= ((west - low) % 360 > high - low) & ((low - west) % 360 > east - west)
        return [int(index) for index in np.flatnonzero(~apart)]

    def _within(self, index: int, lat: Floats, lon: Floats, wanted: Bools) -> tuple[Any, Floats]:
        """Return an index of the wanted points in a grid's reach, and their longitudes there."""
        box = self._reaches[index]
        lon = near_longitude(lon, box.middle_lon)
        inside = wanted & (lat >= box.south) & (lat <= box.north)
        inside &= (lon >= box.west) & (lon <= box.east)
        points = slice(None) if inside.all() else np.flatnonzero(inside)
        return points, lon[points]

    def _raise_sea_floor(self, lat: Floats, lon: Floats, heights: Floats) -> None:
        low = np.flatnonzero(heights < 0)
        if len(low):
            surface = np.maximum(heights[low], lowest_surface_m(lat[low], lon[low]))
            self._deepest_m = max(self._deepest_m, (surface - heights[low]).max())
            heights[low] = surface


def _highest_sample_m(grid: Grid) -> float:
    heights = grid.read(slice(0, grid.shape[0]), slice(0, grid.shape[1]))
    return float(np.fmax.reduce(heights, axis=None, initial=0))


def _bounds_around(boxes: list[Box]) -> tuple[float, float, float, float]:
    """Return south, west, north and east of the narrowest rectangle that holds all the boxes."""
    souths, wests, norths, easts = np.transpose(boxes).astype(float)
    south, north = max(float(souths.min()), -90.0), min(float(norths.max()), 90.0)
    width, west = min((((wests - start) % 360 + easts - wests).max(), start) for start in wests)
    if width >= 360:
        return south, -180.0, north, 180.0
    west = float(west if -180 <= west < 180 else (west + 180) % 360 - 180)
    east = west + float(width)
    return south, west, north, east if east <= 180 + 1e-9 else east - 360
