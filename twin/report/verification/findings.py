"""`Verification`, the outcome of `twin.verify`, and `Findings`, which gathers it."""

import json
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import asdict, dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from twin.errors import list_some
from twin.report.folders.run_folder import REPORT

VERSION = 1
MAX_DIFFERENCES_PER_FILE = 20  # One edited plan may change every later row of a file.
_MAX_VALUE_CHARACTERS = 80
_MAX_FILES_NAMED = 6


@dataclass(frozen=True)
class Difference:
    """One thing in a stored result that is not as it should be.

    Attributes:
        file: The file's path within the folder.
        figure: The place in that file: a dotted key, or a row with its column. It is empty if the
            whole file is missing or damaged.
        stored: The value in the file, or None if there is none.
        replayed: The value that was computed again, or None if there is none.
        remark: What the difference means, if the two values do not show it.
    """

    file: str
    figure: str
    stored: Any = None
    replayed: Any = None
    remark: str = ""

    def __str__(self) -> str:
        values = ""
        if self.stored is not None or self.replayed is not None:
            values = f"stored {_shown(self.stored)}, replayed {_shown(self.replayed)}"
        finding = ". ".join(filter(None, (values, self.remark)))
        return ": ".join(filter(None, (self.file, self.figure, finding)))


@dataclass(frozen=True)
class Verification:
    """The outcome of `twin.verify`. As a condition, it is true if nothing differs.

    Attributes:
        kind: What the folder holds, which is "run", "comparison" or "benchmark".
        runs: The number of runs that were replayed.
        plans: The number of plans in those runs.
        plans_rerun: How many of them a scheduler made again, just as they are stored.
        differences: All that differs, but at most 20 for each file.
        checked: Sentences on what was compared.
        unchecked: Sentences on what was not, or cannot be.
    """

    kind: str
    runs: int
    plans: int
    plans_rerun: int
    differences: tuple[Difference, ...]
    checked: tuple[str, ...]
    unchecked: tuple[str, ...]

    @property
    def passed(self) -> bool:
        """Whether all that was compared agrees."""
        return not self.differences

    def to_dict(self) -> dict[str, Any]:
        """Return what `twin verify --json` prints: `version`, `passed`, and then every field."""
        text = json.dumps({"version": VERSION, "passed": self.passed, **asdict(self)})
        return dict(json.loads(text, parse_constant=str))  # An edit may have put in an infinity.

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        verdict = "passed" if self.passed else f"failed, first at {self.differences[0]}"
        return f"<Verification of a {self.kind}: {verdict}>"


@dataclass
class Findings:
    """All that has been found so far. The fields are those of `Verification`.

    `counts` has `runs`, `plans` and `plans_rerun`, and also the plans that a rerun left out as
    `plans_lost`.
    """

    counts: Counter[str] = field(default_factory=Counter)
    differences: list[Difference] = field(default_factory=list)
    checked: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)

    def add(self, differences: Iterable[Difference]) -> None:
        """Keep the first few of one file's differences."""
        self.differences += islice(differences, MAX_DIFFERENCES_PER_FILE)

    def merge(self, other: "Findings") -> None:
        self.counts += other.counts
        self.differences += other.differences
        self.checked += other.checked
        self.unchecked += other.unchecked

    def note_other_files(self, folder: Path, compared: Collection[str]) -> None:
        """List as unchecked whatever the folder holds besides the names that were compared."""
        names = {path.name for path in folder.iterdir() if not path.name.startswith(".")}
        if REPORT in names:
            self.unchecked.append(f"{REPORT}. `twin report` makes it again from these files.")
        if others := sorted(names - {REPORT, *compared}):
            self.unchecked.append(f"Also in the folder: {list_some(others, _MAX_FILES_NAMED)}.")

    def verification(self, kind: str) -> Verification:
        """Return the outcome, with each sentence once."""
        return Verification(
            kind,
            self.counts["runs"],
            self.counts["plans"],
            self.counts["plans_rerun"],
            tuple(self.differences),
            tuple(dict.fromkeys(self.checked)),
            tuple(dict.fromkeys(self.unchecked)),
        )


def _shown(value: Any) -> str:
    text = "nothing" if value is None else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _MAX_VALUE_CHARACTERS else text[: _MAX_VALUE_CHARACTERS - 1] + "…"
