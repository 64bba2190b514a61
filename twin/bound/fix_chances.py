"""The chance that a configuration fixes a track, for a scheduler that cannot foresee the draws.

A *transmitter* is an emitter as the scenario writes it, with all n channels of its hop. Let each
node detect it with probability p. If m nodes within reach are tuned to a channel that is on air, k
or more of them hear it with the binomial probability

    q(m) = Σᵢ C(m, i) · pⁱ · (1 − p)ᵐ⁻ⁱ      over i = k, …, m

Let a configuration hold c of the channels, and let the transmitter be on air in H dwells of the
step (`dwells.py`). At most min(c, H) of those channels are on air, so the configuration fixes the
transmitter with a chance of at most

    P = 1 − (1 − q)^min(c, H)

A random hop whose dwell is no longer than a plan is *unforeseen*: each of its dwells begins after
the plans for it were fixed. One dwell then falls on a channel that gets fixed with a chance of
q·c/n, so P is also at most 1 − (1 − q·c/n)^H. `docs/bound.md` has the proof.

For a scheduler that knows every draw, p is taken as 1 and no hop is unforeseen. Then P is 1
wherever c ≥ 1.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twin.bound.coefficients import SparseMatrix, summing_matrix
from twin.bound.dwells import dwells_on_air, dwells_overlapped, most_dwells
from twin.bound.reach import FollowedTrack
from twin.model.arrays import Bools, Floats, Integers
from twin.model.system import System
from twin.scenario.sections import EmitterSpec, TrackSpec
from twin.truth.ground_truth import GroundTruth


def is_unforeseen(system: System, emitter: EmitterSpec) -> bool:
    """Return whether the emitter hops at random, and too fast for any plan to react."""
    hop = emitter.hop
    return hop is not None and hop.order == "random" and hop.dwell <= system.plan_duration_us


def has_unforeseen_draws(system: System, track: TrackSpec) -> bool:
    """Return whether a fix of the track depends on a draw that no scheduler can foresee."""
    return any(each.detection < 1 or is_unforeseen(system, each) for each in track.emitters)


@dataclass(frozen=True)
class HeldChannels:
    """An entry for each transmitter and fix column that holds some of its channels, in one epoch.

    Attributes:
        transmitter: (entries,) the transmitter's index in `FixChances`.
        column: (entries,) the column, counted within the epoch.
        count: (entries,) c, the channels that the column can fix.
        most_nodes: (entries,) the most nodes that the transmitter reaches in the epoch.
    """

    transmitter: Integers
    column: Integers
    count: Floats
    most_nodes: Integers


class FixChances:
    """Computes P for the transmitters of a run.

    Args:
        truth: The run.
        is_online: False for a scheduler that knows every draw.

    Attributes:
        track: (transmitters,) the index of each transmitter's track.
        track_of_emitter: (emitters,) the same for each emitter, where each channel counts as one.
        detection: (transmitters,) p.
    """

    def __init__(self, truth: GroundTruth, is_online: bool) -> None:
        system = truth.system
        self._system = system
        emitter_counts = [len(track.emitters) for track in truth.tracks]
        self.track_of_emitter = np.repeat(np.arange(len(truth.tracks)), emitter_counts)
        # Unless draws matter, each channel may just as well be a transmitter of its own.
        transmitters = [each for t in truth.tracks if is_online for each in truth.transmitters(t)]
        count = len(transmitters) if is_online else len(self.track_of_emitter)
        self.detection = np.ones(count)
        self._channels = np.ones(count, np.int64)
        self._dwell_us = np.zeros(count, np.int64)  # 0 without a hop
        self._most_dwells = np.ones(count)
        self._is_unforeseen = np.zeros(count, bool)
        for index, transmitter in enumerate(transmitters):
            spec = transmitter.spec
            self.detection[index] = spec.detection
            if spec.hop:
                self._channels[index] = spec.hop.channels
                self._dwell_us[index] = spec.hop.dwell
                self._most_dwells[index] = most_dwells(system, spec.hop.dwell)
                self._is_unforeseen[index] = is_unforeseen(system, spec)
        unforeseen = np.flatnonzero(self._is_unforeseen).tolist()
        self._dwells_on_air = dwells_on_air({index: transmitters[index] for index in unforeseen})
        for index, (_, dwells) in self._dwells_on_air.items():
            self._most_dwells[index] = dwells.max()
        self._transmitter_of_emitter = np.repeat(np.arange(count), self._channels)
        self.track = self.track_of_emitter[np.cumsum(self._channels) - 1]

    def held_channels(
        self, emitters: Integers, emitters_by_fix: SparseMatrix, most_nodes: Integers
    ) -> HeldChannels:
        """Count the channels of each transmitter that each of an epoch's fix columns holds.

        Args:
            emitters: (m,) the emitters that are in reach in the epoch.
            emitters_by_fix: (m, fix columns), above 0 where the column fixes the emitter.
            most_nodes: (m,) the most nodes that each reaches in the epoch.
        """
        transmitters, row = np.unique(self._transmitter_of_emitter[emitters], return_inverse=True)
        summing = summing_matrix(row, np.ones(len(row)), len(transmitters))
        counts = (summing @ emitters_by_fix.sign()).tocoo()
        nodes = np.zeros(len(transmitters), np.int64)
        np.maximum.at(nodes, row, most_nodes)
        return HeldChannels(transmitters[counts.row], counts.col, counts.data, nodes[counts.row])

    def on_nodes(self, held: HeldChannels, nodes: int) -> Floats:
        """Return P in the most favourable step, for each entry, if so many nodes are tuned."""
        tail = self._tail(held.transmitter, np.minimum(held.most_nodes, nodes))
        return self._chance(held.transmitter, tail, held.count, self._most_dwells[held.transmitter])

    def per_node(self, held: HeldChannels) -> Floats:
        """Return the most that one tuned node can expect to contribute to fixes, for each entry.

        A fix is shared out as k units, equally among the nodes that heard it. By symmetry, each of
        m nodes expects k·q(m)/m from a channel that is on air. Nor can it expect more than P.
        """
        transmitter = held.transmitter
        least = self._system.least_nodes
        share = self._tail(transmitter, least)
        if (share < 1).any():
            for nodes in range(least + 1, held.most_nodes.max() + 1):
                tail = self._tail(transmitter, np.minimum(held.most_nodes, nodes))
                share = np.maximum(share, tail * least / nodes)
        dwells = self._most_dwells[transmitter]
        on_air = np.minimum(held.count, dwells)
        by_chance = np.minimum(on_air, dwells * held.count / self._channels[transmitter])
        on_air = np.where(self._is_unforeseen[transmitter], by_chance, on_air)
        return np.minimum(share * on_air, self.on_nodes(held, self._system.nodes))

    def best_by_step(
        self, track: FollowedTrack, reach: Bools, fixes: Integers, most_held: Floats
    ) -> tuple[Integers, Floats]:
        """Return the greatest chance that each of a track's m transmitters is fixed, in each step.

        That is P if every node were tuned to all the channels that the step's fixes can hold.

        Args:
            track: A track with n steps.
            reach: (n, emitters, nodes) the working nodes that each emitter reaches while on air.
            fixes: (n,) the most fixes that fit in each step.
            most_held: (transmitters,) the greatest c of any configuration.

        Returns:
            The transmitters, (m,), and the chances, (n, m).
        """
        transmitters, first = np.unique(
            self._transmitter_of_emitter[track.emitters], return_index=True
        )
        nodes = reach.sum(axis=2)
        channels = np.add.reduceat(nodes >= self._system.least_nodes, first, axis=1, dtype=float)
        channels = np.minimum(channels, np.outer(fixes, most_held[transmitters]))
        tail = self._tail(transmitters, np.maximum.reduceat(nodes, first, axis=1))
        dwells = np.ones(channels.shape)
        for column in np.flatnonzero(self._dwell_us[transmitters]):
            dwells[:, column] = self._dwells(transmitters[column], track.steps)
        return transmitters, self._chance(transmitters, tail, channels, dwells)

    def _dwells(self, transmitter: int, steps: Integers) -> Floats | Integers:
        """Return a hopper's H in each of some steps."""
        if transmitter in self._dwells_on_air:
            return np.interp(steps, *self._dwells_on_air[transmitter], left=0, right=0)
        return dwells_overlapped(self._system, steps, self._dwell_us[transmitter])

    def _tail(self, transmitter: Integers, nodes: ArrayLike) -> Floats:
        """Return q(m). The two arguments are broadcast against each other."""
        least = self._system.least_nodes
        detection, counts = np.broadcast_arrays(self.detection[transmitter], nodes)
        tail: Floats = (counts >= least).astype(float)
        may_miss = (detection < 1) & (counts >= least)
        if may_miss.any():
            from scipy import special  # Imported late, because it is slow to load.

            tail[may_miss] = special.bdtrc(least - 1, counts[may_miss], detection[may_miss])
        return tail

    def _chance(self, transmitter: Integers, tail: Floats, held: Floats, dwells: Floats) -> Floats:
        """Return P, given q, c and H. All arguments are broadcast against each other."""
        miss = (1 - tail) ** np.minimum(held, dwells)
        if self._is_unforeseen[transmitter].any():
            blind_miss = (1 - tail * held / self._channels[transmitter]) ** dwells
            miss = np.where(self._is_unforeseen[transmitter], np.maximum(miss, blind_miss), miss)
        return 1 - miss
