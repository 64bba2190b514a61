"""What each candidate configuration would hear and fix, as indices for quick sums."""

from typing import NamedTuple

import numpy as np

from twin.model.arrays import Floats, Integers, totals
from twin.planning.layout import Layout


class Audible(NamedTuple):
    """What one receiver would be paid for hearing."""

    cells: Floats
    """By cell, after a leading 0 from which running sums start."""
    emitters: Floats | None
    """None if nothing is paid for any."""

    def copy(self) -> "Audible":
        return Audible(self.cells.copy(), None if self.emitters is None else self.emitters.copy())


class Earshot:
    """A band hears a run of cells, so its worth is a difference of two running sums."""

    def __init__(self, layout: Layout) -> None:
        self._layout, columns = layout, layout.columns
        order = np.argsort(columns.owner, kind="stable")
        owner = columns.owner[order]
        rank = np.arange(len(owner)) - np.searchsorted(owner, owner)
        edges = np.searchsorted(layout.edges, (columns.low[order], columns.high[order]))
        self._ends = np.zeros((2, rank.max(initial=0) + 1, columns.count), np.intp)
        """[low or high, band of the shape, column]: the position of that edge among the cells'."""
        self._ends[:, rank, owner] = np.minimum(edges, max(0, len(layout.edges) - 1))

    def audible(self, of_cell_rows: Floats, of_emitters: Floats) -> Audible:
        cells = totals(self._layout.cell_of + 1, of_cell_rows, len(self._layout.edges) + 1)
        return Audible(cells, of_emitters.copy() if of_emitters.any() else None)

    def worths(self, audible: Audible) -> Floats:
        """Of each column."""
        below_low, below_high = audible.cells.cumsum().take(self._ends, mode="clip")
        worths: Floats = (below_high - below_low).sum(axis=0)
        if audible.emitters is not None:
            pay = audible.emitters[self._layout.fixed_emitter]
            worths += totals(self._layout.fixing_column, pay, len(worths))
        return worths

    def take(self, audible: Audible, column: int) -> None:
        """What one receiver hears is worth nothing to the next."""
        for first, stop in self._ends[:, :, column].T.tolist():
            audible.cells[first + 1 : stop + 1] = 0
        if audible.emitters is not None:
            audible.emitters[self._layout.fixed_emitter[self._layout.fixing_column == column]] = 0

    def heard(self, columns: list[int]) -> Floats:
        """For each cell's row: 1 if one of the columns covers it."""
        unheard = Audible(np.ones(len(self._layout.edges) + 1), None)
        for column in columns:
            self.take(unheard, column)
        return 1 - unheard.cells[self._layout.cell_of + 1]


class Aims:
    """Each pair of a column and a track that it could fix, in the order of the columns."""

    def __init__(self, layout: Layout) -> None:
        tracks = max(1, len(layout.tracks))
        keys = layout.fixing_column * tracks + layout.track_of[layout.fixed_emitter]
        order = np.argsort(keys, kind="stable")
        pairs, self._first_emitter = np.unique(keys[order], return_index=True)
        self._emitters = layout.fixed_emitter[order]
        self.column, self.track = np.divmod(pairs, tracks)
        self._first_aim = np.searchsorted(self.column, np.arange(layout.columns.count + 1))

    def of(self, column: int) -> slice:
        return slice(self._first_aim[column], self._first_aim[column + 1])

    def emitters_of(self, column: int) -> Integers:
        aims, firsts = self.of(column), np.append(self._first_emitter, len(self._emitters))
        return self._emitters[firsts[aims.start] : firsts[aims.stop]]

    def chances(self, of_emitters: Floats) -> Floats:
        """For each aim: that at least one of the track's emitters in the column is on air."""
        silent = 1 - np.minimum(of_emitters, 1)[self._emitters]
        return 1 - np.multiply.reduceat(silent, self._first_emitter)
