"""A lower bound on Θ, the weighted shortfall, that no scheduler can beat.

In goes the ground truth of a run (a scenario with its seed drawn). Out comes a number, from
`lower_bound`, or a `Bound` that also says what is scarce, from `explain_bound`. The scheduling
problem is relaxed to a linear program (LP), and a solver looks for good dual prices. The bound is
the dual function at those prices, so it holds by weak duality, however inexact the solver was.

Read `relaxation.py` first, which states the LP, and then `dual_function.py`, which proves the
bound. `dual_search.py` finds the prices. `node_constraints.py` adds what sites change, and
`fix_chances.py` and `transmitter_constraints.py` what the online bound does. `docs/bound.md` gives
the whole argument in one place.
"""

from twin.bound.explanation import Bound, explain_bound, lower_bound

__all__ = ["Bound", "explain_bound", "lower_bound"]
