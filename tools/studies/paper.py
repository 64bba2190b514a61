"""Repeats the paper's experiments, for docs/paper.md. The paper's figures follow ours in brackets.

`objective` and `genetic` are its comparison of schedulers. `split_size` and `placement` are its two
experiments on the design of ResourceTune.
"""

import json
from statistics import fmean

import twin
from tools.markdown import print_table
from tools.studies import published
from tools.studies.comparer import (
    CELLS,
    PAPER,
    SWEEP_ALL_CELLS,
    SWEEP_TRACK_SHARE,
    Comparer,
    summaries_by_scenario,
    theta_cells,
)
from tools.studies.first_lp import first_lp
from twin.study.compare.comparison import Comparison
from twin.study.files import write_atomically
from twin.version import __version__

# Up to this Θ a percentage would exaggerate a tiny difference, so the difference itself is shown.
_MAX_THETA_FOR_ABSOLUTE_DIFFERENCE = 0.2


def objective(comparer: Comparer) -> None:
    """Compare Θ and the wins of ResourceTune and greedy with the paper's, in each cell."""
    comparison = comparer.compare_without_stand_ins(
        PAPER, ["resourcetune", "greedy"], *SWEEP_ALL_CELLS, default_seeds=published.INSTANCES
    )
    rows = []
    for index, summaries in enumerate(summaries_by_scenario(comparison)):
        row: list[object] = [*CELLS[index]]
        for scheduler, paper_figures in published.OBJECTIVE.items():
            ours = summaries[scheduler]
            paper_theta, paper_wins = paper_figures[index]
            mean, standard_deviation = theta_cells(ours)
            row += [f"{mean} ({paper_theta:.3f})", standard_deviation]
            row.append(_format_deviation(ours.theta_mean, paper_theta))
            row.append(f"{ours.wins} ({paper_wins})")
        row.append(summaries["greedy"].ties)  # With two schedulers, both have the same ties.
        rows.append(row)
    headers = ["μ", "λ", "ResourceTune", "SD", "off by", "wins"]
    headers += ["greedy", "SD", "off by", "wins", "ties"]
    instances = comparison.summary[0].runs
    title = f"Θ on {instances} instances a cell; {_count_misses(comparison)} deadlines missed"
    print_table(title, headers, rows)


def _format_deviation(theta: float, paper_theta: float) -> str:
    difference = theta - paper_theta
    if paper_theta <= _MAX_THETA_FOR_ABSOLUTE_DIFFERENCE:
        return f"{difference:+.3f}"
    return f"{difference / paper_theta:+.0%}"


def _count_misses(comparison: Comparison) -> int:
    return sum(summary.deadline_misses for summary in comparison.summary)


def genetic(comparer: Comparer) -> None:
    """Compare the genetic algorithm's Θ with that of the other two, and with the paper's.

    It is also run with only three generations in each stage, to show how much its result depends
    on the speed of the search.
    """
    comparison = comparer.compare_without_stand_ins(
        PAPER,
        ["resourcetune", "greedy", "genetic"],
        *SWEEP_ALL_CELLS,
        "--sweep=generations=0,3",  # 0 means no limit.
        default_seeds=1,
    )
    by_cell = summaries_by_scenario(comparison)
    rows = []
    for cell, summaries, paper_theta in zip(CELLS, by_cell, published.GENETIC, strict=True):
        thetas = [f"{summary.theta_mean:.3f}" for summary in summaries.values()]
        rows.append([*cell, *thetas, f"({paper_theta:.3f})"])
    headers = ["μ", "λ", "ResourceTune", "greedy", "GA", "GA, 3 generations a stage", "paper's GA"]
    instances = comparison.summary[0].runs
    title = f"Θ on {instances} instance a cell; {_count_misses(comparison)} deadlines missed"
    print_table(title, headers, rows)


def split_size(comparer: Comparer) -> None:
    """Measure ResourceTune's Θ and planning time against ψ, the width of a sub-survey."""
    sizes = ",".join(map(str, published.SPLIT_SIZE))
    comparison = comparer.compare_without_stand_ins(
        PAPER,
        ["resourcetune"],
        SWEEP_TRACK_SHARE,
        f"--sweep=split_size={sizes}",
        "--set=scheduler.on_miss=idle",  # The paper's receivers idle after a missed deadline.
        default_seeds=10,
    )
    by_track_share = summaries_by_scenario(comparison)
    rows = []
    for size_mhz, paper_figures in published.SPLIT_SIZE.items():
        ours = [summaries[f"resourcetune split_size={size_mhz}"] for summaries in by_track_share]
        thetas = [
            f"{summary.theta_mean:.2f} ({paper_theta:.2f})"
            for summary, (paper_theta, _) in zip(ours, paper_figures, strict=True)
        ]
        misses = sum(summary.deadline_misses for summary in ours)

        # One instance at λ = 0.5 is timed alone, so that the number of jobs does not affect it.
        options = {"split_size": size_mhz, "stand_in": False}
        times_s = twin.run(PAPER, options=options).construction_seconds
        _, paper_mean_s = paper_figures[1]
        mean_ms = f"{times_s.mean * 1e3:.0f} ({paper_mean_s * 1e3:.0f})"
        rows.append([size_mhz, *thetas, misses, mean_ms, f"{times_s.max * 1e3:.0f}"])
    headers = ["ψ, MHz", "Θ, λ = 0.25", "λ = 0.5", "λ = 0.75", "misses", "mean ms", "max ms"]
    instances = comparison.summary[0].runs
    print_table(f"Split size at μ = 2, on {instances} instances a cell", headers, rows)


def placement(comparer: Comparer) -> None:
    """Compare ResourceTune's first LP under the three ways of placing configurations."""
    instances = comparer.seed_count(10)
    objective_headers = ["μ", "λ"]
    objective_rows: list[list[object]] = [[*cell] for cell in CELLS]
    size_rows = []
    for name, paper in published.PLACEMENT.items():
        by_cell = [_mean_first_lp(comparer, name, cell, instances) for cell in CELLS]
        objective_headers += [name, "non-zero"]
        for index, ours in enumerate(by_cell):
            objective_rows[index] += [
                f"{ours['objective']:.2f} ({paper.objectives[index]:.2f})",
                f"{ours['non-zero']:.0f} ({paper.non_zero_rates[index]})",
            ]
        overall = _mean_by_key(by_cell)
        size_rows.append(
            [
                name,
                f"{overall['configurations']:.0f} ({paper.configurations})",
                f"{overall['unique']:.0f} ({paper.unique_configurations})",
                f"{overall['seconds'] * 1e3:.0f}",
            ]
        )
    title = f"The first LP's objective, on {instances} instances a cell"
    print_table(title, objective_headers, objective_rows)
    print_table("Its size", ["placement", "configurations", "unique", "LP ms"], size_rows)


def _mean_first_lp(
    comparer: Comparer, placement_name: str, cell: tuple[int, float], instances: int
) -> dict[str, float]:
    """Return the means of `first_lp` in one cell, and keep them in a file for the next call."""
    utilization, track_share = cell
    file_name = f"{__version__}-{placement_name}-{utilization}-{track_share}-{instances}.json"
    path = comparer.folder.with_name("placement") / file_name
    if not path.exists():
        seeds = range(1, instances + 1)
        figures = [first_lp(utilization, track_share, seed, placement_name) for seed in seeds]
        write_atomically(path, json.dumps(_mean_by_key(figures)))
    return json.loads(path.read_text())


def _mean_by_key(records: list[dict[str, float]]) -> dict[str, float]:
    return {key: fmean(record[key] for record in records) for key in records[0]}
