"""Counts the receivers that work, and the fixes that they allow, in each step of a run.

The counts change only when an outage begins or ends, so they are kept for each *interval* between
two such changes. If there are too many outages, the later ones are left out. That only adds to what
the receivers can do, so the bound still holds.
"""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby, islice
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from twin.model.arrays import Floats, Integers
from twin.model.system import max_simultaneous_fixes, steps_touched
from twin.truth.ground_truth import GroundTruth

# Outages followed, shared equally among the faults. More take longer, and fewer loosen the bound.
_MAX_OUTAGES = 100_000
_WHOLE_NODE = -1  # Stands in for a receiver's index in an outage of a whole node.

_OutageChange: TypeAlias = tuple[int, int, int, int]
"""The step, node and receiver (or `_WHOLE_NODE`), and +1 as an outage begins or −1 as it ends."""


@dataclass(frozen=True)
class ReceiverAvailability:
    """What works in each of the n intervals of a run in which no outage begins or ends.

    Attributes:
        boundaries: (n + 1,) the step at which each interval starts, and then the end of the run.
        receivers: (n,) the working receivers, over all nodes.
        fixes: (n,) the most fixes that fit in one step.
        nodes: (n,) the nodes that are not down as a whole.
        fixes_with_one_more: (n,) the same as `fixes`, with one more receiver on each node.
        has_all_outages: False if there were too many outages, and the later ones are left out.
    """

    boundaries: Integers
    receivers: Integers
    fixes: Integers
    nodes: Integers
    fixes_with_one_more: Integers
    has_all_outages: bool

    def with_one_more_receiver(self) -> "ReceiverAvailability":
        """Add a receiver to each node. The new receivers fail only when their nodes do."""
        return replace(self, receivers=self.receivers + self.nodes, fixes=self.fixes_with_one_more)

    def interval_of(self, steps: Integers) -> Integers:
        """Return the index of the interval in which each step lies."""
        return np.searchsorted(self.boundaries[:-1], steps, "right") - 1

    def sum_over_spans(self, per_step: ArrayLike, start: Integers, stop: Integers) -> Floats:
        """Sum a count over the steps of each of m spans.

        Args:
            per_step: (n,) the count in one step of each interval.
            start: (m,) the first step of each span.
            stop: (m,) the first step after each span.
        """
        cumulative = np.r_[0, np.cumsum(np.diff(self.boundaries) * np.asarray(per_step))]
        until_start = np.interp(start, self.boundaries, cumulative).round()
        until_stop = np.interp(stop, self.boundaries, cumulative).round()
        sums: Floats = until_stop - until_start
        return sums


def receiver_availability(truth: GroundTruth) -> ReceiverAvailability:
    """Play through the run's outages in order, and count what works after each change."""
    system = truth.system
    changes, has_all_outages = _outage_changes(truth)
    state = _OutageState(system.nodes, system.receivers_per_node, system.least_nodes)
    counts_from_step = {0: state.counts()}
    for step, simultaneous in groupby(sorted(changes), lambda change: change[0]):
        for _, node, receiver, change in simultaneous:
            state.apply(node, receiver, change)
        if step < truth.steps:
            counts_from_step[step] = state.counts()
    boundaries = np.array([*counts_from_step, truth.steps])
    receivers, fixes, nodes, fixes_with_one_more = np.array(
        [*counts_from_step.values()], np.int64
    ).T
    return ReceiverAvailability(
        boundaries, receivers, fixes, nodes, fixes_with_one_more, has_all_outages
    )


def receivers_by_node(truth: GroundTruth, boundaries: Integers) -> tuple[Integers, Integers]:
    """Count each node's working receivers, as they are and with one more on each node.

    Args:
        truth: The run.
        boundaries: (n + 1,) those of its `ReceiverAvailability`.

    Returns:
        Two (n, nodes) arrays.
    """
    system = truth.system
    step, node, part, change = np.array(_outage_changes(truth)[0], np.int64).reshape(-1, 4).T
    # The last part of a node, which `_WHOLE_NODE` indexes, is the node itself.
    changes = np.zeros((len(boundaries), system.nodes, system.receivers_per_node + 1), np.int32)
    np.add.at(changes, (np.searchsorted(boundaries[:-1], step), node, part), change)
    works = changes.cumsum(axis=0, dtype=np.int32)[:-1] == 0
    is_up = works[:, :, _WHOLE_NODE]
    working = works[:, :, :_WHOLE_NODE].sum(axis=2) * is_up
    return working, working + is_up


def _outage_changes(truth: GroundTruth) -> tuple[list[_OutageChange], bool]:
    """Return the beginning and end of each outage, and whether every outage was listed."""
    faults = truth.scenario.faults
    changes: list[_OutageChange] = []
    has_all_outages = True
    for fault, (node, receivers, spans) in zip(faults, truth.outages(), strict=True):
        receiver = _WHOLE_NODE if fault.receiver is None else receivers[0]
        for span in islice(spans, _MAX_OUTAGES // len(faults)):
            steps = steps_touched(truth.system, *span)
            if steps:
                changes += [(steps.start, node, receiver, 1), (steps.stop, node, receiver, -1)]
        if next(spans, None) is not None:
            has_all_outages = False
    return changes, has_all_outages


class _OutageState:
    """Keeps count of what works, as outages begin and end. Outages of one part may overlap."""

    def __init__(self, nodes: int, receivers_per_node: int, least_nodes: int) -> None:
        self._nodes = nodes
        self._fix_nodes = least_nodes
        self._open_outages: Counter[tuple[int, int]] = Counter()  # by node and receiver
        # For each node, the receivers that would work if the node were up.
        self._intact_receivers = [receivers_per_node] * nodes
        # This histogram gives the weakest node without a pass over all nodes.
        self._nodes_by_receiver_count = Counter({receivers_per_node: nodes})
        self._working_receivers = nodes * receivers_per_node
        self._nodes_up = nodes

    def apply(self, node: int, receiver: int, change: int) -> None:
        """Begin (`change` is +1) or end (−1) an outage of a receiver, or of `_WHOLE_NODE`."""
        before = self._working_on(node)
        was_down = self._open_outages[node, receiver] > 0
        self._open_outages[node, receiver] += change
        is_down = self._open_outages[node, receiver] > 0
        if is_down != was_down:
            if receiver == _WHOLE_NODE:
                self._nodes_up -= change
            else:
                self._intact_receivers[node] -= change
        after = self._working_on(node)
        self._working_receivers += after - before
        self._nodes_by_receiver_count[after] += 1
        self._nodes_by_receiver_count[before] -= 1
        if not self._nodes_by_receiver_count[before]:
            del self._nodes_by_receiver_count[before]

    def counts(self) -> tuple[int, int, int, int]:
        """Return `receivers`, `fixes`, `nodes` and `fixes_with_one_more`, as they stand."""
        if self._fix_nodes == self._nodes:  # Every fix needs every node, so the weakest decides.
            fixes = min(self._nodes_by_receiver_count)
            fixes_with_one_more = fixes + 1 if self._nodes_up == self._nodes else fixes
        else:
            working = [self._working_on(node) for node in range(self._nodes)]
            with_one_more = [
                0 if self._open_outages[node, _WHOLE_NODE] else count + 1
                for node, count in enumerate(working)
            ]
            fixes = max_simultaneous_fixes(working, self._fix_nodes)
            fixes_with_one_more = max_simultaneous_fixes(with_one_more, self._fix_nodes)
        return self._working_receivers, fixes, self._nodes_up, fixes_with_one_more

    def _working_on(self, node: int) -> int:
        return 0 if self._open_outages[node, _WHOLE_NODE] else self._intact_receivers[node]
