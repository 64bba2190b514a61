"""Does jobs: in local processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections import Counter, deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import replace
from multiprocessing.connection import wait as wait_for_exit
from types import ModuleType
from typing import Any, TypeAlias

from twin.errors import InputError, missing_extra
from twin.study import runner
from twin.study.compare.jobs import BOUND, Job
from twin.study.compare.recording import Recorder

Answer: TypeAlias = dict[str, Any]
"""A run's summary, perhaps with its `recording`, or a `bound`, or an `error`."""
Answers: TypeAlias = Generator[tuple[Job, Answer], None, None]

_CROWDED = "Schedulers will wait for a core, which distorts construction times and deadlines."


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def anywhere(jobs: Sequence[Job], processes: int | None, cluster: str | None) -> Answers:
    """Schedulers that were given as classes or objects stay in this process, and go last."""
    own = [job for job in jobs if job.trial.local is not None]
    if own and cluster:
        name = own[0].scheduler_name
        raise InputError(f"--cluster: {name} lives in this process. Give it as file.py:Name.")
    others = [job for job in jobs if job.trial.local is None]
    yield from on_cluster(others, cluster) if cluster else locally(others, processes or cores())
    for job in own:
        yield job, _run(replace(job, trial=job.trial.afresh()))


def do(job: Job) -> Answer:
    try:
        if job.contender == BOUND:
            from twin.study.bound import lower_bound

            return {"bound": lower_bound(job.trial.script)}
        return _run(job)
    except InputError as error:
        return {"error": str(error)}
    except Exception as error:
        return {"error": f"{type(error).__name__}: {error}"}


def _run(job: Job) -> Answer:
    folder, recorder = job.folder if os.path.isdir(job.folder) else None, Recorder()
    trial = replace(job.trial, folder=folder, fingerprint=job.fingerprint)
    summary = runner.run(trial, [recorder] * job.is_recorded).to_dict()
    return summary | {"recording": recorder.content} if job.is_recorded else summary


def locally(jobs: Sequence[Job], processes: int) -> Answers:
    """Each process is a pool of its own, so one that dies takes a single run with it."""
    if min(processes, len(jobs)) > cores():
        warnings.warn(f"{processes} jobs on {cores()} cores. {_CROWDED}", stacklevel=2)
    waiting, idle = deque(jobs), [_new_pool() for _ in range(min(processes, len(jobs)))]
    running: dict[Future[Answer], tuple[Job, ProcessPoolExecutor]] = {}
    others = set(multiprocessing.active_children())
    try:
        while waiting or running:
            while waiting and idle:
                job, pool = waiting.popleft(), idle.pop()
                with _main_hidden():
                    running[pool.submit(do, job)] = job, pool
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                job, pool = running.pop(future)
                try:
                    answer = future.result()
                except BrokenProcessPool:
                    answer, pool = {"error": "the process that ran it was killed"}, _new_pool()
                idle.append(pool)
                yield job, answer
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
        for pool in (*idle, *(pool for _, pool in running.values())):
            pool.shutdown()


@contextmanager
def _main_hidden() -> Iterator[None]:
    """A new process would import the caller's script, and so start the comparison again."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _new_pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _die_with_parent)


def _die_with_parent() -> None:
    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        wait_for_exit([parent.sentinel])
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent handles Ctrl-C.
    threading.Thread(target=watch, daemon=True).start()


def on_cluster(jobs: Sequence[Job], address: str) -> Answers:
    """Dask gives the jobs of a worker that dies to another."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError(f"--cluster: {missing_extra('cluster')}") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--cluster {address}: no Dask scheduler answers ({error}). "
            "Start one with `dask scheduler`, and give the address that it prints."
        ) from None
    with client:
        _warn_of_load(client)
        futures = {client.submit(do, job, pure=False): job for job in jobs}
        for future in as_completed(futures, loop=client.loop):
            try:
                answer = future.result()
            except Exception as error:
                answer = {"error": f"the cluster lost it: {type(error).__name__}: {error}"}
            future.release()
            yield futures[future], answer


def _warn_of_load(client: Any) -> None:
    threads = client.nthreads()
    if not threads:
        warnings.warn(
            "the cluster has no workers yet. Start some with `dask worker`.", stacklevel=2
        )
    load: Counter[tuple[str, int | None]] = Counter()
    for worker, count in client.run(os.cpu_count, on_error="ignore").items():
        load[worker.rpartition(":")[0], count] += threads.get(worker, 0)
    for (host, count), jobs in load.items():
        if count and jobs > count:
            warnings.warn(f"{host} runs {jobs} jobs on {count} cores. {_CROWDED}", stacklevel=2)
