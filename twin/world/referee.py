"""Scores each step from what the receivers were really listening to."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from twin.model.band import Band, Configuration
from twin.model.plan import Step
from twin.scenario.script import Script
from twin.world import observation
from twin.world.picture import Picture
from twin.world.reception import Reception
from twin.world.records import Log
from twin.world.scene import Scene
from twin.world.targets import Source, Spectrum, Target


class _Received(NamedTuple):
    heard: Collection[Source]
    fixed: Iterable[Source]
    missed: set[Target]
    """Not fixed, although the nodes were tuned to them."""


class Referee:
    def __init__(self, script: Script, scene: Scene, picture: Picture, log: Log) -> None:
        self._scene, self._picture, self._log = scene, picture, log
        is_sure = all(e.detection == 1 for track in script.tracks for e in track.emitters)
        is_ideal = is_sure and not script.system.retune_us
        self._reception = None if is_ideal else Reception(script.system)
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
        bands = observation.heard_bands(listening)
        scene.coverage.add_step(bands)
        aims = {
            configuration: observation.sources_fixed(scene.on_air, configuration)
            for configuration in observation.on_every_node(listening)
        }
        heard, fixed, missed = self._receive(listening, bands, aims)
        scene.ledger.begin_step(step, nodes_suffice, missed)
        for source in heard:
            source.hear(step)
        self._picture.learn(step, bands, heard)
        for source in fixed:
            self._credit(source)
        for configuration, aimed in aims.items():
            if not aimed and self._aims_only_at_departed(configuration):
                self.spent_on_departed += len(listening)
        self.busy += sum(map(bool, chain.from_iterable(listening)))
        self.executed.append(listening)
        self.elapsed += 1

    def _receive(
        self, listening: Step, bands: Sequence[Band], aims: Mapping[Configuration, list[Source]]
    ) -> _Received:
        on_air = self._scene.on_air
        if self._reception is None:
            heard = observation.sources_covered(on_air, bands)
            return _Received(heard, chain.from_iterable(aims.values()), set())
        hearers = self._reception.hearers(self.elapsed, listening, on_air)
        fixed = [
            source
            for configuration, aimed in aims.items()
            for source in aimed
            if len(hearers.get((source, configuration), ())) == len(listening)
        ]
        missed = {source.target for aimed in aims.values() for source in aimed}
        heard = dict.fromkeys(sorted((source for source, _ in hearers), key=attrgetter("key")))
        return _Received(heard, fixed, missed - {source.target for source in fixed})

    def _credit(self, source: Source) -> None:
        source.fix()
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
