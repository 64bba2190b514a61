"""Writes an importer's findings as a scenario file.

The findings give the tasks' bands and times. This module adds what a real file does not have:
unique ids, goals, the length of the run, and the system and scheduler of the `--base` scenario.
"""

import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from twin.errors import InputError
from twin.importers.findings import Findings, FoundEmitter, FoundPeriodicPattern, FoundTrack
from twin.model.band import SECOND
from twin.model.units import format_frequency, format_seconds, in_millions
from twin.scenario import size_limits
from twin.scenario.generator import survey_load, track_load
from twin.scenario.loader import load_without_tasks
from twin.scenario.origin import Origin
from twin.scenario.schema import Scenario, parse
from twin.scenario.sections import as_data
from twin.scenario.writer import annotated

_DEFAULT_GOAL = 0.1
# An hour of the default 2 s plans. A larger limit makes the first run of a long recording slow.
_MAX_PLANS = 1800
_MAX_NAME_CHARACTERS = 200
_MAX_ID_CHARACTERS = 180  # Leaves room for a number after a repeated id.


@dataclass(frozen=True)
class Goals:
    """The goals that the user asks for. None stands for a flag that was not given.

    Attributes:
        track: The goal of each track for which the file gives none.
        survey: The goal of each survey.
        utilization: The load μ to which all goals are then scaled, by one common factor.
    """

    track: float | None = None
    survey: float | None = None
    utilization: float | None = None


def load_base(path: Path | None) -> Scenario:
    """Load the scenario that gives an import its system and scheduler, or the defaults for None.

    Unlike any other scenario, this one need not have tasks.

    Raises:
        InputError: The file cannot be read, or is not a valid scenario.
    """
    # A scenario must have tasks, which `generate` provides.
    return load_without_tasks(path, {}) if path else parse({"generate": {}}, Origin())


def assemble(
    path: Path, findings: Findings, goals: Goals, base: Scenario, folder: Path | None
) -> tuple[str, list[str]]:
    """Make a scenario of the findings, and add to them what had to be assumed for that.

    Args:
        path: The imported file, after which the scenario is named.
        base: The scenario from which the system and the scheduler are taken.
        folder: Where the scenario will be kept, if that is known.

    Returns:
        The scenario as YAML, and the account of the import: lines that say what was found, assumed
        and skipped, and what is doubtful. The YAML starts with those lines as comments.

    Raises:
        InputError: There is no task, or the scenario would be invalid or too large.
    """
    _check_task_count(path, findings)
    scenario = parse(_scenario_data(path, findings, goals, base), Origin(str(path)))
    account = _account(findings)
    text = annotated(scenario, [f"Imported from {path.name}.", *account], folder)
    if len(text) > size_limits.FILE_BYTES:
        raise InputError(f"{path}: yields a scenario above the size limit. Import a part of it.")
    return text, account


def _check_task_count(path: Path, findings: Findings) -> None:
    task_count = len(findings.tracks) + len(findings.surveys)
    if not task_count:
        reason = findings.describe_skips(default="it has no rows")
        raise InputError(f"{path}: yields no emitter ({reason}). Check the file and the flags.")
    if task_count > size_limits.TASKS:
        raise InputError(
            f"{path}: yields {len(findings.tracks):,} tracks, above the limit of "
            f"{size_limits.TASKS:,}. Filter rows with --where, or raise --threshold."
        )


def _scenario_data(path: Path, findings: Findings, goals: Goals, base: Scenario) -> dict[str, Any]:
    """Return the scenario in the form of a parsed file, with frequencies in MHz and times in s."""
    # Both of these run through the tracks, and then through the surveys.
    ids = iter(_task_ids(findings))
    task_goals = iter(_task_goals(findings, goals, base))
    data = {key: value for key, value in as_data(base).items() if key in ("system", "scheduler")}
    data["name"] = _scenario_name(path)
    data["plans"] = _plan_count(findings, base)
    data["tracks"] = [
        {"id": next(ids), "goal": next(task_goals), **_track_data(track)}
        for track in findings.tracks
    ]
    data["surveys"] = [
        {"id": next(ids), "goal": next(task_goals), "band": list(map(in_millions, band))}
        for band in findings.surveys
    ]
    return data


def _account(findings: Findings) -> list[str]:
    tracks = findings.tracks
    emitters = sum(len(track.emitters) for track in tracks)
    totals = f"emitters: {emitters:,}; tracks: {len(tracks):,}; surveys: {len(findings.surveys)}."
    return [
        *(f"Found {text}" for text in (*findings.found, totals)),
        *(f"Assumed: {text}" for text in findings.assumed),
        *(f"Skipped {text}" for text in findings.skipped),
        *(f"Warning: {text}" for text in findings.warnings),
    ]


def _scenario_name(path: Path) -> str:
    stem = path.name.partition(".")[0]
    valid_text = stem.encode(errors="replace").decode()  # A file's name need not be valid Unicode.
    return valid_text[:_MAX_NAME_CHARACTERS].strip() or "imported"


def _task_ids(findings: Findings) -> list[str]:
    """Return an id for each track, and then each survey. Repeats become "x (2)", "x (3)", ..."""
    names = [track.name for track in findings.tracks]
    if len(findings.surveys) == 1:
        names.append("swept")
    else:
        names += [f"swept from {format_frequency(band.low)}" for band in findings.surveys]
    ids = []
    taken = set()
    repeats = Counter[str]()
    for full_name in names:
        name = " ".join(full_name.split())[:_MAX_ID_CHARACTERS]
        candidate = name
        while candidate in taken:
            repeats[name] += 1
            candidate = f"{name} ({repeats[name] + 1})"
            findings.assume("Tasks that share a name are distinct, and are numbered.")
        taken.add(candidate)
        ids.append(candidate)
    return ids


def _task_goals(findings: Findings, goals: Goals, base: Scenario) -> list[float]:
    """Return the goal of each track, and then of each survey."""
    track_goal = _DEFAULT_GOAL if goals.track is None else goals.track
    survey_goal = _DEFAULT_GOAL if goals.survey is None else goals.survey
    task_goals = [track_goal if track.goal is None else track.goal for track in findings.tracks]
    task_goals += [survey_goal] * len(findings.surveys)
    if goals.utilization is not None:
        return _scale_goals(task_goals, goals.utilization, findings, base)
    if any(track.goal is None for track in findings.tracks):
        findings.assume(f"A track with no goal has {track_goal:g} (--goal, --utilization).")
    if findings.surveys:
        findings.assume(f"The survey has a goal of {survey_goal:g} (--survey-goal).")
    return task_goals


def _scale_goals(
    task_goals: list[float], utilization: float, findings: Findings, base: Scenario
) -> list[float]:
    """Scale all goals by one factor so that Σ goal · load = utilization, but none beyond 1."""
    system = base.system.build()
    loads = [track_load(system)] * len(findings.tracks)
    loads += [survey_load(system, band) for band in findings.surveys]
    unscaled = sum(goal * load for goal, load in zip(task_goals, loads, strict=True))
    scale = utilization / (unscaled or math.inf)
    findings.assume(f"Goals are scaled by {scale:.3g}, for a utilization of {utilization:g}.")
    if max(task_goals) * scale > 1:
        findings.assume("Goals that would pass 1 stop there, so that utilization is not reached.")
    return [min(1, float(f"{goal * scale:.9g}")) for goal in task_goals]


def _plan_count(findings: Findings, base: Scenario) -> int:
    """Return the length of the run in plans, at most `_MAX_PLANS`.

    The run covers the recording. If the file gives no end, the run goes on for about the base
    scenario's length after the last emitter appears.
    """
    plan_us = base.system.plan_duration
    if findings.duration is None:
        appearances = (emitter.appear for track in findings.tracks for emitter in track.emitters)
        plans = base.plans + max(appearances, default=0) // plan_us
    else:
        plans = -(-findings.duration // plan_us)
    if plans > _MAX_PLANS:
        covered = format_seconds(_MAX_PLANS * plan_us / SECOND)
        findings.assume(f"The run covers the first {covered}. For all of it, set plans: {plans}.")
    return min(plans, _MAX_PLANS)


def _track_data(track: FoundTrack) -> dict[str, Any]:
    """Return a track's keys, except its id and goal. It exists while any of its emitters does."""
    appear_us = min(emitter.appear for emitter in track.emitters)
    ends_us = [emitter.vanish for emitter in track.emitters]
    vanish_us = None if None in ends_us else max(end_us or 0 for end_us in ends_us)
    return {
        "appear": in_millions(appear_us),
        "vanish": vanish_us and in_millions(vanish_us),
        "emitters": [_emitter_data(emitter, appear_us, vanish_us) for emitter in track.emitters],
        **track.scenario_keys,
    }


def _emitter_data(
    emitter: FoundEmitter, track_appear_us: int, track_vanish_us: int | None
) -> dict[str, Any]:
    """Return an emitter's keys. It has `appear` and `vanish` where they differ from its track's."""
    data: dict[str, Any] = {
        "band": list(map(in_millions, emitter.band)),
        "appear": None,
        "vanish": None,
        "on_air": None,
    }
    if emitter.pattern:
        return data | _pattern_data(emitter.pattern)
    if emitter.appear != track_appear_us:
        data["appear"] = in_millions(emitter.appear)
    if emitter.vanish and emitter.vanish != track_vanish_us:
        data["vanish"] = in_millions(emitter.vanish)
    if emitter.on_air is not None:
        data["on_air"] = [[in_millions(start), in_millions(end)] for start, end in emitter.on_air]
    return data


def _pattern_data(pattern: FoundPeriodicPattern) -> dict[str, Any]:
    """Return the times of a periodic emitter, leaving out those that are 0."""
    on_air_us = {
        "period": pattern.period_us,
        "duration": pattern.duration_us,
        "phase": pattern.phase_us,
        "jitter": pattern.jitter_us,
    }
    return {
        "appear": in_millions(pattern.appear_us) if pattern.appear_us else None,
        "vanish": in_millions(pattern.vanish_us) if pattern.vanish_us else None,
        "on_air": {key: in_millions(time_us) for key, time_us in on_air_us.items() if time_us},
    }
