"""Writes the LP of `relaxation.py` as the arrays that a solver takes.

The variables are s, t, y and x, in that order, and the constraints are:

    [ 1  1   Σₑ    0  ]   [ s ]     [ ⌈a⌉ ]     (1) one for each row
    [ 0  0   −1    A  ] · [ t ]  ≥  [  0  ]     (2) one for each pair
    [ 0  0    0   −n  ]   [ y ]     [ −R  ]     (4) one for each epoch
    [ 0  0    0  −fix ]   [ x ]     [ −F  ]     (5) one for each epoch

Node constraints add the variables h and z, and the constraints (6) to (9) and (11), after these.
Transmitter constraints then add the variables f, and the constraints (12) and (13). Constraints
(3), (10) and (14) are the upper limits of y, h and f. The objective leaves out the constant
Σᵣ w·(d − a) and the factor 1/N.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from twin.bound.coefficients import SparseMatrix, summing_matrix
from twin.bound.dual_function import DualPoint
from twin.bound.relaxation import ReceiverCapacity, Relaxation
from twin.model.arrays import Floats


@dataclass(frozen=True)
class StandardFormLp:
    """The problem of minimising `costs` · z, with `matrix` · z ≥ `rhs` and 0 ≤ z ≤ `upper`.

    Attributes:
        costs: (variables,) the objective's coefficients.
        upper: (variables,) each variable's upper limit.
        matrix: (constraints, variables), sparse.
        rhs: (constraints,) the right-hand sides.
    """

    costs: Floats
    upper: Floats
    matrix: SparseMatrix
    rhs: Floats


def to_standard_form(
    relaxation: Relaxation, capacity: ReceiverCapacity, row_costs: Floats, unit_steps: float
) -> StandardFormLp:
    """Assemble the LP's arrays.

    Args:
        relaxation: The rows, columns and coverage coefficients.
        capacity: R, F, u and a.
        row_costs: (rows,) the cost of each row's shortfall, which stands in for w.
        unit_steps: The number of steps that a variable counts as 1. A solver's tolerances suit
            numbers near 1, so this should be a typical demand.
    """
    columns = relaxation.columns
    row_count = relaxation.rows.count
    epoch_count = relaxation.epochs.count
    pair_count = len(relaxation.pairs.row)

    observations = summing_matrix(relaxation.pairs.row, np.ones(pair_count), row_count)
    receivers_used = summing_matrix(columns.epoch, columns.receivers, epoch_count)
    fixes_used = summing_matrix(columns.epoch, columns.is_fix, epoch_count)
    blocks: SparseMatrix = [
        [sparse.hstack([sparse.eye(row_count)] * 2), observations, None],
        [None, -sparse.eye(pair_count), relaxation.coverage],
        [None, None, -receivers_used],
        [None, None, -fixes_used],
    ]
    fraction, whole_steps = np.modf(capacity.attainable_steps)
    rhs_steps = np.r_[
        np.ceil(capacity.attainable_steps),
        np.zeros(pair_count),
        -capacity.receiver_steps,
        -capacity.fix_steps,
    ]

    max_use = np.where(
        columns.is_fix, capacity.fix_steps[columns.epoch], capacity.receiver_steps[columns.epoch]
    )
    slack_limit = _beyond(max_use, unit_steps)
    upper_steps = np.r_[whole_steps, np.ceil(fraction), capacity.usable_steps, slack_limit]
    if relaxation.nodes and capacity.nodes:
        nodes = relaxation.nodes
        node_steps = capacity.nodes.node_steps
        tuned = summing_matrix(nodes.tuning_node, np.ones(len(nodes.tuning_node)), len(node_steps))
        blocks = [
            *([*row, None, None] for row in blocks),
            [None, nodes.on_observations, nodes.on_columns, nodes.on_links, nodes.on_tunings],
            [None, None, None, None, -tuned],
        ]
        rhs_steps = np.r_[rhs_steps, capacity.nodes.rhs, -node_steps]
        max_tunings = _beyond(node_steps[nodes.tuning_node], unit_steps)
        upper_steps = np.r_[upper_steps, capacity.nodes.link_steps, max_tunings]
    if transmitters := capacity.transmitters:
        last = [None] * len(blocks[0])
        last[1:3] = transmitters.on_observations, transmitters.on_columns
        blocks = [*([*row, None] for row in blocks), [*last, transmitters.on_fixes]]
        rhs_steps = np.r_[rhs_steps, np.zeros(transmitters.on_fixes.shape[0])]
        upper_steps = np.r_[upper_steps, transmitters.usable_steps]
    return StandardFormLp(
        costs=np.r_[row_costs, row_costs * fraction, np.zeros(len(upper_steps) - 2 * row_count)],
        upper=upper_steps / unit_steps,
        matrix=sparse.bmat(blocks, "csr"),
        rhs=rhs_steps / unit_steps,
    )


def prices_of(relaxation: Relaxation, capacity: ReceiverCapacity, duals: Floats) -> DualPoint:
    """Pick the prices that the dual function takes from the dual values of all constraints."""
    epoch_count = relaxation.epochs.count
    node_count = relaxation.nodes.on_links.shape[0] if relaxation.nodes else 0
    sizes = [relaxation.rows.count, len(relaxation.pairs.row), epoch_count, epoch_count, node_count]
    of_rows, of_pairs, of_receivers, _, of_nodes, _ = np.split(duals, np.cumsum(sizes))
    transmitters = capacity.transmitters
    of_transmitters = duals[-transmitters.on_fixes.shape[0] :] if transmitters else None
    return DualPoint(of_rows, of_pairs, of_receivers, of_nodes, of_transmitters)


def _beyond(max_use: Floats, unit_steps: float) -> Floats:
    """Return upper limits 1% beyond what a capacity allows.

    If such a limit were ever reached, it would take over a part of the capacity's dual price.
    """
    return 1.01 * max_use + 0.01 * unit_steps
