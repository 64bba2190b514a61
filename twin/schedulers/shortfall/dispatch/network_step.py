"""Fills one step of a system with sites, where each fix also needs a choice of nodes.

Single receivers are the use that is always there. So the step first works out L₁ ≥ L₂ ≥ …, what
the best, second best and further single receivers would earn. While r receivers are free, taking m
of them for something else gives up the last m of L₁ … Lᵣ. That is their opportunity cost.

Two kinds of move then compete, by what they earn for each receiver:

- A new fix. The column is the best one if each of its tracks could have its best free nodes.
  `node_search.py` then finds the one set of nodes that serves those tracks best together.
- One more node for a fix that is already placed. That buys accuracy, rules out a ghost solution, or
  guards against a missed detection.

A move is made only if it earns more than its opportunity cost. The receivers that are left then
listen singly, on nodes that `listener_nodes.py` chooses.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from twin.model.arrays import Bools, Floats, Integers
from twin.model.builder import PlanBuilder
from twin.schedulers.shortfall.dispatch.coverage_index import CoverageIndex, TrackIncidence
from twin.schedulers.shortfall.dispatch.fix_ledger import FixLedger
from twin.schedulers.shortfall.dispatch.listener_nodes import assign_listeners
from twin.schedulers.shortfall.dispatch.node_search import (
    SetValues,
    ValuedNodes,
    search_nodes,
    value_nodes,
)
from twin.schedulers.shortfall.dispatch.step_values import ListeningValues
from twin.schedulers.shortfall.estimate.node_hearing import at_least
from twin.schedulers.shortfall.price.fix_prices import FixPrices
from twin.schedulers.shortfall.price.step_prices import ExpectedObservations, StepPrices

# The nodes of a fix are chosen for its most valuable tracks, and any others come for free. More
# tracks make that choice better where the spectrum is crowded, and slower.
_MAX_LEADING_TRACKS = 8
# After this many new fixes have proved not to pay, no more are tried in the step. A larger number
# costs time, and a smaller one lets one hard target block the easy ones.
_MAX_REJECTIONS = 2
# What decides between equals, as a share of their value. It must be small.
_TIE_BREAK = 1e-3


class _Fix(NamedTuple):
    """A fix that is proposed or placed.

    Attributes:
        column: Its configuration.
        tracks: The tracks for which its nodes are chosen.
        value_of: What it is worth on each set of nodes, with what it covers of the surveys.
        choice: Its nodes so far.
    """

    column: int
    tracks: Integers
    value_of: SetValues
    choice: ValuedNodes


class NetworkStep:
    """The state of one step while it is filled. Call `fill` once.

    Args:
        fix_prices: Those of `prices`, which has them since the system has sites.
    """

    def __init__(
        self,
        coverage: CoverageIndex,
        incidence: TrackIncidence,
        prices: StepPrices,
        fix_prices: FixPrices,
    ) -> None:
        self._problem = coverage.problem
        self._coverage = coverage
        self._incidence = incidence
        self._prices = prices
        self._fix_prices = fix_prices
        self._hearing = fix_prices.hearing
        self._free_receivers = self._hearing.receivers.copy()
        self._listening = ListeningValues.at_prices(coverage, prices)
        self._ledger = self._new_ledger()
        self._fixes: list[_Fix] = []
        self._track_values = fix_prices.best_values()  # 0 once a track is passed over

    def fill(self, builder: PlanBuilder, step: int, rng: Generator) -> ExpectedObservations:
        """Tune the builder's receivers in the step, and return what they should observe."""
        self._choose_fixes()
        columns = self._problem.columns
        outcome = self._new_ledger()  # Unlike the first, it has the nodes that were added later.
        for fix in self._fixes:
            nodes = np.flatnonzero(fix.choice.nodes).tolist()
            builder.fix(step, columns.configuration(fix.column), nodes)
            outcome.add(fix.column, fix.choice.nodes)

        listeners = self._listening.claim_best(int(self._free_receivers.sum())).columns
        listener_nodes = assign_listeners(
            listeners,
            self._free_receivers,
            self._problem,
            self._incidence,
            self._prices.listening_prices,
            self._hearing.in_reach,
            rng,
        )
        for column, node in zip(listeners, listener_nodes, strict=True):
            builder.listen(step, columns.configuration(column), node)

        placed = [fix.column for fix in self._fixes] + listeners
        expected = self._coverage.expected(1 - outcome.unfixed_probability, placed, self._prices)
        return expected._replace(fix_nodes=outcome.fix_nodes)

    def _new_ledger(self) -> FixLedger:
        return FixLedger(self._problem, self._incidence, self._prices, self._hearing)

    def _choose_fixes(self) -> None:
        """Place new fixes and add nodes to them, for as long as either pays."""
        receiver_count = int(self._free_receivers.sum())
        earnings = self._listening.copy().claim_best(receiver_count).values
        listener_earnings = np.zeros(receiver_count)  # L₁, L₂, …
        listener_earnings[: len(earnings)] = earnings
        rejections = 0
        while self._free_receivers.any():
            left = listener_earnings[: self._free_receivers.sum()]
            proposal = self._propose(left) if rejections < _MAX_REJECTIONS else None
            per_receiver = 0.0
            if proposal:
                size = proposal.choice.nodes.sum()
                per_receiver = proposal.choice.value / size
                if per_receiver <= left[-size:].mean():
                    self._track_values[proposal.tracks] = 0
                    rejections += 1
                    continue
            has_extended = self._extend_a_fix(min_gain=max(left[-1], per_receiver))
            if not has_extended:
                if not proposal:
                    return
                self._place(proposal)

    def _propose(self, listener_earnings: Floats) -> _Fix | None:
        """Return the most promising new fix on the free nodes, or None if none has any value."""
        least_nodes = self._hearing.least_nodes
        is_free = self._free_receivers > 0
        if is_free.sum() < least_nodes:
            return None
        incidence = self._incidence
        best_nodes = np.sort(self._hearing.probability[:, is_free], axis=1)[:, -least_nodes - 1 :]
        track_values = self._track_values * self._ledger.unfixed_probability
        track_values *= at_least(best_nodes, least_nodes)
        as_fix = incidence.column_sums(self._ledger.pair_effective, track_values)
        if not as_fix.any():
            return None

        # What a fix covers of the surveys only frees a single receiver to take the last place.
        as_listener = self._listening.by_column()
        remaining = listener_earnings[:-least_nodes]
        cover_values = np.minimum(as_listener, remaining[-1] if len(remaining) else np.inf)
        totals = as_fix + cover_values + _TIE_BREAK * as_listener
        column = int(np.where(as_fix > 0, totals, 0).argmax())
        return self._with_nodes(column, track_values, cover_values[column])

    def _with_nodes(self, column: int, track_values: Floats, cover_value: float) -> _Fix:
        """Return a fix on the column, with the nodes that suit its most valuable tracks."""
        of_column = self._incidence.pairs_of(column)
        values = (
            track_values[self._incidence.track[of_column]] * self._ledger.pair_effective[of_column]
        )
        most_valuable = np.argsort(-values, kind="stable")[:_MAX_LEADING_TRACKS]
        pair_values = values[most_valuable]
        pairs = of_column.start + most_valuable
        tracks = self._incidence.track[pairs]
        weights = self._ledger.pair_effective[pairs] * self._ledger.unfixed_probability[tracks]

        def value_of(node_sets: Bools) -> Floats:
            values: Floats = weights @ self._fix_prices.values(tracks, node_sets) + cover_value
            return values

        # Between equal nodes, those with most receivers left keep most room for further fixes.
        free = self._free_receivers
        tie_break = _TIE_BREAK * pair_values.sum() * (free.max() - free)
        node_prices = self._fix_prices.node_prices + tie_break
        scores = pair_values @ self._hearing.probability[tracks] - node_prices
        ranking = np.argsort(-scores, kind="stable")
        ranking = ranking[free[ranking] > 0]
        choice = search_nodes(value_of, ranking, node_prices, self._hearing.least_nodes)
        return _Fix(column, tracks, value_of, choice)

    def _place(self, fix: _Fix) -> None:
        self._fixes.append(fix)
        self._free_receivers -= fix.choice.nodes
        self._listening.claim(fix.column)
        self._ledger.add(fix.column, fix.choice.nodes)

    def _extend_a_fix(self, min_gain: float) -> bool:
        """Give a placed fix the free node that gains most, if that gains more than `min_gain`."""
        if not self._fixes:
            return False
        gains = np.array([fix.choice.gains for fix in self._fixes]) * (self._free_receivers > 0)
        index, node = np.unravel_index(gains.argmax(), gains.shape)
        if gains[index, node] <= min_gain:
            return False
        fix = self._fixes[index]
        nodes = fix.choice.nodes.copy()
        nodes[node] = True
        self._free_receivers[node] -= 1
        choice = value_nodes(fix.value_of, nodes, np.flatnonzero(self._free_receivers))
        self._fixes[index] = fix._replace(choice=choice)
        return True
