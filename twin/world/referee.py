"""Scores each step from what the receivers were really listening to."""

from collections.abc import Sequence
from itertools import chain

from twin.model.band import Configuration
from twin.model.plan import Step
from twin.world import observation
from twin.world.picture import Picture
from twin.world.records import Log
from twin.world.scene import Scene
from twin.world.targets import Source, Spectrum


class Referee:
    def __init__(self, scene: Scene, picture: Picture, log: Log) -> None:
        self._scene, self._picture, self._log = scene, picture, log
        self.elapsed = 0  # steps
        self.busy = 0  # receiver-steps, like the next
        self.spent_on_departed = 0
        self._aims: Spectrum | None
        self.begin_plan((), is_lost=False)

    def begin_plan(self, briefed: Sequence[Source], is_lost: bool) -> None:
        """`briefed` are the sources that the scheduler knew of when it made the plan."""
        self.executed: list[Step] = []
        self.fixes: dict[str, list[tuple[int, int]]] = {}
        self._briefed, self._aims = briefed, None
        self._scene.ledger.begin_plan(briefed, is_lost)

    def score(self, listening: Step, nodes_suffice: bool) -> None:
        """`nodes_suffice` if enough nodes for a fix had a receiver that worked throughout."""
        scene, step = self._scene, self.elapsed
        scene.ledger.begin_step(step, nodes_suffice)
        bands = observation.heard_bands(listening)
        scene.coverage.add_step(bands)
        self._picture.learn(step, bands, scene.on_air)
        for configuration in observation.on_every_node(listening):
            fixed = observation.sources_fixed(scene.on_air, configuration)
            for source in fixed:
                self._credit(source)
            if not fixed and self._aims_only_at_departed(configuration):
                self.spent_on_departed += len(listening)
        self.busy += sum(map(bool, chain.from_iterable(listening)))
        self.executed.append(listening)
        self.elapsed += 1

    def _credit(self, source: Source) -> None:
        target = source.target
        if target.last_fix != self.elapsed:  # A track counts once a step.
            if target.first_fix is None:
                self._log("first_fix", target.spec.id, "")
            target.fix(self.elapsed)
            self.fixes.setdefault(target.spec.id, []).append((len(self.executed), source.index))

    def _aims_only_at_departed(self, configuration: Configuration) -> bool:
        if not self._scene.departed:
            return False
        self._aims = self._aims or Spectrum(self._briefed)
        aims = observation.sources_fixed(self._aims, configuration)
        return bool(aims) and all(source.target.steps.stop <= self.elapsed for source in aims)
