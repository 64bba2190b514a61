"""Lists the jobs of a comparison: one for each scenario, swept value, seed and scheduler.

A *sweep* gives several values to one key, and so multiplies the jobs. The key is either a dotted
key of the scenario, an option of every scheduler that has it, or `SCHEDULER.option`, in
which SCHEDULER is a name or a label.
"""

import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any
from uuid import uuid4

from twin.errors import InputError, quote, suggest
from twin.hosting.launch import describe
from twin.hosting.loading import SchedulerDescription, description_of
from twin.hosting.options import OptionError
from twin.hosting.spawning import default_hash_seed
from twin.model.band import SECOND
from twin.scenario.fields import Section, option_value
from twin.scenario.schema import Scenario, digest
from twin.scenario.sections import SystemSpec, as_data
from twin.study.compare.variants import Sweeps, combinations, scenario_variants
from twin.study.distinct_names import number_duplicates
from twin.study.labels import Contender, MaybeLabelled, read_contenders, with_label
from twin.study.trial import Trial, unlabelled_trial
from twin.truth.ground_truth import GroundTruth, with_generated_tasks
from twin.truth.task_warnings import find_warnings
from twin.version import __version__

BOUND = ""
"""Stands in for the scheduler's name in a job that computes the lower bound."""

BOUND_IN_TABLES = "bound"
"""Stands in for it where such a job is listed as failed."""

_MAX_JOBS = 1_000_000  # All jobs are held in memory, so a mistyped `--seeds` must be refused.
_KEY_LENGTH = 24  # hexadecimal digits


@dataclass(frozen=True)
class Job:
    """One run of a comparison, or one bound. It can be pickled and done in another process.

    Attributes:
        scenario_name: The scenario's name, with a number if another has the same one.
        scenario_values: The value that each swept scenario key has in this job.
        scheduler_name: The scheduler's label, or else its name, numbered likewise, or `BOUND`.
        option_values: The value that each swept option has in this job. Without a label, the
            options that were given one value are here too.
        trial: The scenario and scheduler, with those values and the seed applied.
        fingerprint: A hash of the scheduler's code.
        folder: The working folder for the scheduler's process.
        hash_seed: The `PYTHONHASHSEED` for that process, which decides the order of its sets.
        is_recorded: Whether the answer is to include a recording of the plans.
        real_scheduler: If it has a label, the scheduler's own name, with the options that were
            given one value.
        swept_in_scenario: The swept values of the scenario as a table has them, by the key as the
            user wrote it.
        swept_in_scheduler: Those of the scheduler, likewise.
        allows_for_machine: Whether to measure the machine's speed, and on a slow one to give the
            scheduler more time, as a benchmark does.
    """

    scenario_name: str
    scenario_values: dict[str, Any]
    scheduler_name: str
    option_values: dict[str, Any]
    trial: Trial
    fingerprint: str
    folder: str = field(default_factory=os.getcwd)
    hash_seed: str = field(default_factory=default_hash_seed)
    is_recorded: bool = False
    real_scheduler: str | None = None
    swept_in_scenario: dict[str, Any] = field(default_factory=dict)
    swept_in_scheduler: dict[str, Any] = field(default_factory=dict)
    allows_for_machine: bool = False

    @property
    def scenario_label(self) -> str:
        """The scenario with its swept values, such as "paper utilization=2"."""
        return make_label(self.scenario_name, self.scenario_values)

    @property
    def scheduler_label(self) -> str:
        """The scheduler with its swept options, such as "shortfall floor=0.1"."""
        return make_label(self.scheduler_name, self.option_values)

    @property
    def key(self) -> str:
        """A hash of all that could change the result, under which the answer is stored."""
        inputs = [
            digest(self.trial.scenario, ignoring=("expect",)),
            self.trial.scheduler,
            self.trial.options,
            self.fingerprint,
            self.hash_seed,
            __version__,
        ]
        text = json.dumps(inputs, sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:_KEY_LENGTH]


@dataclass
class _OwnSweeps:
    """The sweeps that apply to the scenarios, or to one scheduler.

    Attributes:
        values: The values to try, by scenario key or by option.
        written_as: For each of those that is not fixed, the key as the user wrote it.
    """

    values: dict[str, Sequence[Any]] = field(default_factory=dict)
    written_as: dict[str, str] = field(default_factory=dict)

    def cells(self, chosen: Mapping[str, Any]) -> dict[str, Any]:
        """Return the swept values among those chosen, by the key as the user wrote it."""
        return {written: _as_cell(chosen[key]) for key, written in self.written_as.items()}


def plan_jobs(
    scenarios: Sequence[Scenario],
    schedulers: Sequence[MaybeLabelled],
    seeds: int,
    sweeps: Sweeps | None = None,
    with_bound: bool = False,
    fixed: Collection[str] = (),
) -> list[Job]:
    """List the jobs in order of scenario, swept values, seed and scheduler.

    Args:
        scenarios: The scenarios to run.
        schedulers: The schedulers to compare. One that is given twice with no label runs once.
        seeds: The number of seeds, which count up from each scenario's own.
        sweeps: The values to try for each swept key.
        with_bound: Add a job that computes the lower bound, for each scenario and seed.
        fixed: The keys of `sweeps` that were given one value by `--option`, and not swept.

    Raises:
        InputError: A scheduler, key or value is wrong. That is found here, before anything runs.
    """
    by_name = _name_schedulers(schedulers)
    startup_timeout_s = (
        max((each.scheduler.startup_timeout for each in scenarios), default=0) / SECOND
    )
    descriptions = {name: _describe(each, startup_timeout_s) for name, each in by_name.items()}
    scenario_sweeps, option_sweeps = _split_sweeps(sweeps or {}, fixed, by_name, descriptions)

    jobs: list[Job] = []
    checked_variants: set[str] = set()
    for scenario_name, values, scenario in _named_variants(scenarios, scenario_sweeps.values):
        jobs_of_seed = []
        cells = scenario_sweeps.cells(values)
        for name, contender in by_name.items():
            fingerprint = descriptions[name].fingerprint
            for options in combinations(option_sweeps[name].values):
                trial = unlabelled_trial(scenario, contender, options)
                job = Job(
                    scenario_name,
                    values,
                    name,
                    options,
                    trial,
                    fingerprint,
                    swept_in_scenario=cells,
                    swept_in_scheduler=option_sweeps[name].cells(options),
                )
                jobs_of_seed.append(_labelled(job, option_sweeps[name]) if contender.label else job)
        _require_distinct_labels(jobs_of_seed)
        for job in jobs_of_seed:
            variant = repr((job.scheduler_name, job.trial.options))
            if variant not in checked_variants:
                checked_variants.add(variant)
                _check_options(job.trial, descriptions[job.scheduler_name])
        if with_bound:
            jobs_of_seed.append(Job(scenario_name, values, BOUND, {}, Trial(scenario, BOUND), ""))
        if len(jobs) + seeds * len(jobs_of_seed) > _MAX_JOBS:
            raise InputError(f"--seeds: makes more than the limit of {_MAX_JOBS:,} runs. Lower it.")
        with_generated_tasks(scenario)  # This is only to raise any error in `generate` early.
        for seed in range(scenario.seed, scenario.seed + seeds):
            jobs += [_with_seed(job, seed) for job in jobs_of_seed]
    return jobs


def scenario_warnings(jobs: Sequence[Job]) -> Iterator[str]:
    """Yield each warning about the jobs' scenarios once, as they are on their first seeds.

    A warning that holds for only some variants of a swept scenario names them.
    """
    first_jobs: dict[str, Job] = {}
    for job in jobs:
        first_jobs.setdefault(job.scenario_label, job)
    variant_counts = Counter(job.scenario_name for job in first_jobs.values())
    affected: dict[str, list[Job]] = {}
    for job in first_jobs.values():
        for warning in find_warnings(GroundTruth(job.trial.scenario)):
            affected.setdefault(warning, []).append(job)
    for warning, variants in affected.items():
        is_of_all = len(variants) >= variant_counts[variants[0].scenario_name]
        labels = "; ".join(job.scenario_label for job in variants)
        yield warning if is_of_all else f"{warning} (In {labels}.)"


def make_label(name: str, values: Mapping[str, Any]) -> str:
    """Return "name key=value ...". A key is cut to its last part, unless another ends the same."""
    last_part_counts = Counter(key.rpartition(".")[2] for key in values)
    words = [name]
    for key, value in values.items():
        last_part = key.rpartition(".")[2]
        shown_key = last_part if last_part_counts[last_part] == 1 else key
        words.append(f"{shown_key}={_format_value(value)}")
    return " ".join(words)


def _as_cell(value: Any) -> Any:
    """Return a swept value as a number, a boolean or None if it is one, and otherwise as text."""
    is_plain = value is None or isinstance(value, str | int | float)
    return option_value(value) if is_plain else _format_value(value)


def _format_value(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(_format_value, value)) + "]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_format_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, Section):
        return _format_value(as_data(value))
    return str(option_value(value) if isinstance(value, str) else value)


def _name_schedulers(schedulers: Sequence[MaybeLabelled]) -> dict[str, Contender]:
    """Drop repeats of one unlabelled name or object, and give each of the rest a distinct name."""
    unique: dict[object, Contender] = {}
    for position, each in enumerate(read_contenders(schedulers)):
        identity = each.scheduler if isinstance(each.scheduler, str) else id(each.scheduler)
        unique.setdefault((position,) if each.label else identity, each)
    numbered = number_duplicates(each.name for each in unique.values() if not each.label)
    names = [each.label or next(numbered) for each in unique.values()]
    for each in unique.values():
        if each.label and (names.count(each.label) > 1 or each.label == BOUND_IN_TABLES):
            owner = "the lower bound" if each.label == BOUND_IN_TABLES else "another scheduler"
            raise InputError(
                f"--scheduler {with_label(each.label, each.name)}: {owner} is also called "
                f"{quote(each.label)}. Give each a label of its own."
            )
    return dict(zip(names, unique.values(), strict=True))


def _describe(contender: Contender, startup_timeout_s: float) -> SchedulerDescription:
    try:
        if isinstance(contender.scheduler, str):
            return describe(contender.scheduler, startup_timeout_s)
        # The code of a class or object is unknown. A random fingerprint keeps its runs from reuse.
        return description_of(contender.scheduler, uuid4().hex)
    except InputError as error:
        given = with_label(contender.label, contender.name)
        raise InputError(f"--scheduler {given}: {error}") from None


def _split_sweeps(
    sweeps: Sweeps,
    fixed: Collection[str],
    contenders: Mapping[str, Contender],
    descriptions: Mapping[str, SchedulerDescription],
) -> tuple[_OwnSweeps, Mapping[str, _OwnSweeps]]:
    """Return the sweeps over scenario keys, and for each scheduler those over its options."""
    scenario_sweeps = _OwnSweeps()
    option_sweeps = {name: _OwnSweeps() for name in descriptions}
    for written, values in sweeps.items():
        for scheduler_name, key in _resolve_swept_key(written, contenders, descriptions):
            own = scenario_sweeps if scheduler_name is None else option_sweeps[scheduler_name]
            own.values[key] = values
            if written not in fixed:
                own.written_as[key] = written
    return scenario_sweeps, option_sweeps


def _resolve_swept_key(
    key: str, contenders: Mapping[str, Contender], descriptions: Mapping[str, SchedulerDescription]
) -> list[tuple[str | None, str]]:
    """Return what a key refers to: each (scheduler, option), or else (None, scenario key)."""
    key = key.removeprefix("scheduler.options.")
    prefix, _, option = key.rpartition(".")
    is_in_scenario = re.split(r"[.\[]", key)[0] in Scenario.model_fields
    # A label such as `system` must not take over the scenario's keys.
    if prefix in descriptions and (option in descriptions[prefix].options or not is_in_scenario):
        return [(prefix, option)]
    labels = [name for name, contender in contenders.items() if contender.name == prefix]
    if labels:
        return [(label, option) for label in labels]
    if key in ("seed", "name", "scheduler", "scheduler.name"):
        raise InputError(f"{key}: cannot be swept. Use --seeds and --scheduler.")
    owners = [name for name, description in descriptions.items() if key in description.options]
    if owners:
        return [(name, key) for name in owners]
    if is_in_scenario:
        return [(None, key)]
    known = [option for description in descriptions.values() for option in description.options]
    known += ["generate.utilization", "generate.track_share", "generate.tracks", "plans"]
    known += [f"system.{name}" for name in SystemSpec.model_fields]
    same_ending = [name for name in known if name.endswith(f".{key}")]
    remedy = suggest(same_ending[0] if same_ending else key, known)
    raise InputError(
        f"{key}: is neither a scenario key nor an option of these schedulers. {remedy}"
    )


def _named_variants(
    scenarios: Sequence[Scenario], sweeps: Sweeps
) -> Iterator[tuple[str, dict[str, Any], Scenario]]:
    """Yield each scenario's name, a combination of swept values, and the scenario with those."""
    names = number_duplicates(scenario.name for scenario in scenarios)
    for name, scenario in zip(names, scenarios, strict=True):
        for values, variant in scenario_variants(scenario, sweeps):
            yield name, values, variant


def _labelled(job: Job, sweeps: _OwnSweeps) -> Job:
    """Return the job of a scheduler whose label also stands for the options that are not swept."""
    swept = {key: value for key, value in job.option_values.items() if key in sweeps.written_as}
    fixed = {key: value for key, value in job.option_values.items() if key not in swept}
    return replace(job, option_values=swept, real_scheduler=make_label(job.trial.scheduler, fixed))


def _require_distinct_labels(jobs: Sequence[Job]) -> None:
    """Refuse a label such as "shortfall floor=0" if options give another scheduler that name."""
    names = Counter(job.scheduler_label for job in jobs)
    for job in jobs:
        if job.real_scheduler and names[job.scheduler_label] > 1:
            raise InputError(
                f"--scheduler: with their options, two schedulers are called "
                f"{quote(job.scheduler_label)}. Give each a label, and each swept value once."
            )


def _with_seed(job: Job, seed: int) -> Job:
    scenario = job.trial.scenario.model_copy(update={"seed": seed})
    return replace(job, trial=replace(job.trial, scenario=scenario))


def _check_options(trial: Trial, description: SchedulerDescription) -> None:
    """Start the scheduler once, to raise `OptionError` if it rejects its options.

    A bad option is a mistake in the command. Any other failure to start is left to be reported as
    the result of each run.
    """
    if not (trial.options or description.splits_surveys_by):
        return
    try:
        with trial.with_fresh_scheduler().start():
            pass
    except OptionError:
        raise
    except InputError:
        pass
