"""The bound, and what its prices say to a system designer."""

from dataclasses import asdict, dataclass
from typing import Any

from twin import notebook
from twin.scenario.schema import Scenario
from twin.scenario.script import Script
from twin.study.bound.relaxation import Relaxation

VERSION = 1


@dataclass(frozen=True)
class TaskCost:
    id: str
    cost: float
    """The task's demand at the LP's prices: at most this much of the bound is due to it."""
    shortfall: float
    """Its own term in the LP's optimum."""


@dataclass(frozen=True)
class Bound:
    name: str
    seed: int
    plans: int
    bound: float
    demand: float
    epochs: int
    epochs_before_merging: int
    receiver_price: float
    """From the duals: how fast the bound falls as receivers are added to every node."""
    bound_with_one_more_receiver: float
    tasks: tuple[TaskCost, ...]
    """The costliest first."""

    def to_dict(self) -> dict[str, Any]:
        merged = self.epochs < self.epochs_before_merging
        return {"version": VERSION, **asdict(self), "epochs_merged": merged}

    def _repr_html_(self) -> str:
        return notebook.heading(
            f"{self.name} · seed {self.seed} · {self.plans} plans",
            f"No scheduler can get Θ below {self.bound:.4f}, of a demand of {self.demand:.4f}.",
            f"With one more receiver on each node: {self.bound_with_one_more_receiver:.4f}.",
        ) + notebook.table([*map(vars, self.tasks)], "id", "cost", "shortfall")


def lower_bound(script: Script) -> float:
    return Relaxation(script).solve().bound


def explain_bound(scenario: Scenario) -> Bound:
    script = Script(scenario)
    solution = Relaxation(script).solve()
    tasks = (*script.tracks, *script.surveys)
    costs = [
        TaskCost(task.id, round(float(cost), 12), round(float(shortfall), 12))
        for task, cost, shortfall in zip(tasks, solution.costs, solution.shortfalls, strict=True)
    ]
    more = {"receivers_per_node": script.system.receivers_per_node + 1}
    larger = script.scenario.model_copy(update={"system": scenario.system.model_copy(update=more)})
    return Bound(
        name=scenario.name,
        seed=scenario.seed,
        plans=scenario.plans,
        bound=solution.bound,
        demand=sum(t.weight * t.goal * len(script.active_steps(t)) for t in tasks) / script.steps,
        epochs=solution.epochs.count,
        epochs_before_merging=solution.epochs.true_count,
        receiver_price=solution.receiver_price,
        bound_with_one_more_receiver=solution.bound and lower_bound(Script(larger)),
        tasks=tuple(sorted(costs, key=lambda task: -task.cost)),
    )
