"""Fills one step with the configurations that are worth most at given prices."""

import numpy as np

from twin.model.arrays import Floats, totals
from twin.model.builder import PlanBuilder
from twin.planning.layout import Layout
from twin.schedulers.shortfall.pricing import SPARE


class Dispatcher:
    """Greedy. What one configuration observes is worth nothing to the next, so none overlap."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        # Indexed [low or high, band of the shape, column]: the edge's position among the cells'.
        columns, last_edge = layout.columns, max(0, len(layout.edges) - 1)
        order = np.argsort(columns.owner, kind="stable")
        owner = columns.owner[order]
        rank = np.arange(len(owner)) - np.searchsorted(owner, owner)
        self._ends = np.zeros((2, rank.max(initial=0) + 1, columns.count), np.intp)
        edges = np.searchsorted(layout.edges, (columns.low[order], columns.high[order]))
        self._ends[:, rank, owner] = np.minimum(edges, last_edge)
        self._slots = layout.cell_of + 1  # Slot 0 is empty, so that running sums start from 0.

        # Each (column, track) once, with the emitters through which the column fixes it.
        keys = layout.fixing_column * len(layout.tracks) + layout.track_of[layout.fixed_emitter]
        order = np.argsort(keys, kind="stable")
        pairs, self._pair_starts = np.unique(keys[order], return_index=True)
        self._pair_emitters = layout.fixed_emitter[order]
        self._pair_column, self._pair_track = np.divmod(pairs, max(1, len(layout.tracks)))
        self._pairs_from = np.searchsorted(self._pair_column, np.arange(columns.count + 1))
        self._watch_slots = len(layout.edges) + 1 + layout.fixed_emitter
        self._keeps_watch = False

    def fill(
        self,
        builder: PlanBuilder,
        step: int,
        costs: Floats,
        prices: Floats,
        appeal: Floats,
        chance: Floats,
    ) -> Floats:
        """Returns each row's chance of being observed. The last two arguments are per emitter."""
        layout, tracks, nodes = self._layout, len(self._layout.tracks), builder.nodes
        cells = totals(self._slots, prices[tracks:], len(layout.edges) + 1)
        # After the cells come the emitters. One spare receiver keeps watch on a silent emitter,
        # so that its return is noticed at a fraction of the cost of trying to fix it.
        self._keeps_watch = not appeal.all()
        cells = np.concatenate((cells, SPARE * costs[layout.track_of] * (appeal == 0)))
        track_prices, fixed = prices[:tracks].copy(), np.zeros(tracks)
        pair_appeal, pair_chance = self._best_of_pair(appeal), self._best_of_pair(chance)

        odd_ones = builder.free_receivers(step) - nodes * builder.free_fixes(step)
        listening, _ = self._listen(cells, odd_ones)
        fixing = []
        for _ in range(builder.free_fixes(step)):  # A receiver on each node: together, or apart?
            heard = self._worth(cells)
            gains = track_prices[self._pair_track] * pair_appeal
            worth = heard + totals(self._pair_column, gains, len(heard))
            best = int(worth.argmax())
            if worth[best] <= nodes * heard.max():
                trial = cells.copy()
                apart, total = self._listen(trial, nodes)
                if total >= worth[best]:
                    cells, listening = trial, listening + apart
                    continue
            fixing.append(best)
            self._take(cells, best)
            pairs = slice(self._pairs_from[best], self._pairs_from[best + 1])
            taken = self._pair_track[pairs]
            track_prices[taken[pair_appeal[pairs] > 0]] = 0
            fixed[taken] = np.maximum(fixed[taken], pair_chance[pairs])

        unheard = np.ones(len(cells))
        for columns, place in ((fixing, builder.fix), (listening, builder.listen)):
            for column in columns:
                place(step, layout.columns.configuration(column))
                self._take(unheard, column)
        return np.concatenate((fixed, 1 - unheard[self._slots]))

    def _best_of_pair(self, per_emitter: Floats) -> Floats:
        return np.maximum.reduceat(per_emitter[self._pair_emitters], self._pair_starts)

    def _worth(self, cells: Floats) -> Floats:
        """What each column would hear."""
        below_low, below_high = cells.cumsum().take(self._ends, mode="clip")
        worth: Floats = (below_high - below_low).sum(axis=0)
        if self._keeps_watch:
            watched = cells[self._watch_slots]
            worth += totals(self._layout.fixing_column, watched, len(worth))
        return worth

    def _listen(self, cells: Floats, receivers: int) -> tuple[list[int], float]:
        """Takes the best columns for lone receivers, and says what they are worth together."""
        chosen, total = [], 0.0
        for _ in range(receivers):
            worth = self._worth(cells)
            best = int(worth.argmax())
            if worth[best] <= 0:
                break
            chosen.append(best)
            total += worth[best]
            self._take(cells, best)
        return chosen, total

    def _take(self, cells: Floats, column: int) -> None:
        for first, stop in self._ends[:, :, column].T.tolist():
            cells[first + 1 : stop + 1] = 0
        if self._keeps_watch:
            cells[self._watch_slots[self._layout.fixing_column == column]] = 0
