"""Words the verdict of a run and its alarms, for the terminal and the HTML page alike.

Θ counts only fixes, of tasks that have weight, in the plans that were executed. So a Θ of 0 is
called "every goal was met" only if nothing else in the result speaks against that. The verdict
says only what happened, and `findings/` says why.
"""

from collections.abc import Iterator, Sequence

from twin.errors import quote
from twin.model.numbers import count, figure, percent
from twin.model.units import format_seconds
from twin.world.result import Outage, Result, TaskResult, TrackResult

GAVE_STAND_IN = "gave a stand-in, since its own method could not finish in time."
# A track counts as held if it was within its accuracy in this share of its steps. All of them would
# be too much to ask, since it has no estimate until its first fix, and errors are random.
_MIN_HELD_SHARE = 0.95
_MAX_OUTAGES_NAMED = 3


def verdict(result: Result) -> str:
    """State Θ, whether the tracks were held, and any outages, lost plans and stand-ins."""
    if not result.plans:
        return "No plan was recorded as finished."
    faults = list(_faults(result))
    so_far = "So far, " if result.partial else ""
    if result.theta:
        unmet = f"{percent(result.theta / result.demand)} of the demand of {figure(result.demand)}"
        first = f"{so_far}Θ is {figure(result.theta)}: {unmet} went unmet"
    elif not result.demand:
        first = f"{so_far}Θ is 0 only because no active task had both a goal and a weight"
    elif faults:
        first = f"{so_far}Θ is 0, but {faults.pop(0)}"
    else:
        first = "So far, Θ is 0" if result.partial else "Every goal was met: Θ is 0"
    sentences = [first, *faults]
    held_share = result.position.held_share if result.position else None
    if held_share and not tracks_not_held(result):
        sentences.append(
            f"tracks were held to their accuracy in {percent(held_share)} of their steps"
        )
    sentences += _disturbances(result)
    return " ".join(f"{text[0].upper()}{text[1:]}." for text in sentences)


def alarms(result: Result) -> Iterator[str]:
    """Yield each reason why Θ may not be a fair measure of the scheduler's method."""
    if result.partial:
        yield f"Partial: the run was stopped after {count(result.plans, 'plan')}."
    for field, alarm in lapses(result).items():
        yield alarm
        if field == "deadline_misses" and result.starvation:
            yield result.starvation.describe()


def lapses(result: Result) -> dict[str, str]:
    """Return a sentence on each kind of lost plan and on stand-ins, by the field of its count."""
    plans = count(result.plans, "plan")
    sentences = {
        "deadline_misses": f"{result.deadline_misses:,} of {plans} missed the deadline.",
        "scheduler_errors": f"{result.scheduler_errors:,} of {plans} crashed or were illegal.",
        "stand_ins": f"In {result.stand_ins:,} of {plans}, the scheduler {GAVE_STAND_IN}",
    }
    return {field: text for field, text in sentences.items() if getattr(result, field)}


def tracks_not_held(result: Result) -> list[TrackResult]:
    """Return the tracks that were outside their accuracy in more than 5% of their steps."""
    return [t for t in result.tracks if t.held_share is not None and t.held_share < _MIN_HELD_SHARE]


def tracks_not_located(result: Result) -> list[TrackResult]:
    """Return the tracks with a path and a goal that never had a position."""
    return [track for track in result.tracks if track.goal and track.tracked_share == 0]


def goals_outside_theta(result: Result) -> tuple[list[TaskResult], list[TaskResult]]:
    """Return the tasks that a Θ of 0 hides: those that fell short, and those never active."""
    if result.theta:
        return [], []
    tasks = [task for task in (*result.tracks, *result.surveys) if task.goal]
    short = [task for task in tasks if task.share_of_goal < 1]
    return short, [task for task in tasks if not task.active_steps and not result.partial]


def describe_outages(outages: Sequence[Outage]) -> str:
    """Say which nodes were down and for how long, or only count them if there are many."""
    if len(outages) > _MAX_OUTAGES_NAMED:
        longest_s = max(each.down_seconds + each.degraded_seconds for each in outages)
        return f"{len(outages)} nodes had outages, for up to {format_seconds(longest_s)} each"
    return "; ".join(map(_describe_outage, outages))


def _faults(result: Result) -> Iterator[str]:
    """Yield what fell short without showing in Θ."""
    if not_held := tracks_not_held(result):
        judged = sum(track.held_share is not None for track in result.tracks)
        was, its = ("was", "its") if len(not_held) == 1 else ("were", "their")
        yield f"{_some_of(not_held, judged)} {was} not held to {its} accuracy"
    elif not_located := tracks_not_located(result):
        judged = sum(track.tracked_share is not None for track in result.tracks)
        was = "was" if len(not_located) == 1 else "were"
        yield f"{_some_of(not_located, judged)} {was} never located"
    short, absent = goals_outside_theta(result)
    if short and result.demand:
        yield f"{count(len(short), 'task')} of weight 0 fell short"
    if absent and result.demand:
        yield f"{count(len(absent), 'task')} never became active"


def _some_of(tracks: Sequence[TrackResult], total: int) -> str:
    if len(tracks) == 1:
        return f"track {quote(tracks[0].id)}"
    return f"{len(tracks):,} of {total:,} tracks"


def _disturbances(result: Result) -> Iterator[str]:
    """Yield a sentence on the outages, and one on the plans that the scheduler did not deliver."""
    if result.outages:
        yield f"{count(len(result.outages), 'node')} had outages"
    lost = result.deadline_misses + result.scheduler_errors
    failings = [f"lost {lost:,}"] if lost else []
    if result.stand_ins:
        failings.append(f"gave stand-ins for {result.stand_ins:,}")
    if failings:
        yield f"the scheduler {' and '.join(failings)} of {count(result.plans, 'plan')}"


def _describe_outage(outage: Outage) -> str:
    name = f"node {outage.node}"
    if outage.site not in (None, name):
        name += f" ({quote(outage.site)})"
    times_s = {"down": outage.down_seconds, "partly down": outage.degraded_seconds}
    states = [f"{state} for {format_seconds(s)}" for state, s in times_s.items() if s]
    return f"{name} was {' and '.join(states)}"
