"""Writes and reads what a benchmark adds to the folder of its comparison.

benchmark.json   the whole `Benchmark`
leaderboard.csv  a row for each scheduler, with a column for each family
scores.csv       a row for each scheduler and instance
"""

from dataclasses import fields
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from twin.errors import InputError
from twin.report.folders.comparison_folder import LEADERBOARD, SCORES
from twin.report.formatting import to_csv
from twin.study.bench.result import (
    BENCHMARK,
    DAMAGE_REMEDY,
    VERSION,
    Benchmark,
    LeaderboardRow,
    ScoredRun,
)
from twin.study.files import damage_reported, read_versioned, to_json, write_atomically


def is_benchmark(folder: Path) -> bool:
    return (folder / BENCHMARK).is_file()


def read_benchmark(folder: Path, accepts_partial: bool = False) -> Benchmark:
    """Read a folder's benchmark, and raise `InputError` if it is missing, damaged or partial."""
    with damage_reported(folder / BENCHMARK, DAMAGE_REMEDY):
        data = read_versioned(folder / BENCHMARK, VERSION, DAMAGE_REMEDY)
        benchmark = TypeAdapter(Benchmark).validate_python(data)
    if benchmark.partial and not accepts_partial:
        raise InputError(
            f"{folder}: its benchmark was stopped, and has no scores yet. "
            "Repeat the bench command, which reuses the finished runs."
        )
    return benchmark


def write_benchmark(folder: Path, benchmark: Benchmark) -> None:
    """Write a benchmark's files. A partial one has no tables."""
    write_atomically(folder / BENCHMARK, to_json(benchmark.to_dict()))
    if benchmark.partial:
        return
    # A table that is passed on alone must still say which instances it is about.
    about = {"suite_hash": benchmark.suite_hash, "quick": benchmark.quick}
    leaderboard = [_flattened(row) | about for row in benchmark.schedulers]
    write_atomically(folder / LEADERBOARD, to_csv(list(leaderboard[0]), leaderboard))
    columns = [each.name for each in fields(ScoredRun)]
    write_atomically(folder / SCORES, to_csv(columns, map(vars, benchmark.runs)))


def _flattened(row: LeaderboardRow) -> dict[str, Any]:
    """Return a row's cells, with columns such as `families.radars` in place of its mappings."""
    cells = {}
    for name, value in vars(row).items():
        if name == "options":
            cells[name] = " ".join(f"{option}={given}" for option, given in value.items())
        elif isinstance(value, dict):
            cells |= {f"{name}.{family}": figure for family, figure in value.items()}
        else:
            cells[name] = value
    return cells
