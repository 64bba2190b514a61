"""Lists the jobs of a benchmark: each entry on each instance, and with a secret the rivals too."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

from twin.errors import InputError, quote
from twin.scenario.schema import Scenario
from twin.study.bench.references import RIVAL_NAMES, RIVAL_OPTIONS, RIVAL_OPTIONS_BY_KEY, Contestant
from twin.study.compare.jobs import BOUND, Job, plan_jobs
from twin.study.labels import MaybeLabelled


def entry_jobs(
    scenarios: Sequence[Scenario], entries: Sequence[MaybeLabelled], options: Mapping[str, Any]
) -> list[Job]:
    """List a run of each entry on each scenario.

    Raises:
        InputError: An entry or an option is wrong, or an entry is labelled like a rival.
    """
    jobs = _plan(scenarios, entries, options)
    for job in jobs:
        if job.scenario_values:
            key = next(iter(job.scenario_values))
            raise InputError(
                f"--option {key}: is a key of the scenarios, which the suite fixes. "
                "Give only options of your scheduler."
            )
        is_labelled_or_in_process = job.real_scheduler or job.trial.local is not None
        if job.scheduler_label in RIVAL_NAMES and is_labelled_or_in_process:
            raise InputError(
                f"--scheduler: one of the twin's own is also called {quote(job.scheduler_label)}. "
                "Give yours another label, as in LABEL=SCHEDULER."
            )
    return jobs


def rival_and_bound_jobs(scenarios: Sequence[Scenario], entries: Sequence[Job]) -> list[Job]:
    """List the bound of each scenario, and a run of each rival that is not among the entries."""
    rivals = list(RIVAL_OPTIONS)
    if not find_spec("pymoo"):
        rivals.remove("genetic")
        warnings.warn("genetic is no rival here, since its extra is not installed.", stacklevel=1)
    options = {
        key: value for key, value in RIVAL_OPTIONS_BY_KEY.items() if key.partition(".")[0] in rivals
    }
    entered = {job.scheduler_label for job in entries}
    jobs = _plan(scenarios, rivals, options, with_bound=True)
    return [job for job in jobs if job.scheduler_label not in entered]


def contestants_of(jobs: Sequence[Job], entry: bool) -> list[Contestant]:
    """Return the distinct schedulers of these jobs."""
    by_label = {job.scheduler_label: job.trial for job in jobs if job.scheduler_label != BOUND}
    return [
        Contestant(
            label, trial.scheduler, trial.options, entry, deadline_enforced=trial.local is None
        )
        for label, trial in by_label.items()
    ]


def _plan(
    scenarios: Sequence[Scenario],
    schedulers: Sequence[MaybeLabelled],
    options: Mapping[str, Any],
    with_bound: bool = False,
) -> list[Job]:
    one_value_each = {key: [value] for key, value in options.items()}
    jobs = plan_jobs(scenarios, schedulers, 1, one_value_each, with_bound, fixed=options.keys())
    return [replace(job, allows_for_machine=True) for job in jobs]
