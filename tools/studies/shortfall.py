"""`shortfall` against ResourceTune and the bound, on seeds that played no part in its design."""

from statistics import fmean, geometric_mean

from tools.markdown import print_table
from tools.studies.comparer import ALL_CELLS, CELLS, PAPER, Comparer, by_setting, runs_of, spread

FRESH = ["--seed", "6001"]
BOTH = "resourcetune shortfall"


def targets(compare: Comparer) -> None:
    comparison = compare(PAPER, BOTH, 10, *FRESH, *ALL_CELLS, "--sweep", "floor=auto,0", "--bound")
    first = compare.first_shortfall([PAPER], f"--seeds={compare.seeds or 10}", *FRESH, *ALL_CELLS)
    cells = [list(standings.values()) for standings in by_setting(comparison)]
    rows, ratios, wins = [], [], []
    for cell, (paper, default, bare), old in zip(CELLS, cells, first.summary, strict=True):
        paired = zip(runs_of(comparison, default), runs_of(comparison, paper), strict=True)
        won = [ours.theta < theirs.theta for ours, theirs in paired]
        if cell[0] > 1:
            ratios.append(paper.theta_mean / default.theta_mean)
            wins += won
        means = (f"{s.theta_mean:.3f}" for s in (paper, old, default, bare))
        ratio = f"{ratios[-1]:.2f}" if cell[0] > 1 else "–"
        rows.append([*cell, *means, f"{bare.bound_mean:.3f}", ratio, sum(won)])
    headers = ["μ", "λ", "ResourceTune", "shortfall 0.1.0", "shortfall", "floor=0", "bound"]
    print_table(f"Mean Θ on {paper.runs} instances a cell", [*headers, "ratio", "wins"], rows)
    print(f"\nAt μ = 2 and 3: ratio {geometric_mean(ratios):.2f}, {sum(wins)} wins of {len(wins)}")

    rows = []
    for standings in zip(*cells, strict=True):
        runs = [run for standing in standings for run in runs_of(comparison, standing)]
        unheard = max(run.never_observed_share for run in runs)
        least = min(run.worst_share_of_goal for run in runs)
        misses = sum(run.deadline_misses + run.scheduler_errors for run in runs)
        rows.append([runs[0].scheduler, misses, f"{unheard:.1%}", f"{least:.1%}"])
    headers = ["scheduler", "plans lost", "most never heard", "least share of a goal"]
    print_table("Over all those runs", headers, rows)


def floors(compare: Comparer) -> None:
    flags = ["--set", "generate.utilization=3", "--sweep", "floor=0,auto,0.1,0.2,0.5"]
    comparison = compare(PAPER, BOTH, 10, *FRESH, *flags)
    rows = []
    for standing in comparison.summary:
        runs = runs_of(comparison, standing)
        figures = [
            f"{fmean(run.theta_tracks for run in runs):.3f}",
            f"{fmean(run.worst_share_of_goal for run in runs):.0%}",
            f"{fmean(run.never_observed_share for run in runs):.1%}",
            f"{fmean(run.longest_gap_seconds for run in runs):.0f} s",
        ]
        rows.append([standing.scheduler, spread(standing), *figures])
    headers = ["scheduler", "Θ", "from tracks", "worst served", "never heard", "longest gap"]
    print_table(f"Means at μ = 3 and λ = 0.5, on {standing.runs} instances", headers, rows)


def other_runs(compare: Comparer) -> None:
    rows = []
    for name, scenario, plans in (
        ("crowded_band.yaml", "scenarios/crowded_band.yaml", 100),
        ("crowded_band.yaml", "scenarios/crowded_band.yaml", 10),
        ("paper.yaml", PAPER, 10),
    ):
        paper, ours = compare(scenario, BOTH, 10, *FRESH, f"--plans={plans}").summary
        rows.append([name, plans, spread(paper), spread(ours), f"{ours.wins} of {ours.runs}"])
    print_table("Other runs", ["scenario", "plans", "ResourceTune", "shortfall", "wins"], rows)
