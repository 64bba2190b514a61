"""Describes the result of one run in plain words, for the terminal and the HTML page alike.

A summary consists of a `heading`, the verdict and alarms of `run_headline.py`, the `findings/`, and
either the `main_facts` or all the `fact_groups`.
"""

from collections.abc import Iterator, Sequence
from itertools import chain

from twin.model.units import format_metres, format_seconds
from twin.report.formatting import count, figure, one_line, percent
from twin.report.text import cause_wording
from twin.report.text.run_headline import describe_outages
from twin.world.result import Delays, Position, Reported, Result, TrackResult

_MIN_BOUND_FOR_RATIO = 1e-6  # Below this the bound is as good as 0, and Θ / bound says nothing.

_Fact = tuple[str, str]  # A label and its text.


def heading(result: Result) -> str:
    """Say what was run: the scenario, the scheduler, the seed and the number of plans."""
    parts = [result.name, result.scheduler, f"seed {result.seed}", count(result.plans, "plan")]
    return one_line(" · ".join(parts))


def explain_theta(result: Result) -> str:
    """Explain Θ and the demand to a reader who has not met them."""
    return (
        "Θ adds up how far each task's observed share of steps fell short of its goal, so 0 is "
        f"best. The demand, {figure(result.demand)}, is the Θ of observing nothing."
    )


def main_facts(result: Result) -> Iterator[_Fact]:
    """Yield the few figures of a short summary as (label, text), each group in a line or two."""
    parts = (
        f"{figure(result.theta_tracks)} from tracks, {figure(result.theta_surveys)} from surveys"
    )
    tasks = [t for t in (*result.tracks, *result.surveys) if t.goal and t.active_steps]
    if tasks:
        met = sum(task.share_of_goal == 1 for task in tasks)
        so_far = " so far" if result.partial else ""
        yield "Goals", f"{met:,} of {len(tasks):,} met{so_far}; Θ is {parts}"
    yield from _bound_facts(result)
    if tracks := [track for track in result.tracks if track.active_steps]:
        yield "Tracks", _describe_waits(tracks, result.time_to_first_fix)
    if (position := result.position) and position.ospa_m is not None:
        errors = (
            [f"RMS error {format_metres(position.rmse_m or 0)}"] if position.tracked_share else []
        )
        errors += [f"tracked {percent(position.tracked_share)}"]
        errors += [f"OSPA {format_metres(position.ospa_m)}"]
        if position.held_share is not None:
            errors.append(f"within accuracy {percent(position.held_share)}")
        yield "Positions", ", ".join(errors)
        if position.outside_share and position.outside_steps:
            yield "Outside", cause_wording.describe_shares(position.outside_steps, max_causes=3)
    yield from _system_facts(result)


def fact_groups(result: Result) -> dict[str, list[_Fact]]:
    """Return all the figures as (label, text) by the title of their group, if they apply."""
    groups = {
        "Goals": _goal_facts(result),
        "Tracks": _track_facts(result),
        "Positions": _position_facts(result.position) if result.position else (),
        "System": chain(_system_facts(result), _further_system_facts(result)),
    }
    return {title: listed for title, rows in groups.items() if (listed := list(rows))}


def facts(result: Result) -> Iterator[_Fact]:
    """Yield the rows of all `fact_groups`."""
    return chain.from_iterable(fact_groups(result).values())


def _goal_facts(result: Result) -> Iterator[_Fact]:
    """Yield the two parts of Θ, its distance from the lower bound, and what was served worst."""
    tracks = figure(result.theta_tracks)
    surveys = figure(result.theta_surveys)
    yield "Θ", f"{tracks} from tracks, {surveys} from surveys"
    yield from _bound_facts(result)
    worst = result.worst_served
    if worst and worst.share_of_goal < 1:
        yield "Worst served", f"{one_line(worst.id)}, at {percent(worst.share_of_goal)} of its goal"
    if result.surveys:
        yield "Never heard", f"{percent(result.never_observed_share)} of the surveyed spectrum"


def _bound_facts(result: Result) -> Iterator[_Fact]:
    if result.bound is not None:
        text = f"{figure(result.bound)}; the gap is {figure(result.theta - result.bound)}"
        if result.bound > _MIN_BOUND_FOR_RATIO:
            text += f" ({result.theta / result.bound:.2f}×)"
        yield "Bound", text


def _track_facts(result: Result) -> Iterator[_Fact]:
    """Yield how long tracks waited to be found and fixed, what was intercepted, and why not."""
    if result.tracks:
        track = max(result.tracks, key=lambda track: track.longest_gap_seconds)
        gap = format_seconds(track.longest_gap_seconds)
        yield "Longest gap", f"{gap} without a fix, for {one_line(track.id)}"
        if result.time_to_discover:
            yield "Discovery", _describe_delays(result.time_to_discover, "never found")
        yield "First fix", _describe_delays(result.time_to_first_fix, "never fixed")
    yield from _interception_facts(result)
    unfixed = cause_wording.total_unfixed_steps(track for track in result.tracks if track.theta)
    if unfixed:
        yield "Why unfixed", f"{cause_wording.describe_shares(unfixed)}, in tracks below their goal"


def _describe_waits(tracks: Sequence[TrackResult], first_fix: Delays) -> str:
    """Say how many tracks were ever fixed, how soon, and the longest gap."""
    text = f"{len(tracks) - first_fix.never:,} of {len(tracks):,} fixed"
    if first_fix.median is not None:
        text += f", first after a median of {format_seconds(first_fix.median)}"
    longest_s = max(track.longest_gap_seconds for track in tracks)
    return f"{text}; longest gap {format_seconds(longest_s)}"


def _system_facts(result: Result) -> Iterator[_Fact]:
    """Yield how busy the receivers were, and how long the scheduler took."""
    receivers = f"{percent(result.receiver_use)} in use"
    if result.receiver_down_share:
        receivers += f", {percent(result.receiver_down_share)} down"
    if result.position and result.nodes_per_fix:
        receivers += f", on {result.nodes_per_fix:.1f} nodes for a fix on average"
    yield "Receivers", receivers
    if result.scheduler not in ("replay", "simulation"):
        yield "Planning", _describe_planning(result)


def _further_system_facts(result: Result) -> Iterator[_Fact]:
    if result.outages:
        yield "Outages", describe_outages(result.outages)
    wasted_s = result.receiver_seconds_on_departed
    if wasted_s:
        yield "Wasted", f"{wasted_s:.1f} receiver-seconds on targets that had gone"
    if result.reported:
        figures = (_describe_reported(name, value) for name, value in result.reported.items())
        yield "Scheduler says", "; ".join(figures)


def _interception_facts(result: Result) -> Iterator[_Fact]:
    """Yield how much was intercepted, if any track was ever silent or had a burst missed."""
    shares = result.interception
    if not shares or not any(map(_was_silent_or_missed, result.tracks)):
        return
    of_steps = _heard_and_fixed(shares.heard_share, shares.fixed_share)
    yield "On air", f"{of_steps} of the steps"
    of_bursts = _heard_and_fixed(shares.bursts_caught_share, shares.bursts_fixed_share)
    bursts = sum(track.bursts or 0 for track in result.tracks)
    yield "Bursts", f"{of_bursts} of {bursts:,}"


def _was_silent_or_missed(track: TrackResult) -> bool:
    return track.on_air_steps != track.active_steps or track.bursts_caught != track.bursts


def _heard_and_fixed(heard_share: float, fixed_share: float) -> str:
    return f"heard {percent(heard_share)} and fixed {percent(fixed_share)}"


def _position_facts(position: Position) -> Iterator[_Fact]:
    """Yield the errors of the tracks, and those of the single fixes."""
    errors_m = {"RMS": position.rmse_m, "median": position.median_m, "p95": position.p95_m}
    errors = [f"{name} {format_metres(m)}" for name, m in errors_m.items() if m is not None]
    tracked = f"over {percent(position.tracked_share)} of the steps; NEES {position.nees or 0:.2f}"
    yield "Track error", f"{', '.join(errors)}, {tracked}" if errors else "no track was started"
    if position.ospa_m is not None:
        ospa = format_metres(position.ospa_m)
        yield "OSPA", f"{ospa}, where a step with no track, or a larger error, counts 2 km"
    if position.held_share is not None:
        yield "Held", f"within their accuracy in {percent(position.held_share)} of the steps"
    if position.outside_share and position.outside_steps:
        yield "Why outside", cause_wording.describe_shares(position.outside_steps)

    fixes = count(position.fixes, "fix", "fixes")
    if position.fixes:
        fixes += f", RMS {format_metres(position.fix_rmse_m or 0)}"
    if position.ambiguous_fixes:
        fixes += f"; {position.ambiguous_fixes:,} ambiguous"
    if position.dropped_fixes:
        fixes += f"; {position.dropped_fixes:,} too vague"
    yield "Fixes", fixes


def _describe_reported(name: str, reported: Reported) -> str:
    """Give the mean of a figure that the scheduler reported, and its range if it varied."""
    text = f"{one_line(name)} {reported.mean:.3g}"
    if reported.least < reported.most:
        text += f" on average, from {reported.least:.3g} to {reported.most:.3g}"
    return text


def _describe_planning(result: Result) -> str:
    """Give the construction times against the deadline, and the numbers of plans lost."""
    times = result.construction_seconds
    deadline = f"deadline {format_seconds(result.deadline_seconds)}"
    errors = count(result.scheduler_errors, "error")
    if result.deadline_enforced:
        outcome = f"{deadline}; {count(result.deadline_misses, 'miss', 'misses')}, {errors}"
    else:
        outcome = f"{deadline} (not enforced); {errors}"
    return f"mean {format_seconds(times.mean)}, max {format_seconds(times.max)}, {outcome}"


def _describe_delays(delays: Delays, never_label: str) -> str:
    """Give the quantiles of a delay, and the number of tracks whose wait never ended.

    The quantiles leave those tracks out. So if there are any, the Kaplan–Meier mean follows,
    which counts them.
    """
    quantiles_s = {"median": delays.median, "p95": delays.p95, "worst": delays.worst}
    quantiles = [f"{name} {format_seconds(s)}" for name, s in quantiles_s.items() if s is not None]
    never = f"{delays.never} {never_label}"
    if not quantiles:
        return never
    if delays.never and delays.km_mean is not None:
        never += f"; with those, a mean of at least {format_seconds(delays.km_mean)}"
    return f"{', '.join(quantiles)}; {never}"
