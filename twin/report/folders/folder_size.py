"""Estimates the size of a run's folder before the run, so that a large one comes as no surprise.

All but the number of fixes follows from the scenario. For those, the scheduler is taken to keep the
receivers busy. In each step it then makes K fixes, as many as the receivers allow, and centres each
on a random one of the N emitters that exist. Emitter e has nₑ emitters within half a receiver's
width of it, itself included, and is on air in the share pₑ of the steps. So

    targets fixed in a step = Σ over targets of min(1, Σ over its emitters of pₑ · min(1, K nₑ / N))

Emitters beyond the nodes' reach are left out of that, by the share of a sample that is.
"""

from bisect import bisect_left, bisect_right
from statistics import fmean

import numpy as np

from twin.model.shapes import heard_width
from twin.report.folders import position_files
from twin.report.folders.position_files import Storage
from twin.scenario.patterns import Periodic, RandomBursts
from twin.scenario.sections import EmitterSpec, TrackSpec
from twin.truth.ground_truth import GroundTruth

LARGE_BYTES = 100e6

# The typical bytes of each item, as measured in real folders. A row's are without its track's id.
_ROW_BYTES = {"truth": 84, "fixes": 112, "tracks": 122}
_GZIP_SHARE = 0.36
_GEOJSON_POINT_BYTES = 31
_BAND_BYTES = 25  # one band of one receiver in one step of plans.jsonl
_TIMELINE_LINE_BYTES = 200
_TIMELINE_FIX_BYTES = 6  # A track's id is there too, in each plan that fixes it.
_TASK_BYTES = 1500  # in the summary, the table of tasks, the scenario and the events
_WAYPOINT_BYTES = 48  # in the scenario

# More samples follow a changing world more closely, and delay every run that has a folder.
_SAMPLED_STEPS = 5
_SAMPLED_PATHS = 20


def size_warning(truth: GroundTruth, storage: Storage) -> str | None:
    """Return a warning if the folder is likely to pass `LARGE_BYTES`, or else None."""
    of_positions, of_others = estimate_bytes(truth, storage)
    total = of_positions + of_others
    if total <= LARGE_BYTES:
        return None
    if of_others > of_positions:
        remedy = (
            "Most of that is plans and their timeline, which --thin and --compress leave whole."
        )
        remedy += " Run fewer plans to make it smaller."
    elif storage.compress:
        remedy = "Besides --compress, a larger N in --thin N makes it smaller."
    else:
        remedy = "To make it smaller, keep every N-th step with --thin N, or add --compress."
    megabytes = float(f"{total / 1e6:.2g}")
    return f"the run's folder will take roughly {megabytes:,.0f} MB. {remedy}"


def estimate_bytes(truth: GroundTruth, storage: Storage) -> tuple[float, float]:
    """Return the expected bytes of the position files, and of all the folder's other files."""
    system = truth.system
    plans = truth.scenario.plans
    step_count = plans * system.steps_per_plan
    steps = [int((number + 0.5) * step_count / _SAMPLED_STEPS) for number in range(_SAMPLED_STEPS)]
    reach = _share_in_reach(truth)
    rates = [rate for step in steps for rate in _fix_rates(truth, step, reach)]
    steps_per_sample = step_count / _SAMPLED_STEPS

    bands = max(((len(shape) + 1) // 2 for shape in system.widest_shapes()), default=1)
    of_others = step_count * system.receivers * bands * _BAND_BYTES + plans * _TIMELINE_LINE_BYTES
    of_others += (len(truth.tracks) + len(truth.surveys)) * _TASK_BYTES
    of_others += sum(len(track.path or ()) for track in truth.scenario.tracks) * _WAYPOINT_BYTES
    timeline_bytes = sum(
        rate * _TIMELINE_FIX_BYTES
        + min(rate, 1 / system.steps_per_plan) * (len(track.id) + _TIMELINE_FIX_BYTES)
        for track, rate in rates
    )

    ids = position_files.ids_with_position(truth)
    id_bytes = fmean(map(len, ids)) if ids else 0
    true_rows = position_files.truth_rows(truth) if ids else 0
    fixes = steps_per_sample * sum(rate for track, rate in rates if truth.has_position(track))
    rows = {"truth": true_rows, "fixes": fixes, "tracks": reach * true_rows}
    of_positions = sum(
        rows[series] / stride * (_ROW_BYTES[series] + id_bytes)
        for series, stride in position_files.csv_strides(truth, storage.thin).items()
    )
    if storage.compress:
        of_positions *= _GZIP_SHARE
    points = (rows["truth"] + rows["tracks"]) / position_files.geojson_stride(truth, storage.thin)
    return (
        of_positions + points * _GEOJSON_POINT_BYTES,
        of_others + steps_per_sample * timeline_bytes,
    )


def _share_in_reach(truth: GroundTruth) -> float:
    """Return the share of the targets that enough nodes can hear, in the middle of their lives."""
    moving = [track for track in truth.tracks if truth.has_position(track) and track.emitters]
    if not moving:
        return 1.0
    from twin.truth.trajectory import Trajectory  # Only a world with sites loads geodesy.

    is_in_reach = []
    for track in moving[:: -(-len(moving) // _SAMPLED_PATHS)]:
        steps = truth.active_steps(track)
        reach = Trajectory(truth, track).reach(np.array([(steps.start + steps.stop) // 2]))
        is_in_reach.append(reach.sum(axis=-1).max() >= truth.system.least_nodes)
    return fmean(is_in_reach)


def _fix_rates(truth: GroundTruth, step: int, reach: float) -> list[tuple[TrackSpec, float]]:
    """Return each track that is active in a step, with its probability of a fix."""
    system = truth.system
    step_us = system.plan_duration_us / system.steps_per_plan
    time_us = step * step_us
    tracks = [track for track in truth.tracks if track.appear <= time_us < track.end]
    lows_hz = sorted(emitter.band.low for track in tracks for emitter in track.emitters)
    width_hz = max(map(heard_width, system.widest_shapes()), default=0)
    fixes_at_once = system.receivers // system.least_nodes

    def rate_of(emitter: EmitterSpec) -> float:
        low_hz = emitter.band.low
        half_hz = max(0, min(width_hz, emitter.max_bandwidth or width_hz) - emitter.band.width) / 2
        nearby = bisect_right(lows_hz, low_hz + half_hz) - bisect_left(lows_hz, low_hz - half_hz)
        covered = fixes_at_once * (1 + (nearby - 1) * reach) / len(lows_hz)
        return min(reach, covered) * _share_on_air(emitter, time_us, step_us)

    return [(track, min(1, sum(map(rate_of, track.emitters)))) for track in tracks]


def _share_on_air(emitter: EmitterSpec, time_us: float, step_us: float) -> float:
    """Return the probability that a channel transmits at some time in the step that begins then."""
    share: float
    match emitter.on_air:
        case None:
            share = 1
        case Periodic() as pattern:
            share = (pattern.duration + step_us) / pattern.period
        case RandomBursts() as pattern:
            share = (pattern.mean_on + step_us) / (pattern.mean_on + pattern.mean_off)
        case listed:
            share = any(start < time_us + step_us and time_us < end for start, end in listed)
    hop = emitter.hop
    return min(1, share) * (min(1, (1 + step_us / hop.dwell) / hop.channels) if hop else 1)
