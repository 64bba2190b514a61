"""Looks for the causes of our largest differences from the paper's Θ, for docs/paper.md."""

from statistics import fmean

from tools.markdown import print_table
from tools.studies import published
from tools.studies.comparer import (
    CELLS,
    PAPER,
    SWEEP_UTILIZATION,
    Comparer,
    format_difference,
    summaries_by_scenario,
    theta_cells,
)

_OVERLAPPING_GREEDY = "tools/studies/overlapping_greedy.py:OverlappingGreedy"
_RESOURCETUNE_WITH_CBC = "tools/benchmarks/paper_way.py:PaperWay"


def greedy_overlap(comparer: Comparer) -> None:
    """Test whether our rule against overlap is why our greedy does better than the paper's."""
    track_share = 0.25
    comparison = comparer.compare_without_stand_ins(
        PAPER,
        ["greedy", _OVERLAPPING_GREEDY],
        SWEEP_UTILIZATION,
        f"--sweep=generate.track_share={track_share}",
        default_seeds=published.INSTANCES,
    )
    rows = []
    for utilization, summaries in zip((1, 2, 3), summaries_by_scenario(comparison), strict=True):
        paper_theta, _ = published.OBJECTIVE["greedy"][CELLS.index((utilization, track_share))]
        rows.append(
            [
                utilization,
                *theta_cells(summaries["greedy"]),
                *theta_cells(summaries[_OVERLAPPING_GREEDY]),
                paper_theta,
            ]
        )
    title = f"Greedy at λ = {track_share}, on {comparison.summary[0].runs} instances"
    print_table(title, ["μ", "ours", "SD", "with overlap allowed", "SD", "paper"], rows)


def lp_vertex(comparer: Comparer) -> None:
    """Test two reasons why our ResourceTune may do better than the paper's at μ = 2, λ = 0.75.

    The first is the solver: the LP has many optimal vertices, and GLOP and CBC may return different
    ones. The second is sampling: a mean over as few instances as the paper's varies with the seeds.
    """
    cell = "--set=generate.track_share=0.75"
    solvers = comparer.compare_without_stand_ins(
        PAPER, ["resourcetune", _RESOURCETUNE_WITH_CBC], cell, "--deadline=60", default_seeds=10
    )
    glop, cbc = solvers.summary
    (pair,) = solvers.pairs
    print_table(
        f"ResourceTune at μ = 2 and λ = 0.75, on {pair.runs} instances",
        ["warm GLOP", "SD", "cold CBC", "SD", "difference (95% CI)"],
        [[*theta_cells(glop), *theta_cells(cbc), format_difference(pair)]],
    )

    block = published.INSTANCES
    many_seeds = comparer.compare_without_stand_ins(
        PAPER, ["resourcetune"], cell, default_seeds=3 * block
    )
    thetas = [run.theta for run in many_seeds.runs]
    means = [fmean(thetas[start : start + block]) for start in range(0, len(thetas), block)]
    listed = ", ".join(f"{mean:.3f}" for mean in means)
    print(f"\nIts mean over each block of {block} seeds: {listed}")
