"""Words the headline of a run, for the terminal and the HTML page alike.

Θ counts only fixes, of tasks that have weight, in the plans that were executed. So a Θ of 0 is
called "every goal was met" only if nothing else in the result speaks against that.
"""

from collections.abc import Iterator

from twin.errors import quote
from twin.model.numbers import count, figure, percent
from twin.model.units import format_metres, format_seconds
from twin.world.result import Outage, Position, Result, TrackResult

GAVE_STAND_IN = "gave a stand-in, since its own method could not finish in time."
# A track counts as held if it was within its accuracy in this share of its steps. All of them would
# be too much to ask, since it has no estimate until its first fix, and errors are random.
_MIN_HELD_SHARE = 0.95
_MAX_OUTAGES_NAMED = 3


def verdict(result: Result) -> str:
    """State Θ, how well the tracks were located, and any outages, lost plans and stand-ins."""
    if not result.plans:
        return "No plan was recorded as finished."
    position_fault = _position_fault(result)
    faults = [fault for fault in (position_fault, *_goals_outside_theta(result)) if fault]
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
    with_accuracy = sum(track.held_share is not None for track in result.tracks)
    if held_share and (with_accuracy > 1 or not position_fault):  # Otherwise it has been said.
        held = percent(held_share)
        sentences.append(f"in all, tracks were held to their accuracy in {held} of their steps")
    sentences += _disturbances(result)
    return " ".join(f"{text[0].upper()}{text[1:]}." for text in sentences)


def alarms(result: Result) -> Iterator[str]:
    """Yield each reason why Θ may not be a fair measure of the scheduler's method."""
    plans = count(result.plans, "plan")
    if result.partial:
        yield f"Partial: the run was stopped after {plans}."
    if result.deadline_misses:
        yield f"{result.deadline_misses:,} of {plans} missed the deadline."
    if result.starvation:
        yield result.starvation.describe()
    if result.scheduler_errors:
        yield f"{result.scheduler_errors:,} of {plans} crashed or were illegal."
    if result.stand_ins:
        yield f"In {result.stand_ins:,} of {plans}, the scheduler {GAVE_STAND_IN}"


def _goals_outside_theta(result: Result) -> Iterator[str]:
    """Yield the goals that a Θ of 0 does not show to have been met."""
    if result.theta or not result.demand:
        return
    tasks = [task for task in (*result.tracks, *result.surveys) if task.goal]
    short = sum(task.share_of_goal < 1 for task in tasks)
    if short:
        yield f"{count(short, 'task')} of weight 0 fell short"
    absent = sum(not task.active_steps for task in tasks)
    if absent and not result.partial:
        yield f"{count(absent, 'task')} never became active"


def _position_fault(result: Result) -> str:
    """Say which tracks were not held to their accuracy, or else never located, and why.

    The text is empty if there are none.
    """
    if result.position is None:
        return ""
    judged = [track for track in result.tracks if track.held_share is not None]
    faulty = [track for track in judged if (track.held_share or 0) < _MIN_HELD_SHARE]
    if faulty:
        worst = min(faulty, key=lambda track: (track.held_share or 0, -track.active_steps))
        together = "not held to their accuracy"
        fault = "never held to its accuracy"
        if worst.held_share:
            fault = f"held to its accuracy in only {percent(worst.held_share)} of its steps"
    else:
        judged = [track for track in result.tracks if track.tracked_share is not None]
        faulty = [track for track in judged if track.goal and not track.tracked_share]
        if not faulty:
            return ""
        worst = max(faulty, key=lambda track: track.active_steps)
        together = fault = "never located"
    text = f"{quote(worst.id)} was {fault}: {_reason(worst, result.position)}"
    if len(faulty) == 1:
        return f"track {text}"
    return f"{len(faulty):,} of {len(judged):,} tracks were {together}. Of those, {text}"


def _reason(track: TrackResult, position: Position) -> str:
    """Say why a track was not held: for want of fixes, of a position from them, or of precision."""
    causes = track.unfixed_steps
    main_cause = f"mainly {max(causes, key=causes.__getitem__).replace('_', ' ')}" if causes else ""
    if not track.observed_steps:
        return f"it was never fixed ({main_cause})"
    # Fixes without a position are counted only for all tracks together.
    flaws = {"too vague": position.dropped_fixes, "too ambiguous": position.ambiguous_fixes}
    flaw = " or ".join(name for name, fixes in flaws.items() if fixes)
    if track.position_rmse_m is None:
        return f"its fixes were {flaw or 'too few'} to give a position"
    tracked_share = 1 if track.tracked_share is None else track.tracked_share
    if 1 - tracked_share > tracked_share - (track.held_share or 0):
        first_fix = format_seconds(track.time_to_first_fix_seconds or 0)
        text = f"it had no position in {percent(1 - tracked_share)} of its steps"
        unfixed_steps = track.active_steps - track.observed_steps
        if (1 - tracked_share) * track.active_steps > unfixed_steps + 0.5 and flaw:
            return f"{text}, since fixes were {flaw}"
        text += f", and its first fix took {first_fix}"
        return f"{text}, but may have been {flaw} to start a track" if flaw else text
    text = f"its RMS error was {format_metres(track.position_rmse_m)}"
    text += f", from fixes with an error of {format_metres(track.fix_rmse_m or 0)}"
    if track.longest_gap_seconds:
        text += f" and gaps of up to {format_seconds(track.longest_gap_seconds)}"
    return text


def _disturbances(result: Result) -> Iterator[str]:
    """Yield a sentence on the outages, and one on the plans that the scheduler did not deliver."""
    if len(result.outages) > _MAX_OUTAGES_NAMED:
        longest_s = max(each.down_seconds + each.degraded_seconds for each in result.outages)
        yield f"{len(result.outages)} nodes had outages, for up to {format_seconds(longest_s)} each"
    elif result.outages:
        yield f"outages: {'; '.join(map(_describe_outage, result.outages))}"
    lost = result.deadline_misses + result.scheduler_errors
    lapses = [f"lost {lost:,}"] if lost else []
    if result.stand_ins:
        lapses.append(f"gave stand-ins for {result.stand_ins:,}")
    if lapses:
        yield f"the scheduler {' and '.join(lapses)} of {count(result.plans, 'plan')}"


def _describe_outage(outage: Outage) -> str:
    name = f"node {outage.node}"
    if outage.site not in (None, name):
        name += f" ({quote(outage.site)})"
    times_s = {"down": outage.down_seconds, "partly down": outage.degraded_seconds}
    states = [f"{state} for {format_seconds(s)}" for state, s in times_s.items() if s]
    return f"{name} was {' and '.join(states)}"
