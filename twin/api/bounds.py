"""How low Θ could go."""

from twin.api.scenarios import Source, with_arguments
from twin.scenario.script import Script
from twin.study import bound as relaxation
from twin.study.bound import Bound


def bound(scenario: Source, *, seed: int | None = None, plans: int | None = None) -> float:
    """A Θ that no scheduler can beat on this scenario."""
    return relaxation.lower_bound(Script(with_arguments(scenario, seed, plans)))


def explain_bound(scenario: Source, *, seed: int | None = None, plans: int | None = None) -> Bound:
    """The bound with what is scarce, as `twin bound` gives it."""
    return relaxation.explain_bound(with_arguments(scenario, seed, plans))
