"""The twin's own schedulers as rivals in a benchmark, and their results that ship with a suite."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

from twin.study.bench.result import ScoredRun
from twin.study.bench.suite import REFERENCES_FILE, Instance, Suite
from twin.study.compare.jobs import make_label
from twin.study.provenance import Provenance

RIVAL_OPTIONS: dict[str, dict[str, Any]] = {
    "shortfall": {},
    "uncertainty": {},
    "age": {},
    "resourcetune": {},
    "greedy": {},
    # By default it searches until its deadline. That takes hours, and cannot be repeated exactly.
    "genetic": {"generations": 5},
    "sweep": {},
}
"""The options with which each rival runs, by its name."""

RIVAL_OPTIONS_BY_KEY = {
    f"{name}.{option}": value
    for name, options in RIVAL_OPTIONS.items()
    for option, value in options.items()
}
"""The same options, as `twin.compare` takes them."""

RIVAL_NAMES = [make_label(name, options) for name, options in RIVAL_OPTIONS.items()]
"""The rivals as the leaderboard names them."""

STORED_FIELDS = (
    "theta",
    "ospa_m",
    "planning_seconds",
    "plans",
    "deadline_misses",
    "scheduler_errors",
    "machine_slowdown",
    "clock",
)
"""The fields of a `ScoredRun` that `references.json` lists, in this order, for each instance."""


@dataclass(frozen=True)
class Contestant:
    """Says which scheduler a row of the leaderboard is about. `LeaderboardRow` has the fields."""

    scheduler: str
    real_scheduler: str
    options: dict[str, Any] = field(default_factory=dict)
    entry: bool = False
    reference: bool = False
    deadline_enforced: bool = True


Results: TypeAlias = list[tuple[Contestant, list[ScoredRun]]]
"""Schedulers, each with its runs in the order of the instances."""


def reference_results(suite: Suite, instances: list[Instance]) -> tuple[Provenance, Results]:
    """Return what made the results that ship with the suite, and those on these instances."""
    content = suite.read(REFERENCES_FILE)
    results = []
    for name, stored in content["schedulers"].items():
        runs = []
        for instance in instances:
            figures = dict(zip(STORED_FIELDS, stored["runs"][instance.name], strict=True))
            score = instance.score(figures["theta"])
            runs.append(ScoredRun(name, True, instance.name, instance.family, score, **figures))
        contestant = Contestant(name, stored["real_scheduler"], stored["options"], reference=True)
        results.append((contestant, runs))
    return content["provenance"], results
