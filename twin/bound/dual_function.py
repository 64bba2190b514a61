"""The dual function of the LP, which turns any dual prices into a lower bound on Θ.

The guarantee rests on this module, and on no solver. The symbols and the constraints (1) to (5) are
those of `relaxation.py`, and z⁺ is max(z, 0). Choose any row prices 0 ≤ λ(r) ≤ w(r), for (1), and
any pair prices μ(r, e) ≥ 0, for (2). Then Θ ≥ g(λ, μ), where

    g(λ, μ) = (1/N) · (Σᵣ D(r) − Σₑ I(e))

    D(r) = w(r) · (d(r) − a(r)) + (V(r) − Σₑ u(r, e) · (λ(r) − μ(r, e))⁺)⁺
    V(r) = λ(r) · ⌊a(r)⌋ + min(λ(r), w(r) · φ(r))
    I(e) = R(e) · ρ(e) + F(e) · maxⱼ (v(j) − n(j) · ρ(e))⁺, over the epoch's fix columns

D(r) is the value of the row's demand, and I(e) is the most that the receivers could earn in the
epoch. One step of column j earns v(j) = Σᵣ A(r, j) · μ(r, e). The price ρ(e) of a receiver is at
least L(e), the greatest of 0 and the v(j) of the epoch's listening columns.

The proof is by weak duality. Take any feasible point. For each row, λ ≤ w, (1) and (3) give

    w·(s + φ·t) + Σₑ μ·y  ≥  V − Σₑ (λ − μ)·y  ≥  V − Σₑ u·(λ − μ)⁺,

and the left side is never negative, so w·(d − a + s + φ·t) + Σₑ μ·y ≥ D. For each epoch, a
listening column earns at most ρ, and a fix column at most n·ρ + max (v − n·ρ)⁺. So (2), (4) and (5)
give

    Σᵣ μ·y  ≤  Σⱼ v·x  ≤  R·ρ + F·max (v − n·ρ)⁺  =  I.

Sum the first over the rows, and subtract the second over the epochs. The terms in μ·y cancel, which
leaves N times the objective ≥ Σᵣ D − Σₑ I. At the best prices, g equals the LP's optimum.

The constraints (6) to (9) of `node_constraints.py` have prices κ ≥ 0. Subtracting κ times their
slack can only lower the objective, and gives each variable a gain, its entry of Gᵀκ. The gains
of y and x are added to λ − μ and to v. A link's h gains at most U times its positive gain, which is
taken from V. A node earns at most C times the best gain of its z. That, and −κ·rhs, add to Σₑ I.
The constraints (12) and (13) of `transmitter_constraints.py` are priced likewise, with f for h.
"""

from dataclasses import dataclass

import numpy as np

from twin.bound.relaxation import ReceiverCapacity, Relaxation
from twin.model.arrays import Floats, group_sums

# Each D is lowered, and each I raised, by this share of its terms. A smaller margin would let
# rounding lift the bound above an optimal Θ, and a larger one would show in the figures.
_ROUNDING_MARGIN = 1e-12


@dataclass(frozen=True)
class DualPoint:
    """Dual prices, in units of weight for each step. They need not be optimal, or within range.

    Attributes:
        row_prices: (rows,) λ, the value of one step of the row's demand.
        pair_prices: (pairs,) μ, what one observation of the row earns in that epoch.
        receiver_prices: (epochs,) a guess at ρ, the value of one step of one receiver.
        node_prices: κ, with a price for each of the constraints (6) to (9). None means all 0.
        transmitter_prices: The same for the constraints (12) and (13).
    """

    row_prices: Floats
    pair_prices: Floats
    receiver_prices: Floats | None = None
    node_prices: Floats | None = None
    transmitter_prices: Floats | None = None


def dual_objective(relaxation: Relaxation, capacity: ReceiverCapacity, prices: DualPoint) -> float:
    """Return g(λ, μ), a lower bound on Θ. Poor prices may make it negative.

    Prices that are out of range are clipped first, so the value is a bound for any prices.
    """
    earnings = relaxation.coverage.T @ np.maximum(prices.pair_prices, 0)
    if capacity.transmitters and prices.transmitter_prices is not None:
        earnings += capacity.transmitters.on_columns.T @ np.maximum(prices.transmitter_prices, 0)
    node_income = 0.0
    if relaxation.nodes and capacity.nodes and prices.node_prices is not None:
        nodes = relaxation.nodes
        node_prices = np.maximum(prices.node_prices, 0)
        earnings += nodes.on_columns.T @ node_prices
        best_tunings = np.zeros(len(capacity.nodes.node_steps))
        np.maximum.at(best_tunings, nodes.tuning_node, nodes.on_tunings.T @ node_prices)
        node_income = float(
            capacity.nodes.node_steps @ best_tunings - capacity.nodes.rhs @ node_prices
        )
    income = _epoch_incomes(relaxation, capacity, earnings, prices).sum() + node_income
    income_per_step = income / relaxation.steps
    demand_value = row_terms(relaxation, capacity, prices).sum()
    return float(demand_value - income_per_step * (1 + _ROUNDING_MARGIN))


def _epoch_incomes(
    relaxation: Relaxation, capacity: ReceiverCapacity, earnings: Floats, prices: DualPoint
) -> Floats:
    """Return I(e), given each column's v(j), at ρ = L or at the guessed ρ, whichever is lower."""
    columns = relaxation.columns
    is_fix = columns.is_fix
    fix_epoch = columns.epoch[is_fix]

    def income_at(receiver_prices: Floats) -> Floats:
        premiums = earnings[is_fix] - columns.receivers[is_fix] * receiver_prices[fix_epoch]
        best_premium = np.zeros(relaxation.epochs.count)
        np.maximum.at(best_premium, fix_epoch, premiums)
        return capacity.receiver_steps * receiver_prices + capacity.fix_steps * best_premium

    best_listening = np.zeros(relaxation.epochs.count)
    np.maximum.at(best_listening, columns.epoch[~is_fix], earnings[~is_fix])
    incomes = income_at(best_listening)
    if prices.receiver_prices is None:
        return incomes
    return np.minimum(incomes, income_at(np.maximum(prices.receiver_prices, best_listening)))


def row_terms(relaxation: Relaxation, capacity: ReceiverCapacity, prices: DualPoint) -> Floats:
    """Return D(r) / N, each row's term of the dual function, as (rows,) in the units of Θ."""
    rows = relaxation.rows
    row_of_pair = relaxation.pairs.row
    row_prices = np.clip(prices.row_prices, 0, rows.weight)
    pair_prices = np.maximum(prices.pair_prices, 0)

    price_gaps = row_prices[row_of_pair] - pair_prices
    gap_value = np.zeros(rows.count)
    if relaxation.nodes and capacity.nodes and prices.node_prices is not None:
        nodes = relaxation.nodes
        node_prices = np.maximum(prices.node_prices, 0)
        price_gaps += nodes.on_observations.T @ node_prices
        link_gains = np.maximum(nodes.on_links.T @ node_prices, 0) * capacity.nodes.link_steps
        gap_value += group_sums(nodes.link_row, link_gains, rows.count)
    if capacity.transmitters and prices.transmitter_prices is not None:
        transmitters = capacity.transmitters
        kappa = np.maximum(prices.transmitter_prices, 0)
        price_gaps += transmitters.on_observations.T @ kappa
        fix_gains = np.maximum(transmitters.on_fixes.T @ kappa, 0) * transmitters.usable_steps
        gap_value += group_sums(row_of_pair[transmitters.pair], fix_gains, rows.count)
    pair_gains = np.maximum(price_gaps, 0) * capacity.usable_steps
    gap_value += group_sums(row_of_pair, pair_gains, rows.count)
    fraction, whole_steps = np.modf(capacity.attainable_steps)
    attainable_value = row_prices * whole_steps + np.minimum(row_prices, rows.weight * fraction)
    unavoidable = rows.weight * (rows.demand_steps - capacity.attainable_steps)
    terms = np.maximum(attainable_value - gap_value, 0) + unavoidable

    # d − a is a difference, so its rounding error is in proportion to d, unless it is exactly 0.
    magnitude = attainable_value + np.where(unavoidable > 0, rows.weight * rows.demand_steps, 0)
    safe_terms: Floats = np.maximum(terms - _ROUNDING_MARGIN * magnitude, 0)
    return safe_terms / relaxation.steps
