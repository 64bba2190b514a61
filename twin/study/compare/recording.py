"""Records all that a scheduler answered in one run, so that the run can be replayed in full.

A recording is gzipped JSON Lines. The first line is the scenario. Each later line is the outcome of
one plan: its construction time in `seconds`, and either the plan's `steps` or a `failure`.
"""

import gzip
import io
import json
from collections.abc import Callable, Iterator
from pathlib import Path

from twin.errors import InputError
from twin.hosting.replies import plan_from_reply
from twin.model.outcome import Failure, Outcome
from twin.scenario.origin import Origin
from twin.scenario.schema import Scenario, parse
from twin.scenario.sections import as_data
from twin.scenario.terrain_files import ElevationFileError
from twin.scenario.text_files import read_lines
from twin.study.observer import Observer
from twin.study.provenance import text_digest
from twin.truth.ground_truth import GroundTruth
from twin.world.records import Event, ExecutedPlan
from twin.world.result import Result


class Recorder(Observer):
    """An observer that builds the recording of a run in memory."""

    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        # With no timestamp, the same content gives the same bytes.
        self._stream = gzip.GzipFile(fileobj=self._buffer, mode="w", compresslevel=3, mtime=0)
        self._plan_digests: list[str] = []

    def begin(self, truth: GroundTruth, summary: Callable[[], Result]) -> None:
        self._write(as_data(truth.scenario) | {"name": truth.scenario.name})

    def record(self, record: Event | ExecutedPlan) -> None:
        if not isinstance(record, ExecutedPlan):
            return
        seconds = record.construction_seconds
        if record.failure:
            line = self._write({"seconds": seconds, "failure": vars(record.failure)})
        else:
            line = self._write({"seconds": seconds, "steps": record.steps, **record.annotations})
        self._plan_digests.append(text_digest(line))

    def close(self) -> None:
        self._stream.close()

    @property
    def content(self) -> bytes:
        """The recording, which is complete once the run has closed this observer."""
        return self._buffer.getvalue()

    @property
    def plans_digest(self) -> str:
        """A hash of all the lines but the scenario's."""
        return text_digest("".join(self._plan_digests))

    def _write(self, line: object) -> str:
        text = json.dumps(line, separators=(",", ":"), ensure_ascii=False)
        self._stream.write(f"{text}\n".encode(errors="backslashreplace"))
        return text


def read_recording(path: Path) -> tuple[Scenario, Iterator[Outcome]]:
    """Return the recorded scenario, and an iterator that reads each plan's outcome on demand.

    Raises:
        ValueError: The recording is damaged. The iterator may raise this too.
    """
    lines = _read_lines(path)
    try:
        scenario = parse(json.loads(next(lines, "")), Origin(str(path)))
    except ElevationFileError:
        raise
    except InputError:
        raise ValueError("its first line is no scenario") from None
    system = scenario.system.build()

    def outcomes() -> Iterator[Outcome]:
        for _ in range(scenario.plans):
            line = json.loads(next(lines, ""))
            reply = (
                Failure(**line["failure"]) if "failure" in line else plan_from_reply(line, system)
            )
            yield Outcome(reply, line["seconds"])

    return scenario, outcomes()


def _read_lines(path: Path) -> Iterator[str]:
    try:
        yield from read_lines(path)
    except InputError:  # Its advice is for a file that the user made.
        raise ValueError("it cannot be read to its end") from None
