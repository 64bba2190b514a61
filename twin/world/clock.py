"""Simulated time, with an explicit order among the things that happen at one instant."""

from collections.abc import Generator
from enum import IntEnum
from typing import Any, TypeAlias

import simpy
import simpy.rt

from twin.model.band import SECOND
from twin.model.system import System

Process: TypeAlias = Generator[simpy.Event, Any, None]


class Phase(IntEnum):
    OBSERVE = 0  # The step that has just ended is scored.
    CHANGE = 1  # Things appear, vanish, fail and recover.
    PLAN = 2  # A plan starts, and the request for the next sees those changes.


class Clock:
    """A SimPy environment that counts in whole ticks.

    A microsecond has `steps_per_plan` instants, so that steps are exactly equal however the plan
    duration divides. An instant has one tick for each phase.
    """

    def __init__(self, system: System, realtime: bool = False) -> None:
        self._per_microsecond = system.steps_per_plan * len(Phase)
        self._per_step = system.plan_duration_us * len(Phase)
        self.env = simpy.Environment()
        if realtime:
            tick = 1 / (SECOND * self._per_microsecond)
            self.env = simpy.rt.RealtimeEnvironment(factor=tick, strict=False)

    def at_time(self, microseconds: int) -> simpy.Event:
        return self.env.timeout(microseconds * self._per_microsecond + Phase.CHANGE - self.env.now)

    def at_step(self, step: int, phase: Phase = Phase.CHANGE) -> simpy.Event:
        """When step number `step` begins, which is also when the one before it ends."""
        return self.env.timeout(step * self._per_step + phase - self.env.now)

    @property
    def seconds(self) -> float:
        return (self.env.now - self.env.now % len(Phase)) / (self._per_microsecond * SECOND)

    def start_pacing(self) -> None:
        """Ties the present moment to the wall clock, if this clock is paced by it."""
        if isinstance(self.env, simpy.rt.RealtimeEnvironment):
            self.env.sync()
