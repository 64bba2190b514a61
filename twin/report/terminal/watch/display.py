"""The observer behind the live view, which decides when to draw.

Frames are drawn in the run's own thread, between steps, when the scheduler's clock is stopped. The
one exception is a scheduler that has kept the view waiting for a second. A frame is then drawn each
second, so that the run does not look frozen.
"""

import sys
import time
from collections.abc import Callable
from functools import cache, partial
from threading import RLock

from twin.report.terminal.console import note
from twin.report.terminal.progress import MAX_SCHEDULER_LINES, SchedulerEcho
from twin.report.terminal.watch.frame import event_line, frame, status_line
from twin.report.terminal.watch.screen import Screen, has_screen
from twin.report.terminal.watch.state import MAX_ROWS, WatchState
from twin.study.trial import Trial
from twin.truth.ground_truth import GroundTruth
from twin.world.records import Event, ExecutedPlan, ScoredStep
from twin.world.result import Result

_FRAME_INTERVAL_S = 0.1
_SLOW_INTERVAL_S = 1.0  # between plain lines, and between frames while the scheduler is awaited
# Unless the run is paced, and so has time to spare, frames are this many times their cost apart.
_INTERVAL_OVER_COST = 40


class RunWatch(SchedulerEcho):
    """An observer that fills the terminal with the live view, or without one prints plain lines.

    What the scheduler prints while the view is open is printed once it has closed.
    """

    follows_steps = True

    def __init__(self, trial: Trial, realtime: bool) -> None:
        super().__init__()
        self._state = WatchState(trial, realtime)
        self._interval_over_cost = 0 if realtime else _INTERVAL_OVER_COST
        self._screen: Screen | None = None
        self._held_lines: list[str] = []
        self._output_lock = RLock()
        self._last_step_at = self._shown_at = float("inf")  # Nothing is shown until `begin`.
        self._next_due = 0.0

    def begin(self, truth: GroundTruth, summary: Callable[[], Result]) -> None:
        self._last_step_at = self._shown_at = time.monotonic()
        if has_screen():
            with self._output_lock:
                self._screen = Screen()
                self._screen.open()
            if self._state.is_in_process:
                self._screen.callback(_closed_by_prompts().discard, self)
                _closed_by_prompts().add(self)
            self._show()

    def record(self, record: Event | ExecutedPlan) -> None:
        if isinstance(record, Event):
            self._state.add_event(record)

    def step(self, step: ScoredStep) -> None:
        self._state.add_step(step)
        self._last_step_at = time.monotonic()
        is_row_complete = (step.number + 1) % self._state.steps_per_row == 0
        if is_row_complete and self._last_step_at >= self._next_due:
            self._show()

    def waiting(self) -> None:
        now = time.monotonic()
        if now > max(self._last_step_at, self._shown_at) + _SLOW_INTERVAL_S:
            self._state.waited_s = now - self._last_step_at
            self._show()

    def output(self, line: str) -> None:
        with self._output_lock:
            if self._screen is None:
                super().output(line)
                return
            self._state.add_output(line)
            if len(self._held_lines) <= MAX_SCHEDULER_LINES:
                self._held_lines.append(line)

    def end(self, result: Result) -> None:
        if self._screen is None:
            self._show()
        self.close()  # at once, since the run's folder may take a while to write

    def close(self) -> None:
        with self._output_lock:
            if self._screen is not None:
                self._screen.close()
                self._screen = None
            while self._held_lines:
                super().output(self._held_lines.pop(0))

    def _show(self) -> None:
        """Draw a frame, or print the new events and the status. Then set the time of the next."""
        state = self._state
        started_at = time.monotonic()
        if self._screen is None:
            lines = [event_line(state, *event) for event in state.events]
            note("\n".join([*lines, status_line(state)]), "")
            state.events.clear()
        else:
            del state.events[:-MAX_ROWS]
            if state.is_in_process:
                state.add_output(self._screen.held_text(max_bytes=2000))
            self._screen.draw(partial(frame, state))
        self._shown_at = time.monotonic()
        interval_s = _SLOW_INTERVAL_S if self._screen is None else _FRAME_INTERVAL_S
        cost_s = self._shown_at - started_at
        self._next_due = started_at + max(interval_s, self._interval_over_cost * cost_s)


@cache
def _closed_by_prompts() -> set[RunWatch]:
    """Return the set of views that close when a debugger or `input` needs the terminal."""
    views: set[RunWatch] = set()

    def on_audit_event(event: str, arguments: object) -> None:
        if event in ("pdb.Pdb", "builtins.input"):
            while views:
                views.pop().close()

    sys.addaudithook(on_audit_event)  # It cannot be removed, so there is one for the process.
    return views
