"""Indexes of what each candidate configuration (a column) would hear and fix.

The dispatcher values every column several times in each step. These indexes are built once for a
set of tasks, and reduce that to a few array operations.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from twin.model.arrays import Floats, Integers, group_sums
from twin.model.band import MHZ
from twin.planning.discretization import Discretization
from twin.schedulers.shortfall.price.step_prices import ExpectedObservations, StepPrices

# An undiscovered emitter is taken to be at least this wide, and the margin that this takes off each
# end of a band is at most this share of it. Larger margins slow the search down. With smaller ones
# it misses emitters that straddle the edge of a band.
_MIN_ASSUMED_WIDTH_HZ = 20 * MHZ
_MAX_MARGIN_SHARE = 0.3


class CellRanges:
    """The range of consecutive cells that each band of each column covers.

    The value of a range is the difference of two cumulative sums. So that those start from 0, an
    array of *cell values* has a spare 0 in front: cell i is at index i + 1.

    Args:
        margins_hz: What to take off both ends of each band.
    """

    def __init__(self, problem: Discretization, margins_hz: Integers | int = 0) -> None:
        columns = problem.columns
        self._index_of_row = problem.cell_of_row + 1
        self._size = len(problem.edges) + 1

        order = np.argsort(columns.column_of_band, kind="stable")
        column = columns.column_of_band[order]
        band = np.arange(len(column)) - np.searchsorted(column, column)
        ends = np.searchsorted(problem.edges, (columns.low + margins_hz, columns.high - margins_hz))
        last_edge = max(0, len(problem.edges) - 1)
        # (low or high, band of the shape, column): the index of that end among the cells' edges.
        # A column with fewer bands has empty ranges in their place.
        self._ends = np.zeros((2, band.max(initial=0) + 1, columns.count), np.intp)
        self._ends[:, band, column] = np.minimum(ends[:, order], last_edge)

    def cell_values(self, row_prices: Floats) -> Floats:
        """Sum the prices of the cell rows by cell. Overlapping surveys each have a row for one."""
        return group_sums(self._index_of_row, row_prices, self._size)

    def column_values(self, cell_values: Floats) -> Floats:
        """Return the total value of the cells that each column covers, (columns,)."""
        below_low, below_high = cell_values.cumsum().take(self._ends, mode="clip")
        values: Floats = (below_high - below_low).sum(axis=0)
        return values

    def clear_covered(self, cell_values: Floats, column: int) -> None:
        """Set the values of the cells that the column covers to 0, in place."""
        for first, stop in self._ends[:, :, column].T.tolist():
            cell_values[first + 1 : stop + 1] = 0

    def covered_rows(self, columns: list[int]) -> Floats:
        """Return 1 for each cell row that one of the columns covers, and 0 for the others."""
        uncovered = np.ones(self._size)
        for column in columns:
            self.clear_covered(uncovered, column)
        return 1 - uncovered[self._index_of_row]


class CoverageIndex:
    """What one receiver would hear on each column.

    Attributes:
        problem: The rows and columns that are indexed.
        bands: The cells that each column covers.
    """

    def __init__(self, problem: Discretization) -> None:
        self.problem = problem
        self.bands = CellRanges(problem)

    @cached_property
    def interiors(self) -> CellRanges:
        """The cells that each column searches: an emitter centred there lies wholly in a band.

        They are the bands, less half the width of the widest known emitter at either end.
        """
        problem = self.problem
        widths_hz = [emitter.band.width for emitter in problem.emitters]
        widest_hz = max([_MIN_ASSUMED_WIDTH_HZ, *widths_hz])
        band_widths_hz = problem.columns.high - problem.columns.low
        max_margins_hz = (_MAX_MARGIN_SHARE * band_widths_hz).astype(np.int64)
        return CellRanges(problem, np.minimum(widest_hz // 2, max_margins_hz))

    def expected(
        self, fix_probabilities: Floats, columns: list[int], prices: StepPrices
    ) -> ExpectedObservations:
        """Return what a step observes, given its columns and each track's probability of a fix."""
        observed = np.concatenate((fix_probabilities, self.bands.covered_rows(columns)))
        if prices.search_prices is None:
            return ExpectedObservations(observed, searched=None)
        return ExpectedObservations(observed, self.interiors.covered_rows(columns))


class TrackIncidence:
    """Every pair of a column and a track that it could fix, sorted by column.

    Attributes:
        column: (pairs,) the column of each pair.
        track: (pairs,) its track.
    """

    def __init__(self, problem: Discretization) -> None:
        self._track_count = len(problem.tracks)
        track_count = max(1, self._track_count)
        keys = problem.fixing_column * track_count + problem.track_of_emitter[problem.fixed_emitter]
        order = np.argsort(keys, kind="stable")
        pair_keys, pair_starts = np.unique(keys[order], return_index=True)
        self.column, self.track = np.divmod(pair_keys, track_count)
        self._emitters = problem.fixed_emitter[order]  # Those of each pair in turn.
        self._first_emitter = np.append(pair_starts, len(order))
        self._first_pair = np.searchsorted(self.column, np.arange(problem.columns.count + 1))

    def pairs_of(self, column: int) -> slice:
        return slice(self._first_pair[column], self._first_pair[column + 1])

    def emitters_of(self, column: int) -> Integers:
        pairs = self.pairs_of(column)
        return self._emitters[self._first_emitter[pairs.start] : self._first_emitter[pairs.stop]]

    def fix_probabilities(self, hit_probabilities: Floats, column: int | None = None) -> Floats:
        """Return, for each pair, the probability that the column hears an emitter of the track.

        Args:
            hit_probabilities: (emitters,). The emitters are taken to be independent.
            column: If given, only the pairs of this column are returned.
        """
        emitters = self._emitters
        starts = self._first_emitter[:-1]
        if column is not None:
            emitters = self.emitters_of(column)
            starts = starts[self.pairs_of(column)] - self._first_emitter[self._first_pair[column]]
        miss_probabilities = 1 - np.minimum(hit_probabilities, 1)
        if len(starts) == len(emitters):  # Each pair has one emitter.
            of_emitters: Floats = 1 - miss_probabilities
            return of_emitters.take(emitters)
        return 1 - np.multiply.reduceat(miss_probabilities[emitters], starts)

    def column_sums(self, pair_weights: Floats, track_values: Floats) -> Floats:
        """Return, for each column, the sum over its pairs of the weight times the track's value."""
        self._matrix.data = pair_weights
        sums: Floats = self._matrix @ track_values
        return sums

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        """A (columns, tracks) matrix with an entry for each pair. Each use sets its values."""
        shape = (len(self._first_pair) - 1, self._track_count)
        return sparse.csr_array((np.zeros(len(self.track)), self.track, self._first_pair), shape)
