"""Writes a run's folder while the run goes on, so that a stopped run leaves something readable.

Plans, events and the timeline are appended line by line. The summary and the table of tasks are
replaced whole: at the start, at each checkpoint, and at the end. docs/results.md describes the
files.
"""

from collections import deque
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from threading import Lock
from typing import IO, Any

from twin import fast_json
from twin.errors import InputError
from twin.hosting.wire import encode_request
from twin.model.request import Request
from twin.portable import quote_argument
from twin.report.folders import position_files
from twin.report.folders.position_files import Storage
from twin.report.folders.position_writer import PositionWriter
from twin.report.formatting import id_cell, to_csv
from twin.scenario.writer import dumps
from twin.study.files import (
    has_content,
    make_folder,
    open_for_writing,
    refuse_other_format,
    to_json,
    write_atomically,
)
from twin.study.observer import Observer
from twin.study.provenance import text_digest
from twin.truth.ground_truth import GroundTruth
from twin.world.records import Event, ExecutedPlan
from twin.world.result import TASK_COLUMNS, Result

SUMMARY = "summary.json"
SCENARIO = "scenario.yaml"
TASKS = "tasks.csv"
REPORT = "report.html"
PLANS = "plans.jsonl"
EVENTS = "events.jsonl"
TIMELINE = "timeline.jsonl"
LOG = "scheduler.log"
FAILURES = "failures"
PLAN_DIGEST = "plan_digest"  # The key of a line of the timeline that holds the hash of its plan.
_FILES = (SUMMARY, SCENARIO, TASKS, REPORT, PLANS, EVENTS, TIMELINE, LOG, *position_files.FILES)

# These keep a scheduler that prints without end from filling the disk or the memory.
_MAX_LOG_CHARACTERS = 20 * 2**20
_MAX_PENDING_LINES = 10_000


def request_file(folder: Path, plan: int) -> Path:
    """Return the path at which the request of a lost plan is saved."""
    return folder / FAILURES / f"plan-{plan}.json"


class RunFolder(Observer):
    """An observer that writes a run to a folder. It changes nothing on disk until `begin`.

    Args:
        force: Whether to accept a folder that is not empty. An earlier run's files are then
            replaced, and all others are left alone.
        inputs: The files that the run reads, none of which may be replaced.
        storage: How the position files are kept small. By default they are plain and whole.

    Raises:
        InputError: The folder is named like a file, or is not empty and `force` is false, or an
            input would be replaced.
    """

    def __init__(
        self,
        folder: Path,
        force: bool = False,
        inputs: Iterable[Path] = (),
        storage: Storage | None = None,
    ) -> None:
        refuse_other_format("--out", folder, "a folder")
        for path in inputs:
            if any(path.resolve() == (folder / name).resolve() for name in _FILES):
                raise InputError(
                    f"{path}: is an input, and would be replaced. Name another folder."
                )
        if has_content(folder) and not force:
            raise InputError(
                f"{folder}: is not empty. Name another folder, or add --force to replace the run."
            )
        self._folder = folder
        self._storage = storage or Storage()
        self._streams: dict[str, IO[str]] = {}
        self._positions: PositionWriter | None = None
        # The scheduler's output arrives on another thread, and may come before the files are open.
        self._lock = Lock()
        self._pending_output: deque[str] = deque(maxlen=_MAX_PENDING_LINES)
        self._log_characters_left = _MAX_LOG_CHARACTERS
        self._log_error: OSError | None = None  # kept for the main thread to raise

    def begin(self, truth: GroundTruth, summary: Callable[[], Result]) -> None:
        make_folder(self._folder)
        self._delete_earlier_run()
        initial = summary()
        self._write_summary(initial)
        self._write_scenario(truth, initial.scheduler)
        if truth.system.sites:
            self._positions = PositionWriter(self._folder, truth, self._storage)
        with self._lock:
            for name in (PLANS, EVENTS, TIMELINE):
                self._streams[name] = self._open(name)
            self._flush_log()

    def record(self, record: Event | ExecutedPlan) -> None:
        if self._log_error:
            raise self._log_error
        if isinstance(record, Event):
            self._append_json(EVENTS, vars(record))
            return
        plan_line = self._append_json(PLANS, {"plan": record.number, "steps": record.steps})
        if self._positions and record.positions:
            self._positions.append(record.positions)
        self._append_json(TIMELINE, _timeline_line(record) | {PLAN_DIGEST: text_digest(plan_line)})

    def failed(self, request: Request) -> None:
        write_atomically(request_file(self._folder, request.plan), encode_request(request).decode())

    def output(self, line: str) -> None:
        with self._lock:
            self._pending_output.append(line + "\n")
            try:
                if self._streams:
                    self._flush_log()
            except OSError as error:
                self._log_error = error

    def checkpoint(self, summary: Callable[[], Result]) -> None:
        self._write_summary(summary())

    def end(self, result: Result) -> None:
        try:
            if self._positions:
                self._positions.write_geojson()
        finally:  # The summary comes last, so that a run is not whole until all its files are.
            self._write_summary(result)

    def close(self) -> None:
        with self._lock, ExitStack() as closing:  # On a full disk, closing one may fail.
            if self._positions:
                closing.callback(self._positions.close)
            while self._streams:
                closing.enter_context(self._streams.popitem()[1])

    def _delete_earlier_run(self) -> None:
        for name in _FILES:
            (self._folder / name).unlink(missing_ok=True)
        for path in (self._folder / FAILURES).glob("plan-*.json"):
            path.unlink()
        with suppress(OSError):  # It may not exist, or may hold the user's files.
            (self._folder / FAILURES).rmdir()

    def _write_scenario(self, truth: GroundTruth, scheduler: str) -> None:
        heading = ["The scenario of this run, with flags applied and generated tasks written out."]
        if ":" in scheduler:  # a file, a module or a program, which a scenario cannot name
            heading.append(f"To run it again, add: --scheduler {quote_argument(scheduler)}")
            heading.append(f"Add any --option that it was given too. They are in {SUMMARY}.")
        elif scheduler.rpartition("=")[2] not in (truth.scenario.scheduler.name, "replay"):
            heading.append(f"To run it again, give twin.run the class or object {scheduler!r}.")
        write_atomically(self._folder / SCENARIO, dumps(truth.scenario, heading, self._folder))

    def _write_summary(self, result: Result) -> None:
        rows = [row | {"id": id_cell(row["id"])} for row in result.tasks]
        columns = list(rows[0]) if rows else TASK_COLUMNS
        try:
            write_atomically(self._folder / TASKS, to_csv(columns, rows))
        finally:
            write_atomically(self._folder / SUMMARY, to_json(result.to_dict()))

    def _open(self, name: str) -> IO[str]:
        """Open a file that is flushed after each line, so that a kill loses at most that line."""
        return open_for_writing(self._folder / name, line_buffering=True)

    def _append_json(self, name: str, record: dict[str, Any]) -> str:
        """Write a record as a line, and return its text."""
        text = fast_json.dumps(record).decode()
        self._streams[name].write(text + "\n")
        return text

    def _flush_log(self) -> None:
        """Write pending output to the log, which the first line creates. Needs the lock."""
        while self._pending_output and self._log_characters_left > 0:
            if LOG not in self._streams:
                self._streams[LOG] = self._open(LOG)
            written = self._streams[LOG].write(self._pending_output.popleft())
            self._log_characters_left -= written
            if self._log_characters_left <= 0:
                self._streams[LOG].write("[the log stops here, at its size limit]\n")


def _timeline_line(plan: ExecutedPlan) -> dict[str, Any]:
    """Return a plan's line of `timeline.jsonl`. Its key `standing` holds Θ so far, or null."""
    theta_so_far = None
    if plan.running_theta:
        running = plan.running_theta()
        theta_so_far = {"theta": running.theta, **vars(running)}
    return {
        "plan": plan.number,
        "construction_seconds": plan.construction_seconds,
        "failure": plan.failure.kind if plan.failure else None,
        **plan.annotations,
        "standing": theta_so_far,
        "fixes": plan.fixes,
        "causes": plan.causes,
        **({"fix_nodes": plan.fix_nodes} if plan.fix_nodes else {}),
        **({"outside": plan.outside} if plan.outside else {}),
    }
