"""Simulated time, with an explicit order among the things that happen at one instant."""

from collections.abc import Generator
from enum import IntEnum
from typing import Any, TypeAlias

import simpy
import simpy.rt

from twin.model.band import SECOND
from twin.model.system import System

Process: TypeAlias = Generator[simpy.Event, Any, None]
"""A SimPy process: a generator that yields each event for which it waits."""


class Phase(IntEnum):
    """Orders the things that happen at one instant."""

    OBSERVE = 0  # The step that has just ended is scored.
    CHANGE = 1  # Things appear, vanish, fail and recover.
    PLAN = 2  # A plan starts, and the request for the next sees those changes.


class Clock:
    """Wraps a SimPy environment whose time is a whole number of ticks, and so is exact.

    A microsecond has `steps_per_plan` instants, so that steps are exactly equal however the plan
    duration divides. An instant has one tick for each phase:

        tick = (microseconds · steps_per_plan) · 3 + phase
    """

    def __init__(self, system: System, realtime: bool) -> None:
        self._ticks_per_us = system.steps_per_plan * len(Phase)
        self._ticks_per_step = system.plan_duration_us * len(Phase)
        self.env = simpy.Environment()
        if realtime:
            tick_s = 1 / (SECOND * self._ticks_per_us)
            self.env = simpy.rt.RealtimeEnvironment(factor=tick_s, strict=False)

    def at_time(self, time_us: int) -> simpy.Event:
        """Return an event that fires at this time of the run, in the CHANGE phase."""
        return self.env.timeout(time_us * self._ticks_per_us + Phase.CHANGE - self.env.now)

    def at_step(self, step: int, phase: Phase = Phase.CHANGE) -> simpy.Event:
        """Return an event that fires as this step begins, and so as the one before it ends."""
        return self.env.timeout(step * self._ticks_per_step + phase - self.env.now)

    @property
    def seconds(self) -> float:
        """The time since the start of the run. All phases of an instant have the same time."""
        return (self.env.now - self.env.now % len(Phase)) / (self._ticks_per_us * SECOND)

    def start_pacing(self) -> None:
        """Tie the present moment to the wall clock, if this clock runs in real time."""
        if isinstance(self.env, simpy.rt.RealtimeEnvironment):
            self.env.sync()
