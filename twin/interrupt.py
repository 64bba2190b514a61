"""Handles Ctrl-C and SIGTERM so that an interrupted run still leaves a consistent result.

The first signal is only recorded. The loop that drives the run notices it between two plans, and
stops there. A second signal raises KeyboardInterrupt at once.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
# `timeout` and others signal a process, and then its whole group. Signals within this time count as
# one. A longer time would ignore a user's second Ctrl-C, and a shorter one could lose the result.
_DUPLICATE_SIGNAL_WINDOW_S = 0.5
# A longer wait delays the response to a signal, and a shorter one wakes the main thread more often.
_POLL_INTERVAL_S = 0.2
_THREAD_NAME_PREFIX = "twin-interruptible"
_Value = TypeVar("_Value")


class Stopped(Exception):
    """The run should end after the last whole plan. The loop that drives the run catches this."""


class Interrupt:
    """Defers Ctrl-C and SIGTERM to a point at which the run can stop cleanly.

    Enter `deferred()` around the run, and call `check()` wherever it is safe to stop.

    Args:
        is_called_off: Says whether the run has been cancelled in some other way, as by a cluster's
            client.

    Attributes:
        at_once: Whether even the first signal raises KeyboardInterrupt. Set it while the world is
            not being advanced, or where there is no world to keep consistent.
    """

    def __init__(self, is_called_off: Callable[[], bool] = lambda: False) -> None:
        self._is_called_off = is_called_off
        self._first_signal_time: float | None = None
        self.at_once = False

    def check(self) -> None:
        """Raise Stopped if a signal has arrived, or the run has been cancelled."""
        if self._first_signal_time is not None or self._is_called_off():
            raise Stopped

    def stop_at_once(self, work: Callable[[], _Value]) -> _Value:
        """Call `work` and return its value, but raise Stopped as soon as a signal arrives."""
        try:
            try:
                self.at_once = True
                return work()
            finally:
                self.at_once = False
        except KeyboardInterrupt as error:  # It may come from the `finally` too.
            raise Stopped from error

    @contextmanager
    def deferred(self) -> Iterator["Interrupt"]:
        """Handle the signals within a `with` block, and then restore the previous handlers.

        A handler that the calling program has installed is left alone. Outside the main thread,
        where Python allows no handler to be set, this does nothing.
        """
        previous_handlers = {}
        if threading.current_thread() is threading.main_thread():
            previous_handlers = {
                number: signal.getsignal(number) for number in _SIGNALS if _may_handle(number)
            }
        for number in previous_handlers:
            signal.signal(number, self._on_signal)
        try:
            yield self
        finally:
            for number, handler in previous_handlers.items():
                signal.signal(number, handler)
                # An enclosing block must learn of a signal that this one received.
                outer = _interrupt_behind(handler)
                if outer is not None:
                    outer._first_signal_time = self._first_signal_time or outer._first_signal_time

    def _on_signal(self, *_: object) -> None:
        if self._first_signal_time is None:
            self._first_signal_time = time.monotonic()
            if self.at_once:
                raise KeyboardInterrupt
        elif time.monotonic() > self._first_signal_time + _DUPLICATE_SIGNAL_WINDOW_S:
            raise KeyboardInterrupt


@contextmanager
def sigterm_as_ctrl_c() -> Iterator[None]:
    """Make SIGTERM raise KeyboardInterrupt within a `with` block, as Ctrl-C does."""
    with Interrupt().deferred() as interrupt:
        interrupt.at_once = True
        yield


def run_interruptibly(work: Callable[[], _Value]) -> _Value:
    """Call `work` in another thread and return its value, so that a signal can end the wait.

    Python does not act on a signal while the main thread is in native code, such as an LP solver.
    After a signal, the work still runs on to its end. Its thread is not a daemon, because C++
    aborts if it returns to an interpreter that is shutting down.
    """
    from concurrent.futures import ThreadPoolExecutor, wait

    pool = ThreadPoolExecutor(1, _THREAD_NAME_PREFIX)
    future = pool.submit(work)
    pool.shutdown(wait=False)
    while not wait([future], timeout=_POLL_INTERVAL_S).done:
        pass
    return future.result()


def exit_without_waiting(exit_code: int) -> None:
    """End the process at once if a normal exit would wait for a `run_interruptibly` thread."""
    if any(thread.name.startswith(_THREAD_NAME_PREFIX) for thread in threading.enumerate()):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(exit_code)


def _may_handle(number: signal.Signals) -> bool:
    """Return whether a signal's handler is Python's default, or that of an `Interrupt`."""
    handler = signal.getsignal(number)
    is_default = handler in (signal.default_int_handler, signal.SIG_DFL)
    return is_default or _interrupt_behind(handler) is not None


def _interrupt_behind(handler: object) -> Interrupt | None:
    """Return the `Interrupt` whose method this signal handler is, if there is one."""
    owner = getattr(handler, "__self__", None)
    return owner if isinstance(owner, Interrupt) else None
