"""Follows up the cells in which we differ most from the paper."""

from statistics import fmean

from tools.markdown import print_table
from tools.studies import published
from tools.studies.comparer import PAPER, Comparer, by_setting, spread


def greedy_overlap(compare: Comparer) -> None:
    flags = ["--sweep", "generate.utilization=1,2,3", "--sweep", "generate.track_share=0.25"]
    careless = "tools/studies/overlapping_greedy.py:OverlappingGreedy"
    cells = by_setting(compare(PAPER, f"greedy {careless}", 50, *flags))
    rows = [
        [load, spread(cell["greedy"]), spread(cell[careless]), theta]
        for load, cell, (theta, _) in zip(
            (1, 2, 3), cells, published.OBJECTIVE["greedy"][::3], strict=True
        )
    ]
    title = f"Greedy at λ = 0.25, on {cells[0]['greedy'].runs} instances"
    print_table(title, ["μ", "ours", "with overlap allowed", "paper"], rows)


def lp_vertex(compare: Comparer) -> None:
    cell = ["--set", "generate.track_share=0.75"]
    cbc = "tools/benchmarks/paper_way.py:PaperWay"
    comparison = compare(PAPER, f"resourcetune {cbc}", 10, *cell, "--deadline=60")
    (pair,), (ours, theirs) = comparison.pairs, comparison.summary
    difference = f"{pair.difference:+.3f} ({pair.low:+.3f} to {pair.high:+.3f})"
    print_table(
        f"ResourceTune at μ = 2 and λ = 0.75, on {pair.runs} instances",
        ["warm GLOP", "cold CBC", "difference (95% CI)"],
        [[spread(ours), spread(theirs), difference]],
    )
    thetas = [run.theta for run in compare(PAPER, "resourcetune", 150, *cell).runs]
    blocks = (fmean(thetas[start : start + 50]) for start in range(0, len(thetas), 50))
    print("\nIts mean over each block of 50 seeds:", ", ".join(f"{mean:.3f}" for mean in blocks))
