"""Θ, exactly: a goal counts as the decimal it was written as, so a goal just met leaves 0."""

from decimal import Decimal
from functools import lru_cache
from math import fsum

from twin.scenario.script import Script
from twin.scenario.sections import TaskSpec
from twin.world.coverage import Profile
from twin.world.records import Standing
from twin.world.scene import Scene


@lru_cache(maxsize=4096)
def _ratio(goal: float) -> tuple[int, int]:
    return Decimal(repr(goal)).as_integer_ratio()


def active_steps(steps: range, elapsed: int) -> int:
    return len(range(steps.start, min(steps.stop, elapsed)))


def track_shortfall(goal: float, active: int, observed: int) -> float:
    """max(0, goal · active steps − observed steps)."""
    numerator, denominator = _ratio(goal)
    return max(0, numerator * active - denominator * observed) / denominator


def survey_shortfall(goal: float, active: int, profile: Profile) -> float:
    """The mean over frequency of a track's expression."""
    numerator, denominator = _ratio(goal)
    behind = profile.counts < -(-numerator * active // denominator)
    widths = profile.widths[behind]
    observed = round(float((widths * profile.counts[behind].astype(float)).sum()))
    missing = max(0, numerator * active * int(widths.sum()) - denominator * observed)
    return missing / (denominator * int(profile.edges[-1] - profile.edges[0]))


def term(task: TaskSpec, steps: float, elapsed: int) -> float:
    """A number of steps owed to a task, in the units of Θ."""
    return task.weight * steps / elapsed if elapsed else 0.0


def standing(script: Script, scene: Scene, elapsed: int) -> Standing:
    tracks, surveys, track_demands, survey_demands = [], [], [], []
    for target in scene.targets:
        track, active = target.spec, active_steps(target.steps, elapsed)
        tracks.append(term(track, track_shortfall(track.goal, active, target.observed), elapsed))
        track_demands.append(term(track, track_shortfall(track.goal, active, 0), elapsed))
    for survey, watch in zip(script.surveys, scene.watches, strict=True):
        active = active_steps(watch.steps, elapsed)
        surveys.append(
            term(survey, survey_shortfall(survey.goal, active, watch.profile()), elapsed)
        )
        survey_demands.append(term(survey, track_shortfall(survey.goal, active, 0), elapsed))
    return Standing(fsum(tracks), fsum(surveys), fsum(track_demands) + fsum(survey_demands))
