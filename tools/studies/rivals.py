"""Compares `shortfall` with its strongest rivals on every family of scenarios.

The tables are in docs/shortfall-measured.md and docs/geometry-measured.md. All the schedulers were
developed and tuned on other seeds than these.
"""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from tools.markdown import print_table
from tools.studies import scenarios
from tools.studies.comparer import PAPER, Comparer, count_lost_plans
from twin.study.compare.comparison import Comparison, Run
from twin.study.compare.paired_statistics import TIE

_OURS = "shortfall"
_RIVALS = ("age", "uncertainty", "resourcetune")
_SCHEDULERS = (_OURS, *_RIVALS)
_AIR_PICTURE = "scenarios/air_picture.yaml"
_FIRST_SEED_WITH_SITES = 9201
_FIRST_SEED_WITHOUT_SITES = 8001
_GENEROUS_DEADLINE = "--deadline=60"  # So that the figures do not depend on the machine.

# How many scenarios are drawn of each kind in `scenarios.py`.
_COUNTS_WITH_SITES = {"wide": 12, "weak_signals": 8, "mountains": 12, "mixed": 16}
_COUNTS_WITHOUT_SITES = {
    "diverse": 30,
    "radars": 5,
    "hoppers": 5,
    "random_hoppers": 5,
    "random_bursts": 5,
}
_SEEDS_OF_A_FILE = 10
# The figures of the summary's `position` that the table of errors shows.
_ERROR_KEYS = ("ospa_m", "median_m", "p95_m")


class _Family(NamedTuple):
    """A row of a table: its label, and the scenarios and flags of its comparison."""

    label: str
    paths: list[Path] | list[str]
    flags: list[str]

    def compare(self, comparer: Comparer, *more_flags: str) -> Comparison:
        """Run the comparison. With other flags for the metric, it reuses the stored runs."""
        flags = [*self.flags, _GENEROUS_DEADLINE, *more_flags]
        return comparer.compare(self.paths, _SCHEDULERS, *flags)


def with_sites(comparer: Comparer) -> None:
    """Print Θ and the time outside accuracy, for the families with sites."""
    families = list(_drawn(comparer, _COUNTS_WITH_SITES, _FIRST_SEED_WITH_SITES))
    families.append(_of_file(comparer, _AIR_PICTURE, _FIRST_SEED_WITH_SITES))
    theta_rows = []
    outside_rows = []
    for family in families:
        comparison = family.compare(comparer, "--metric=position.outside_share")
        theta_rows.append(_theta_row(family, comparison))
        shares = [_mean_metric(comparison, scheduler) for scheduler in _SCHEDULERS]
        outside_rows.append([family.label, *(f"{share:.2%}" for share in shares)])
    _print_thetas(theta_rows)
    print_table("Mean time outside accuracy", ["family", *_SCHEDULERS], outside_rows)


def position_errors(comparer: Comparer) -> None:
    """Print each scheduler's mean position errors on `air_picture.yaml`."""
    family = _of_file(comparer, _AIR_PICTURE, _FIRST_SEED_WITH_SITES)
    comparisons = [family.compare(comparer, f"--metric=position.{key}") for key in _ERROR_KEYS]
    rows = [
        [f"`{scheduler}`", *(f"{_mean_metric(each, scheduler):,.0f} m" for each in comparisons)]
        for scheduler in _SCHEDULERS
    ]
    print_table("Mean errors", ["scheduler", "OSPA", "median", "p95"], rows)


def without_sites(comparer: Comparer) -> None:
    """Print Θ for the paper's instances, and for the other families without sites."""
    paper = _of_file(comparer, PAPER, _FIRST_SEED_WITHOUT_SITES)
    families = [
        paper._replace(
            label=f"{paper.label}, μ = {load}",
            flags=[*paper.flags, f"--set=generate.utilization={load}"],
        )
        for load in (2, 3)
    ]
    families += _drawn(comparer, _COUNTS_WITHOUT_SITES, _FIRST_SEED_WITHOUT_SITES)
    _print_thetas([_theta_row(family, family.compare(comparer)) for family in families])


def _drawn(comparer: Comparer, counts: dict[str, int], first_seed: int) -> Iterator[_Family]:
    for kind, count in counts.items():
        seeds = range(first_seed, first_seed + comparer.seed_count(count))
        paths = scenarios.write_files(comparer.scenario_folder, kind, seeds)
        yield _Family(f"`{kind}`", paths, ["--seeds=1"])


def _of_file(comparer: Comparer, path: str, first_seed: int) -> _Family:
    flags = [f"--seed={first_seed}", f"--seeds={comparer.seed_count(_SEEDS_OF_A_FILE)}"]
    return _Family(f"`{Path(path).name}`", [path], flags)


def _runs(comparison: Comparison, scheduler: str) -> list[Run]:
    runs = [run for run in comparison.runs if run.scheduler == scheduler]
    return sorted(runs, key=lambda run: (run.scenario, run.seed))


def _mean_metric(comparison: Comparison, scheduler: str) -> float:
    return fmean(run.metric_value for run in _runs(comparison, scheduler))


def _theta_row(family: _Family, comparison: Comparison) -> list[object]:
    """Return the mean Θ of each scheduler, and our wins and losses against the best rival's."""
    assert not count_lost_plans(comparison.runs)
    thetas = {name: [run.theta for run in _runs(comparison, name)] for name in _SCHEDULERS}
    best_rival = min(_RIVALS, key=lambda name: fmean(thetas[name]))
    leads = [theirs - ours for ours, theirs in zip(thetas[_OURS], thetas[best_rival], strict=True)]
    wins = sum(lead > TIE for lead in leads)
    losses = sum(lead < -TIE for lead in leads)
    means = [f"{fmean(values):.3f}" for values in thetas.values()]
    return [family.label, len(leads), *means, wins, losses]


def _print_thetas(rows: list[list[object]]) -> None:
    print_table("Mean Θ", ["family", "runs", *_SCHEDULERS, "wins", "losses"], rows)
