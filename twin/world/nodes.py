"""Sensor nodes stepping their receivers through the plan, and the outages that befall them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import simpy

from twin.model.band import Configuration, Span
from twin.world.clock import Clock, Phase, Process
from twin.world.records import Log


@dataclass
class Receiver:
    name: str
    listening: Configuration | None = None  # None if idle, or down for any part of this step
    was_down: bool = False  # for any part of this step
    outages: int = 0  # how many faults hold it down right now


class Node:
    def __init__(self, clock: Clock, index: int, receivers: int) -> None:
        self.receivers = [Receiver(f"node {index + 1} receiver {r + 1}") for r in range(receivers)]
        self.plans = simpy.Store(clock.env)
        clock.env.process(self._execute(clock, index))

    @property
    def has_worked(self) -> bool:
        """Whether some receiver has worked throughout this step."""
        return not all(receiver.was_down for receiver in self.receivers)

    def _execute(self, clock: Clock, index: int) -> Process:
        step = 0
        while True:
            plan = yield self.plans.get()
            for tunings in plan:
                yield clock.at_step(step, Phase.TUNE)
                for receiver, configuration in zip(self.receivers, tunings[index], strict=True):
                    receiver.listening = None if receiver.outages else configuration
                    receiver.was_down = receiver.outages > 0
                step += 1


def break_down(
    clock: Clock, receivers: Sequence[Receiver], spans: Iterator[Span], log: Log
) -> Process:
    for start, end in spans:
        yield clock.at_time(start)
        for receiver in receivers:
            receiver.listening, receiver.was_down = None, True
            receiver.outages += 1
            if receiver.outages == 1:
                log("down", receiver.name, "")
        yield clock.at_time(end)
        for receiver in receivers:
            receiver.outages -= 1
            if not receiver.outages:
                log("up", receiver.name, "")
