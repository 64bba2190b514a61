"""Collects the numbers from which the scripts draw the plots of a run.

Frequencies are in MHz, and times in seconds unless they are steps. Steps count from the start of
the run, and plans, nodes and receivers from 0. A span [start, stop] of steps excludes `stop`.
"""

from collections import defaultdict
from itertools import islice, pairwise
from typing import Any

from twin.model.band import SECOND
from twin.model.system import steps_to_seconds, steps_touched
from twin.report.folders import run_folder
from twin.report.folders.stored_run import StoredRun
from twin.report.html.tuning_data import band_mhz, tuning_data
from twin.report.text import cause_wording
from twin.scenario.patterns import Periodic
from twin.truth.signals.activity import air_changes
from twin.truth.signals.transmitter import Transmitter
from twin.world.result import CAUSES

# Beyond these, the detailed plots show only the start of the run. Larger limits show more of a long
# run, on a page that is larger and slower.
_MAX_RECEIVER_STEPS = 400_000
_MAX_MARKS = 1_500_000  # Of fixes and changes of cause together, and separately of bursts.
_MAX_EVENTS = 20_000  # Of each kind.


def run_data(run: StoredRun) -> dict[str, Any]:
    """Return the `data` of a run's page.

    Returns:
        A mapping with the dimensions of the system, the keys of `tuning_data`, and these.

        - `fixNodes`: the number of nodes that a fix needs.
        - `receivers`: the number of receivers on each node.
        - `plansShown`: the number of plans, from the first, that the detailed plots cover.
        - `causes`: [label, meaning] of each cause of a step without a fix.
        - `tasks`, `emitters`: see `_task_data` and `_emitter_data`.
        - `discoveries`: [time, track id] of each discovery.
        - `outages`: [node, its receivers that were down, start step, stop step] of each outage.
        - `theta`: [time, Θ from tracks, Θ from surveys], up to about 200 times in the run.
        - `construction`: the construction time of each plan, or None where there is none.
        - `failures`: [plan, kind] of each lost plan.
        - `standIns`: the plans that were stand-ins.
    """
    system = run.truth.system
    timeline = _Timeline(run)
    known_times, discoveries = _read_discovery_events(run)
    return {
        "nodes": system.nodes,
        "fixNodes": system.least_nodes,
        "receivers": system.receivers_per_node,
        "stepsPerPlan": system.steps_per_plan,
        "stepSeconds": steps_to_seconds(system, 1),
        "deadline": run.result.deadline_seconds,
        "plansShown": timeline.plans_shown,
        "causes": [[cause_wording.label(cause), cause_wording.MEANINGS[cause]] for cause in CAUSES],
        "tasks": _task_data(run, timeline, known_times),
        "emitters": _emitter_data(run, timeline),
        "discoveries": discoveries[:_MAX_EVENTS],
        "outages": [
            [node, receivers, steps.start, steps.stop]
            for node, receivers, steps in islice(run.truth.outage_steps(), _MAX_EVENTS)
        ],
        "theta": timeline.theta,
        "construction": timeline.construction_s,
        "failures": timeline.failures[:_MAX_EVENTS],
        "standIns": timeline.stand_ins[:_MAX_EVENTS],
        **tuning_data(run, timeline.plans_shown),
    }


class _Timeline:
    """The content of `timeline.jsonl`, rearranged as series.

    Attributes:
        plans_shown: How many plans `fixes` and `causes` cover. The others cover the whole run.
        fixes: For each (track id, emitter index), the steps with a fix.
        causes: For each track id, a flat list of step, cause, step, cause, ... A cause is an index
            into `CAUSES`, and explains any lack of fixes from its step until the next change.
        theta: Rows of the time, and Θ so far from tracks and from surveys.
        construction_s: The construction time of each plan.
        failures: The number and the kind of failure of each lost plan.
        stand_ins: The numbers of the plans that were stand-ins.
    """

    def __init__(self, run: StoredRun) -> None:
        self.plans_shown = 0
        self.fixes: defaultdict[tuple[str, int], list[int]] = defaultdict(list)
        self.causes: defaultdict[str, list[int]] = defaultdict(list)
        self.theta: list[list[float]] = []
        self.construction_s: list[float | None] = []
        self.failures: list[tuple[int, str]] = []
        self.stand_ins: list[int] = []
        self._marks = 0

        system = run.truth.system
        steps_per_plan = system.steps_per_plan
        max_plans = max(1, _MAX_RECEIVER_STEPS // (steps_per_plan * system.receivers))
        for plan, line in enumerate(run.lines(run_folder.TIMELINE)):
            if plan < max_plans and self._marks < _MAX_MARKS:
                self._add_fixes_and_causes(plan * steps_per_plan, line)
            theta_so_far = line["standing"]
            if theta_so_far:
                end_s = steps_to_seconds(system, (plan + 1) * steps_per_plan)
                from_tracks = round(theta_so_far["theta_tracks"], 6)
                from_surveys = round(theta_so_far["theta_surveys"], 6)
                self.theta.append([end_s, from_tracks, from_surveys])
            seconds = line["construction_seconds"]
            self.construction_s.append(seconds and round(seconds, 5))
            if line["failure"]:
                self.failures.append((plan, line["failure"]))
            if line.get("stand_in"):
                self.stand_ins.append(plan)

    def _add_fixes_and_causes(self, first_step: int, line: dict[str, Any]) -> None:
        self.plans_shown += 1
        for track, fixes in line["fixes"].items():
            self._marks += len(fixes)
            for step, emitter in fixes:
                self.fixes[track, emitter].append(first_step + step)
        for track, changes in line.get("causes", {}).items():  # Release 0.1.0 stored no causes.
            self._marks += len(changes)
            for step, cause in changes:
                self.causes[track] += (first_step + step, CAUSES.index(cause))


def _read_discovery_events(
    run: StoredRun,
) -> tuple[dict[str, list[float]], list[tuple[float, str]]]:
    """Read from the events when the scheduler knew of each task.

    Returns:
        For each task id, the times at which the task joined and left the scheduler's list,
        alternately. And the time and track id of each first discovery.
    """
    is_told = run.truth.scenario.discovery == "told"
    kinds = ("appear", "vanish") if is_told else ("discovered", "rediscovered", "dropped")
    known_times: defaultdict[str, list[float]] = defaultdict(list)
    discoveries = []
    for event in run.lines(run_folder.EVENTS):
        if event["kind"] in kinds:
            known_times[event["subject"]].append(event["time"])
        if event["kind"] == "discovered":
            discoveries.append((event["time"], event["subject"]))
    return known_times, discoveries


def _task_data(
    run: StoredRun, timeline: _Timeline, known_times: dict[str, list[float]]
) -> list[dict[str, Any]]:
    """Return an entry for each task that was ever active, with its figures from the summary.

    `life` is its span of active steps. `known` is its entry in `known_times`, and `causes` its
    entry in `timeline.causes`. `unfixed` counts its steps without a fix for each cause, and is None
    for a survey or where the run stored no causes.
    """
    truth = run.truth
    active_steps = {task.id: truth.active_steps(task) for task in (*truth.tracks, *truth.surveys)}
    tasks = []
    for row in run.result.tasks:
        if not row["active_steps"]:
            continue
        task_id = row["id"]
        unfixed = [row.get(f"unfixed_{cause}", 0) for cause in CAUSES]
        tasks.append(
            {
                "id": task_id,
                "kind": row["kind"],
                "goal": row["goal"],
                "observed": round(row["observed_rate"], 6),
                "met": round(row["share_of_goal"], 6),
                "theta": round(row["theta"], 9),
                "gap": row["longest_gap_seconds"],
                "life": [active_steps[task_id].start, active_steps[task_id].stop],
                "known": known_times.get(task_id, []),
                "unfixed": None if None in unfixed else unfixed,
                "causes": timeline.causes.get(task_id, []),
            }
        )
    return tasks


def _emitter_data(run: StoredRun, timeline: _Timeline) -> list[dict[str, Any]]:
    """Return an entry for each emitter that exists in the plans shown, or each channel of a hop.

    `life` is the span of steps in which it exists. `onAir` comes from `_on_air_edges`, and `beat`
    from `_period_and_burst_centre_s`. `fixes` lists the steps with a fix. `onAir` and `fixes` are
    delta-encoded, which makes the page smaller.
    """
    truth = run.truth
    steps_shown = timeline.plans_shown * truth.system.steps_per_plan
    channels = sum(len(track.emitters) for track in truth.tracks)
    bursts_per_channel = _MAX_MARKS // max(1, channels) + 1
    emitters = []
    for track in truth.tracks:
        for transmitter in truth.transmitters(track):
            life = steps_touched(truth.system, *transmitter.lifetime)
            if not life or life.start >= steps_shown:
                continue
            for index, edges in _on_air_edges(transmitter, steps_shown, bursts_per_channel).items():
                emitters.append(
                    {
                        "track": track.id,
                        "band": band_mhz(track.emitters[index].band),
                        "life": [life.start, min(life.stop, steps_shown)],
                        "onAir": _delta_encode(edges),
                        "fixes": _delta_encode(timeline.fixes.get((track.id, index), [])),
                        "beat": _period_and_burst_centre_s(transmitter, index),
                    }
                )
    return emitters


def _on_air_edges(
    transmitter: Transmitter, steps_shown: int, bursts_per_channel: int
) -> dict[int, list[int]]:
    """Return, by emitter index, the steps at which each channel comes on and goes off, alternately.

    A burst that outlasts `steps_shown` is cut off there. The lists also end once the channels have
    had `bursts_per_channel` on average, and a burst that is then unfinished is left out.
    """
    by_index: dict[int, list[int]] = {index: [] for index in transmitter.indices}
    max_changes = 2 * bursts_per_channel * len(by_index)
    reached_end = False
    for step, index, state in islice(air_changes(transmitter), max_changes):
        if step >= steps_shown:
            reached_end = True
            break
        was_on_air = len(by_index[index]) % 2 == 1
        if bool(state) != was_on_air:
            by_index[index].append(step)
    for edges in by_index.values():
        if len(edges) % 2 == 1:
            if reached_end:
                edges.append(steps_shown)
            else:
                edges.pop()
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


def _delta_encode(steps: list[int]) -> list[int]:
    """Replace each step by its distance from the one before. `run_shared.js` undoes this."""
    return [later - earlier for earlier, later in pairwise([0, *steps])]
