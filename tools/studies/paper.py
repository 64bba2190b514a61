"""The paper's three experiments. Its figures follow ours in brackets."""

import json
from statistics import fmean

import twin
from tools.markdown import print_table
from tools.studies import published
from tools.studies.comparer import ALL_CELLS, CELLS, PAPER, Comparer, by_setting, spread
from tools.studies.first_lp import first_lp
from twin.study.files import write_whole
from twin.version import __version__


def objective(compare: Comparer) -> None:
    cells = by_setting(compare(PAPER, "resourcetune greedy", 50, *ALL_CELLS))
    rows = []
    for index, (cell, standings) in enumerate(zip(CELLS, cells, strict=True)):
        row = [*cell]
        for name, figures in published.OBJECTIVE.items():
            ours, (theta, wins) = standings[name], figures[index]
            off = ours.theta_mean - theta
            row += [
                f"{spread(ours)} ({theta:.3f})",
                f"{off / theta:+.0%}" if theta > 0.2 else f"{off:+.3f}",
            ]
            row.append(f"{ours.wins} ({wins})")
        rows.append([*row, ours.ties])
    headers = ["μ", "λ", "ResourceTune", "off by", "wins", "greedy", "off by", "wins", "ties"]
    misses = sum(s.deadline_misses for standings in cells for s in standings.values())
    print_table(f"Θ on {ours.runs} instances a cell; {misses} deadlines missed", headers, rows)


def genetic(compare: Comparer) -> None:
    """Also cut off after a few generations, to show what the speed of the search is worth."""
    flags = [*ALL_CELLS, "--sweep", "generations=0,3"]
    cells = by_setting(compare(PAPER, "resourcetune greedy genetic", 1, *flags))
    rows = [
        [
            *cell,
            *(f"{standing.theta_mean:.3f}" for standing in standings.values()),
            f"({theta:.3f})",
        ]
        for cell, standings, theta in zip(CELLS, cells, published.GENETIC, strict=True)
    ]
    headers = ["μ", "λ", "ResourceTune", "greedy", "GA", "GA, 3 generations a stage", "paper's GA"]
    misses = sum(s.deadline_misses for standings in cells for s in standings.values())
    print_table(
        f"Θ on {cells[0]['greedy'].runs} instance a cell; {misses} deadlines missed", headers, rows
    )


def split_size(compare: Comparer) -> None:
    sizes = ",".join(map(str, published.SPLIT_SIZE))
    flags = ["--sweep", "generate.track_share=0.25,0.5,0.75", "--sweep", f"split_size={sizes}"]
    cells = by_setting(
        compare(PAPER, "resourcetune", 10, *flags, "--set", "scheduler.on_miss=idle")
    )
    rows = []
    for size, figures in published.SPLIT_SIZE.items():
        ours = [standings[f"resourcetune split_size={size}"] for standings in cells]
        thetas = [
            f"{s.theta_mean:.2f} ({theta:.2f})" for s, (theta, _) in zip(ours, figures, strict=True)
        ]
        # Timed on one instance and alone, whatever the number of jobs.
        options = {"split_size": size, "stand_in": False}
        times = twin.run(PAPER, options=options).construction_seconds
        mean = f"{times.mean * 1e3:.0f} ({figures[1][1] * 1e3:.0f})"
        misses = sum(s.deadline_misses for s in ours)
        rows.append([size, *thetas, misses, mean, f"{times.max * 1e3:.0f}"])
    headers = ["ψ, MHz", "Θ, λ = 0.25", "λ = 0.5", "λ = 0.75", "misses", "mean ms", "max ms"]
    print_table(f"Split size at μ = 2, on {ours[0].runs} instances a cell", headers, rows)


def placement(compare: Comparer) -> None:
    seeds = compare.seeds or 10
    columns, totals = [], []
    for name, ((made, unique), objectives, non_zero) in published.PLACEMENT.items():
        cells = [_first_lps(compare, name, cell, seeds) for cell in CELLS]
        columns.append(
            [
                f"{ours['objective']:.2f} ({objective:.2f}) | {ours['non-zero']:.0f} ({used})"
                for ours, objective, used in zip(cells, objectives, non_zero, strict=True)
            ]
        )
        mean = {key: fmean(cell[key] for cell in cells) for key in cells[0]}
        counts = f"{mean['configurations']:.0f} ({made})", f"{mean['unique']:.0f} ({unique})"
        totals.append([name, *counts, f"{mean['seconds'] * 1e3:.0f}"])
    headers = ["μ", "λ", *(header for name in published.PLACEMENT for header in (name, "non-zero"))]
    rows = [[*cell, *figures] for cell, *figures in zip(CELLS, *columns, strict=True)]
    print_table(f"The first LP's objective, on {seeds} instances a cell", headers, rows)
    print_table("Its size", ["placement", "configurations", "unique", "LP ms"], totals)


def _first_lps(
    compare: Comparer, name: str, cell: tuple[int, float], seeds: int
) -> dict[str, float]:
    path = (
        compare.folder.with_name("placement")
        / f"{__version__}-{name}-{cell[0]}-{cell[1]}-{seeds}.json"
    )
    if not path.exists():
        runs = [first_lp(*cell, seed, name) for seed in range(1, seeds + 1)]
        write_whole(path, json.dumps({key: fmean(run[key] for run in runs) for key in runs[0]}))
    return json.loads(path.read_text())
