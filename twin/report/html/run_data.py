"""The numbers that a run's plots are drawn from, in MHz and in steps or seconds."""

from itertools import islice
from typing import Any

import numpy as np

from twin.model.band import MHZ, Band, merged
from twin.model.system import steps_to_seconds, steps_touched
from twin.report import run_folder
from twin.report.stored_run import StoredRun
from twin.scenario.script import Script
from twin.world.coverage import Coverage, Watch

# Beyond these, the detailed plots show the start of the run, so that the page stays light.
_MOST_CELLS = 400_000
_MOST_MARKS = 400_000
_MOST_EVENTS = 20_000
_RATE_BINS = 2000


def run_data(run: StoredRun) -> dict[str, Any]:
    script, system = run.script, run.script.system
    fixes, shown, series = _timeline(run)
    tunings = _tunings(run, shown)
    return {
        "nodes": system.nodes,
        "receivers": system.receivers_per_node,
        "stepsPerPlan": system.steps_per_plan,
        "stepSeconds": steps_to_seconds(system, 1),
        "deadline": run.result.deadline_seconds,
        "emitters": _emitters(script, fixes, shown * system.steps_per_plan),
        "tracks": [
            {"id": track.id, "goal": track.goal, "observed": track.observed_rate}
            for track in run.result.tracks
            if track.active_steps
        ],
        "events": list(
            islice(
                (
                    [event["time"], event["kind"], event["subject"]]
                    for event in run.lines(run_folder.EVENTS)
                    if event["kind"] in ("down", "up", "discovered")
                ),
                _MOST_EVENTS,
            )
        ),
        **series,
        **tunings,
    }


def _timeline(run: StoredRun) -> tuple[dict[tuple[str, int], list[int]], int, dict[str, Any]]:
    """Fixes by emitter, how many plans they cover, and the series that cover the whole run."""
    system = run.script.system
    steps = system.steps_per_plan
    most_plans = max(1, _MOST_CELLS // (steps * system.receivers))
    fixes: dict[tuple[str, int], list[int]] = {}
    theta, seconds, failures, shown, marks = [], [], [], 0, 0
    for plan, line in enumerate(run.lines(run_folder.TIMELINE)):
        if plan < most_plans and marks < _MOST_MARKS:
            shown += 1
            for track, pairs in line["fixes"].items():
                marks += len(pairs)
                for step, emitter in pairs:
                    fixes.setdefault((track, emitter), []).append(plan * steps + step)
        if standing := line["standing"]:
            parts = (round(standing[key], 6) for key in ("theta_tracks", "theta_surveys"))
            theta.append([steps_to_seconds(system, (plan + 1) * steps), *parts])
        seconds.append(line["construction_seconds"] and round(line["construction_seconds"], 5))
        if line["failure"]:
            failures.append([plan, line["failure"]])
    series = {"theta": theta, "construction": seconds, "failures": failures[:_MOST_EVENTS]}
    return fixes, shown, {**series, "plansShown": shown}


def _emitters(script: Script, fixes: dict[tuple[str, int], list[int]], steps: int) -> list[Any]:
    count = sum(len(track.emitters) for track in script.tracks)
    emitters = []
    for track in script.tracks:
        for index, emitter in enumerate(track.emitters):
            life = steps_touched(script.system, *script.lifetime(track, emitter))
            if life and life.start < steps:
                runs = script.on_air_steps(track, index)
                on_air = islice((run for run in runs if run[0] < steps), _MOST_MARKS // count + 1)
                emitters.append(
                    {
                        "track": track.id,
                        "band": _megahertz(emitter.band),
                        "life": [life.start, min(life.stop, steps)],
                        "onAir": [min(step, steps) for run in on_air for step in run],
                        "fixes": fixes.get((track.id, index), []),
                    }
                )
    return emitters


def _tunings(run: StoredRun, shown: int) -> dict[str, Any]:
    """`cells` lists, by step, node and receiver, an index into `configurations`.

    0 is idle, and a negative index is a receiver that was tuned but down.
    """
    script, system = run.script, run.script.system
    down = np.zeros((script.steps, system.nodes, system.receivers_per_node), bool)
    for node, receivers, spans in script.outages():
        for steps in (steps_touched(system, *span) for span in spans):
            down[steps.start : steps.stop, node, receivers] = True
    coverage = Coverage()
    watches = [Watch(s.band, script.active_steps(s), coverage) for s in script.surveys]
    changes: dict[int, list[Any]] = {}
    for watch in (watch for watch in watches if watch.steps):
        changes.setdefault(watch.steps.start, []).append(watch.open)
        changes.setdefault(watch.steps.stop, []).append(watch.close)

    indices: dict[tuple[int, ...], int] = {(): 0}
    cells: list[int] = []
    elapsed = 0
    for plan, line in enumerate(islice(run.lines(run_folder.PLANS), script.scenario.plans)):
        for step in line["steps"]:
            for change in changes.get(elapsed, ()):
                change()
            tuned = [cell or () for node in step for cell in node]
            heard: list[Band] = []
            for bands, deaf in zip(tuned, down[elapsed].ravel().tolist(), strict=True):
                heard += [] if deaf else map(Band._make, bands)
                if plan < shown:
                    edges = tuple(edge for band in bands for edge in band)
                    cells.append(indices.setdefault(edges, len(indices)) * (-1 if deaf else 1))
            coverage.add_step(sorted(heard))
            elapsed += 1
    return {
        "cells": cells,
        "configurations": [[edge / MHZ for edge in edges] for edges in indices],
        "surveys": _surveys(script, watches, elapsed),
    }


def _surveys(script: Script, watches: list[Watch], elapsed: int) -> list[Any]:
    total = sum(high - low for low, high in merged(sorted(s.band for s in script.surveys)))
    surveys = []
    for spec, watch in zip(script.surveys, watches, strict=True):
        if (active := min(watch.steps.stop, elapsed) - watch.steps.start) > 0 and watch.steps:
            bins = max(1, min(_RATE_BINS * spec.band.width // total, 50_000 // len(watches)))
            rates = watch.profile().means(spec.band, bins) / active
            surveys.append(
                {
                    "id": spec.id,
                    "band": _megahertz(spec.band),
                    "goal": spec.goal,
                    "life": [watch.steps.start, watch.steps.stop],
                    "rates": rates.round(4).tolist(),
                }
            )
    return surveys


def _megahertz(band: Band) -> list[float]:
    return [band.low / MHZ, band.high / MHZ]
