"""Reads a run folder back."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from twin.errors import InputError
from twin.report import run_folder
from twin.scenario.loader import load
from twin.scenario.script import Script
from twin.scenario.text import open_text
from twin.study.files import damage_reported, read_versioned
from twin.world import result

REMEDY = "Run the scenario again."


class StoredRun:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        summary = read_versioned(folder / run_folder.SUMMARY, result.VERSION, REMEDY)
        with damage_reported(folder / run_folder.SUMMARY, REMEDY):
            self.result = TypeAdapter(result.Result).validate_python(summary)
        self.script = Script(load(folder / run_folder.SCENARIO))

    def lines(self, name: str) -> Iterator[Any]:
        """A run that was killed may have left its last line unfinished."""
        path = self.folder / name
        with open_text(path) as stream:
            for number, line in enumerate(stream, 1):
                try:
                    yield json.loads(line)
                except ValueError:
                    if line.strip() and (line.endswith("\n") or not self.result.partial):
                        raise InputError(f"{path}:{number}: not JSON. {REMEDY}") from None
