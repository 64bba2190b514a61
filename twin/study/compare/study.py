"""A comparison under way: which of its jobs are done, doing the rest, and the result so far."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import TypeAlias

from twin.errors import InputError
from twin.portable import cores
from twin.study import provenance
from twin.study.compare.cluster import run_on_cluster
from twin.study.compare.comparison import Comparison, analyze, claims_of
from twin.study.compare.curves import sweep_points
from twin.study.compare.execution import Answer, Answers, run_job, run_locally
from twin.study.compare.grid import Grid
from twin.study.compare.jobs import BOUND, BOUND_IN_TABLES, Job
from twin.study.compare.run_rows import FailedRun, Run
from twin.study.compare.store import Store
from twin.study.metrics import Metric

_JobId: TypeAlias = tuple[str, str, int]
"""The scenario's label, the scheduler's label, and the seed."""


class Study:
    """The state of a comparison.

    Given a store, it starts from the answers that are already there, and adds each new one. A
    failure is not stored, so the next attempt tries that job again.

    Attributes:
        size: The number of jobs, whether done or not.
    """

    def __init__(self, jobs: Sequence[Job], store: Store | None, metric: Metric) -> None:
        self.size = len(jobs)
        self._jobs = jobs
        self._store = store
        self._metric = metric
        self._outcomes: dict[_JobId, Run | FailedRun | float] = {}  # A float is a bound.
        self._provenances: dict[str, provenance.Provenance] = {}  # by the run's key
        if store:
            store.hold_terrain(jobs)
        for job in jobs:
            answer = store.get(job) if store else None
            if answer:
                try:
                    self._record(job, answer)
                except (KeyError, TypeError):
                    continue  # The stored answer is damaged, so the job is done again.

    @property
    def keys(self) -> set[str]:
        """The keys of all jobs, whether done or not."""
        return {job.key for job in self._jobs}

    @property
    def remaining(self) -> list[Job]:
        """The jobs that have no outcome yet, set to record their plans if there is a store."""
        is_recorded = self._store is not None
        return [
            replace(job, is_recorded=is_recorded)
            for job in self._jobs
            if _job_id(job) not in self._outcomes
        ]

    def run(self, processes: int | None, cluster: str | None, on_done: Callable[[], None]) -> None:
        """Do the remaining jobs.

        Args:
            processes: How many to do at a time on this machine. None means one for each core.
            cluster: The address of a Dask scheduler, to do them there instead.
            on_done: Called after each job.
        """
        # Two labels for the very same scheduler share their runs, as they share the stored files.
        jobs_by_key: dict[str, list[Job]] = {}
        for job in self.remaining:
            jobs_by_key.setdefault(job.key, []).append(job)
        distinct = [alike[0] for alike in jobs_by_key.values()]
        with closing(_execute(distinct, processes, cluster)) as answers:
            for job, answer in answers:
                if self._store and "error" not in answer:
                    self._store.put(job, answer)
                for alike in jobs_by_key[job.key]:
                    self._record(alike, answer)
                    on_done()

    def comparison(self) -> Comparison:
        """Analyse the jobs that are done, in the order of the list and not that of finishing."""
        runs = []
        failed = []
        for job in self._jobs:
            outcome = self._outcomes.get(_job_id(job))
            if isinstance(outcome, FailedRun):
                failed.append(outcome)
            elif isinstance(outcome, Run):
                bound = self._outcomes.get((job.scenario_label, BOUND, outcome.seed))
                runs.append(replace(outcome, bound=bound) if isinstance(bound, float) else outcome)
        is_partial = bool(self.remaining)
        points = sweep_points(self._jobs)
        comparison = analyze(runs, failed, is_partial, points, self._metric, Grid.of(self._jobs))
        digests = _first_digests(runs, self._provenances)
        return replace(comparison, provenance=provenance.of_study(*digests, claims_of(comparison)))

    def _record(self, job: Job, answer: Answer) -> None:
        job_id = _job_id(job)
        scenario, scheduler, seed = job_id
        if "error" in answer:
            name = BOUND_IN_TABLES if scheduler == BOUND else scheduler
            self._outcomes[job_id] = FailedRun(scenario, name, seed, answer["error"])
        elif scheduler == BOUND:
            self._outcomes[job_id] = float(answer["bound"])
            for reason in answer.get("loosened", ()):
                warnings.warn(
                    f"the bound of {scenario} is looser than usual: {reason}", stacklevel=1
                )
        else:
            run = Run.of(job, answer, self._metric)
            self._provenances[run.key] = answer["provenance"]
            self._outcomes[job_id] = run


def _first_digests(
    runs: Sequence[Run], provenances: Mapping[str, provenance.Provenance]
) -> tuple[dict[str, str], dict[str, str | None]]:
    """Return the digest of each scenario and of each scheduler, as its first run has it."""
    scenarios: dict[str, str] = {}
    schedulers: dict[str, str | None] = {}
    for run in runs:
        scenarios.setdefault(run.scenario, provenances[run.key]["scenario_digest"])
        schedulers.setdefault(run.scheduler, provenances[run.key]["scheduler_digest"])
    return scenarios, schedulers


def _execute(jobs: Sequence[Job], processes: int | None, cluster: str | None) -> Answers:
    """Yield each job with its answer. Schedulers given as classes or objects run here, and last."""
    in_process = [job for job in jobs if job.trial.local is not None]
    portable = [job for job in jobs if job.trial.local is None]
    if cluster and in_process:
        name = in_process[0].scheduler_name
        raise InputError(f"--cluster: {name} lives in this process. Give it as file.py:Name.")
    if cluster:
        yield from run_on_cluster(portable, cluster)
    else:
        yield from run_locally(portable, processes or cores())
    for job in in_process:
        yield job, run_job(replace(job, trial=job.trial.with_fresh_scheduler()))


def _job_id(job: Job) -> _JobId:
    return job.scenario_label, job.scheduler_label, job.trial.scenario.seed
