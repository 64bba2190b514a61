"""Ctrl-C and SIGTERM, made to leave a result behind."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_ECHO_SECONDS = 0.5  # `timeout` and others signal a process, and then its whole group.
_ASIDE = "twin-aside"
_Value = TypeVar("_Value")


class Stopped(Exception):
    """Raised instead of answering, to end the run after the last whole plan."""


class Interrupt:
    """Holds a signal back until the world is between plans. A second one acts at once."""

    def __init__(self, is_called_off: Callable[[], bool] = lambda: False) -> None:
        self._is_called_off = is_called_off
        self._asked_at: float | None = None
        self.at_once = False
        """Set while the world stands still, or where there is no world to wait for."""

    def check(self) -> None:
        if self._asked_at is not None or self._is_called_off():
            raise Stopped

    @contextmanager
    def deferred(self) -> Iterator["Interrupt"]:
        """A handler that the program has set for itself is left alone."""
        is_main = threading.current_thread() is threading.main_thread()
        before = {own: signal.getsignal(own) for own in _SIGNALS if is_main and _is_ours(own)}
        for number in before:
            signal.signal(number, self._note)
        try:
            yield self
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
                if isinstance(outer := getattr(handler, "__self__", None), Interrupt):
                    outer._asked_at = self._asked_at or outer._asked_at

    def _note(self, *_: object) -> None:
        first, self._asked_at = self._asked_at, self._asked_at or time.monotonic()
        if self.at_once if first is None else time.monotonic() > first + _ECHO_SECONDS:
            raise KeyboardInterrupt


@contextmanager
def stoppable() -> Iterator[None]:
    """Within this, SIGTERM raises KeyboardInterrupt as Ctrl-C does."""
    with Interrupt().deferred() as interrupt:
        interrupt.at_once = True
        yield


def aside(work: Callable[[], _Value]) -> _Value:
    """For native code, during which Python would not act on a signal.

    After one, the work runs on to its end. Its thread is no daemon, since C++ aborts if it returns
    to an interpreter that is shutting down.
    """
    from concurrent.futures import ThreadPoolExecutor, wait

    pool = ThreadPoolExecutor(1, _ASIDE)
    future = pool.submit(work)
    pool.shutdown(wait=False)
    while not wait([future], timeout=0.2).done:
        pass
    return future.result()


def abandon_work_aside(code: int) -> None:
    """Ends the process now, if it would otherwise wait for such work."""
    if any(thread.name.startswith(_ASIDE) for thread in threading.enumerate()):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)


def _is_ours(number: signal.Signals) -> bool:
    handler = signal.getsignal(number)
    usual = handler in (signal.default_int_handler, signal.SIG_DFL)
    return usual or isinstance(getattr(handler, "__self__", None), Interrupt)
