"""Makes the findings on tracks that were outside their accuracy, or never located."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from twin.errors import quote
from twin.model.numbers import percent
from twin.report.text import cause_wording, run_headline
from twin.report.text.findings.finding import Finding
from twin.report.text.findings.shortfall import SPARE_NODES, SURER_DETECTION, find_sooner
from twin.world.result import Result, TrackResult

# For each cause: why a track was outside its accuracy, and what would help. `_cause_of` tells apart
# some that `outside_steps` counts together, since their remedies differ.
_WORDING = {
    "not_looked_at": ("it was not looked at", "More fixes, evenly spaced, would help."),
    "unknown": ("the scheduler did not know of it", ""),
    "plan_lost": ("plans were lost", "Solve that first."),
    "unreachable": ("no receiver can fix its band", "Check the shapes and the tuning range."),
    "silent": ("it was silent", "No scheduler can locate a silent emitter."),
    "masked": ("too few nodes were in its reach", "Higher or other sites would help."),
    "outage": ("too few nodes were working", SPARE_NODES),
    "not_detected": ("too few nodes detected it", SURER_DETECTION),
    "too_few_nodes": ("too few nodes heard it", "A position needs three."),
    "poor_geometry": (
        "its fixes were too imprecise",
        "More or better placed nodes, or better timing, would help.",
    ),
    "ambiguous": (
        "two positions fitted its fixes",
        "A further node, off the line of the others, would tell them apart.",
    ),
    "turn": ("it changed course or speed", "More fixes, or `kind: agile`, would help."),
}


def accuracy_findings(result: Result) -> Iterator[Finding]:
    """Yield a finding for each main cause of lost accuracy, and one on tracks never located."""
    by_cause: defaultdict[str | None, list[TrackResult]] = defaultdict(list)
    for track in sorted(run_headline.tracks_not_held(result), key=_steps_outside, reverse=True):
        by_cause[_cause_of(track)].append(track)
    judged_steps = sum(t.active_steps for t in result.tracks if t.held_share is not None)
    for cause, tracks in by_cause.items():
        importance = sum(map(_steps_outside, tracks)) / judged_steps
        yield Finding(_explain(result, cause, tracks), tracks[0].id, importance)

    unlocated = [t for t in run_headline.tracks_not_located(result) if t.held_share is None]
    if unlocated:
        worst = max(unlocated, key=lambda track: track.active_steps)
        text = f"Track {quote(worst.id)} was never located: {_why_not_located(worst)}."
        if len(unlocated) > 1:
            text += f" In all, {len(unlocated):,} tracks were never located."
        steps = sum(track.active_steps for track in unlocated)
        yield Finding(text, worst.id, steps / sum(track.active_steps for track in result.tracks))


def _steps_outside(track: TrackResult) -> float:
    return (1 - (track.held_share or 0)) * track.active_steps


def _cause_of(track: TrackResult) -> str | None:
    """Return the key in `_WORDING` of a track's main cause, or None if the run recorded none."""
    if not track.outside_steps:
        return None
    [(cause, steps)] = Counter(track.outside_steps).most_common(1)
    unfixed = Counter(track.unfixed_steps)
    if cause == "not_looked_at":
        if not track.observed_steps and unfixed["unreachable"] == track.on_air_steps:
            return "unreachable"
        hindrance = max(("unknown", "plan_lost"), key=unfixed.__getitem__)
        return hindrance if unfixed[hindrance] > steps / 2 else cause
    if cause == "too_few_nodes":
        # Every missed detection stands for a gap, but an outage only for its own steps.
        if unfixed["outage"] > steps / 2:
            return "outage"
        return "not_detected" if unfixed["not_detected"] else cause
    return cause


def _explain(result: Result, cause: str | None, tracks: list[TrackResult]) -> str:
    """Tell of the first of these tracks, and count the others, which have the same main cause."""
    worst = tracks[0]
    outside = percent(1 - (worst.held_share or 0))
    text = f"Track {quote(worst.id)} was outside its accuracy in {outside} of its steps"
    if cause is None:
        return f"{text}. The run recorded no causes."
    reason, remedy = _WORDING[cause]
    if cause == "unknown":
        remedy = find_sooner(result)
    elif cause == "not_looked_at" and worst.share_of_goal == 1:
        remedy = "It met its goal, so raise that, or space its fixes more evenly."
    others = f" (the main cause for {len(tracks):,} tracks)" if tracks[1:] else ""
    return f"{text}, mainly because {reason}{others}. {remedy}"


def _why_not_located(track: TrackResult) -> str:
    if not track.observed_steps:
        return f"it had no fix ({cause_wording.describe_shares(track.unfixed_steps, 2)})"
    return "its fixes were too imprecise, ambiguous, or by fewer than three nodes"
