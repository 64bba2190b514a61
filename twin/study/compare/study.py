"""A comparison under way."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace

from twin.errors import InputError
from twin.study.compare.cluster import on_cluster
from twin.study.compare.curves import points
from twin.study.compare.execution import Answer, Answers, cores, locally, run_job
from twin.study.compare.jobs import BOUND, Job
from twin.study.compare.statistics import Comparison, FailedRun, Run, analyze
from twin.study.compare.store import Store
from twin.study.metrics import Metric


class Study:
    """Takes what the store already holds, and keeps there what it adds. Failures are not kept."""

    def __init__(self, jobs: Sequence[Job], store: Store | None, metric: Metric) -> None:
        self._metric = metric
        self._jobs, self._store, self.size = jobs, store, len(jobs)
        self._outcomes: dict[tuple[str, str, int], Run | FailedRun | float] = {}
        for job in jobs:
            if store and (answer := store.get(job)):
                try:
                    self._take(job, answer)
                except (KeyError, TypeError):
                    continue  # Damaged, so it is done again.

    @property
    def keys(self) -> set[str]:
        return {job.key for job in self._jobs}

    @property
    def remaining(self) -> list[Job]:
        due = (job for job in self._jobs if _place(job) not in self._outcomes)
        return [replace(job, is_recorded=self._store is not None) for job in due]

    def run(self, processes: int | None, cluster: str | None, on_done: Callable[[], None]) -> None:
        with closing(_answers(self.remaining, processes, cluster)) as answers:
            for job, answer in answers:
                if self._store and "error" not in answer:
                    self._store.put(job, answer)
                self._take(job, answer)
                on_done()

    def comparison(self) -> Comparison:
        """In the order of the jobs, whatever the order in which they finished."""
        runs, failed = [], []
        for job in self._jobs:
            outcome = self._outcomes.get(_place(job))
            if isinstance(outcome, FailedRun):
                failed.append(outcome)
            elif isinstance(outcome, Run):
                bound = self._outcomes.get((job.setting, BOUND, outcome.seed))
                runs.append(replace(outcome, bound=bound) if isinstance(bound, float) else outcome)
        return analyze(runs, failed, bool(self.remaining), points(self._jobs), self._metric)

    def _take(self, job: Job, answer: Answer) -> None:
        setting, contender, seed = place = _place(job)
        if "error" in answer:
            self._outcomes[place] = FailedRun(setting, contender or "bound", seed, answer["error"])
        elif contender == BOUND:
            self._outcomes[place] = float(answer["bound"])
            for reason in answer.get("loosened", ()):
                warnings.warn(
                    f"the bound of {setting} is looser than usual: {reason}", stacklevel=1
                )
        else:
            self._outcomes[place] = Run.of(job, answer, self._metric)


def _answers(jobs: Sequence[Job], processes: int | None, cluster: str | None) -> Answers:
    """Schedulers that were given as classes or objects stay in this process, and go last."""
    own = [job for job in jobs if job.trial.local is not None]
    others = [job for job in jobs if job.trial.local is None]
    if cluster and own:
        name = own[0].scheduler_name
        raise InputError(f"--cluster: {name} lives in this process. Give it as file.py:Name.")
    yield from on_cluster(others, cluster) if cluster else locally(others, processes or cores())
    for job in own:
        yield job, run_job(replace(job, trial=job.trial.afresh()))


def _place(job: Job) -> tuple[str, str, int]:
    return job.setting, job.contender, job.trial.scenario.seed
