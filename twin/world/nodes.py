"""Keeps track of which receivers of the sensor nodes work, as faults come and go."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from twin.model.band import Span
from twin.model.plan import Step
from twin.model.system import System, steps_touched
from twin.world.clock import Clock, Process
from twin.world.records import Log


@dataclass
class Receiver:
    """Holds the state of one receiver.

    Attributes:
        name: What events call it.
        active_faults: How many faults hold it down at this moment.
        back_at_step: The step after the last one that its outages so far touch.
    """

    name: str
    active_faults: int = 0
    back_at_step: int = 0


class Nodes:
    """Holds the system's receivers, as `receivers[node][receiver]`.

    A receiver that is down for any part of a step hears nothing in that step.

    Attributes:
        down_steps: For each node, the number of steps so far in which all its receivers were down.
        degraded_steps: The same for the steps in which only some of them were.
        down_receiver_steps: The number of receiver-steps so far in which a receiver was down.
    """

    def __init__(self, system: System) -> None:
        self.receivers = [
            [
                Receiver(f"node {node + 1} receiver {receiver + 1}")
                for receiver in range(system.receivers_per_node)
            ]
            for node in range(system.nodes)
        ]
        self.down_steps: Counter[int] = Counter()
        self.degraded_steps: Counter[int] = Counter()
        self.down_receiver_steps = 0
        self._system = system
        self._all_back_at_step = 0  # spares most steps a pass over the receivers

    @property
    def working(self) -> tuple[tuple[bool, ...], ...]:
        """Whether each receiver works at this moment, as `working[node][receiver]`."""
        return tuple(
            tuple(not receiver.active_faults for receiver in node) for node in self.receivers
        )

    def listening(self, step: int, tunings: Step) -> Step:
        """Return the tunings of the step that has just ended, with None for receivers down."""
        if step >= self._all_back_at_step:
            return tunings
        return tuple(
            tuple(
                configuration if step >= receiver.back_at_step else None
                for receiver, configuration in zip(node, configurations, strict=True)
            )
            for node, configurations in zip(self.receivers, tunings, strict=True)
        )

    def down(self, step: int) -> frozenset[int]:
        """Return the nodes whose receivers were all down in the step that has just ended."""
        if step >= self._all_back_at_step:
            return frozenset()
        return frozenset(
            node
            for node, receivers in enumerate(self.receivers)
            if all(step < receiver.back_at_step for receiver in receivers)
        )

    def receivers_down(self, step: int) -> frozenset[tuple[int, int]]:
        """Return each (node, receiver) that was down in the step that has just ended."""
        if step >= self._all_back_at_step:
            return frozenset()
        return frozenset(
            (node, number)
            for node, receivers in enumerate(self.receivers)
            for number, receiver in enumerate(receivers)
            if step < receiver.back_at_step
        )

    def count_outages(self, step: int) -> None:
        """Add the step that has just ended to the counts of the steps down."""
        if step >= self._all_back_at_step:
            return
        for node, receivers in enumerate(self.receivers):
            is_down = [step < receiver.back_at_step for receiver in receivers]
            if any(is_down):
                self.down_receiver_steps += sum(is_down)
                (self.down_steps if all(is_down) else self.degraded_steps)[node] += 1

    def run_fault(
        self, clock: Clock, receivers: Sequence[Receiver], spans: Iterator[Span], log: Log
    ) -> Process:
        """Hold the receivers down in each span of microseconds, as a SimPy process.

        Faults may overlap. Only a receiver's first going down and last coming up are logged.
        """
        for start_us, end_us in spans:
            yield clock.at_time(start_us)
            back_at_step = steps_touched(self._system, start_us, end_us).stop
            self._all_back_at_step = max(self._all_back_at_step, back_at_step)
            for receiver in receivers:
                receiver.back_at_step = max(receiver.back_at_step, back_at_step)
                receiver.active_faults += 1
                if receiver.active_faults == 1:
                    log("down", receiver.name, "")
            yield clock.at_time(end_us)
            for receiver in receivers:
                receiver.active_faults -= 1
                if not receiver.active_faults:
                    log("up", receiver.name, "")
