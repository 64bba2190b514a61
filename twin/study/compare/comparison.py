"""`Comparison`, the result of comparing schedulers, and `analyze`, which makes one from the runs.

The intervals, paired differences, wins and ratios are defined in `paired_statistics.py`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from itertools import combinations
from typing import Any

from twin import notebook
from twin.study.compare.caveats import find_caveat
from twin.study.compare.curves import Point
from twin.study.compare.grid import Grid
from twin.study.compare.paired_statistics import (
    TIE,
    Pair,
    SchedulerSummary,
    paired_difference,
    ranked_schedulers,
    summarize_scheduler,
)
from twin.study.compare.run_rows import IDENTITY_FIELDS, FailedRun, Run, RunsBySeed
from twin.study.compare.store import VERSION
from twin.study.metrics import Metric

__all__ = ["TIE", "Comparison", "FailedRun", "Pair", "Run", "SchedulerSummary", "analyze"]

_THETA = Metric()
_MAX_NOTEBOOK_ROWS = 40
_MAX_NOTEBOOK_FAILURES = 3


@dataclass(frozen=True)
class Comparison:
    """The result of `twin.compare`: every run, and what the runs show.

    `summary`, `pairs` and `runs` are the rows of the CSV files with those names, and each can be
    passed to `pandas.DataFrame`. Each combination of values that were swept in a scenario counts as
    a scenario, and each combination of swept options as a scheduler. After its documented fields,
    a row has one for each swept key, as in `getattr(row, "system.nodes")`.

    Attributes:
        partial: True if some runs are still to be done, as after Ctrl-C.
        summary: A row for each scenario and scheduler, with its means, wins and ratios. Read its
            `caveat` first, which says if the figures cannot be taken at face value.
        pairs: A row for each scenario and pair of schedulers, with their mean difference and its
            95% interval.
        failed: The runs that could not be done. They are left out of all figures.
        runs: A row for each scenario, seed and scheduler that finished.
        sweeps: Where the rows of `summary` go on the charts over numbers that were swept.
        metric: The figure by which wins, ratios and differences are judged. The default is Θ.
        grid: Every scenario and scheduler that was to be run, with its swept values.
        provenance: What made the comparison, as in a `Result`, but with `scenario_digests` and
            `scheduler_digests` by name. None in a comparison stored before release 0.3.0.
    """

    partial: bool
    summary: list[SchedulerSummary]
    pairs: list[Pair]
    failed: list[FailedRun]
    runs: list[Run]
    sweeps: list[Point] = field(default_factory=list)
    metric: Metric = field(default_factory=Metric)
    grid: Grid = field(default_factory=Grid)
    provenance: dict[str, Any] | None = field(default=None, compare=False)

    @property
    def scenario_names(self) -> list[str]:
        """The `scenario` of every row, and of every run that failed or is still to be done."""
        named = [run.scenario for run in self.runs] + [run.scenario for run in self.failed]
        return list(dict.fromkeys([*self.grid.scenarios, *named]))

    def to_dict(self) -> dict[str, Any]:
        """Return the content of `comparison.json`, which `twin compare --json` also prints."""
        return {"version": VERSION, **asdict(self)}

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> "Comparison":
        """Rebuild a comparison from `to_dict`, computing `summary` and `pairs` again."""
        failed = [FailedRun(**run) for run in data["failed"]]
        grid = Grid(**data.get("grid", {}))
        swept = set(grid.columns(Run)) - {each.name for each in fields(Run)}
        runs = [Run(**{key: row[key] for key in row if key not in swept}) for row in data["runs"]]
        if "metric" not in data:  # A file from release 0.1.0 has none, and was judged by Θ.
            runs = [replace(run, metric_value=run.theta) for run in runs]
        sweeps = [Point(**point) for point in data.get("sweeps", ())]
        metric = Metric(**data.get("metric", {}))
        comparison = analyze(runs, failed, data["partial"], sweeps, metric, grid)
        return replace(comparison, provenance=data.get("provenance"))

    def __repr__(self) -> str:
        means = "".join(
            f"\n  {row.scenario}: {row.scheduler}: Θ = {row.theta_mean:.4f}"
            + (f", but it {row.caveat}" if row.caveat else "")
            for row in self.summary
        )
        return f"<Comparison of {len(self.runs)} runs, {len(self.failed)} failed{means}>"

    def _repr_html_(self) -> str:
        summary_columns = [
            "scenario",
            "scheduler",
            "runs",
            "theta_mean",
            "theta_sd",
            "wins",
            "ties",
        ]
        if self.metric != _THETA:
            summary_columns += ["metric_mean", "metric_sd"]
        summary_columns += ["deadline_misses", "scheduler_errors", "stand_ins", "caveat"]
        pair_columns = ["scenario", "scheduler", "against", "difference", "low", "high", "caveat"]
        summary_rows = [vars(row) for row in self.summary]
        pair_rows = [vars(pair) for pair in self.pairs]
        return (
            notebook.heading(f"A comparison of {len(self.runs)} runs", *self._notebook_notes())
            + notebook.table(summary_rows, *summary_columns, most=_MAX_NOTEBOOK_ROWS)
            + notebook.table(pair_rows, *pair_columns, most=_MAX_NOTEBOOK_ROWS)
        )

    def _notebook_notes(self) -> list[str]:
        notes = []
        if self.partial:
            notes.append("It is partial.")
        if self.metric != _THETA:
            notes.append(f"Wins and differences are by {self.metric.label}.")
        for failure in self.failed[:_MAX_NOTEBOOK_FAILURES]:
            notes.append(f"Failed: {failure.scheduler}: {failure.error}")
        if not all(run.deadline_enforced for run in self.runs):
            notes.append("Some ran with no deadline.")
        return notes


def analyze(
    runs: Sequence[Run],
    failed: Sequence[FailedRun],
    partial: bool,
    sweeps: Sequence[Point] = (),
    metric: Metric = _THETA,
    grid: Grid | None = None,
) -> Comparison:
    """Summarise each scheduler on each scenario, and compare each with those listed before it."""
    grid = grid or Grid()
    grouped: dict[str, dict[str, dict[int, Run]]] = {}  # by scenario, scheduler and seed
    for run in runs:
        grouped.setdefault(run.scenario, {}).setdefault(run.scheduler, {})[run.seed] = run

    variants: dict[tuple[str, str], dict[str, RunsBySeed]] = {}  # by file and scheduler
    seeds: dict[str, set[int]] = {}  # by scenario
    for run in runs:
        by_scenario = variants.setdefault(_file_and_scheduler(run), {})
        by_scenario[run.scenario] = grouped[run.scenario][run.scheduler]
        seeds.setdefault(run.scenario, set()).add(run.seed)
    for failure in failed:
        seeds.setdefault(failure.scenario, set()).add(failure.seed)

    summary = []
    pairs = []
    for scenario, runs_by_scheduler in grouped.items():
        ranked = ranked_schedulers(runs_by_scheduler, metric)
        caveats = {}
        for name, its_runs in runs_by_scheduler.items():
            rivals = {other: each for other, each in runs_by_scheduler.items() if other != name}
            its_variants = variants[_file_and_scheduler(next(iter(its_runs.values())))]
            caveats[name] = find_caveat(its_runs, rivals, its_variants, seeds[scenario], metric)
            row = summarize_scheduler(name, runs_by_scheduler, ranked, metric)
            summary.append(grid.extended(replace(row, caveat=caveats[name])))
        for earlier, later in combinations(runs_by_scheduler, 2):
            pair = paired_difference(runs_by_scheduler[later], against=runs_by_scheduler[earlier])
            if pair:
                doubts = [f"{name} {caveats[name]}" for name in (later, earlier) if caveats[name]]
                pairs.append(grid.extended(replace(pair, caveat="; ".join(doubts) or None)))
    rows = [grid.extended(run) for run in runs]
    return Comparison(partial, summary, pairs, list(failed), rows, list(sweeps), metric, grid)


def claims_of(comparison: Comparison) -> list[Any]:
    """Return what a comparison says beyond its runs' stored answers, for its checksum to cover."""
    runs = [
        [getattr(run, name) for name in (*IDENTITY_FIELDS, "seed", "bound")]
        for run in comparison.runs
    ]
    settings = [*comparison.failed, *comparison.sweeps, comparison.metric, comparison.grid]
    return [comparison.partial, runs, [vars(each) for each in settings]]


def _file_and_scheduler(run: Run) -> tuple[str, str]:
    return run.unswept_scenario or run.scenario, run.scheduler
