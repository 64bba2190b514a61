"""Compares `shortfall` with ResourceTune and with the bound, for docs/shortfall-measured.md."""

from statistics import fmean, geometric_mean

from tools.markdown import print_table
from tools.studies.comparer import (
    CELLS,
    FIRST_UNSEEN_SEED,
    PAPER,
    SWEEP_ALL_CELLS,
    Comparer,
    count_lost_plans,
    runs_of,
    summaries_by_scenario,
    theta_cells,
)
from twin.study.compare.comparison import Comparison, Run


def compare_with_resourcetune(comparer: Comparer, scenario: str, *flags: str) -> Comparison:
    """Compare ResourceTune and `shortfall`, in that order, on seeds unseen in the design."""
    return comparer.compare_without_stand_ins(
        scenario,
        ["resourcetune", "shortfall"],
        f"--seed={FIRST_UNSEEN_SEED}",
        *flags,
        default_seeds=10,
    )


def targets(comparer: Comparer) -> None:
    """Compare the two in each of the paper's cells, with and without `shortfall`'s floor."""
    comparison = compare_with_resourcetune(
        comparer, PAPER, *SWEEP_ALL_CELLS, "--sweep=floor=auto,0", "--bound"
    )
    _print_theta_by_cell(comparison)
    _print_worst_cases(comparison)


def _print_theta_by_cell(comparison: Comparison) -> None:
    rows = []
    overloaded_ratios = []
    overloaded_wins = []
    for cell, summaries in zip(CELLS, summaries_by_scenario(comparison), strict=True):
        resourcetune, shortfall, without_floor = summaries.values()
        pairs = zip(runs_of(comparison, shortfall), runs_of(comparison, resourcetune), strict=True)
        wins = [ours.theta < theirs.theta for ours, theirs in pairs]
        utilization, _ = cell
        ratio_text = "–"  # Without overload Θ is about 0, and a ratio would mean nothing.
        if utilization > 1:
            ratio = resourcetune.theta_mean / shortfall.theta_mean
            ratio_text = f"{ratio:.2f}"
            overloaded_ratios.append(ratio)
            overloaded_wins += wins
        thetas = [f"{summary.theta_mean:.3f}" for summary in summaries.values()]
        rows.append([*cell, *thetas, f"{without_floor.bound_mean:.3f}", ratio_text, sum(wins)])
    headers = ["μ", "λ", "ResourceTune", "shortfall", "floor=0", "bound", "ratio", "wins"]
    print_table(f"Mean Θ on {comparison.summary[0].runs} instances a cell", headers, rows)
    print(
        f"\nAt μ = 2 and 3: ratio {geometric_mean(overloaded_ratios):.2f}, "
        f"{sum(overloaded_wins)} wins of {len(overloaded_wins)}"
    )


def _print_worst_cases(comparison: Comparison) -> None:
    runs_by_scheduler: dict[str, list[Run]] = {}
    for run in comparison.runs:
        runs_by_scheduler.setdefault(run.scheduler, []).append(run)
    rows = [
        [
            scheduler,
            count_lost_plans(runs),
            f"{max(run.never_observed_share for run in runs):.1%}",
            f"{min(run.worst_share_of_goal for run in runs):.1%}",
        ]
        for scheduler, runs in runs_by_scheduler.items()
    ]
    headers = ["scheduler", "plans lost", "most never heard", "least share of a goal"]
    print_table("Over all those runs", headers, rows)


def floors(comparer: Comparer) -> None:
    """Show what a higher minimum service level gives the worst-served task, and costs in Θ."""
    comparison = compare_with_resourcetune(
        comparer, PAPER, "--set=generate.utilization=3", "--sweep=floor=0,auto,0.1,0.2,0.5"
    )
    rows = []
    for summary in comparison.summary:
        runs = runs_of(comparison, summary)
        rows.append(
            [
                summary.scheduler,
                *theta_cells(summary),
                f"{fmean(run.theta_tracks for run in runs):.3f}",
                f"{fmean(run.worst_share_of_goal for run in runs):.0%}",
                f"{fmean(run.never_observed_share for run in runs):.1%}",
                f"{fmean(run.longest_gap_seconds for run in runs):.0f} s",
            ]
        )
    headers = ["scheduler", "Θ", "SD", "from tracks", "worst served", "never heard", "longest gap"]
    instances = comparison.summary[0].runs
    print_table(f"Means at μ = 3 and λ = 0.5, on {instances} instances", headers, rows)


def other_runs(comparer: Comparer) -> None:
    """Compare the two where the tasks keep changing, and in short runs."""
    rows = []
    for name, plans in (("crowded_band.yaml", 100), ("crowded_band.yaml", 10), ("paper.yaml", 10)):
        comparison = compare_with_resourcetune(comparer, f"scenarios/{name}", f"--plans={plans}")
        resourcetune, shortfall = comparison.summary
        wins = f"{shortfall.wins} of {shortfall.runs}"
        rows.append([name, plans, *theta_cells(resourcetune), *theta_cells(shortfall), wins])
    headers = ["scenario", "plans", "ResourceTune", "SD", "shortfall", "SD", "wins"]
    print_table("Other runs", headers, rows)
