"""Unfolds scenarios × sweeps × seeds × schedulers into jobs."""

import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

from twin.errors import InputError, suggest
from twin.hosting.launch import Description, describe
from twin.hosting.options import OptionError
from twin.scenario.fields import option_value
from twin.scenario.schema import Scenario, digest, override
from twin.scenario.script import spell_out
from twin.study.trial import Trial, prepare
from twin.version import __version__

BOUND = ""
"""Stands in for the scheduler in a job that computes the lower bound."""

_MOST_JOBS = 1_000_000


@dataclass(frozen=True)
class Job:
    """`setting` and `contender` name the scenario and the scheduler, with what was swept."""

    setting: str
    contender: str
    trial: Trial
    fingerprint: str
    folder: str = field(default_factory=os.getcwd)

    @property
    def key(self) -> str:
        """Differs whenever anything that could change the result does."""
        trial = self.trial
        parts = [digest(trial.scenario, ignoring=("expect",)), trial.scheduler, trial.options]
        text = json.dumps([*parts, self.fingerprint, __version__], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:24]


def plan_jobs(
    scenarios: Sequence[Scenario],
    schedulers: Sequence[str],
    seeds: int,
    sweeps: Mapping[str, Sequence[Any]] | None = None,
    with_bound: bool = False,
) -> list[Job]:
    """A sweep's key is a dotted scenario key, an option, or `scheduler.option`.

    Seeds count up from each scenario's own. Mistakes are raised here, before anything runs.
    """
    descriptions = {name: _describe(name) for name in schedulers}
    of_world: dict[str, Sequence[Any]] = {}
    of_scheduler: dict[str, dict[str, Sequence[Any]]] = {name: {} for name in descriptions}
    for key, values in (sweeps or {}).items():
        for name, option in _owners(key, descriptions):
            (of_world if name is None else of_scheduler[name])[option] = values

    jobs: list[Job] = []
    tried: set[str] = set()
    for setting, scenario in _settings(scenarios, of_world):
        contenders = [
            Job(setting, _label(name, options), prepare(scenario, name, options), d.fingerprint)
            for name, d in descriptions.items()
            for options in _combinations(of_scheduler[name])
        ]
        for job in contenders:
            if (variant := repr((job.trial.scheduler, job.trial.options))) not in tried:
                tried.add(variant)
                _check_options(job.trial, descriptions[job.trial.scheduler])
        if with_bound:
            contenders.append(Job(setting, BOUND, Trial(scenario, BOUND), ""))
        if len(jobs) + seeds * len(contenders) > _MOST_JOBS:
            raise InputError(
                f"--seeds: makes more than the limit of {_MOST_JOBS:,} runs. Lower it."
            )
        spell_out(scenario)
        for seed, job in product(range(scenario.seed, scenario.seed + seeds), contenders):
            seeded = job.trial.scenario.model_copy(update={"seed": seed})
            jobs.append(replace(job, trial=replace(job.trial, scenario=seeded)))
    return jobs


def _describe(name: str) -> Description:
    try:
        return describe(name)
    except InputError as error:
        raise InputError(f"--scheduler {name}: {error}") from None


def _owners(key: str, descriptions: Mapping[str, Description]) -> list[tuple[str | None, str]]:
    """Who a swept key belongs to: schedulers, or the scenario (None)."""
    key = key.removeprefix("scheduler.options.")
    name, _, option = key.rpartition(".")
    if name in descriptions:
        return [(name, option)]
    if key in ("seed", "name", "scheduler", "scheduler.name"):
        raise InputError(f"{key}: cannot be swept. Use --seeds and --scheduler.")
    if owners := [name for name, d in descriptions.items() if key in d.options]:
        return [(name, key) for name in owners]
    if re.split(r"[.\[]", key)[0] in Scenario.model_fields:
        return [(None, key)]
    known = [option for d in descriptions.values() for option in d.options]
    known += ["generate.utilization", "generate.track_share", "generate.tracks", "plans"]
    raise InputError(
        f"{key}: is neither a scenario key nor an option of these schedulers. {suggest(key, known)}"
    )


def _combinations(sweeps: Mapping[str, Sequence[Any]]) -> Iterator[dict[str, Any]]:
    for values in product(*(dict.fromkeys(values) for values in sweeps.values())):
        yield dict(zip(sweeps, values, strict=True))


def _label(name: str, values: Mapping[str, Any]) -> str:
    pairs = (f"{key.rpartition('.')[2]}={option_value(value)}" for key, value in values.items())
    return " ".join([name, *pairs])


def _settings(
    scenarios: Sequence[Scenario], sweeps: Mapping[str, Sequence[Any]]
) -> Iterator[tuple[str, Scenario]]:
    seen: Counter[str] = Counter()
    for scenario, values in product(scenarios, list(_combinations(sweeps))):
        label = _label(scenario.name, values)
        seen[label] += 1
        changes = {key: (value, f"--sweep {key}") for key, value in values.items()}
        yield label if seen[label] == 1 else f"{label} ({seen[label]})", override(scenario, changes)


def _check_options(trial: Trial, description: Description) -> None:
    """A bad option is a slip in the command. Any other failure to start is one run's result."""
    if not (trial.options or description.splits_surveys_by):
        return
    try:
        with trial.start():
            pass
    except OptionError:
        raise
    except InputError:
        pass
