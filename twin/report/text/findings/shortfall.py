"""Makes the findings on Θ, and those on lost plans, stand-ins and outages."""

from collections.abc import Iterator

from twin.errors import quote
from twin.model.numbers import count, figure, percent
from twin.report.text import run_headline
from twin.report.text.findings.finding import Finding, name_tasks
from twin.report.text.findings.theta_parts import (
    BEYOND_ANY_SCHEDULER,
    ThetaPart,
    shortfall_shares,
    steps_in_reach,
    theta_parts,
)
from twin.world.result import Result, SurveyResult, TrackResult

_MIN_SHARE_OF_THETA = 0.05  # A smaller part of Θ makes no finding.
_MIN_UNHEARD_SHARE = 0.05  # Nor does a smaller part of a survey that was never heard.
_MIN_IDLE_SHARE = 0.05  # Receivers that idled less than this count as busy.
_MAX_GAP_AT_BOUND = 0.1  # Within this share of Θ, a scheduler is as good as the bound.
# A factor on the importance of neglected tasks, which Θ has counted already, and on that of an
# outage that cost no fixes.
_MINOR_IMPORTANCE = 0.1
_NO_PART = ThetaPart(0.0, [])

SPARE_NODES = "More nodes than a fix needs would help."
SURER_DETECTION = "Surer detection or less retuning would help."
_BEYOND_ANY_SCHEDULER = {
    "silent": "on air too seldom. Only a lower goal would help.",
    "masked": "hidden by the terrain. Higher or other sites would help.",
    "unreachable": "out of range, or in a band that no receiver can fix. Check the system.",
}


def shortfall_findings(result: Result) -> Iterator[Finding]:
    """Yield the findings of this module, in no order."""
    parts = theta_parts(result)
    yield from _lost_plans(result, parts.pop("plan_lost", _NO_PART))
    yield from _outages(result, parts.pop("outage", _NO_PART))
    for cause, part in parts.items():
        if part.theta >= _MIN_SHARE_OF_THETA * result.theta:
            text = _explain(result, cause, part)
            yield Finding(text, part.tasks[0].id, part.theta / result.demand)
    yield from _neglect(result, parts)
    yield from _outside_theta(result)


def _share_of_theta(result: Result, part: ThetaPart) -> str:
    share = percent(round(part.theta / result.theta, 9))
    return f"{share} of Θ so far" if result.partial else f"{share} of Θ"


def _explain(result: Result, cause: str, part: ThetaPart) -> str:
    """Say what part of Θ one cause accounts for, in which tasks, and what would help."""
    share = _share_of_theta(result, part)
    tasks = name_tasks(part.tasks)
    tracks = [task for task in part.tasks if isinstance(task, TrackResult)]
    were = "was" if len(part.tasks) == 1 else "were"
    if cause in BEYOND_ANY_SCHEDULER:
        return f"{share} is beyond any scheduler: {tasks} {were} {_BEYOND_ANY_SCHEDULER[cause]}"
    if cause == "unknown":
        return f"{share} arose while the scheduler did not know of {tasks}. {find_sooner(result)}"
    if cause == "not_detected":
        return f"{share} is from looks at {tasks} that too few nodes detected. {SURER_DETECTION}"
    if cause == "mistimed":
        fixable = sum(map(steps_in_reach, tracks)) / sum(track.active_steps for track in tracks)
        remedy = _near_bound(result) or "It takes more looks, or better timed ones."
        return (
            f"{share} is from missed opportunities to fix {tasks}, on air and in reach in only "
            f"{percent(fixable)} of the steps. {remedy}"
        )
    if cause == "not_chosen":
        return f"{share} is from too few looks at {tasks}. {_more_looks(result)}"
    return f"{share} is from {tasks}. The run recorded no causes."


def find_sooner(result: Result) -> str:
    """Say what would let the scheduler know of its tracks sooner."""
    if result.time_to_discover is None:
        return "Each plan is built one plan ahead, so shorter plans would help."
    never = result.time_to_discover.never
    remedy = "More searching of the emitters' bands, or shorter plans, would help."
    return f"{count(never, 'track was', 'tracks were')} never found. {remedy}" if never else remedy


def _near_bound(result: Result) -> str:
    """Say that no scheduler could do much better, if the bound shows that."""
    if result.bound is None or result.theta - result.bound > _MAX_GAP_AT_BOUND * result.theta:
        return ""
    return f"No scheduler can get below {figure(result.bound)}, so change the system or the goals."


def _more_looks(result: Result) -> str:
    """Say whether the scheduler or the number of receivers is the thing to change."""
    lost_share = (result.deadline_misses + result.scheduler_errors) / result.plans
    idle_share = 1 - result.receiver_use - (result.receiver_down_share or 0)
    if near_bound := _near_bound(result):
        return near_bound
    if result.bound is not None:
        return f"The bound of {figure(result.bound)} leaves room for a better scheduler."
    if idle_share - lost_share >= _MIN_IDLE_SHARE and result.receiver_down_share is not None:
        return (
            f"Receivers idled {percent(idle_share)} of the time, and `twin bound` shows "
            "whether a scheduler might do better."
        )
    if idle_share >= _MIN_IDLE_SHARE:
        return "`twin bound` shows whether a scheduler might do better."
    return (
        "The receivers were busy, so it takes a better scheduler or a larger system. "
        "To tell which, try `twin bound`."
    )


def _lost_plans(result: Result, part: ThetaPart) -> Iterator[Finding]:
    """Yield a finding for each way in which the scheduler's own plans were not executed."""
    lost = result.deadline_misses + result.scheduler_errors
    crashes = [failure.plan for failure in result.failures if failure.kind != "deadline_miss"]
    late = "A longer deadline or a quicker scheduler would help."
    remedies = {
        "deadline_misses": result.starvation.describe() if result.starvation else late,
        "scheduler_errors": f"Debug the scheduler, starting with plan {min(crashes, default=0)}.",
        "stand_ins": "A longer deadline may help.",
    }
    for field, alarm in run_headline.lapses(result).items():
        plans = getattr(result, field)
        sentences = [alarm, remedies[field]]
        importance = plans / result.plans
        if part.theta and field != "stand_ins":
            sentences.insert(1, f"{_share_of_theta(result, part)} arose in lost plans.")
            importance += plans / lost * part.theta / result.demand
        yield Finding(" ".join(sentences), None, importance)


def _outages(result: Result, part: ThetaPart) -> Iterator[Finding]:
    if not result.outages and not part.theta:
        return
    outages = run_headline.describe_outages(result.outages) or "nodes were down"
    text = f"{outages[0].upper()}{outages[1:]}."
    if not part.theta:
        down_share = result.receiver_down_share or 0
        if down_share:
            text += f" That took {percent(down_share)} of the receivers' time."
        yield Finding(text, None, _MINOR_IMPORTANCE * down_share, is_of_outages=True)
        return
    text += (
        f" {_share_of_theta(result, part)} arose while too few nodes worked to fix "
        f"{name_tasks(part.tasks)}. {SPARE_NODES}"
    )
    yield Finding(text, part.tasks[0].id, part.theta / result.demand, is_of_outages=True)


def _neglect(result: Result, parts: dict[str, ThetaPart]) -> Iterator[Finding]:
    """Yield the tracks and the frequencies that got nothing, which Θ does not tell from little."""
    passed_over = parts.get("not_chosen", _NO_PART).tasks
    tracks = [
        task
        for task in passed_over
        if isinstance(task, TrackResult)
        and not task.observed_steps
        and shortfall_shares(task)["not_chosen"] > 0.5
    ]
    if tracks and len(tracks) < len(passed_over):  # Otherwise it is no news.
        text = (
            f"The scheduler never fixed {name_tasks(tracks)}, although it could have. "
            "Θ hides such neglect, so compare by worst_served.share_of_goal too."
        )
        yield Finding(text, tracks[0].id, _MINOR_IMPORTANCE * len(tracks) / len(result.tracks))
    surveys = [
        task
        for task in passed_over
        if isinstance(task, SurveyResult) and task.never_observed_share >= _MIN_UNHEARD_SHARE
    ]
    if surveys and result.never_observed_share:
        worst = max(surveys, key=lambda survey: survey.never_observed_share)
        text = (
            f"{percent(result.never_observed_share)} of the surveyed spectrum was never heard, and "
            f"{percent(worst.never_observed_share)} of survey {quote(worst.id)}. Either the "
            "scheduler passed it over, or no receiver can tune to it."
        )
        yield Finding(text, worst.id, _MINOR_IMPORTANCE * result.never_observed_share)


def _outside_theta(result: Result) -> Iterator[Finding]:
    """Name the tasks whose goals a Θ of 0 does not show to have been met."""
    short, absent = run_headline.goals_outside_theta(result)
    if short:
        text = f"Θ leaves out the shortfall of {name_tasks(short, 'first')}, for a weight of 0."
        yield Finding(text, short[0].id)
    if absent:
        tasks = name_tasks(absent, "first")
        text = f"The run ended before {tasks} became active. Check the times, or run more plans."
        yield Finding(text, absent[0].id)
