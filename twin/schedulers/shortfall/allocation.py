"""The LP that decides what to give up.

    minimise    Σ cost · shortfall
    subject to  Σ credit · rate + shortfall ≥ goal,   shortfall ≤ goal − floor    for each row
                Σ receivers · rate ≤ working receivers
                Σ rate on every node ≤ working receivers of the weakest node

Its duals put a price on every row, and on a receiver.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from twin.model.arrays import Floats
from twin.planning import glop
from twin.planning.layout import Layout
from twin.schedulers.shortfall.weights import SAFE_PRICE, capped_costs, caps, likely_cap

_FLOOR_MARGIN = 0.9  # Of the most that fits, to leave room for rounding.
_MOST_FIXES = 100_000  # A larger LP would not end within a plan.


@dataclass(frozen=True)
class Allocation:
    prices: Floats
    """What one more observation of each row is worth, as a share of the row's cost."""
    receiver_price: float
    floor: float
    """The floor that was asked for, or less if that does not fit."""
    cap: float
    """On the weights. The prices are shares of the costs that it leaves."""


def allocate(
    layout: Layout,
    on_air: Floats,
    attainable: Floats,
    floor: float,
    working: Sequence[int],
    seconds: float,
) -> Allocation:
    """`on_air` is each emitter's chance to transmit. The floor is a share of `attainable` rates.

    Without an answer in time, prices start in the middle and feedback finds them more slowly.
    """
    found = Allocation(np.full(len(layout.goals), 0.5), 0.0, floor, likely_cap(layout))
    if seconds <= 0 or len(layout.fixed_emitter) > _MOST_FIXES or not layout.goals.any():
        return found
    until, program = time.perf_counter() + seconds, _Program(layout, on_air, working, seconds / 3)
    attainable = attainable * program.servable
    with suppress(glop.SolveFailed):
        for cap in caps(layout):
            try:
                tried = program.least_theta(attainable, floor, cap)
            except glop.SolveFailed:
                floor = min(floor, _FLOOR_MARGIN * program.most(attainable))
                tried = program.least_theta(attainable, floor, cap)
            if not ((layout.weights > cap) & (attainable > 0) & (tried.prices > SAFE_PRICE)).any():
                return tried
            if time.perf_counter() > until - seconds / 3:
                break
    return replace(found, floor=floor)


class _Program:
    def __init__(
        self, layout: Layout, on_air: Floats, working: Sequence[int], seconds: float
    ) -> None:
        self._layout, self._seconds = layout, seconds
        tracks, columns = len(layout.tracks), layout.columns.count
        column, cell, share = layout.columns.overlaps(layout.edges)
        cells = max(0, len(layout.edges) - 1)
        heard = sparse.csr_matrix((share, (cell, column)), (cells, columns))[layout.cell_of]
        emitter = layout.fixed_emitter
        chances = on_air[emitter], (layout.track_of[emitter], layout.fixing_column)
        fixed = sparse.csr_matrix(chances, (tracks, columns)).minimum(1)
        fixing = sparse.vstack([fixed, heard], "csc")[:, np.unique(layout.fixing_column)]
        listening = sparse.vstack([sparse.csr_matrix((tracks, columns)), heard], "csc")
        listening = listening[:, np.flatnonzero(listening.getnnz(axis=0))]
        self._credit = sparse.hstack([fixing, listening])
        is_fix = np.r_[np.ones(fixing.shape[1]), np.zeros(listening.shape[1])]
        self._capacity = sparse.csr_matrix(-np.array([1 + (len(working) - 1) * is_fix, is_fix]))
        self._limits = -np.array([sum(working), min(working)], float)
        self.servable = np.r_[np.full(tracks, all(working)), np.full(heard.shape[0], any(working))]

    def least_theta(self, attainable: Floats, floor: float, cap: float) -> Allocation:
        goals, costs = self._layout.goals, capped_costs(self._layout, cap)
        scale = costs.max()
        upper = np.maximum(goals - floor * attainable, 0)
        duals = self._solve(sparse.eye(len(goals)), costs / scale, upper, goals).duals * scale
        prices = np.minimum(duals[: len(goals)], costs) / np.where(costs > 0, costs, 1)
        return Allocation(prices, float(duals[len(goals)]), floor, cap)

    def most(self, rates: Floats) -> float:
        """The largest share of these rates that all rows can have at once."""
        share = sparse.csr_matrix(-rates[:, None])
        return float(self._solve(share, -np.ones(1), np.ones(1), 0 * rates).values[-1])

    def _solve(self, extra: Any, costs: Floats, upper: Floats, demands: Floats) -> glop.Optimum:
        """The configurations' rates are free of cost, and `extra` columns carry the objective."""
        rates = self._credit.shape[1]
        return glop.minimize(
            np.r_[np.zeros(rates), costs],
            np.r_[np.ones(rates), upper],
            sparse.bmat([[self._credit, extra], [self._capacity, None]], "csr"),
            np.r_[demands, self._limits],
            self._seconds,
        )
