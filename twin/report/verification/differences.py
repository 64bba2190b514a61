"""Compares a stored document or file with the one that was made again.

Files are compared by what they mean, so their encoding, line endings, spacing, quoting and the
order of their keys or columns do not count. Text and whole numbers must be equal, and other numbers
within the limits of `tolerances.py`.
"""

import csv
import json
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

from twin.errors import InputError
from twin.report.verification.findings import MAX_DIFFERENCES_PER_FILE, Difference
from twin.report.verification.tolerances import Tolerances
from twin.scenario.text_files import open_text
from twin.study.files import cause_of_damage

_ID_COLUMNS = ("id", "track")
_TEXT_COLUMNS = (*_ID_COLUMNS, "key", "scenario", "scheduler", "against", "label")
_NAMING_KEYS = (*_ID_COLUMNS, "scenario", "scheduler", "instance", "seed", "kind", "subject")
_ABSENT: Any = object()

_Keys = tuple[str | int, ...]

DAMAGE = (InputError, LookupError, TypeError, ValueError, AttributeError, RecursionError)
"""What reading and interpreting a file that was edited may raise."""


@dataclass(frozen=True)
class Comparer:
    """Finds the differences between what is stored and what was replayed.

    Attributes:
        is_other_release: Whether another release stored the result, which may then lack keys.
        skipped: The keys, columns and files that are not compared.
        is_partial: Whether the run was stopped, so that a file may end in an unfinished line.
        tolerances: How far numbers may differ.
    """

    is_other_release: bool = False
    skipped: frozenset[str] = frozenset()
    is_partial: bool = False
    tolerances: Tolerances = field(default_factory=Tolerances)

    def documents(self, file: str, stored: Any, replayed: Any) -> Iterator[Difference]:
        """Yield the differences between two JSON documents."""
        return self._values(file, "", (), stored, replayed)

    def files(
        self,
        stored: Path,
        replayed: Path,
        name: str,
        may_end_early: bool = False,
        may_follow: Callable[[Any], bool] = lambda row: False,
    ) -> list[Difference]:
        """Return the differences between two files of JSON, JSON Lines or CSV.

        Args:
            stored: The file to check. If it is missing or damaged, that is the one difference.
            replayed: The file as it should be.
            name: The stored file's name in the differences.
            may_end_early: Whether the stored file may lack its last rows.
            may_follow: Tells whether a stored row is allowed after the last replayed one.
        """
        if not stored.is_file():
            return [Difference(name, "", remark="is missing.")]
        try:
            if replayed.suffix in (".csv", ".jsonl"):
                return self._tables(stored, replayed, name, may_end_early, may_follow)
            return list(self.documents(name, read_json(stored), read_json(replayed)))
        except (InputError, ValueError, csv.Error, RecursionError) as error:
            return [damaged(name, stored, error)]

    def _tables(
        self,
        stored: Path,
        replayed: Path,
        name: str,
        may_end_early: bool,
        may_follow: Callable[[Any], bool],
    ) -> list[Difference]:
        is_csv = replayed.suffix == ".csv"
        if all(a == b for a, b in zip_longest(self._lines(stored), self._lines(replayed))):
            return []
        if is_csv and (of_header := self._headers(stored, replayed, name)):
            return of_header
        found: list[Difference] = []
        stored_count = replayed_count = 0
        pairs = zip_longest(
            self.rows(stored, is_csv), self.rows(replayed, is_csv), fillvalue=_ABSENT
        )
        for number, (row, expected) in enumerate(pairs, 1):
            # A row that one side lacks counts for that side too, if it is allowed to lack it.
            if row is not _ABSENT or may_end_early:
                stored_count += 1
            if expected is not _ABSENT or may_follow(row):
                replayed_count += 1
            has_both = row is not _ABSENT and expected is not _ABSENT
            if has_both and row != expected and len(found) < MAX_DIFFERENCES_PER_FILE:
                of_row = self
                if is_csv:
                    row, expected = self._typed(row), self._typed(expected)
                    of_row = replace(self, tolerances=self.tolerances.for_row(expected))
                place = f"row {number}{_name_of(expected)}: "
                found += of_row._values(name, place, (), row, expected)
        if stored_count == replayed_count:
            return found
        # After a row that was added or deleted, all differ. The first shows where that was.
        return [Difference(name, "rows", stored_count, replayed_count), *found[:1]]

    def _headers(self, stored: Path, replayed: Path, name: str) -> list[Difference]:
        columns, expected = (next(csv.reader(self._lines(path)), []) for path in (stored, replayed))
        if self.is_other_release and columns:
            expected = [column for column in expected if column in columns]
        if sorted(columns) == sorted(expected) or (self.is_partial and not columns):
            return []
        added = [
            column for column in columns if column not in expected or columns.count(column) > 1
        ]
        lacking = [column for column in expected if column not in columns]
        return [Difference(name, "columns", added or None, lacking or None)]

    def rows(self, path: Path, is_csv: bool = False) -> Iterator[Any]:
        """Yield the rows of a CSV file as text by column, or else the parsed lines of JSON."""
        if is_csv:
            yield from csv.DictReader(self._lines(path), restkey="further cells")
            return
        for number, line in enumerate(self._lines(path), 1):
            try:
                yield json.loads(line, parse_constant=str)
            except ValueError:
                raise ValueError(f"row {number} is not JSON") from None

    def _lines(self, path: Path) -> Iterator[str]:
        """Yield the lines that are not blank, except an end that a kill left unfinished."""
        cut_short = [EOFError] if self.is_partial else []  # of a gzipped file
        with open_text(path) as stream, suppress(*cut_short):
            for line in stream:
                if line.strip("\x1a \t\n") and (line.endswith("\n") or not self.is_partial):
                    yield line

    def _typed(self, row: dict[str, Any]) -> dict[str, Any]:
        """Return a CSV row with its numbers and booleans parsed."""
        typed = {
            column: cell if column in _TEXT_COLUMNS else _parsed(cell)
            for column, cell in row.items()
        }
        for column in _ID_COLUMNS:  # Release 0.2.0 spelt unusual ids in other ways.
            cell = typed.get(column)
            if self.is_other_release and cell and not _is_plain(cell):
                typed[column] = ""
        return typed

    def _values(
        self, file: str, place: str, keys: _Keys, stored: Any, replayed: Any
    ) -> Iterator[Difference]:
        """Compare two values that `keys` lead to, and that `place` names for a reader."""
        dot = "." if keys else ""
        if isinstance(stored, dict) and isinstance(replayed, dict):
            for key in dict.fromkeys([*replayed, *stored]):
                if key not in self.skipped and (key in stored or not self.is_other_release):
                    values = (stored.get(key, _ABSENT), replayed.get(key, _ABSENT))
                    yield from self._values(file, f"{place}{dot}{key}", (*keys, key), *values)
        elif isinstance(stored, list) and isinstance(replayed, list | tuple):
            is_shifted = len(stored) != len(replayed)
            if is_shifted:
                yield Difference(file, f"{place} (length)", len(stored), len(replayed))
            for index, (item, expected) in enumerate(zip(stored, replayed, strict=False)):
                if item == expected:
                    continue
                is_task = isinstance(expected, dict) and "id" in expected
                step = f".{expected['id']}" if is_task else f"[{index}]{_name_of(expected)}"
                for difference in self._values(file, place + step, (*keys, index), item, expected):
                    yield difference
                    if is_shifted:
                        return
        elif stored is _ABSENT:
            yield Difference(file, place, None, replayed, "The key is missing.")
        elif replayed is _ABSENT:
            yield Difference(file, place, stored, None, "The twin writes no such key.")
        elif not self.tolerances.agree(stored, replayed, keys):
            yield Difference(file, place, stored, replayed)


def read_json(path: Path) -> Any:
    """Parse a file of JSON. NaN and infinity, which the twin never writes, become text."""
    with open_text(path) as stream:
        return json.loads(stream.read().rstrip("\x1a"), parse_constant=str)


def damaged(name: str, path: Path, error: Exception) -> Difference:
    """Return the difference of a file that cannot be read as what it should be."""
    cause = (
        cause_of_damage(error).removeprefix(f"{path}: ").removeprefix("is damaged: ").rstrip(". ")
    )
    return Difference(name, "", remark=f"is damaged: {cause}.")


def _parsed(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    with suppress(ValueError):
        return int(cell)
    with suppress(ValueError):
        if math.isfinite(float(cell)):
            return float(cell)
    return {"": None, "true": True, "false": False}.get(cell.lower(), cell)


def _is_plain(cell: str) -> bool:
    return cell.isprintable() and "\\" not in cell and not cell.startswith("'")


def _name_of(row: Any) -> str:
    """Return what tells a row from the others, such as " (paper, greedy, 3)", if anything does."""
    names = [row[key] for key in _NAMING_KEYS if row.get(key)] if isinstance(row, dict) else []
    return f" ({', '.join(map(str, names))})" if names else ""
