"""Ctrl-C, made to leave a result behind."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from twin.model.outcome import Stopped


class Interrupt:
    """Holds Ctrl-C back until the world is between plans. A second Ctrl-C acts at once."""

    def __init__(self) -> None:
        self._asked = False
        self.at_once = False
        """Set while the world stands still and foreign code runs, which may never return."""

    def check(self) -> None:
        if self._asked:
            raise Stopped

    @contextmanager
    def deferred(self) -> Iterator["Interrupt"]:
        on_main_thread = threading.current_thread() is threading.main_thread()
        if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield self
            return
        signal.signal(signal.SIGINT, self._note)
        try:
            yield self
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _note(self, *_: object) -> None:
        if self._asked or self.at_once:
            raise KeyboardInterrupt
        self._asked = True
