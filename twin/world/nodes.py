"""Sensor nodes, their receivers, and the outages that befall them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from twin.model.band import Span
from twin.model.plan import Step
from twin.model.system import System, steps_touched
from twin.world.clock import Clock, Process
from twin.world.records import Log


@dataclass
class Receiver:
    name: str
    outages: int = 0  # how many faults hold it down right now
    back_at: int = 0  # the first step that no outage so far has touched


class Nodes:
    def __init__(self, system: System) -> None:
        self._system = system
        self.receivers = [
            [Receiver(f"node {n + 1} receiver {r + 1}") for r in range(system.receivers_per_node)]
            for n in range(system.nodes)
        ]
        self._all_back_at = 0

    @property
    def working(self) -> tuple[tuple[bool, ...], ...]:
        return tuple(tuple(not receiver.outages for receiver in node) for node in self.receivers)

    def listening(self, number: int, tunings: Step) -> Step:
        """In the step that has just ended. A receiver that was down for any of it heard nothing."""
        if number >= self._all_back_at:
            return tunings
        return tuple(
            tuple(cell if number >= r.back_at else None for r, cell in zip(node, own, strict=True))
            for node, own in zip(self.receivers, tunings, strict=True)
        )

    def down(self, number: int) -> frozenset[int]:
        """The nodes that had no receiver which worked throughout that step."""
        nodes = enumerate(self.receivers) if number < self._all_back_at else ()
        return frozenset(n for n, node in nodes if all(number < r.back_at for r in node))

    def break_down(
        self, clock: Clock, receivers: Sequence[Receiver], spans: Iterator[Span], log: Log
    ) -> Process:
        for start, end in spans:
            yield clock.at_time(start)
            back_at = steps_touched(self._system, start, end).stop
            self._all_back_at = max(self._all_back_at, back_at)
            for receiver in receivers:
                receiver.back_at = max(receiver.back_at, back_at)
                receiver.outages += 1
                if receiver.outages == 1:
                    log("down", receiver.name, "")
            yield clock.at_time(end)
            for receiver in receivers:
                receiver.outages -= 1
                if not receiver.outages:
                    log("up", receiver.name, "")
