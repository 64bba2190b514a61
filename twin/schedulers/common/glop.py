"""GLOP, with its traps handled in one place."""

from typing import Any

from ortools.linear_solver import linear_solver_pb2, pywraplp

INFINITY = float("inf")

# Presolve and scaling would change the matrix between solves and so discard the warm basis.
WARM_DUAL = (
    "use_dual_simplex:true use_preprocessing:false use_scaling:false "
    "provide_strong_optimal_guarantee:false"
)


class SolveFailed(RuntimeError):
    pass


def new_solver() -> Any:
    return pywraplp.Solver.CreateSolver("GLOP")


def solve(solver: Any, parameters: str) -> Any:
    """Returns the response, which holds all values in bulk, or raises SolveFailed."""
    if not solver.SetSolverSpecificParametersAsString(parameters):
        raise ValueError(f"GLOP rejected the parameters {parameters!r}")
    status = solver.Solve()
    if status != pywraplp.Solver.OPTIMAL:
        raise SolveFailed(f"GLOP stopped with status {status}")
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    return response
