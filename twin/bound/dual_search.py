"""Searches for the dual prices that give the highest bound, however far apart the weights are.

A solver works to a tolerance, so beside one very heavy task it would see no others. It is therefore
given capped weights. Prices that are within the capped weights are within the true ones too, and
every candidate is valued by the dual function with the true weights.

A weight matters only to a task that falls short. So the cap is raised, and the LP solved again,
until no capped task does. The last LP then has the same optimum as the true one.
"""

import time
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from twin.bound.dual_function import DualPoint, dual_objective
from twin.bound.dual_heuristic import heuristic_dual_points
from twin.bound.lp_solvers import solve_lp
from twin.bound.relaxation import ReceiverCapacity, Relaxation
from twin.bound.standard_form import prices_of, to_standard_form
from twin.model.arrays import Bools, Floats

# The first cap, over the lightest weight. With more, the light tasks sink below a solver's
# tolerance. With less, ordinary scenarios need several solves.
_MAX_WEIGHT_RATIO = 10_000
# The factor by which the cap rises. More may overshoot what is needed, and less takes more solves.
_CAP_GROWTH = 1_000
# A shortfall below this share of a row's attainable demand is taken for a rounding error.
_NEGLIGIBLE_SHORTFALL = 1e-9

_BY_BOUND = attrgetter("bound")


@dataclass(frozen=True)
class CertifiedBound:
    """A lower bound on Θ, with the prices that prove it.

    Attributes:
        bound: The dual function at `prices`.
        prices: The dual prices.
        shortfall_steps: (rows,) s + φ·t in the solver's primal solution. It leaves out the
            shortfall that no receiver could prevent.
        is_optimal: Whether the solver reached the optimum.
    """

    bound: float
    prices: DualPoint
    shortfall_steps: Floats
    is_optimal: bool = False


def maximize_dual(
    relaxation: Relaxation, capacity: ReceiverCapacity, deadline: float
) -> CertifiedBound:
    """Return the highest bound that is found by about `deadline`, a `time.monotonic()` value."""
    rows = relaxation.rows
    zero_prices = DualPoint(np.zeros(rows.count), np.zeros(len(relaxation.pairs.row)))
    unavoidable = dual_objective(relaxation, capacity, zero_prices)
    best = CertifiedBound(unavoidable, zero_prices, np.zeros(rows.count))
    has_demand = (capacity.attainable_steps > 0) & (rows.task_weight > 0)
    if not has_demand.any():
        return replace(best, is_optimal=True)

    weights = rows.task_weight[has_demand]
    cap = weights.min() * _MAX_WEIGHT_RATIO
    while True:
        cap = min(cap, weights.max())
        row_costs = np.where(has_demand, np.minimum(rows.task_weight, cap) * rows.share, 0)
        latest = _solve_with_costs(relaxation, capacity, row_costs, deadline)
        best = replace(max(best, latest, key=_BY_BOUND), is_optimal=latest.is_optimal)
        is_capped = has_demand & (rows.task_weight > cap)
        if not (is_capped & _falls_short(latest, capacity, row_costs)).any():
            return best
        if time.monotonic() > deadline:
            return replace(best, is_optimal=False)
        cap *= _CAP_GROWTH


def _falls_short(solution: CertifiedBound, capacity: ReceiverCapacity, row_costs: Floats) -> Bools:
    """Tell which rows fall short, and so might be served better if they weighed more.

    By complementary slackness, a row that is short has a price of at least the cost of its last
    observation. Asking for half of that allows for an inexact solver. The shortfalls of an
    unfinished solve are not trusted.
    """
    fraction = capacity.attainable_steps % 1
    last_costs = row_costs * np.where(fraction > 0, fraction, 1)
    has_high_price = solution.prices.row_prices > last_costs / 2
    if not solution.is_optimal:
        return has_high_price
    is_short = solution.shortfall_steps > _NEGLIGIBLE_SHORTFALL * capacity.attainable_steps
    return has_high_price & is_short


def _solve_with_costs(
    relaxation: Relaxation, capacity: ReceiverCapacity, row_costs: Floats, deadline: float
) -> CertifiedBound:
    """Solve the LP with `row_costs` in place of w.

    If the solver does not finish, return the best of its iterates and of the heuristic's prices.
    """
    row_count = relaxation.rows.count
    # Steps and costs are rescaled so that typical values are near 1.
    has_cost = row_costs > 0
    unit_steps = float(np.median(np.ceil(capacity.attainable_steps[has_cost])))
    unit_cost = max(float(np.median(row_costs[has_cost])), row_costs.max() / _MAX_WEIGHT_RATIO)
    lp = to_standard_form(relaxation, capacity, row_costs / unit_cost, unit_steps)

    candidates = []
    for iterate in solve_lp(lp, relaxation.epochs.count == 1, deadline):
        prices = prices_of(relaxation, capacity, iterate.duals * unit_cost)
        prices = replace(prices, row_prices=np.minimum(prices.row_prices, row_costs))
        bound = dual_objective(relaxation, capacity, prices)
        whole, last = iterate.values[: 2 * row_count].reshape(2, -1) * unit_steps
        shortfall_steps = whole + last * (capacity.attainable_steps % 1)
        candidates.append(CertifiedBound(bound, prices, shortfall_steps, iterate.is_optimal))
    last = candidates[-1]
    if last.is_optimal:
        return last

    first_observation_costs = row_costs * np.minimum(capacity.attainable_steps, 1)
    for prices in heuristic_dual_points(relaxation, first_observation_costs):
        bound = dual_objective(relaxation, capacity, prices)
        candidates.append(CertifiedBound(bound, prices, last.shortfall_steps))
    return max(candidates, key=_BY_BOUND)
