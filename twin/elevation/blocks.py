"""Keeps the parts of the grids that are in use, so that any set of cells is read in one operation.

A grid is given a border of NaN, one sample wide, and cut into blocks of 256 × 256 cells. A block is
read when a point first falls in it. All blocks share one array, which is emptied when it is full.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from twin.elevation.grid import Grid, Samples, corners_of
from twin.elevation.voids import VoidFiller
from twin.model.arrays import Floats

_CELL_BITS = 8
_CELLS = 1 << _CELL_BITS
_SIDE = _CELLS + 1  # A block repeats the first samples of the next, so that it has whole cells.
_MAX_BLOCKS = 3840  # They take 1 GB, and hold sixteen 1-arc-second tiles.


def _blocks_in(grid: Grid) -> tuple[int, int]:
    return (grid.shape[0] + 1) // _CELLS + 1, (grid.shape[1] + 1) // _CELLS + 1


class BlockCache:
    """The memory that the grids share. The system provides it only as it is written to."""

    def __init__(self, grids: list[Grid]) -> None:
        wanted = 2 * sum(rows * columns for rows, columns in map(_blocks_in, grids))
        self.blocks = np.empty((min(wanted, _MAX_BLOCKS), _SIDE, _SIDE), np.float32)
        self.used = 0
        self.tables: list[NDArray[np.int32]] = []

    def make_room(self, blocks: int) -> None:
        """Forget every block, unless there is room for this many more."""
        if self.used + blocks > len(self.blocks):
            for table in self.tables:
                table.fill(-1)
            self.used = 0


class Blocks:
    """The cells of one grid, in two layers: as the file has them, and with the voids filled."""

    def __init__(self, store: BlockCache, grid: Grid, filler: VoidFiller) -> None:
        self._store, self._grid, self._readers = store, grid, (grid.read, filler.read)
        block_rows, self._block_columns = _blocks_in(grid)
        # Where in the store each block of each layer is, or -1.
        self._slots = np.full((2, block_rows * self._block_columns), -1, np.int32)
        store.tables.append(self._slots)

    def cells(
        self, lat: Floats, lon: Floats, *, filled: bool
    ) -> tuple[list[NDArray[Any]], Samples, Samples]:
        """Return the cell around each point, as the arguments of `bilinear`."""
        rows, columns = self._grid.locate(lat, lon)
        row, down = _split(rows, self._grid.shape[0])
        column, across = _split(columns, self._grid.shape[1])
        blocks = (row >> _CELL_BITS) * self._block_columns + (column >> _CELL_BITS)
        within = (row & (_CELLS - 1)) * _SIDE + (column & (_CELLS - 1))
        return self._corners(int(filled), blocks, within), down, across

    def _corners(
        self, layer: int, blocks: NDArray[np.int32], within: NDArray[np.int32]
    ) -> list[NDArray[Any]]:
        table = self._slots[layer]
        slots = table.take(blocks)
        if slots.min() < 0:
            needed = np.unique(blocks)
            if len(needed) > len(self._store.blocks):
                corners = np.empty((4, len(blocks)), np.float32)
                low = blocks < needed[len(needed) // 2]
                for half in (low, ~low):
                    corners[:, half] = self._corners(layer, blocks[half], within[half])
                return list(corners)
            self._store.make_room(int((table[needed] < 0).sum()))
            for block in needed[table[needed] < 0].tolist():
                self._load(layer, block)
            slots = table.take(blocks)
        first = (slots * _SIDE**2 + within).astype(np.intp)
        return corners_of(self._store.blocks.reshape(-1), first, _SIDE)

    def _load(self, layer: int, block: int) -> None:
        samples = self._store.blocks[self._store.used]
        samples.fill(np.nan)
        height, width = self._grid.shape
        top, left = (_CELLS * index - 1 for index in divmod(block, self._block_columns))
        rows = slice(max(top, 0), min(top + _SIDE, height))
        serves_both_layers = layer == 0
        for turn in (-width, 0, width) if self._grid.wraps else (0,):
            start = left + turn
            columns = slice(max(start, 0), min(start + _SIDE, width))
            if rows.start < rows.stop and columns.start < columns.stop:
                heights = self._readers[layer](rows, columns)
                serves_both_layers &= not np.isnan(heights.min())
                samples[
                    rows.start - top : rows.stop - top, columns.start - start : columns.stop - start
                ] = heights
        self._slots[[0, 1] if serves_both_layers else layer, block] = self._store.used
        self._store.used += 1


def _split(indices: Floats, count: int) -> tuple[NDArray[np.int32], Samples]:
    """Return the whole and fractional parts of indices, counted from the border and kept on it."""
    bordered = np.minimum(np.maximum(indices + 1, 0.0), count + 1.0)
    whole = bordered.astype(np.int32)
    return whole, (bordered - whole).astype(np.float32)
