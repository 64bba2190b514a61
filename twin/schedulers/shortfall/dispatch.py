"""Fills one step with the configurations that are worth most at given prices."""

import numpy as np

from twin.model.builder import PlanBuilder
from twin.schedulers.common.subtasks import Floats
from twin.schedulers.shortfall.layout import Layout


class Dispatcher:
    """Greedy. What one configuration observes is worth nothing to the next, so none overlap."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        columns = layout.columns
        last_edge = max(0, len(layout.edges) - 1)
        self._first, self._stop = (
            np.minimum(np.searchsorted(layout.edges, side), last_edge)
            for side in (columns.low, columns.high)
        )
        # Each (column, track) once, with the emitters through which the column fixes it.
        keys = layout.fixing_column * len(layout.tracks) + layout.track_of[layout.fixed_emitter]
        order = np.argsort(keys, kind="stable")
        pairs, self._pair_starts = np.unique(keys[order], return_index=True)
        self._pair_emitters = layout.fixed_emitter[order]
        self._pair_column, self._pair_track = np.divmod(pairs, max(1, len(layout.tracks)))

    def fill(
        self, builder: PlanBuilder, step: int, prices: Floats, appeal: Floats, chance: Floats
    ) -> Floats:
        """Returns each row's chance of being observed. The last two arguments are per emitter."""
        layout, tracks, nodes = self._layout, len(self._layout.tracks), builder.nodes
        if not layout.columns.count:
            return np.zeros(len(prices))
        # Entry i + 1 is cell i, so that the cumulative sum starts from 0.
        cells = np.bincount(layout.cell_of + 1, prices[tracks:], len(layout.edges) + 1).astype(
            float
        )
        track_prices, fixed = prices[:tracks].copy(), np.zeros(tracks)
        pair_appeal, pair_chance = self._best_of_pair(appeal), self._best_of_pair(chance)

        odd_ones = builder.free_receivers(step) - nodes * builder.free_fixes(step)
        listening, _ = self._listen(cells, odd_ones)
        fixing = []
        for _ in range(builder.free_fixes(step)):  # One receiver on each node: together or apart?
            heard = self._worth(cells)
            gains = track_prices[self._pair_track] * pair_appeal
            worth = heard + np.bincount(self._pair_column, gains, len(heard))
            best = int(worth.argmax())
            if worth[best] <= nodes * heard.max():
                trial = cells.copy()
                apart, total = self._listen(trial, nodes)
                if total >= worth[best]:
                    cells, listening = trial, listening + apart
                    continue
            fixing.append(best)
            self._take(cells, best)
            pairs = slice(*np.searchsorted(self._pair_column, (best, best + 1)))
            taken = self._pair_track[pairs]
            track_prices[taken[pair_appeal[pairs] > 0]] = 0
            fixed[taken] = np.maximum(fixed[taken], pair_chance[pairs])

        covered = np.ones(len(cells))
        for columns, place in ((fixing, builder.fix), (listening, builder.listen)):
            for column in columns:
                place(step, layout.columns.configuration(column))
                self._take(covered, column)
        return np.concatenate((fixed, 1 - covered[layout.cell_of + 1]))

    def _best_of_pair(self, per_emitter: Floats) -> Floats:
        return np.maximum.reduceat(per_emitter[self._pair_emitters], self._pair_starts)

    def _worth(self, cells: Floats) -> Floats:
        below, columns = cells.cumsum(), self._layout.columns
        return np.bincount(columns.owner, below[self._stop] - below[self._first], columns.count)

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
        for band in np.flatnonzero(self._layout.columns.owner == column):
            cells[self._first[band] + 1 : self._stop[band] + 1] = 0
