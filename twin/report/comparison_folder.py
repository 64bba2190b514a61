"""The tables of a comparison folder."""

from dataclasses import asdict, fields
from pathlib import Path

from twin.report.run_folder import REPORT
from twin.report.text import to_csv
from twin.study.compare.statistics import Comparison, Pair, Run, Standing
from twin.study.compare.store import COMPARISON, VERSION
from twin.study.files import damage_reported, read_versioned, to_json, write_whole


def read_comparison(folder: Path) -> Comparison:
    remedy = "Delete it and repeat the compare command, which reuses the finished runs."
    with damage_reported(folder / COMPARISON, remedy):
        return Comparison.from_dict(read_versioned(folder / COMPARISON, VERSION, remedy))


def write_comparison(folder: Path, comparison: Comparison) -> None:
    (folder / REPORT).unlink(missing_ok=True)  # It would show the earlier figures.
    write_whole(folder / COMPARISON, to_json(comparison.to_dict()))
    for name, kind, rows in (
        ("summary.csv", Standing, map(asdict, comparison.summary)),
        ("pairs.csv", Pair, map(asdict, comparison.pairs)),
        ("runs.csv", Run, map(asdict, comparison.runs)),
    ):
        write_whole(folder / name, to_csv([field.name for field in fields(kind)], rows))
