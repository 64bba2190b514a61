"""`twin.bound` and `twin.explain_bound`: the lower bound on Θ for a scenario."""

import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

from twin.api.scenarios import Source, with_arguments
from twin.bound import Bound, explanation
from twin.truth.ground_truth import GroundTruth


def bound(scenario: Source, *, seed: int | None = None, plans: int | None = None) -> float:
    """Return a lower bound on Θ that no scheduler can beat, even one that knows the future.

    The bound comes from a linear programming relaxation of the scheduling problem, so the best
    achievable Θ may be higher. If the scenario is so large that the bound had to be loosened, a
    `UserWarning` says how.

    Args:
        scenario: A `Scenario`, or the path of a scenario file.
        seed: The seed of everything random. The default is the scenario's. The bound holds for
            runs with the same seed and number of plans.
        plans: The length of the run, in plans. The default is the scenario's.

    Returns:
        The bound, to compare with a result's `theta`.

    Raises:
        InputError: The scenario or an argument is invalid.

    Examples:
        >>> result = twin.run("scenarios/paper.yaml", scheduler="greedy", plans=10)
        >>> result.theta >= twin.bound("scenarios/paper.yaml", plans=10)
        True
    """
    return compute_bound(GroundTruth(with_arguments(scenario, seed, plans)), progress=False)


def explain_bound(
    scenario: Source, *, seed: int | None = None, plans: int | None = None, progress: bool = False
) -> Bound:
    """Compute the lower bound on Θ and say what limits it, as `twin bound` does.

    This takes longer than `twin.bound`, because it solves the problem again with more receivers,
    and again for a scheduler that cannot foresee detections and fast random hops.

    Args:
        scenario: A `Scenario`, or the path of a scenario file.
        seed: The seed of everything random. The default is the scenario's.
        plans: The length of the run, in plans. The default is the scenario's.
        progress: Whether to show each stage of the work on standard error. The default is False.

    Returns:
        The bound, the online bound on a scheduler's expected Θ, what the bound would be with one
        more receiver on every node, the shadow price of receivers, and what each task contributes.

    Raises:
        InputError: The scenario or an argument is invalid.
    """
    with stage_display(progress) as show_stage:
        return explanation.explain_bound(with_arguments(scenario, seed, plans), show_stage)


def compute_bound(truth: GroundTruth, progress: bool) -> float:
    """Return the bound for a ground truth. A warning points at the public function's caller."""
    with stage_display(progress) as show_stage:
        lower_bound = explanation.lower_bound(
            truth, lambda stage: show_stage(f"The bound: {stage.lower()}")
        )
    for reason in lower_bound.loosened:
        warnings.warn(f"The bound is looser than usual. {reason}", stacklevel=3)
    return lower_bound.value


def stage_display(progress: bool) -> AbstractContextManager[Callable[[str], None]]:
    """Return a context that gives a function to call with the name of each stage."""
    if not progress:
        return nullcontext(lambda _: None)
    from twin.report.terminal.progress import stage_spinner

    return stage_spinner()
