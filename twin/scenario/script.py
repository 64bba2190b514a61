"""The whole truth of one run: a scenario with its chances drawn. No scheduler sees it."""

from collections.abc import Iterator
from typing import Any

from twin.errors import InputError
from twin.model.band import SECOND, Band, Span, merged
from twin.model.randomness import Stream
from twin.model.system import steps_touched
from twin.scenario.generator import generate_tasks
from twin.scenario.origin import Problem
from twin.scenario.patterns import Periodic, RandomBursts, alternate, draw, within
from twin.scenario.schema import Scenario, place_of
from twin.scenario.sections import ArrivalsSpec, EmitterSpec, TrackSpec, Transient


def spell_out(scenario: Scenario) -> Scenario:
    """The same scenario with its generated tasks written out."""
    if scenario.generate is None:
        return scenario
    taken = {task.id for task in (*scenario.tracks, *scenario.surveys)}
    try:
        tracks, surveys = generate_tasks(
            scenario.generate, scenario.system.build(), scenario.seed, taken
        )
    except Problem as problem:
        raise InputError(f"{place_of(scenario, 'generate', *problem.path)}: {problem}") from None
    if not (taken or tracks or surveys or scenario.arrivals):
        raise InputError(f"{place_of(scenario, 'generate')}: makes no tasks. Ask for at least one.")
    written = {"tracks": (*scenario.tracks, *tracks), "surveys": (*scenario.surveys, *surveys)}
    return scenario.model_copy(update={**written, "generate": None})


class Script:
    """A longer run of the same scenario and seed begins exactly as a shorter one."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario = spell_out(scenario)
        self.system = scenario.system.build()
        self.horizon = scenario.horizon
        self.steps = scenario.plans * self.system.steps_per_plan
        self.surveys = scenario.surveys
        self.tracks = scenario.tracks
        if scenario.arrivals and scenario.arrivals.rate:
            self.tracks += tuple(self._arrivals(scenario.arrivals))

    def lifetime(self, *nested: Transient) -> Span:
        """When a task, or an emitter within its track, exists. It may be empty or reversed."""
        return max(part.appear for part in nested), min(self.horizon, *(p.end for p in nested))

    def active_steps(self, task: Transient) -> range:
        return steps_touched(self.system, *self.lifetime(task))

    def on_air_steps(self, track: TrackSpec, index: int) -> Iterator[Span]:
        """The runs of steps in which one of a track's emitters transmits."""
        emitter = track.emitters[index]
        start, end = self.lifetime(track, emitter)
        spans: Iterator[Span]
        match emitter.on_air:
            case None:
                spans = iter([(start, end)])
            case Periodic(period=period, duration=duration) as pattern:
                # With less than a step between bursts, every step from the first burst to the
                # last is touched. Skipping those between keeps a 1 kHz radar cheap.
                if (period - duration) * self.system.steps_per_plan < self.system.plan_duration_us:
                    last = end - 1 - (end - 1 - pattern.phase) % period + duration
                    spans = iter([(next(pattern.bursts_after(start))[0], last)])
                else:
                    spans = pattern.bursts_after(start)
            case RandomBursts(mean_on=mean_on, mean_off=mean_off):
                stream = Stream(self.scenario.seed, "on air", track.id, index)
                spans = alternate(stream, start, mean_on, mean_off)
            case listed:
                spans = iter(sorted(listed))
        steps = (steps_touched(self.system, *span) for span in within(spans, start, end))
        return merged((run.start, run.stop) for run in steps if run)

    def outages(self) -> Iterator[tuple[int, list[int], Iterator[Span]]]:
        """For each fault: its node and receivers, counted from 0, and when they are down."""
        earlier: dict[tuple[int, int | None], int] = {}
        for fault in self.scenario.faults:
            part = fault.node, fault.receiver
            earlier[part] = earlier.get(part, 0) + 1
            stream = Stream(self.scenario.seed, "fault", *part, earlier[part])
            everyone = list(range(self.system.receivers_per_node))
            receivers = everyone if fault.receiver is None else [fault.receiver - 1]
            yield fault.node - 1, receivers, fault.spans(stream, self.horizon)

    def outage_steps(self) -> Iterator[tuple[int, list[int], range]]:
        """For each single outage: its node and receivers, and the steps that it spoils."""
        for node, receivers, spans in self.outages():
            for span in spans:
                yield node, receivers, steps_touched(self.system, *span)

    def _arrivals(self, spec: ArrivalsSpec) -> Iterator[TrackSpec]:
        stream = Stream(self.scenario.seed, "arrivals")
        taken = {task.id for task in (*self.tracks, *self.surveys)}
        time = 0
        while (time := time + stream.exponential(SECOND / spec.rate)) < self.horizon:
            # A serial number would tell a scheduler how many arrivals it has not found.
            while (name := f"a-{stream.integer(0, 16**6 - 1):06x}") in taken:
                pass
            taken.add(name)
            least, most = spec.goal
            yield TrackSpec.model_construct(
                id=name,
                goal=round(least + (most - least) * stream.fraction(), 12),
                weight=spec.weight,
                appear=time,
                vanish=time + max(1, draw(spec.lifetime, stream)),
                emitters=tuple(
                    _arriving_emitter(spec, time, stream)
                    for _ in range(stream.integer(*spec.emitters))
                ),
            )


def _arriving_emitter(spec: ArrivalsSpec, time: int, stream: Stream) -> EmitterSpec:
    width = stream.integer(spec.width[0], min(spec.width[1], spec.band.width))
    low = stream.integer(spec.band.low, spec.band.high - width)
    on_air: Any = spec.on_air  # An arrival's pattern counts from when it arrives.
    if isinstance(on_air, Periodic):
        on_air = on_air.model_copy(update={"phase": time + on_air.phase})
    elif isinstance(on_air, tuple):
        on_air = tuple((time + start, time + end) for start, end in on_air)
    return EmitterSpec.model_construct(
        band=Band(low, low + width), max_bandwidth=spec.max_bandwidth, on_air=on_air
    )
