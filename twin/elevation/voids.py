"""Fills the voids of a grid from their neighbours.

Not every patch of missing samples is a void. One that reaches the grid's edge lies outside the data
if its rim comes down to the sea, or if it spans over a third of the grid, as the margin of a
reprojected tile does. (SRTM and DTED tiles have no margins, but do have voids of that size.) Such a
patch is filled only where it is at most 8 samples across.

A void is interpolated linearly along its row and along its column, between the nearest data on each
side. The two results are averaged with weights of 1 / (length of the gap), so a plane is restored
exactly. Where neither line has data on both sides, the nearest data are carried on level.

A large grid is treated in fixed sheets that overlap, so that memory is bounded and the result does
not depend on which part was asked for first.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from twin.elevation.grid import Grid, Samples
from twin.model.arrays import Bools, Floats, Integers, expand_ranges

_SHEET_SIDE = 4096  # In samples. A tile of 1″ fits in one sheet, and larger ones take more memory.
_SHEET_OVERLAP = 512  # A void that reaches further out of its sheet is filled from one side only.
_MAX_VOIDS_KEPT = 10**7  # Beyond so many filled samples, sheets are forgotten and filled again.
_MAX_SPAN_AT_EDGE = 1 / 3  # A higher share takes more margins for voids, and a lower the reverse.
_SHORE_M = 5  # Data this low beside a patch show that its rim comes down to the sea.
_NARROW_GAP = 8  # In samples. A gap this narrow is bridged even if it belongs to no void.
_ONE_SIDED_WEIGHT = 1e-9  # So level ground is carried on only where no line has two sides.
_ROWS_AT_ONCE = 256  # This bounds the temporary arrays, and changes no result.


class VoidFiller:
    """Reads a grid with its voids filled, and counts the samples that it has found missing."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._counts: dict[tuple[int, int], tuple[int, int]] = {}
        self._fills: dict[tuple[int, int], tuple[Integers, Samples]] = {}

    def counts(self) -> tuple[int, int]:
        """Return how many missing samples have been filled, and how many lie outside the data."""
        return sum(n for n, _ in self._counts.values()), sum(n for _, n in self._counts.values())

    def read(self, rows: slice, columns: slice) -> Samples:
        """Return the heights of a part that is no larger than the sheets' overlap."""
        heights = self._grid.read(rows, columns)
        row, column = np.nonzero(np.isnan(heights))
        if len(row):
            sheet = (rows.stop - 1) // _SHEET_SIDE, (columns.stop - 1) // _SHEET_SIDE
            if sheet not in self._fills:
                if sum(len(values) for _, values in self._fills.values()) > _MAX_VOIDS_KEPT:
                    self._fills.clear()
                self._fills[sheet] = self._fill_sheet(sheet)
            indices, values = self._fills[sheet]
            if len(indices):
                wanted = (row + rows.start) * self._grid.shape[1] + column + columns.start
                found = np.minimum(indices.searchsorted(wanted), len(indices) - 1)
                heights[row, column] = np.where(indices[found] == wanted, values[found], np.nan)
        return heights

    def _fill_sheet(self, sheet: tuple[int, int]) -> tuple[Integers, Samples]:
        """Return the voids of a sheet, as sorted indices into the flattened grid, and heights."""
        starts = [_SHEET_SIDE * index for index in sheet]
        rows, columns = (
            slice(max(start - _SHEET_OVERLAP, 0), min(start + _SHEET_SIDE + _SHEET_OVERLAP, size))
            for start, size in zip(starts, self._grid.shape, strict=True)
        )
        heights = np.empty((rows.stop - rows.start, columns.stop - columns.start), np.float32)
        for top in range(rows.start, rows.stop, _ROWS_AT_ONCE):
            strip = slice(top, min(top + _ROWS_AT_ONCE, rows.stop))
            heights[top - rows.start : strip.stop - rows.start] = self._grid.read(strip, columns)
        max_spans = np.multiply(heights.shape, 1 if self._grid.whole_tile else _MAX_SPAN_AT_EDGE)
        # Only the rows and columns with a missing sample, and those next to them, play a part.
        kept = [
            np.flatnonzero(np.convolve(np.isnan(heights.min(axis)), np.ones(3))[1:-1])
            for axis in (1, 0)
        ]
        heights = heights[kept[0]].take(kept[1], axis=1)
        row_of, column_of = kept[0] + rows.start, kept[1] + columns.start
        own = np.outer(row_of // _SHEET_SIDE == sheet[0], column_of // _SHEET_SIDE == sheet[1])
        filled = _fill(heights, max_spans)
        self._counts[sheet] = int((own & filled).sum()), int((own & np.isnan(heights)).sum())
        row, column = np.divmod(np.flatnonzero(filled), len(column_of))
        return row_of[row] * self._grid.shape[1] + column_of[column], heights[filled]


def _fill(heights: Samples, max_spans: Floats) -> Bools:
    """Fill the voids in place, and return where they were."""
    voids = _find_voids(heights, max_spans)
    sums, weights = np.zeros((2, *heights.shape), np.float32)
    by_rows: list[NDArray[Any]] = [heights, voids, sums, weights]
    for arrays in by_rows, [array.T for array in by_rows]:
        for top in range(0, len(arrays[0]), _ROWS_AT_ONCE):
            _bridge_rows(*(array[top : top + _ROWS_AT_ONCE] for array in arrays))
    filled: Bools = weights > 0
    np.divide(sums, weights, out=heights, where=filled)
    return filled


def _find_voids(heights: Samples, max_spans: Floats) -> Bools:
    """Return which samples are missing, and do not belong to the sea or to a margin.

    A patch at the edge is a margin if it spans more rows or columns than `max_spans`.
    """
    from scipy import ndimage  # It is slow to import, and most files have no voids.

    patches, count = ndimage.label(np.isnan(heights))
    at_edge = np.zeros(count + 1, bool)
    at_edge[patches[[0, -1]]] = at_edge[patches[:, [0, -1]]] = True
    at_shore = np.zeros(count + 1, bool)
    low = heights <= _SHORE_M
    for labels, is_low in (patches, low), (patches.T, low.T):
        at_shore[labels[1:][is_low[:-1]]] = at_shore[labels[:-1][is_low[1:]]] = True
    is_void = ~(at_edge & at_shore)
    is_void[0] = False
    spans = ndimage.find_objects(patches)
    for patch in np.flatnonzero(at_edge & is_void):
        is_void[patch] = all(
            span.stop - span.start <= most
            for span, most in zip(spans[patch - 1], max_spans, strict=True)
        )
    voids: Bools = is_void[patches]
    return voids


def _bridge_rows(heights: Samples, voids: Bools, sums: Samples, weights: Samples) -> None:
    """Interpolate across the gaps in each row. Add weight · height to `sums`, and the weight."""
    width = heights.shape[1]
    row, ends = np.nonzero(np.diff(np.isnan(heights), prepend=False, append=False))
    row, start, stop = row[::2], ends[::2], ends[1::2]
    two_sided = (start > 0) & (stop < width)
    wanted = voids[row, start] & (stop - start < width)
    wanted |= two_sided & (stop - start <= _NARROW_GAP)
    row, start, stop, two_sided = row[wanted], start[wanted], stop[wanted], two_sided[wanted]
    before = heights[row, np.where(start > 0, start - 1, stop)]
    after = heights[row, np.where(stop < width, stop, start - 1)]
    length = stop - start + 1
    gap, column = expand_ranges(start, stop)
    weight = (np.where(two_sided, 1, _ONE_SIDED_WEIGHT) / length)[gap]
    height = before[gap] + ((after - before) / length)[gap] * (column - start[gap] + 1)
    sums[row[gap], column] += weight * height
    weights[row[gap], column] += weight
