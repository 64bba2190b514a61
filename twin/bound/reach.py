"""Follows tracks step by step, to find which nodes each of their emitters reaches while on air.

Reach comes from `Trajectory`, as it does in the world. It is kept for every single step, so it may
change as often as it likes. If there are too many steps, the longest tracks are not followed, and
are taken to reach every node. That only adds to what can be observed, so the bound still holds.
"""

from dataclasses import dataclass

import numpy as np

from twin.bound.availability import ReceiverAvailability, receivers_by_node
from twin.bound.step_spans import StepSpans
from twin.model.arrays import Bools, Floats, Integers
from twin.truth.ground_truth import GroundTruth

# Steps × emitters × nodes over all followed tracks. Each takes a byte, and about 40 ns.
_MAX_CELLS = 100_000_000
_CELLS_PER_TRACK = 20_000  # Python's overhead for following one track
_LEAST_NODES_COUNTED = 16  # The work for each step and emitter is that of at least so many nodes.
_STEPS_PER_BATCH = 4096  # Larger batches take more memory for the geometry.


@dataclass(frozen=True)
class FollowedTrack:
    """The reach of one track in each of its n active steps.

    Attributes:
        steps: (n,) the steps, counted from the start of the run.
        first_emitter: The index of its first emitter, among those of all tracks.
        reach: (n, emitters, nodes) whether the emitter is on air and reaches the node. It is False
            for every node in a step in which the emitter reaches too few for a fix.
    """

    steps: Integers
    first_emitter: int
    reach: Bools

    @property
    def emitters(self) -> slice:
        """The indices of its emitters, among those of all tracks."""
        return slice(self.first_emitter, self.first_emitter + self.reach.shape[1])


class Reach:
    """When each emitter of a run reaches enough nodes for a fix, and which nodes those are.

    Args:
        truth: The run.
        availability: What works in each interval between outages.
        on_air: When each emitter is on air.
        is_wanted: (tracks,) which tracks to follow, if that is affordable.

    Attributes:
        tracks: The followed tracks, by their index.
        unfollowed_count: The number of tracks that were wanted, but too long to follow.
        in_reach: `on_air`, less the steps in which a followed emitter reaches too few nodes.
        changes: The steps at which an emitter that stays in reach gains or loses a node.
        is_partial: Whether some fix can use only some of the nodes.
    """

    def __init__(
        self,
        truth: GroundTruth,
        availability: ReceiverAvailability,
        on_air: StepSpans,
        is_wanted: Bools,
    ) -> None:
        self._node_count = truth.system.nodes
        self._availability = availability
        chosen = _affordable_tracks(truth, availability, np.flatnonzero(is_wanted))
        self.unfollowed_count = int(is_wanted.sum()) - len(chosen)
        self.tracks: dict[int, FollowedTrack] = {}
        self.in_reach = on_air
        self.changes: Integers = np.zeros(0, np.int64)
        self.is_partial = False
        if len(chosen):
            self._receivers = receivers_by_node(truth, availability.boundaries)
            self._follow(truth, on_air, chosen)

    def receivers(self, with_one_more: bool) -> Integers:
        """Return the working receivers, as (intervals, nodes). Some track must be followed."""
        return self._receivers[with_one_more]

    def working_reach(self, track: FollowedTrack, with_one_more: bool) -> Bools:
        """Return `track.reach`, less the nodes that have no working receiver in each step."""
        interval = self._availability.interval_of(track.steps)
        is_working: Bools = self.receivers(with_one_more)[interval] > 0
        return track.reach & is_working[:, None]

    def most_nodes(self, emitters: Integers, tracks: Integers, start: int, stop: int) -> Integers:
        """Return the most nodes that each of some emitters reaches, between two steps.

        Args:
            emitters: (m,) in ascending order. Each is in reach in one of the steps.
            tracks: (m,) the track of each.
            start: The first step.
            stop: The step after the last.
        """
        counts = np.full(len(emitters), self._node_count)
        for index in self.tracks.keys() & set(tracks.tolist()):
            track = self.tracks[index]
            of_track = slice(*np.searchsorted(tracks, (index, index + 1)))
            reach = track.reach[slice(*np.searchsorted(track.steps, (start, stop)))]
            counts[of_track] = reach.sum(axis=2).max(axis=0)[
                emitters[of_track] - track.first_emitter
            ]
        return counts

    def _follow(self, truth: GroundTruth, on_air: StepSpans, chosen: Integers) -> None:
        first_emitters = np.cumsum([0, *(len(track.emitters) for track in truth.tracks)])
        on_air = on_air.where(np.argsort(on_air.owner, kind="stable"))
        first_spans = np.searchsorted(on_air.owner, first_emitters)
        is_kept = np.ones(len(on_air.owner), bool)
        spans = []
        changes = []
        for index in chosen.tolist():
            own_spans = np.arange(*first_spans[index : index + 2])
            track = _follow_track(truth, index, int(first_emitters[index]), on_air.where(own_spans))
            self.tracks[index] = track
            is_kept[own_spans] = False
            counts = track.reach.sum(axis=2)
            in_reach = counts > 0
            spans.append(StepSpans.from_mask(in_reach, track.steps[0], track.first_emitter))
            differs = (track.reach[1:] != track.reach[:-1]).any(axis=2)
            changes.append(track.steps[1:][(differs & in_reach[1:] & in_reach[:-1]).any(axis=1)])
            self.is_partial |= bool((counts[in_reach] < self._node_count).any())
        self.in_reach = StepSpans.joined([on_air.where(is_kept), *spans])
        self.changes = np.unique(np.concatenate(changes))


def sum_between(
    boundaries: Integers, track: FollowedTrack, values: Floats | Bools
) -> tuple[Integers, Floats]:
    """Sum values over the stretches of steps that begin at `boundaries`.

    Args:
        boundaries: Steps in ascending order, from 0.
        track: A track with n steps.
        values: (n, ...) a value or more for each of those steps.

    Returns:
        The stretches that the track's steps overlap, and the sum over each.
    """
    first, last = np.searchsorted(boundaries, track.steps[[0, -1]], "right") - 1
    offsets = np.maximum(boundaries[first : last + 1] - track.steps[0], 0)
    return np.arange(first, last + 1), np.add.reduceat(values, offsets, dtype=float)


def _affordable_tracks(
    truth: GroundTruth, availability: ReceiverAvailability, wanted: Integers
) -> Integers:
    """Return as many of the wanted tracks as the limit allows, with the shortest preferred."""
    system = truth.system
    tracks = [truth.tracks[index] for index in wanted]
    sizes = np.array([len(truth.active_steps(track)) * len(track.emitters) for track in tracks])
    cells = sizes * float(max(system.nodes, _LEAST_NODES_COUNTED)) + _CELLS_PER_TRACK
    outage_cells = np.dtype(np.int64).itemsize * len(availability.boundaries) * system.receivers
    cheapest_first = np.argsort(cells, kind="stable")
    is_affordable = np.cumsum(cells[cheapest_first]) <= _MAX_CELLS - outage_cells
    return np.sort(wanted[cheapest_first[is_affordable]])


def _follow_track(
    truth: GroundTruth, index: int, first_emitter: int, on_air: StepSpans
) -> FollowedTrack:
    """Combine one track's on-air spans with its reach. The track must have an active step."""
    track = truth.tracks[index]
    active = truth.active_steps(track)
    steps = np.arange(active.start, active.stop)
    edges = np.zeros((len(steps) + 1, len(track.emitters)), np.int8)
    np.add.at(edges, (on_air.start - active.start, on_air.owner - first_emitter), 1)
    np.add.at(edges, (on_air.stop - active.start, on_air.owner - first_emitter), -1)
    is_on_air = edges.cumsum(axis=0, dtype=np.int8)[:-1] > 0
    reach = np.repeat(is_on_air[:, :, None], truth.system.nodes, axis=2)
    if truth.has_position(track):
        from twin.truth.trajectory import Trajectory  # Only a world with sites loads geodesy.

        trajectory = Trajectory(truth, track)
        offsets = np.flatnonzero(is_on_air.any(axis=1))
        for first in range(0, len(offsets), _STEPS_PER_BATCH):
            batch = offsets[first : first + _STEPS_PER_BATCH]
            reach[batch] &= trajectory.reach(steps[batch])
        reach[reach.sum(axis=2) < truth.system.least_nodes] = False
    return FollowedTrack(steps, first_emitter, reach)
