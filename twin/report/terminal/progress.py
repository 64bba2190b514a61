"""Shows progress on standard error.

A terminal gets an animated line, which disappears when the work is done. Anything else, such as a
CI log, gets a plain line now and then.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from rich import progress

from twin.report.formatting import figure
from twin.report.terminal.console import say, stderr
from twin.study.observer import Observer
from twin.truth.ground_truth import GroundTruth
from twin.world.records import Event, ExecutedPlan
from twin.world.result import Result

_REFRESHES_PER_SECOND = 5
MAX_SCHEDULER_LINES = 200
# Without a terminal: the time between the lines of a bar, and before a spinner's first line.
_LINE_INTERVAL_S = 15
_INITIAL_SILENCE_S = 2


@contextmanager
def progress_bar(noun: str, total: int, done: int = 0) -> Iterator[Callable[[str], None]]:
    """Show a progress bar over `total` items, of which `done` are finished already.

    Args:
        noun: What is counted, in the plural.

    Yields:
        A function that advances the bar by one item, and shows a note beside it.
    """
    columns = (
        progress.BarColumn(30),
        progress.MofNCompleteColumn(),
        progress.TextColumn(noun),
        progress.TimeRemainingColumn(compact=True),
        progress.TextColumn("{task.description}", markup=False),
    )
    display = progress.Progress(
        *columns, console=stderr, transient=True, refresh_per_second=_REFRESHES_PER_SECOND
    )
    task = display.add_task("", total=total, completed=done)
    last_line_at = time.monotonic()

    def advance(note: str) -> None:
        nonlocal last_line_at
        display.update(task, advance=1, description=note)
        if not stderr.is_terminal and time.monotonic() > last_line_at + _LINE_INTERVAL_S:
            last_line_at = time.monotonic()
            completed = display.tasks[0].completed
            say(f"{completed:.0f}/{total} {noun}  {note}".rstrip(), console=stderr)

    with _shown(display):
        yield advance


@contextmanager
def _shown(display: progress.Progress) -> Iterator[None]:
    """Show a display if there is a terminal. Even Ctrl-C while it opens leaves the cursor shown."""
    if not stderr.is_terminal:
        yield
        return
    try:
        display.start()
        yield
    finally:
        display.stop()


@contextmanager
def stage_spinner() -> Iterator[Callable[[str], None]]:
    """Show a spinner for work of unknown length.

    Yields:
        A function that names the stage which is beginning.
    """
    columns = (progress.SpinnerColumn(), progress.TimeElapsedColumn(), "{task.description}")
    display = progress.Progress(
        *columns, console=stderr, transient=True, refresh_per_second=_REFRESHES_PER_SECOND
    )
    task = display.add_task("", total=None)
    started_at = time.monotonic()

    def announce(stage: str) -> None:
        display.update(task, description=stage)
        if not stderr.is_terminal and time.monotonic() > started_at + _INITIAL_SILENCE_S:
            say(f"{stage}…", console=stderr)

    with _shown(display):
        yield announce


class SchedulerEcho(Observer):
    """An observer that prints the first lines of the scheduler's output."""

    def __init__(self) -> None:
        self._scheduler_lines = 0

    def output(self, line: str) -> None:
        self._scheduler_lines += 1
        if self._scheduler_lines <= MAX_SCHEDULER_LINES:
            say(f"scheduler: {line}", "dim", stderr)
        elif self._scheduler_lines == MAX_SCHEDULER_LINES + 1:
            say("scheduler: … (with --out, scheduler.log has the rest)", "dim", stderr)


class RunProgress(SchedulerEcho):
    """An observer that shows a run's progress and Θ so far, and echoes the scheduler's output."""

    def __init__(self) -> None:
        super().__init__()
        self._stack = ExitStack()
        self._advance: Callable[[str], None] = lambda note: None  # Until `begin` opens the bar.
        self._theta_note = ""
        self._next_theta_at = 0.0
        self._plans_lost = 0

    def begin(self, truth: GroundTruth, summary: Callable[[], Result]) -> None:
        self._advance = self._stack.enter_context(progress_bar("plans", truth.scenario.plans))

    def record(self, record: Event | ExecutedPlan) -> None:
        if not isinstance(record, ExecutedPlan):
            return
        if record.failure is not None:
            self._plans_lost += 1
        # Θ costs a pass over the tasks, so it is computed no more often than it can be drawn.
        if record.running_theta and time.monotonic() > self._next_theta_at:
            self._theta_note = f"Θ so far {figure(record.running_theta().theta)}"
            self._next_theta_at = time.monotonic() + 1 / _REFRESHES_PER_SECOND
        lost_note = f", {self._plans_lost} lost" if self._plans_lost else ""
        self._advance(self._theta_note + lost_note)

    def close(self) -> None:
        self._stack.close()
