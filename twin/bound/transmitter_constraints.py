"""The constraints of the online LP that credit a look only while its transmitter is on air.

Within an epoch, (2) and (3) of `relaxation.py` let a configuration that holds one transmitter of a
track observe the track whenever *any* of them is on air. So each transmitter i (`fix_chances.py`)
is also counted on its own. f(i, e) is how often it is fixed in epoch e, and A and u are what they
would be for a track that had no other.

    y(r, e) ≤ Σᵢ f(i, e), over the track's transmitters     (12)
    f(i, e) ≤ Σⱼ A(i, j) · x(j)                             (13)
    f(i, e) ≤ u(i, e)                                       (14)

The bound holds with these constraints on any subset of the pairs (r, e). They are kept for those in
which (14) is likely to matter, as far as that is affordable.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from twin.bound.coefficients import SparseMatrix, summing_matrix
from twin.model.arrays import Floats, Integers, group_sums

# Larger limits tighten the bound, but an LP beyond them takes too long to solve exactly.
_MAX_COUNTS = 1000  # variables f
_MAX_ENTRIES = 100_000  # in the constraints (13)


@dataclass(frozen=True)
class TransmitterConstraints:
    """The constraints (12) and (13), as G_y · y + G_x · x + G_f · f ≥ 0.

    Attributes:
        on_observations: G_y, (constraints, pairs).
        on_columns: G_x, (constraints, columns).
        on_fixes: G_f, (constraints, counts), where a *count* is a variable f(i, e).
        pair: (counts,) the index of the pair (r, e).
        usable_steps: (counts,) u(i, e).
    """

    on_observations: SparseMatrix
    on_columns: SparseMatrix
    on_fixes: SparseMatrix
    pair: Integers
    usable_steps: Floats


def transmitter_constraints(
    coverage: SparseMatrix, pair: Integers, usable_steps: Floats, wanted_steps: Floats
) -> TransmitterConstraints | None:
    """Choose the pairs that get constraints, and assemble those. Return None if there are none.

    Args:
        coverage: A(i, j), as (counts, columns). It must have every transmitter that can be fixed
            in a pair, or none of them.
        pair: (counts,) the index of the pair (r, e).
        usable_steps: (counts,) u(i, e).
        wanted_steps: (pairs,) the lesser of u(r, e) and d(r). A pair is chosen only if one of its
            transmitters cannot supply so much alone.
    """
    pair_count = len(wanted_steps)
    counts = np.bincount(pair, minlength=pair_count)
    entries = group_sums(pair, coverage.getnnz(axis=1), pair_count)
    chosen = np.unique(pair[(usable_steps < wanted_steps[pair]) & (counts[pair] > 1)])
    chosen = chosen[np.argsort(entries[chosen], kind="stable")]
    fits = (counts[chosen].cumsum() <= _MAX_COUNTS) & (entries[chosen].cumsum() <= _MAX_ENTRIES)
    if not fits.any():
        return None

    kept = np.flatnonzero(np.isin(pair, chosen[fits]))
    pairs, constraint = np.unique(pair[kept], return_inverse=True)
    ones = np.ones(len(kept))
    blocks: SparseMatrix = [
        [
            summing_matrix(pairs, -np.ones(len(pairs)), pair_count).T,
            None,
            summing_matrix(constraint, ones, len(pairs)),
        ],
        [None, coverage[kept], -sparse.eye(len(kept))],
    ]
    matrix: SparseMatrix = sparse.bmat(blocks, "csc")
    return TransmitterConstraints(
        on_observations=matrix[:, :pair_count],
        on_columns=matrix[:, pair_count : -len(kept)],
        on_fixes=matrix[:, -len(kept) :],
        pair=pair[kept],
        usable_steps=usable_steps[kept],
    )
