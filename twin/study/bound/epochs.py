"""Cuts a run into epochs, and counts the steps in each that could be of use."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from twin.model.band import Span, merged
from twin.planning.geometry import Integers
from twin.scenario.script import Script


class Epochs:
    """Stretches in which nothing changes, or at most `most` longer ones if there are too many."""

    def __init__(self, script: Script, most: int) -> None:
        working = _working_receivers(script)
        self.on_air = [
            _array(script.on_air_steps(track, index))
            for track in script.tracks
            for index in range(len(track.emitters))
        ]
        tasks = map(script.active_steps, (*script.tracks, *script.surveys))
        lives = _array((steps.start, steps.stop) for steps in tasks if steps)
        outages = np.flatnonzero(np.diff(working, axis=1).any(axis=0)) + 1
        ends = np.array([0, script.steps])
        major = np.unique(np.concatenate([ends, outages, lives], axis=None))
        changes = np.unique(np.concatenate([major, *self.on_air], axis=None))
        self.true_count = len(changes) - 1
        if self.true_count > most:  # Tasks and outages matter more than single bursts.
            major = _thinned(major, most)
            changes = np.union1d(major, _thinned(changes, most + 2 - len(major)))
        self.cuts = changes
        self.count = len(changes) - 1
        self.lengths = np.diff(changes)
        fixes = working.min(axis=0)
        self.receiver_steps = np.add.reduceat(working.sum(axis=0), changes[:-1])
        self.fix_steps = np.add.reduceat(fixes.astype(np.int64), changes[:-1])
        self._can_fix = np.r_[0, np.cumsum(fixes > 0)]
        self._can_hear = np.r_[0, np.cumsum(working.any(axis=0))]

    def usable(self, spans: Integers, *, fix: bool) -> Integers:
        """For each epoch: how many steps of the spans have the receivers that it takes."""
        clipped = np.clip(spans[:, :, None], self.cuts[:-1], self.cuts[1:])
        before = (self._can_fix if fix else self._can_hear)[clipped]
        steps: Integers = (before[:, 1] - before[:, 0]).sum(axis=0)
        return steps


def _thinned(cuts: Integers, most: int) -> Integers:
    """The cuts nearest to a division into `most` equal parts."""
    if len(cuts) - 1 <= most:
        return cuts
    wanted = np.linspace(cuts[0], cuts[-1], most + 1)
    return np.unique(cuts[np.interp(wanted, cuts, np.arange(len(cuts))).round().astype(int)])


def union(arrays: Iterable[Integers]) -> Integers:
    return _array(merged(sorted((start, stop) for a in arrays for start, stop in a.tolist())))


def _array(spans: Iterable[Span]) -> Integers:
    return np.array(list(spans), np.int64).reshape(-1, 2)


def _working_receivers(script: Script) -> NDArray[np.int32]:
    """Indexed [node, step]."""
    system = script.system
    down: dict[tuple[int, int], list[Span]] = {}
    for node, receivers, steps in script.outage_steps():
        for receiver in receivers:
            down.setdefault((node, receiver), []).append((steps.start, steps.stop))
    working = np.full((system.nodes, script.steps), system.receivers_per_node, np.int32)
    for (node, _), runs in down.items():
        for start, stop in merged(sorted(runs)):
            working[node, start:stop] -= 1
    return working
