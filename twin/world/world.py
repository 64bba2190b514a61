"""Assembles the parts of the simulated world, and advances them one plan at a time."""

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

from twin.model.outcome import Failure, Outcome
from twin.model.plan import annotations_of
from twin.model.request import Request
from twin.model.system import steps_touched
from twin.truth.ground_truth import GroundTruth
from twin.world.clock import Clock, Phase, Process
from twin.world.knowledge import SystemKnowledge
from twin.world.nodes import Nodes
from twin.world.plan_cycle import PlanCycle
from twin.world.records import Event, ExecutedPlan, PositionRecords, RunningTheta, ScoredStep
from twin.world.referee import Referee
from twin.world.scene import Scene
from twin.world.targets import Target
from twin.world.theta import ThetaAccumulator

if TYPE_CHECKING:
    from twin.world.positions import PositionPipeline

# About this many of a run's records offer Θ so far. More would draw a finer curve, but each one
# costs a pass over the tasks.
_THETA_SAMPLES_PER_RUN = 200


class World:
    """Simulates one run. The caller supplies each plan, and so stands for the scheduler.

        while not world.done:
            world.advance(Outcome(scheduler.plan(world.request)))

    Args:
        truth: What really happens in the run.
        on_record: Called with each event as it happens, and with each plan once it has run.
        realtime: Whether simulated time waits for the wall clock.
        writes_requests: Whether `request` will be read. A replay reads none, and is quicker if none
            are made.
        on_step: Called with each step once it has been scored.

    Attributes:
        plans: How many plans have been executed.
        writes_requests: Whether there is a `request` to read.
        nodes: The state of the receivers.
        position_pipeline: Turns fixes into positions and tracks. None if the nodes have no sites.
    """

    def __init__(
        self,
        truth: GroundTruth,
        on_record: Callable[[Event | ExecutedPlan], None] | None = None,
        realtime: bool = False,
        writes_requests: bool = True,
        on_step: Callable[[ScoredStep], None] | None = None,
    ) -> None:
        system = truth.system
        self.truth = truth
        self.plans = 0
        self.writes_requests = writes_requests
        self._on_record = on_record
        self._on_step = on_step
        self._has_begun = False
        self._latest_fix_nodes: dict[Target, Collection[int]] = {}
        self._clock = Clock(system, realtime)

        drop_after_steps = None
        if truth.scenario.discovery == "survey":
            drop_after_steps = len(steps_touched(system, 0, truth.scenario.drop_after))
        reach_of = None
        if system.sites:
            from twin.world.positions.estimated_reach import EstimatedReach  # It loads geodesy.

            reach_of = EstimatedReach(truth.links)
        knowledge = SystemKnowledge(
            drop_after_steps,
            self._log,
            counts_looks=writes_requests,
            node_count=system.nodes,
            reach_of=reach_of,
        )

        self.nodes = Nodes(system)
        for node, numbers, spans in truth.outages():
            receivers = [self.nodes.receivers[node][number] for number in numbers]
            self._clock.env.process(self.nodes.run_fault(self._clock, receivers, spans, self._log))
        self.scene = Scene(truth, self._clock, knowledge, self._log)
        self.referee = Referee(truth, self.scene, knowledge, self._log)

        self.position_pipeline: PositionPipeline | None = None
        if system.sites:
            from twin.world import positions  # Only a world with sites loads geodesy.

            self.position_pipeline = positions.PositionPipeline(
                truth, self.scene.targets, publishes_estimates=writes_requests
            )
        self.plan_cycle = PlanCycle(truth, self.nodes, knowledge, self.referee, writes_requests)
        self._theta_accumulator = ThetaAccumulator(truth, self.scene)
        self._cached_theta: tuple[int, RunningTheta] | None = None  # after so many steps

    @property
    def done(self) -> bool:
        """Whether all the scenario's plans have been executed."""
        return self.plans == self.truth.scenario.plans

    @property
    def request(self) -> Request:
        """The request for the next plan, as it was made when the last plan started."""
        self._ensure_begun()
        assert self.plan_cycle.request is not None
        return self.plan_cycle.request

    def advance(
        self, outcome: Outcome, on_request: Callable[[Request], None] | None = None
    ) -> None:
        """Execute the next plan or, if it was lost, what the scenario's `on_miss` prescribes.

        `on_request` is given the request for the plan after it, if the run has one, as soon as that
        is made. That is before any step is scored.
        """
        self._ensure_begun()
        if not self.plans:
            self._clock.start_pacing()
        self._clock.env.run(until=self._clock.env.process(self._execute(outcome, on_request)))
        self.plans += 1

    def running_theta(self) -> RunningTheta:
        """Return Θ as it would be if the run ended now."""
        elapsed = self.referee.elapsed_steps
        if self._cached_theta is None or self._cached_theta[0] != elapsed:
            self._cached_theta = (elapsed, self._theta_accumulator.theta_after(elapsed))
        return self._cached_theta[1]

    def _ensure_begun(self) -> None:
        """Make the first request, from what is present at time 0, unless that has been done."""
        if not self._has_begun:
            self._has_begun = True
            self._clock.env.run(until=self._clock.at_step(0, Phase.PLAN))
            self.plan_cycle.prepare_request(0)

    def _execute(self, outcome: Outcome, on_request: Callable[[Request], None] | None) -> Process:
        """Run one plan as a SimPy process, and score each of its steps as that ends."""
        referee = self.referee
        first_step = referee.elapsed_steps
        yield self._clock.at_step(first_step, Phase.PLAN)
        failure = outcome.reply if isinstance(outcome.reply, Failure) else None
        if failure:
            self._log(failure.kind, f"plan {failure.plan}", failure.cause)
        self.plan_cycle.start_plan(self.plans, outcome)
        if on_request and self.plans + 1 < self.truth.scenario.plans:
            on_request(self.request)

        for step, tunings in enumerate(self.plan_cycle.running_plan, first_step):
            yield self._clock.at_step(step + 1, Phase.OBSERVE)
            referee.score_step(self.nodes.listening(step, tunings), self.nodes.down(step))
            self.nodes.count_outages(step)
            if self._on_step:
                self._on_step(self._step_record(step, outcome))

        positions = None
        if self.position_pipeline:
            steps = range(first_step, referee.elapsed_steps)
            obstacles = self.scene.cause_ledger.obstacles
            positions = self.position_pipeline.process_plan(steps, referee.best_fixes, obstacles)
        if self._on_record is not None:
            self._on_record(self._plan_record(outcome, failure, positions))

    def _step_record(self, step: int, outcome: Outcome) -> ScoredStep:
        """Return the record of the step that has just been scored."""
        step_in_plan = step % self.truth.system.steps_per_plan
        fixes = [
            (track_id, in_plan[-1][1])
            for track_id, in_plan in self.referee.fixes.items()
            if in_plan[-1][0] == step_in_plan
        ]
        listening = self.referee.executed_steps[-1]
        down = self.nodes.receivers_down(step)
        return ScoredStep(step, outcome, listening, down, fixes, self.running_theta)

    def _plan_record(
        self, outcome: Outcome, failure: Failure | None, positions: PositionRecords | None
    ) -> ExecutedPlan:
        """Return the record of the plan that has just run."""
        number = self.plans
        total_plans = self.truth.scenario.plans
        plans_per_sample = -(-total_plans // _THETA_SAMPLES_PER_RUN)  # rounded up
        offers_theta = number % plans_per_sample == 0 or number + 1 == total_plans
        outside = self.position_pipeline.outside if self.position_pipeline else None
        return ExecutedPlan(
            number=number,
            steps=self.plan_cycle.running_plan,
            construction_seconds=outcome.seconds,
            failure=failure,
            annotations=annotations_of(outcome.reply),
            fixes=self.referee.fixes,
            causes=dict(sorted(self.scene.cause_ledger.changes.items())),
            fix_nodes=self._note_fix_nodes(),
            running_theta=self.running_theta if offers_theta else None,
            positions=positions,
            outside=outside.changes if outside else {},
        )

    def _note_fix_nodes(self) -> dict[str, list[tuple[int, list[int]]]]:
        """Note which nodes heard this plan's fixes, and return the changes for each track."""
        changes: dict[str, list[tuple[int, list[int]]]] = {}
        for (step, target), (_, nodes) in self.referee.best_fixes.items():
            if nodes != self._latest_fix_nodes.get(target):
                self._latest_fix_nodes[target] = nodes
                change = (step % self.truth.system.steps_per_plan, [node + 1 for node in nodes])
                changes.setdefault(target.spec.id, []).append(change)
        return changes

    def _log(self, kind: str, subject: str, detail: str) -> None:
        if self._on_record:
            self._on_record(Event(self._clock.seconds, kind, subject, detail))
