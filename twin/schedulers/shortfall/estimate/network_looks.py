"""Tells a miss that is due to a node's reach from one that is due to the emitter's silence.

With sites, a receiver that covers an emitter's band may be too far away to hear it. Such a miss
says nothing about when the emitter is on air. If it were counted, a steady emitter would seem
intermittent, and a scanning radar would seem to skip its bursts. So the looks of a request first go
to `node_hearing.py`, and the misses from nodes that are probably out of reach are then taken out of
the request before `forecast.py` sees it.
"""

from dataclasses import replace
from itertools import chain

import numpy as np

from twin.model.arrays import Bools, Floats
from twin.model.band import Band
from twin.model.request import Request, TrackHistory
from twin.model.tasks import Emitter, Track
from twin.planning.configuration_arrays import EmitterTable
from twin.schedulers.shortfall.estimate.node_hearing import (
    HearingEstimator,
    MeasuredLooks,
    NodeHearing,
)
from twin.schedulers.shortfall.estimate.planned_tunings import planned_tunings

# A miss counts if its nodes were at least this likely to be in reach, as a share of the likeliest
# node. If it is larger, the silences of scanning radars are thrown away. If it is smaller, steady
# emitters are taken for intermittent ones.
_MIN_RELATIVE_REACH = 0.9


class NetworkLooks:
    """Learns which nodes hear each target, and keeps count of the misses that it takes out."""

    def __init__(self, node_count: int) -> None:
        self._hearing = HearingEstimator(node_count)
        self._discarded: dict[tuple[str, Band], int] = {}  # by track and emitter

    def update(self, request: Request) -> tuple[NodeHearing, Request]:
        """Return the beliefs about the nodes, and the request without the misses due to reach."""
        emitter_counts = [len(track.emitters) for track in request.tracks]
        track_of_emitter = np.repeat(np.arange(len(request.tracks)), emitter_counts)
        covering, is_hit = _nodes_of_looks(request)

        shape = (len(covering), len(request.tracks), request.system.nodes)
        while_heard = np.zeros(shape, bool)
        while_covered = np.zeros(shape, bool)
        step, emitter, node = np.nonzero(covering)
        while_covered[step, track_of_emitter[emitter], node] = True
        hit = is_hit[step, emitter]
        while_heard[step[hit], track_of_emitter[emitter[hit]], node[hit]] = True
        while_unheard = while_covered & ~while_heard.any(axis=2, keepdims=True)
        looks = MeasuredLooks(while_heard, while_unheard)
        hearing = self._hearing.update(request, looks, self._earlier_hit_shares(request))

        in_reach = hearing.in_reach[track_of_emitter]
        any_in_reach = 1 - (1 - covering * in_reach).prod(axis=2)
        is_telling = any_in_reach >= _MIN_RELATIVE_REACH * in_reach.max(axis=1)
        is_discarded = covering.any(axis=2) & ~is_hit & ~is_telling
        return hearing, self._without(request, is_discarded)

    def _earlier_hit_shares(self, request: Request) -> Floats:
        """Return a cautious share of hits among each track's counted looks before the last plan."""
        shares = []
        for track in request.tracks:
            history = request.history.tracks[track.id]
            new_looks = [is_heard for looks in history.looks for _, is_heard in looks]
            discarded = sum(self._discarded.get((track.id, e.band), 0) for e in track.emitters)
            hits = sum(history.heard) - sum(new_looks)
            looks = max(sum(history.listened) - len(new_looks) - discarded, hits)
            shares.append(hits / (looks + 1))
        return np.array(shares, float)

    def _without(self, request: Request, is_discarded: Bools) -> Request:
        """Return the request without these looks, (steps, emitters), and all discarded earlier."""
        earlier = self._discarded
        self._discarded = {}
        histories = {}
        discarded_counts = np.count_nonzero(is_discarded, axis=0).tolist()
        first = 0
        for track in request.tracks:
            own = slice(first, first + len(track.emitters))
            first = own.stop
            history = request.history.tracks[track.id]
            totals = [earlier.get((track.id, emitter.band), 0) for emitter in track.emitters]
            if any(totals) or any(discarded_counts[own]):
                history = self._track_without(track, history, is_discarded[:, own], totals)
            histories[track.id] = history
        return replace(request, history=replace(request.history, tracks=histories))

    def _track_without(
        self, track: Track, history: TrackHistory, is_discarded: Bools, earlier_totals: list[int]
    ) -> TrackHistory:
        step_count = len(is_discarded)
        listened = []
        looks = []
        for index, emitter in enumerate(track.emitters):
            new_looks = history.looks[index]
            kept = [look for look in new_looks if not is_discarded[look[0] % step_count, index]]
            # The request's counts start again if the track was dropped.
            misses = history.listened[index] - history.heard[index]
            total = min(earlier_totals[index] + len(new_looks) - len(kept), misses)
            self._discarded[track.id, emitter.band] = total
            listened.append(history.listened[index] - total)
            looks.append(tuple(kept))
        return replace(history, listened=tuple(listened), looks=tuple(looks))


def _nodes_of_looks(request: Request) -> tuple[Bools, Bools]:
    """Return the nodes of each look of the last measured plan, and whether the look was a hit.

    Returns:
        Arrays of (steps, emitters, nodes) and (steps, emitters), which are False without a look.
    """
    system = request.system
    # A band that is too wide to fix an emitter still hears it, so `max_bandwidth` is left out.
    emitters = [Emitter(emitter.band) for track in request.tracks for emitter in track.emitters]
    is_look = np.zeros((system.steps_per_plan, len(emitters)), bool)
    is_hit = np.zeros_like(is_look)
    histories = (request.history.tracks[track.id] for track in request.tracks)
    by_emitter = [looks for history in histories for looks in history.looks]
    emitter = np.arange(len(by_emitter)).repeat(np.fromiter(map(len, by_emitter), int))
    numbers = chain.from_iterable(chain.from_iterable(by_emitter))
    step, is_heard = np.fromiter(numbers, np.int64).reshape(-1, 2).T
    is_look[step % system.steps_per_plan, emitter] = True
    is_hit[step % system.steps_per_plan, emitter] = is_heard

    last_plan = request.history.last_plan or ()
    tunings = planned_tunings(last_plan, EmitterTable(emitters), system.nodes)
    covering = np.zeros((*is_look.shape, system.nodes), bool)
    case, node = np.nonzero(tunings.nodes)
    covering[tunings.step[case], tunings.emitter[case], node] = True
    return covering & is_look[..., None], is_hit
