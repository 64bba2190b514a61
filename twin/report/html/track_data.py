"""Collects what a run's page shows of each track: its emitters, its fixes and their causes.

Every step of a track is kept. If that is too much for one page, whole tracks are left out, and
those that were served best go first. A list of *edges* is start, stop, start, stop, ... in steps.
"""

from collections.abc import Collection
from typing import Any

import numpy as np

from twin.model.arrays import Integers
from twin.model.band import SECOND
from twin.model.system import steps_touched
from twin.report.html.packing import pack
from twin.report.html.timeline import Changes, Timeline, TrackHistory
from twin.report.html.tuning_data import band_mhz
from twin.scenario.patterns import Periodic
from twin.truth.ground_truth import GroundTruth
from twin.truth.signals.activity import air_changes
from twin.truth.signals.transmitter import Transmitter

# No further track is added once this many edges and changes have been. Each takes about one byte.
_MAX_MARKS = 5_000_000
_SPELLS_LISTED = 4


def track_details(
    truth: GroundTruth, timeline: Timeline, first_ids: Collection[str | None]
) -> dict[str, dict[str, Any]]:
    """Return the details of each track by its id. Those of `first_ids` are the last to be left out.

    Returns:
        For each track, a mapping with these keys.

        - `accuracy`: the accuracy that it requires, in metres, or None.
        - `isLocated`: whether it ever had an estimate.
        - `unfixed`, `outsideSteps`: its steps without a fix, and those outside its accuracy, by
          cause. Each is None if the run did not record it.
        - `gaps`, `lapses`: the longest of each, as the fields of `Spell`.
        - `emitters`: see `_emitter_data`. It is empty if the track is left out.
        - `changes`: the `causes`, `outside` and `nodes` of its `TrackHistory`, each with the fields
          of `Changes`. It is None if the track is left out.
    """

    def priority(track: TrackHistory) -> tuple[bool, float, float]:
        held = track.result.held_share
        return track.spec.id not in first_ids, 1 if held is None else held, -track.result.theta

    details = {}
    marks = 0
    for track in sorted(timeline.tracks.values(), key=priority):
        entry: dict[str, Any] = {
            "accuracy": track.spec.accuracy if track.result.held_share is not None else None,
            "isLocated": track.result.position_rmse_m is not None,
            "unfixed": track.result.unfixed_steps or None,
            "outsideSteps": (track.result.outside_steps or {}) if track.knows_lapses else None,
            "gaps": track.gaps(_SPELLS_LISTED),
            "lapses": track.lapses(_SPELLS_LISTED),
            "emitters": [],
            "changes": None,
        }
        if marks < _MAX_MARKS:
            changes: dict[str, Changes[Any]] = {
                "causes": track.causes,
                "outside": track.outside,
                "nodes": track.nodes,
            }
            entry["changes"] = {name: _packed(each) for name, each in changes.items()}
            entry["emitters"] = _emitter_data(truth, track)
            marks += sum(2 * len(each.steps) for each in changes.values())
            marks += sum(len(each["onAir"]) + len(each["fixed"]) for each in entry["emitters"])
        details[track.spec.id] = entry
    return details


def _packed(changes: Changes[Any]) -> dict[str, Any]:
    return {
        "steps": pack(changes.steps),
        "indices": pack(changes.indices),
        "values": list(changes.values),
    }


def _emitter_data(truth: GroundTruth, track: TrackHistory) -> list[dict[str, Any]]:
    """Return an entry for each of a track's emitters, or for each channel of a hop.

    `life` is the span of steps in which it exists. `onAir` and `fixed` are packed edges, and `beat`
    comes from `_period_and_burst_centre_s`.
    """
    fix_steps = track.fix_steps
    fix_emitters = np.asarray(track.fixes)[1::2]
    emitters = []
    for transmitter in truth.transmitters(track.spec):
        life = steps_touched(truth.system, *transmitter.lifetime)
        if not life or life.start >= track.life.stop:
            continue
        for index, edges in _on_air_edges(transmitter, track.life.stop).items():
            emitters.append(
                {
                    "band": band_mhz(track.spec.emitters[index].band),
                    "life": [life.start, min(life.stop, track.life.stop)],
                    "onAir": pack(edges),
                    "fixed": pack(_edges_of(fix_steps[fix_emitters == index])),
                    "beat": _period_and_burst_centre_s(transmitter, index),
                }
            )
    return emitters


def _edges_of(steps: Integers) -> Integers:
    """Return the edges of the runs of consecutive steps."""
    return np.setxor1d(steps, steps + 1, assume_unique=True)


def _on_air_edges(transmitter: Transmitter, stop_step: int) -> dict[int, list[int]]:
    """Return the edges of each channel's bursts by emitter index, cut off at `stop_step`."""
    by_index: dict[int, list[int]] = {index: [] for index in transmitter.indices}
    for step, index, state in air_changes(transmitter):
        if step >= stop_step:
            break
        was_on_air = len(by_index[index]) % 2 == 1
        if bool(state) != was_on_air:
            by_index[index].append(step)
    for edges in by_index.values():
        if len(edges) % 2 == 1:
            edges.append(stop_step)
    return by_index


def _period_and_burst_centre_s(transmitter: Transmitter, index: int) -> list[float] | None:
    """Return a channel's true period and the middle of one of its bursts, or None if it has none.

    The period is that of a scan pattern whose pauses are longer than a receiver listens in one
    step, or else that of a cyclic hop.
    """
    on_air = transmitter.spec.on_air
    if isinstance(on_air, Periodic) and on_air.longest_pause > transmitter.system.listening_us:
        return [on_air.period / SECOND, (on_air.phase + on_air.duration / 2) / SECOND]
    hop = transmitter.spec.hop
    if hop and hop.order == "cyclic":
        dwell_s = hop.dwell / SECOND
        channel = index - transmitter.first_index
        return [hop.channels * dwell_s, (channel + 0.5) * dwell_s]
    return None
