"""The process that has each plan built while the one before it runs."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from twin.model.band import SECOND
from twin.model.outcome import Failure, Outcome
from twin.model.plan import Plan, StandIn, idle_plan
from twin.model.randomness import Stream
from twin.model.request import Request
from twin.scenario.script import Script
from twin.world.clock import Clock, Phase, Process
from twin.world.nodes import Node
from twin.world.picture import Picture
from twin.world.referee import Referee
from twin.world.targets import Source

PlanSource: TypeAlias = Callable[[Callable[[], Request]], Outcome]
"""Answers with the next plan. It is handed a way to make the request, since a replay needs none."""

_EXAMPLES_OF_EACH_KIND = 3


@dataclass
class Tally:
    """How the scheduler did on the plans executed so far."""

    counts: Counter[str] = field(default_factory=Counter)
    examples: list[Failure] = field(default_factory=list)
    timed: int = 0
    seconds: float = 0.0
    slowest: float = 0.0

    def add(self, outcome: Outcome) -> None:
        if outcome.seconds is not None:
            self.timed += 1
            self.seconds += outcome.seconds
            self.slowest = max(self.slowest, outcome.seconds)
        self.counts["stand_in"] += isinstance(outcome.reply, StandIn)
        if isinstance(failure := outcome.reply, Failure):
            self.counts[failure.kind] += 1
            if self.counts[failure.kind] <= _EXAMPLES_OF_EACH_KIND:
                self.examples.append(failure)


class Planner:
    def __init__(
        self, script: Script, nodes: Sequence[Node], picture: Picture, referee: Referee
    ) -> None:
        self._script, self._nodes, self._picture, self._referee = script, nodes, picture, referee
        # Derived, so that a scheduler cannot unfold the world for itself.
        self._seed = Stream(script.scenario.seed, "scheduler").integer(0, 2**31 - 1)
        self.tally = Tally()
        self.running = idle_plan(script.system)
        self.outcome = Outcome(self.running)

    def run(
        self, clock: Clock, source: PlanSource, on_failure: Callable[[Failure], None]
    ) -> Process:
        scenario, system = self._script.scenario, self._script.system
        yield clock.at_step(0, Phase.PLAN)
        upcoming = self._ask(source, 0, None)
        clock.start_pacing()
        for number in range(scenario.plans):
            yield clock.at_step(number * system.steps_per_plan, Phase.PLAN)
            last_plan = tuple(self._referee.executed) or None
            self.outcome, briefed = upcoming
            if not isinstance(self.outcome.reply, Failure):
                self.running = self.outcome.reply
            elif scenario.scheduler.on_miss == "idle":
                self.running = idle_plan(system)
            if number + 1 < scenario.plans:
                upcoming = self._ask(source, number + 1, last_plan)
            self.tally.add(self.outcome)
            if isinstance(self.outcome.reply, Failure):
                on_failure(self.outcome.reply)
            self._referee.begin_plan(briefed)
            for node in self._nodes:
                node.plans.put(self.running)

    def _ask(
        self, source: PlanSource, number: int, last_plan: Plan | None
    ) -> tuple[Outcome, list[Source]]:
        briefed = [known for sources in self._picture.targets.values() for known in sources]
        return source(lambda: self._request(number, last_plan)), briefed

    def _request(self, number: int, last_plan: Plan | None) -> Request:
        scenario = self._script.scenario
        tracks, surveys = self._picture.tasks()
        return Request(
            plan=number,
            system=self._script.system,
            tracks=tracks,
            surveys=surveys,
            working=tuple(tuple(not r.outages for r in node.receivers) for node in self._nodes),
            in_flight=self.running if number else None,
            history=self._picture.history(self._referee.elapsed, last_plan),
            deadline=scenario.deadline / SECOND / scenario.scheduler.slowdown,
            seed=self._seed,
        )
