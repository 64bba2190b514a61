"""When things exist and transmit, as arrays of spans of steps."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from twin.model.arrays import Integers
from twin.model.system import steps_touched
from twin.scenario.patterns import Periodic, RandomBursts
from twin.scenario.script import Script
from twin.scenario.sections import EmitterSpec

_MOST_BURSTS = 400_000
_BURSTS_PER_PATTERN = 10  # What it costs to set one going.


@dataclass(frozen=True)
class Spans:
    owner: Integers
    start: Integers
    stop: Integers

    @classmethod
    def of(cls, listed: list[tuple[int, int, int]]) -> "Spans":
        return cls(*np.array(listed, np.int64).reshape(-1, 3).T)

    def where(self, kept: NDArray[np.bool_]) -> "Spans":
        return Spans(self.owner[kept], self.start[kept], self.stop[kept])

    def united(self, group_of: Integers) -> "Spans":
        """Spans owned by the owners' groups, and cut so that none of a group overlap."""
        group = group_of[self.owner]
        order = np.lexsort((self.start, group))
        group, start, stop = group[order], self.start[order], self.stop[order]
        apart = group * (stop.max(initial=0) + 1)
        reached = np.r_[0, np.maximum.accumulate(stop + apart)][:-1] - apart
        start = np.maximum(start, reached)
        return Spans(group, start, stop).where(start < stop)


def on_air(script: Script) -> tuple[Spans, int]:
    """By each emitter's place among all, and how many were taken to transmit without pause."""
    emitters = [(track, index) for track in script.tracks for index in range(len(track.emitters))]
    lives = [script.lifetime(track, track.emitters[index]) for track, index in emitters]
    bursts = np.array(
        [
            _expected_bursts(script, track.emitters[index], end - start)
            for (track, index), (start, end) in zip(emitters, lives, strict=True)
        ]
    )
    cheapest = np.argsort(bursts, kind="stable")
    is_affordable = np.zeros(len(bursts), bool)
    is_affordable[cheapest] = np.cumsum(bursts[cheapest]) <= _MOST_BURSTS
    spans: list[tuple[int, int, int]] = []
    for owner, is_followed in enumerate((is_affordable & (bursts > 0)).tolist()):
        if is_followed:
            spans += [(owner, *span) for span in script.on_air_steps(*emitters[owner])]
        elif steps := steps_touched(script.system, *lives[owner]):
            spans.append((owner, steps.start, steps.stop))
    return Spans.of(spans), int((~is_affordable).sum())


def _expected_bursts(script: Script, emitter: EmitterSpec, life: int) -> float:
    system, life = script.system, max(life, 0)
    match emitter.on_air:
        case None:
            return 0
        case Periodic(period=period, duration=duration):
            is_unbroken = (period - duration) * system.steps_per_plan < system.plan_duration_us
            return _BURSTS_PER_PATTERN + (0 if is_unbroken else life / period)
        case RandomBursts(mean_on=mean_on, mean_off=mean_off):
            return _BURSTS_PER_PATTERN + life / (mean_on + mean_off)
        case listed:
            return len(listed)
