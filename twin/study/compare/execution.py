"""Does a comparison's jobs on this machine: in this process, or in several worker processes."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from multiprocessing.connection import wait as wait_for_exit
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from twin.errors import InputError
from twin.hosting.spawning import ProcessSettings, reusing_imports
from twin.portable import cores
from twin.scenario.terrain import landscape_of
from twin.study import provenance, runner
from twin.study.compare.jobs import BOUND, Job
from twin.study.compare.recording import Recorder
from twin.study.machine_speed import measure_slowdown, time_allowance
from twin.study.trial import Trial
from twin.truth.ground_truth import links_of

if TYPE_CHECKING:
    from twin.geo.terrain.landscape import Skylines

Answer: TypeAlias = dict[str, Any]
"""What came of a job, in one of three forms.

For a run, it is the summary. It may also have the bytes of a `recording` with their `plans_digest`,
and the keys of `SLOWDOWN_KEYS`. For a bound, it has the keys `bound`, `loosened` and `provenance`.
For a job that could not be done, it has the one key `error`.
"""
Answers: TypeAlias = Generator[tuple[Job, Answer], None, None]

_Item = TypeVar("_Item")
_Returned = TypeVar("_Returned")

SLOWDOWN_KEYS = ("slowdown_before", "slowdown_after")
"""The keys under which a benchmark's answer says how slow the machine was."""

TOO_FEW_CORES = "Schedulers will wait for a core, which distorts construction times and deadlines."
_worker_lifetime = ExitStack()  # It holds contexts that stay open until a worker process ends.


def answer_job(job: Job, is_cancelled: Callable[[], bool] = lambda: False) -> Answer:
    """Do a run or a bound. An exception becomes an `error` answer, so that other jobs go on."""
    try:
        if job.scheduler_label == BOUND:
            from twin.bound import lower_bound

            bound = lower_bound(job.trial.truth)
            made_by = provenance.sealed(provenance.of_run(job.trial, None), bound.value)
            return {"bound": bound.value, "loosened": bound.loosened, "provenance": made_by}
        return run_job(job, is_cancelled)
    except InputError as error:
        return {"error": str(error)}
    except Exception as error:
        return {"error": f"{type(error).__name__}: {error}"}


def run_job(job: Job, is_cancelled: Callable[[], bool] = lambda: False) -> Answer:
    """Run a job's scheduler and return the summary, letting any exception through."""
    # A cluster's worker may not have the folder in which the comparison was started.
    folder = job.folder if os.path.isdir(job.folder) else None
    settings = ProcessSettings(folder, job.hash_seed)
    trial = replace(job.trial, process_settings=settings, fingerprint=job.fingerprint)
    if not job.allows_for_machine:
        return _run_trial(trial, job.is_recorded, is_cancelled)
    slowdown = measure_slowdown()
    trial = replace(trial, time_allowance=time_allowance(slowdown))
    answer = _run_trial(trial, job.is_recorded, is_cancelled)
    return answer | dict(zip(SLOWDOWN_KEYS, (slowdown, measure_slowdown()), strict=True))


def _run_trial(trial: Trial, is_recorded: bool, is_cancelled: Callable[[], bool]) -> Answer:
    if not is_recorded:
        return runner.run(trial, is_cancelled=is_cancelled).to_dict()
    recorder = Recorder()
    result = runner.run(trial, [recorder], is_cancelled=is_cancelled)
    return result.to_dict() | {"recording": recorder.content, "plans_digest": recorder.plans_digest}


def run_locally(jobs: Sequence[Job], processes: int) -> Answers:
    """Yield each job with its answer as they finish, doing up to `processes` at a time."""
    worker_count = min(processes, len(jobs))
    if worker_count > cores():
        warnings.warn(f"{processes} jobs on {cores()} cores. {TOO_FEW_CORES}", stacklevel=2)
    if worker_count == 1:
        for job in jobs:
            yield job, answer_job(job)
    else:
        yield from _run_in_workers(jobs, worker_count)


def _run_in_workers(jobs: Sequence[Job], worker_count: int) -> Answers:
    """Do the jobs in worker processes, which are killed when the generator is closed.

    A pool breaks as a whole if one of its processes dies. So each worker is a pool of its own, and
    its death costs a single run.
    """
    waiting = deque(jobs)
    idle = [_new_worker() for _ in range(worker_count)]
    running: dict[Future[Answer], tuple[Job, ProcessPoolExecutor]] = {}
    unrelated_children = set(multiprocessing.active_children())
    try:
        while waiting or running:
            while waiting and idle:
                job = waiting.popleft()
                worker = idle.pop()
                skylines = _make_skylines(job)
                with _main_module_hidden():
                    running[worker.submit(_answer_with_skylines, job, skylines)] = job, worker
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                job, worker = running.pop(future)
                try:
                    answer = future.result()
                except BrokenProcessPool:
                    answer = {"error": "the process that ran it was killed"}
                    worker = _new_worker()
                idle.append(worker)
                yield job, answer
    finally:
        for process in set(multiprocessing.active_children()) - unrelated_children:
            process.kill()
        busy = [worker for _, worker in running.values()]
        for worker in idle + busy:
            worker.shutdown()


def map_in_workers(
    function: Callable[[_Item], _Returned], items: Sequence[_Item], processes: int
) -> Generator[_Returned, None, None]:
    """Yield the function's value for each item, in order. With `processes` above 1, use workers."""
    if min(processes, len(items)) <= 1:
        yield from map(function, items)
        return
    unrelated_children = set(multiprocessing.active_children())
    with _new_worker(min(processes, len(items))) as pool:
        try:
            with _main_module_hidden():
                values = pool.map(function, items)
            yield from values
        except BrokenProcessPool:
            raise InputError("--jobs: a worker process was killed. Give fewer.") from None
        finally:
            for process in set(multiprocessing.active_children()) - unrelated_children:
                process.kill()


def _make_skylines(job: Job) -> "Skylines":
    """Return the tables of a job's sites. This process makes each once, for all its workers."""
    scenario = job.trial.scenario
    if scenario.system.terrain is None:
        return {}
    try:
        return landscape_of(scenario.system.terrain).skylines_of(links_of(scenario).sites)
    except InputError:
        return {}  # The worker meets the same fault, and reports it as the job's.


def _answer_with_skylines(job: Job, skylines: "Skylines") -> Answer:
    """Do a job in a worker, with the tables that `_make_skylines` made for it."""
    if terrain := job.trial.scenario.system.terrain:
        with suppress(InputError):
            landscape_of(terrain).skylines.update(skylines)
    return answer_job(job)


@contextmanager
def _main_module_hidden() -> Iterator[None]:
    """Keep a new process from importing the caller's script, which would start comparing again."""
    main = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _new_worker(processes: int = 1) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _initialize_worker)


def _initialize_worker() -> None:
    """Make this worker process leave signals to its parent, and end when the parent does."""

    def exit_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        wait_for_exit([parent.sentinel])
        os._exit(1)

    for signal_number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(signal_number, lambda *_: None)
    _worker_lifetime.enter_context(reusing_imports())
    threading.Thread(target=exit_with_parent, daemon=True).start()
