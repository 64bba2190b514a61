"""Writes and reads the tables of a comparison's folder: `comparison.json` and three CSV files.

The folder's stored runs, from which a comparison resumes, belong to `twin.study.compare.store`.
"""

import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from twin.errors import InputError
from twin.report.folders.run_folder import REPORT
from twin.report.formatting import to_csv
from twin.study.bench.result import BENCHMARK
from twin.study.compare.comparison import Comparison, Pair, Run, SchedulerSummary
from twin.study.compare.store import COMPARISON, DAMAGE_REMEDY, VERSION, files_of
from twin.study.files import damage_reported, read_versioned, to_json, write_atomically
from twin.study.metrics import Metric
from twin.study.survivors import survivors_of

# For each file: the class of its rows, and the attribute of `Comparison` that lists them.
_TABLES = {
    "summary.csv": (SchedulerSummary, "summary"),
    "pairs.csv": (Pair, "pairs"),
    "runs.csv": (Run, "runs"),
}

# What a benchmark adds to its comparison's folder. `benchmark_folder.py` writes these.
LEADERBOARD = "leaderboard.csv"
SCORES = "scores.csv"
BENCHMARK_FILES = (BENCHMARK, LEADERBOARD, SCORES)
_DERIVED_FILES = (REPORT, *BENCHMARK_FILES)


def read_comparison(folder: Path) -> Comparison:
    """Read a folder's comparison, and raise `InputError` if it is missing or damaged."""
    with damage_reported(folder / COMPARISON, DAMAGE_REMEDY):
        data = read_versioned(folder / COMPARISON, VERSION, DAMAGE_REMEDY)
        _add_served_shares(folder, data)
        return Comparison.from_dict(data)


def _add_served_shares(folder: Path, data: dict[str, Any]) -> None:
    """Give the rows that release 0.2.0 wrote their `served_share`, from the stored summaries."""
    survivors = survivors_of(Metric(**data.get("metric", {})))
    for row in data["runs"]:
        if survivors and "served_share" not in row:
            with suppress(InputError, KeyError):  # The row's caveat then says that it is unknown.
                stored = read_versioned(files_of(folder, row["key"])[0], VERSION, "")
                row["served_share"] = survivors.share(stored["answer"])


def write_comparison(folder: Path, comparison: Comparison) -> None:
    """Write a comparison's tables, and delete any report or leaderboard, which would be stale."""
    for name in _DERIVED_FILES:
        (folder / name).unlink(missing_ok=True)
    write_atomically(folder / COMPARISON, to_json(comparison.to_dict()))
    for name, (row_class, attribute) in _TABLES.items():
        columns = comparison.grid.columns(row_class)
        rows = map(vars, getattr(comparison, attribute))
        write_atomically(folder / name, to_csv(columns, rows))


def set_aside_other_tables(folder: Path, keys: set[str]) -> None:
    """Copy an earlier comparison's tables and report to `earlier/N/`, and warn of it.

    Nothing is copied if the new comparison includes every run of the earlier one.

    Args:
        keys: The keys of the runs of the new comparison.
    """
    try:
        earlier_runs = read_comparison(folder).runs
    except InputError:
        return
    missing = sum(run.key not in keys for run in earlier_runs)
    if not missing:
        return
    archive = _first_unused_number(folder / "earlier")
    for name in (COMPARISON, *_TABLES, *_DERIVED_FILES):
        if (folder / name).is_file():
            write_atomically(archive / name, (folder / name).read_bytes())
    warnings.warn(
        f"{folder} held another comparison, {missing:,} of whose runs are not in this one. "
        f"Its tables are now in {archive}.",
        stacklevel=1,
    )


def _first_unused_number(parent: Path) -> Path:
    """Return the first of the paths `parent/1`, `parent/2`, ... that does not exist."""
    number = 1
    while (parent / str(number)).exists():
        number += 1
    return parent / str(number)
