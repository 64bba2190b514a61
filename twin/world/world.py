"""Puts the processes together and runs them."""

import contextlib
from collections.abc import Callable

from twin.model.outcome import Failure, Stopped
from twin.model.plan import StandIn
from twin.model.system import steps_touched
from twin.scenario.script import Script
from twin.world import theta
from twin.world.clock import Clock, Phase, Process
from twin.world.nodes import Node, break_down
from twin.world.picture import Picture
from twin.world.planner import Planner, PlanSource
from twin.world.records import Event, ExecutedPlan
from twin.world.referee import Referee
from twin.world.scene import Scene

_STANDINGS = 200


class World:
    def __init__(
        self,
        script: Script,
        on_record: Callable[[Event | ExecutedPlan], None] = lambda record: None,
        realtime: bool = False,
    ) -> None:
        scenario, system = script.scenario, script.system
        self.script = script
        self._on_record = on_record
        self._clock = clock = Clock(system, realtime)
        patience = len(steps_touched(system, 0, scenario.drop_after))
        picture = Picture(patience if scenario.discovery == "survey" else None, self._log)
        self._nodes = [Node(clock, n, system.receivers_per_node) for n in range(system.nodes)]
        for node, numbers, spans in script.outages():
            receivers = [self._nodes[node].receivers[number] for number in numbers]
            clock.env.process(break_down(clock, receivers, spans, self._log))
        self.scene = Scene(script, clock, picture, self._log)
        self.referee = Referee(self.scene, picture, self._log)
        self.planner = Planner(script, self._nodes, picture, self.referee)

    def run(self, source: PlanSource) -> None:
        """Runs to the end, or until the source raises Stopped."""
        env = self._clock.env
        env.process(self.planner.run(self._clock, source, self._log_failure))
        with contextlib.suppress(Stopped):
            env.run(until=env.process(self._observe()))

    def _observe(self) -> Process:
        script, referee, planner = self.script, self.referee, self.planner
        plans = script.scenario.plans
        stride = -(-plans // _STANDINGS)
        for number in range(plans):
            for _ in range(script.system.steps_per_plan):
                yield self._clock.at_step(referee.elapsed + 1, Phase.OBSERVE)
                referee.score(tuple(tuple(r.listening for r in n.receivers) for n in self._nodes))
            reply, due = planner.outcome.reply, number % stride == 0 or number + 1 == plans
            self._on_record(
                ExecutedPlan(
                    number=number,
                    steps=planner.running,
                    construction_seconds=planner.outcome.seconds,
                    failure=reply if isinstance(reply, Failure) else None,
                    stand_in=isinstance(reply, StandIn),
                    fixes=referee.fixes,
                    standing=theta.standing(script, self.scene, referee.elapsed) if due else None,
                )
            )

    def _log(self, kind: str, subject: str, detail: str) -> None:
        self._on_record(Event(self._clock.seconds, kind, subject, detail))

    def _log_failure(self, failure: Failure) -> None:
        self._log(failure.kind, f"plan {failure.plan}", failure.cause)
