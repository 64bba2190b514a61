"""What one more observation of each row is worth right now."""

import numpy as np

from twin.model.arrays import Floats
from twin.model.shapes import heard_width
from twin.model.system import System
from twin.planning.layout import Layout
from twin.schedulers.shortfall.allocation import Allocation
from twin.schedulers.shortfall.weights import capped_costs

_FEEDBACK = 1.25  # How far one step of deficit moves a price, in logits.
_LP_CONFIDENCE = 0.15  # LP prices start at least this far from 0 and 1, so feedback has a grip.
_SLACK = 0.25  # Steps of deficit to tolerate: a surplus is wasted if the run ends now.
SPARE = 1e-4  # The worth of an observation that Θ does not need.
_FLOOR_STEEPNESS = 12.0
_FLOOR_LEAD = 0.5  # Observations ahead of the floor, so that even a sliver is due in time.
_FLOOR_INTERVALS = 1.5  # The floor steps in after this many of its intervals without a look.


class Prices:
    """The LP's prices, corrected by each row's deficit, with the floor as a surcharge."""

    def __init__(self, system: System, layout: Layout, coarse: Layout, lp: Allocation) -> None:
        self._layout, self._floor = layout, lp.floor
        self.costs = capped_costs(layout, lp.cap)
        start = np.r_[lp.prices, 0.5][layout.rows_in(coarse)]
        start = np.clip(start, _LP_CONFIDENCE, 1 - _LP_CONFIDENCE)
        self._logits = np.log(start / (1 - start))
        # The going rate for the receivers that a row occupies. A sliver of spectrum is priced
        # as a hundredth of a receiver, or it could never win one.
        receivers = np.maximum(layout.widths / heard_width(system.widest_shapes()[0]), 0.01)
        receivers[: len(layout.tracks)] = system.nodes
        going = max(lp.receiver_price, 0.01 * self.costs.max(initial=0))
        self._going_rates = going * receivers

    def at(self, age: Floats, observed: Floats, unseen: Floats, attainable: Floats) -> Floats:
        """`unseen` is the number of steps since each row was last looked at."""
        goals = self._layout.goals
        deficit = goals * age - _SLACK - observed
        share = 0.5 + 0.5 * np.tanh((self._logits + _FEEDBACK * deficit) / 2)
        # Ties and spare receivers go to whatever has waited longest, for its goal.
        share += SPARE * np.minimum(unseen * goals, 100)
        prices: Floats = self.costs * share * (goals > 0)
        if self._floor:
            rates = self._floor * attainable
            overdue = np.maximum(
                rates * age + _FLOOR_LEAD - observed, rates * unseen - _FLOOR_INTERVALS
            )
            # Exponential as the floor comes due, then linear, so that no debt overflows.
            urgency = np.exp(_FLOOR_STEEPNESS * np.clip(overdue, -3, 1)) * np.maximum(overdue, 1)
            prices += self._going_rates * urgency * (rates > 0)
        return prices
