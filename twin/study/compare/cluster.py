"""Does jobs on a Dask cluster, and only on workers that have the very same twin."""

import pickle
import time
import warnings
from collections import Counter, deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any
from uuid import uuid4

from twin.errors import InputError, missing_extra
from twin.study.compare.cluster_worker import portable_functions
from twin.study.compare.execution import CROWDED, Answers
from twin.study.compare.jobs import Job

_POLL_SECONDS = 0.05
_CENSUS_SECONDS = 0.5
_REMINDER_SECONDS = 60
_UNFIT_SECONDS = 20  # How long to wait for a good worker, if there are only bad ones.
_MOST_ATTEMPTS = 3


def on_cluster(jobs: Sequence[Job], address: str) -> Answers:
    """A job goes to a worker when that has a free thread, and to another if that one dies."""
    if not jobs:
        return
    token, (_, do, call_off) = uuid4().hex, portable_functions()
    waiting, attempts = deque(jobs), Counter[int]()
    running: dict[Any, tuple[Job, str]] = {}
    with _connect(address) as client:
        workers = _Workers(client, address)
        try:
            while waiting or running:
                fit = workers.census()
                for worker in (fit - Counter(own for _, own in running.values())).elements():
                    if waiting:
                        # As bytes, since Dask's scheduler would unpickle a job, and may lack twin.
                        order = pickle.dumps(job := waiting.popleft())
                        future = client.submit(do, order, token, workers=[worker], pure=False)
                        running[future] = job, worker
                ended = [f for f, (_, worker) in running.items() if f.done() or worker not in fit]
                for future in ended:
                    job, _ = running.pop(future)
                    attempts[id(job)] += 1
                    if (answer := _answer(future, attempts[id(job)])) is None:
                        waiting.appendleft(job)
                    else:
                        yield job, answer
                time.sleep(0 if ended else _POLL_SECONDS)
        finally:
            if busy := list({worker for _, worker in running.values()}):
                with suppress(Exception):
                    client.run(call_off, token, workers=busy, on_error="ignore", callback_timeout=5)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(f"--cluster: {missing_extra('cluster')}") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--cluster {address}: no Dask scheduler answers ({error}). "
            "Start one with `dask scheduler`, and give the address that it prints."
        ) from None


def _answer(future: Any, attempts: int) -> dict[str, Any] | None:
    """None if it is to be tried again."""
    cause = "its worker went away"
    try:
        if future.done():
            answer: dict[str, Any] = future.result(timeout=10)
            return answer
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
    finally:
        future.cancel()
    return None if attempts < _MOST_ATTEMPTS else {"error": f"the cluster lost it: {cause}"}


class _Workers:
    """Each is examined when it is first seen, however late it joins."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._examine: Callable[[], dict[str, Any]] = portable_functions()[0]
        self._code = self._examine()["code"]
        self._faults: dict[str, str] = {}  # by worker, and empty for one that is fit
        self._cores: dict[str, int] = {}  # by host
        self._fit = Counter[str]()
        self._next_census = self._next_reminder = 0.0
        self._only_unfit_since: float | None = None

    def census(self) -> Counter[str]:
        """The threads of each worker that is fit."""
        if (now := time.monotonic()) >= self._next_census:
            self._next_census = now + _CENSUS_SECONDS
            threads = self._threads()
            self._faults = {own: fault for own, fault in self._faults.items() if own in threads}
            self._admit([worker for worker in threads if worker not in self._faults])
            self._fit = Counter({w: n for w, n in threads.items() if self._faults.get(w) == ""})
            self._warn_of_load()
            self._mind_the_wait(now)
        return self._fit

    def _threads(self) -> dict[str, int]:
        try:
            return dict(self._client.nthreads())
        except Exception as error:
            raise InputError(
                f"--cluster {self._address}: the Dask scheduler has gone ({error}). "
                "Start it again, and repeat the command."
            ) from None

    def _admit(self, newcomers: list[str]) -> None:
        found = (
            self._client.run(self._examine, workers=newcomers, on_error="return")
            if newcomers
            else {}
        )
        for worker, own in found.items():
            if isinstance(own, Exception):
                fault = f"it could not be examined ({own})"
            else:
                self._cores[worker.rpartition(":")[0]] = own["cores"]
                differs = own["code"] != self._code
                fault = own["fault"] or differs * "its pss-twin code differs from ours"
            self._faults[worker] = fault
            if fault:
                warnings.warn(f"the worker {worker} gets no runs: {fault}.", stacklevel=1)

    def _warn_of_load(self) -> None:
        load = Counter(worker.rpartition(":")[0] for worker in self._fit.elements())
        for host, jobs in load.items():
            if jobs > self._cores.get(host, jobs):
                warnings.warn(
                    f"{host} runs {jobs} jobs on {self._cores.pop(host)} cores. {CROWDED}",
                    stacklevel=1,
                )

    def _mind_the_wait(self, now: float) -> None:
        if self._fit:
            self._next_reminder, self._only_unfit_since = 0, None
            return
        self._only_unfit_since = (self._only_unfit_since or now) if self._faults else None
        if self._only_unfit_since and now > self._only_unfit_since + _UNFIT_SECONDS:
            raise InputError(
                f"--cluster {self._address}: no worker can run this: {min(self._faults.values())}. "
                "Install the same pss-twin on the workers, and start them again."
            )
        if now >= self._next_reminder:
            self._next_reminder = now + _REMINDER_SECONDS
            wanted = (
                "a worker with the same pss-twin" if self._faults else "a worker, as it has none"
            )
            warnings.warn(
                f"{time.strftime('%H:%M:%S')}: the cluster is waiting for {wanted}. "
                f"Start one with `dask worker {self._address}`, or press Ctrl-C.",
                stacklevel=1,
            )
