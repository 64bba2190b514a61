"""Collects the numbers from which the scripts draw the plots of a run.

Frequencies are in MHz, and times in seconds unless they are steps. Steps count from the start of
the run, and plans, nodes and receivers from 0. A span [start, stop] of steps excludes `stop`.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice
from typing import Any

from twin.model.system import steps_to_seconds
from twin.report.folders import run_folder
from twin.report.folders.stored_run import StoredRun
from twin.report.html.moments import Moment
from twin.report.html.timeline import Timeline
from twin.report.html.track_data import track_details
from twin.report.html.tuning_data import tuning_data
from twin.report.text import cause_wording

_MAX_EVENTS = 20_000  # Of each kind.


def run_data(run: StoredRun, timeline: Timeline, moments: Sequence[Moment]) -> dict[str, Any]:
    """Return the `data` of a run's page. Whatever is thinned, the `moments` are kept.

    Returns:
        A mapping with the dimensions of the system, the keys of `tuning_data`, and these.

        - `fixNodes`: the number of nodes that a fix needs.
        - `receivers`: the number of receivers on each node.
        - `siteNames`: the name of each node's site. Empty without sites.
        - `steps`: the number of steps that were run.
        - `opening`: the step and the task id of the first moment that has both, or None.
        - `causes`, `outsideCauses`: the meaning of each cause of a step without a fix, and of a
          step outside accuracy.
        - `tasks`: see `_task_data`.
        - `discoveries`: [time, track id] of each discovery.
        - `outages`: [node, its receivers that were down, start step, stop step] of each outage.
        - `theta`: [time, Θ from tracks, Θ from surveys], up to about 200 times in the run.
        - `construction`: the construction time of each plan, or None where there is none.
        - `failures`: [plan, kind] of each lost plan.
        - `standIns`: the plans that were stand-ins.
    """
    system = run.truth.system
    steps_run = run.result.plans * system.steps_per_plan
    known_times, discoveries = _read_discovery_events(run)
    details = track_details(run.truth, timeline, [moment.task for moment in moments])
    plans_named = {m.step // system.steps_per_plan for m in moments if m.step is not None}
    outages = (
        [node, receivers, steps.start, min(steps.stop, steps_run)]
        for node, receivers, steps in run.truth.outage_steps()
        if steps.start < steps_run
    )
    return {
        "nodes": system.nodes,
        "fixNodes": system.least_nodes,
        "receivers": system.receivers_per_node,
        "siteNames": [site.name for site in system.sites],
        "steps": steps_run,
        "stepsPerPlan": system.steps_per_plan,
        "stepSeconds": steps_to_seconds(system, 1),
        "deadline": run.result.deadline_seconds,
        "opening": next(([m.step, m.task] for m in moments if m.task and m.step is not None), None),
        "causes": cause_wording.MEANINGS,
        "outsideCauses": cause_wording.OUTSIDE_MEANINGS,
        "tasks": _task_data(run, details, known_times),
        "discoveries": discoveries[:_MAX_EVENTS],
        "outages": list(islice(outages, _MAX_EVENTS)),
        "theta": timeline.theta,
        "construction": timeline.construction_s,
        "failures": timeline.failures[:_MAX_EVENTS],
        "standIns": timeline.stand_ins[:_MAX_EVENTS],
        **tuning_data(run, plans_named),
    }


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
    run: StoredRun, details: dict[str, dict[str, Any]], known_times: dict[str, list[float]]
) -> list[dict[str, Any]]:
    """Return an entry for each task that was ever active, with its figures from the summary.

    `life` is its span of active steps. A track also has its entry in `known_times` as `known`, and
    the keys of `track_details`.
    """
    truth = run.truth
    first_steps = {
        task.id: truth.active_steps(task).start for task in (*truth.tracks, *truth.surveys)
    }
    return [
        {
            "id": row["id"],
            "kind": row["kind"],
            "goal": row["goal"],
            "observed": round(row["observed_rate"], 6),
            "met": round(row["share_of_goal"], 6),
            "theta": round(row["theta"], 9),
            "gap": row["longest_gap_seconds"],
            "held": row["held_share"],
            "life": [first_steps[row["id"]], first_steps[row["id"]] + row["active_steps"]],
            "known": known_times.get(row["id"], []),
            **details.get(row["id"], {}),
        }
        for row in run.result.tasks
        if row["active_steps"]
    ]
