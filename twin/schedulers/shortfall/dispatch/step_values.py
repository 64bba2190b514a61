"""What is still to be earned in one step, as the dispatcher tunes one receiver after another.

`dispatcher.py` defines the two parts of a configuration's value, L for listening and F for fixing.
"""

from typing import NamedTuple

import numpy as np

from twin.model.arrays import Floats, Integers, group_sums
from twin.schedulers.shortfall.dispatch.coverage_index import CoverageIndex, TrackIncidence
from twin.schedulers.shortfall.price.step_prices import StepPrices


class ListeningChoice(NamedTuple):
    """The columns for some single receivers, best first, and what each adds."""

    columns: list[int]
    values: list[float]


class _PricedPairs(NamedTuple):
    """The pairs of a column and an emitter that it hears, for the few emitters with a price."""

    column: Integers
    emitter: Integers


class ListeningValues:
    """What is left for single receivers to earn in one step: the terms of L.

    Args:
        cells: The cell values (see `CellRanges`) for covering.
        searches: The cell values for searching, or None if there is no search.
        emitters: (emitters,) the values for listening, or None if all are 0.
        pairs: Where those values are earned.
    """

    def __init__(
        self,
        index: CoverageIndex,
        cells: Floats,
        searches: Floats | None,
        emitters: Floats | None,
        pairs: _PricedPairs,
    ) -> None:
        self._index = index
        self._cells = cells
        self._searches = searches
        self._emitters = emitters
        self._pairs = pairs

    @staticmethod
    def at_prices(index: CoverageIndex, prices: StepPrices) -> "ListeningValues":
        cells = index.bands.cell_values(prices.row_prices[index.problem.cell_rows])
        searches = None
        if prices.search_prices is not None:
            searches = index.interiors.cell_values(prices.search_prices)
        emitters = prices.listening_prices.copy() if prices.listening_prices.any() else None
        problem = index.problem
        priced = (
            [] if emitters is None else (emitters != 0).take(problem.fixed_emitter).nonzero()[0]
        )
        pairs = _PricedPairs(problem.fixing_column[priced], problem.fixed_emitter[priced])
        return ListeningValues(index, cells, searches, emitters, pairs)

    def copy(self) -> "ListeningValues":
        searches = None if self._searches is None else self._searches.copy()
        emitters = None if self._emitters is None else self._emitters.copy()
        return ListeningValues(self._index, self._cells.copy(), searches, emitters, self._pairs)

    def by_column(self) -> Floats:
        """Return L, (columns,)."""
        index = self._index
        values = index.bands.column_values(self._cells)
        if self._searches is not None:
            values += index.interiors.column_values(self._searches)
        if self._emitters is not None:
            heard_values = self._emitters[self._pairs.emitter]
            values += group_sums(self._pairs.column, heard_values, len(values))
        return values

    def claim(self, column: int) -> None:
        """Remove the value of all that the column hears."""
        index = self._index
        index.bands.clear_covered(self._cells, column)
        if self._searches is not None:
            index.interiors.clear_covered(self._searches, column)
        if self._emitters is not None:
            heard = self._pairs.emitter[self._pairs.column == column]
            self._emitters[heard] = 0

    def claim_best(self, receivers: int) -> ListeningChoice:
        """Claim the best column for each receiver in turn, until nothing of value is left."""
        columns = []
        gains = []
        for _ in range(receivers):
            values = self.by_column()
            best = int(values.argmax())
            if values[best] <= 0:
                break
            columns.append(best)
            gains.append(values[best])
            self.claim(best)
        return ListeningChoice(columns, gains)


class TrackValues:
    """What is left for fixes to earn in one step: the terms of F.

    A track that one fix may miss keeps part of its value, and so may be tried on another emitter.

    Attributes:
        unfixed_probability: (tracks,) the probability that no fix chosen so far fixes the track.
    """

    def __init__(self, incidence: TrackIncidence, track_prices: Floats, prices: StepPrices) -> None:
        self.unfixed_probability = np.ones(len(track_prices))
        self._incidence = incidence
        self._track_prices = track_prices
        self._emitter_probability = prices.probability.copy()
        self._emitter_effective = prices.effective_probability.copy()
        self._pair_probability = incidence.fix_probabilities(self._emitter_probability)
        self._pair_effective = incidence.fix_probabilities(self._emitter_effective)

    def by_column(self, column_count: int) -> Floats:
        """Return F, (columns,)."""
        remaining = self._track_prices * self.unfixed_probability
        pair_values = remaining[self._incidence.track] * self._pair_effective
        return group_sums(self._incidence.column, pair_values, column_count)

    def claim(self, column: int) -> None:
        """Account for a fix on the column."""
        incidence = self._incidence
        pairs = incidence.pairs_of(column)
        tracks = incidence.track[pairs]
        self.unfixed_probability[tracks] *= 1 - self._pair_probability[pairs]
        if self.unfixed_probability[tracks].any():
            # An emitter that this fix misses is off air, so no other column may count on it.
            tried = incidence.emitters_of(column)
            self._emitter_probability[tried] = 0
            self._emitter_effective[tried] = 0
            self._pair_probability = incidence.fix_probabilities(self._emitter_probability)
            self._pair_effective = incidence.fix_probabilities(self._emitter_effective)
