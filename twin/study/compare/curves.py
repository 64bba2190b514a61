"""Θ against a number that was swept."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from twin.model import units
from twin.model.band import MHZ, SECOND
from twin.study.compare.jobs import BOUND, Job, label


@dataclass(frozen=True)
class Point:
    """Places one row of the summary, by its `scenario` and `scheduler`, on a chart over `key`."""

    key: str
    value: float
    unit: str
    chart: str
    """The scenario, and whatever else was swept in it."""
    line: str
    """The scheduler, likewise."""
    scenario: str
    scheduler: str


def points(jobs: Sequence[Job]) -> list[Point]:
    """For each key that takes several numbers. A scheduler without that option is a flat line."""
    distinct = list({(j.setting, j.contender): j for j in jobs if j.contender != BOUND}.values())
    swept: dict[str, dict[str, Any]] = {}
    for job in distinct:
        for key, value in (job.world_values | job.option_values).items():
            swept.setdefault(key, {})[repr(value)] = value
    return [
        point
        for key, values in swept.items()
        if len(values) > 1 and (scale := _as_numbers(values))
        for job in distinct
        for point in _points_of(job, key, *scale)
    ]


def _points_of(job: Job, key: str, numbers: Mapping[str, float], unit: str) -> Iterator[Point]:
    def without_key(name: str, values: Mapping[str, Any]) -> str:
        return label(name, {other: value for other, value in values.items() if other != key})

    own = job.world_values | job.option_values
    chart = without_key(job.scenario_name, job.world_values)
    line = without_key(job.scheduler_name, job.option_values)
    for value in [numbers[repr(own[key])]] if key in own else numbers.values():
        yield Point(key, value, unit, chart, line, job.setting, job.contender)


def _as_numbers(values: Mapping[str, Any]) -> tuple[dict[str, float], str] | None:
    for parse, size, unit in (
        (units.parse_number, 1, ""),
        (units.parse_frequency, MHZ, "MHz"),
        (units.parse_time, SECOND, "s"),
        (units.parse_rate, 1, "a second"),
        (float, 1, ""),
    ):
        try:
            numbers = {name: parse(str(value)) / size for name, value in values.items()}
        except ValueError:
            continue
        return (numbers, unit) if all(map(math.isfinite, numbers.values())) else None
    return None
