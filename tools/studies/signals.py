"""`shortfall` off the paper's ground. It was developed on seeds below 300 of each generator."""

from statistics import fmean, geometric_mean

from tools.markdown import print_table
from tools.studies.comparer import Comparer, by_setting
from tools.studies.scenarios import KINDS, written

FIRST_SEED = 6001
_ZERO = 1e-3  # For ratios, a Θ below this counts as this.
_KINDS = {  # and whether release 0.1.0 can read them
    "radars": True,
    "rough_radars": False,
    "hoppers": False,
    "random_hoppers": False,
    "random_bursts": True,
}


def _seeds(compare: Comparer, count: int) -> range:
    return range(FIRST_SEED, FIRST_SEED + (compare.seeds or count))


def rhythms(compare: Comparer) -> None:
    rows = []
    for kind, is_old in _KINDS.items():
        files = written(compare.beside("scenarios"), kind, _seeds(compare, 10))
        runs = compare.of(files, "shortfall", "--seeds=1", "--sweep=learn=true,false").runs
        learning, plain = runs[::2], runs[1::2]
        old = compare.first_shortfall(files, "--seeds=1").runs if is_old else []
        means = [
            f"{fmean(run.theta for run in own):.3f}" if own else "–"
            for own in (old, plain, learning)
        ]
        ratios = [
            max(before.theta, _ZERO) / max(run.theta, _ZERO)
            for before, run in zip(old or plain, learning, strict=True)
        ]
        slowest = max(run.construction_max_seconds for run in learning)
        rows.append([f"`{kind}`", *means, f"{min(ratios):.2f}", f"{slowest:.2f} s"])
    headers = ["scenarios", "0.1.0", "learn=false", "shortfall", "least ratio", "slowest plan"]
    print_table(f"Mean Θ on {len(files)} scenarios of each kind", headers, rows)


def diverse(compare: Comparer) -> None:
    seeds = _seeds(compare, 60)
    files = written(compare.beside("scenarios"), "diverse", seeds)
    comparison = compare.of(files, "shortfall resourcetune greedy sweep", "--seeds=1")
    ratios = {}
    for seed, standings in zip(seeds, by_setting(comparison), strict=True):
        ours, *rivals = (max(standing.theta_mean, _ZERO) for standing in standings.values())
        ratios[seed] = ours / min(rivals)
    worlds = {seed: KINDS["diverse"](seed) for seed in seeds}
    groups = {
        "all": seeds,
        "told": [s for s in seeds if worlds[s]["discovery"] == "told"],
        "with discovery": [s for s in seeds if worlds[s]["discovery"] == "survey"],
        "one receiver a node": [s for s in seeds if worlds[s]["system"]["receivers_per_node"] == 1],
        "up to 20 plans": [s for s in seeds if worlds[s]["plans"] <= 20],
    }
    rows = [
        [
            name,
            len(own),
            f"{geometric_mean(own):.2f}",
            sum(r > 1.02 for r in own),
            f"{max(own):.2f}",
        ]
        for name, group in groups.items()
        if (own := [ratios[seed] for seed in group])
    ]
    headers = ["scenarios", "count", "geometric mean", "over 2% worse", "worst"]
    print_table("shortfall's Θ over that of the best rival on each scenario", headers, rows)
    ours = [run for run in comparison.runs if run.scheduler == "shortfall"]
    print(f"\nThe worst is seed {max(ratios, key=ratios.__getitem__)}.", end=" ")
    print(
        f"shortfall lost {sum(run.deadline_misses + run.scheduler_errors for run in ours)} plans."
    )
