"""Measures speed and memory, and prints the tables of docs/performance.md.

Figures that a table compares are measured in the same run, because a machine's speed drifts.
"""

import argparse
import platform
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from tools.benchmarks import (
    commands,
    files,
    geometry,
    learning,
    planning,
    release,
    signals,
    siting,
    terrain,
)
from twin.portable import cores

Benchmark = Callable[[Path], None]
"""A function that is given an empty scratch folder, and prints one table."""


def benchmarks_by_name(
    emitter_lists: Sequence[Path] = (), tile: Path | None = None, log: Path | None = None
) -> dict[str, Benchmark]:
    """Return every benchmark under its name on the command line, which is also its function's."""
    return {
        "solver": planning.solver,
        "changes": planning.changes,
        "scaling": planning.scaling,
        "real_sizes": partial(planning.real_sizes, emitter_lists=emitter_lists),
        "large_network": planning.large_network,
        "replay": commands.replay,
        "answers": commands.answers,
        "rates": signals.rates,
        "scan_patterns": signals.scan_patterns,
        "targets": geometry.targets,
        "targets_speedup": geometry.targets_speedup,
        "harbour": partial(geometry.harbour, log=log),
        "coverage": geometry.coverage,
        "terrain_tables": partial(terrain.terrain_tables, tile=tile),
        "terrain_runs": terrain.terrain_runs,
        "siting_optimum": partial(siting.siting_optimum, tile=tile),
        "siting_swaps": partial(siting.siting_swaps, tile=tile),
        "siting_hills": partial(siting.siting_hills, tile=tile),
        "siting_speed": partial(siting.siting_speed, tile=tile),
        "environment": learning.environment,
        "sweeps": files.sweeps,
        "pulses": files.pulses,
        "report": files.report,
        "speed": release.speed,
        "same_plans": release.same_plans,
    }


def main() -> None:
    parser = argparse.ArgumentParser("tools/benchmark", description=__doc__)
    all_names = ", ".join(benchmarks_by_name())
    parser.add_argument("names", nargs="*", help=f"any of {all_names} (default: all)")
    parser.add_argument(
        "--list", type=Path, action="append", default=[], help="an emitter list for real_sizes"
    )
    parser.add_argument("--tile", type=Path, help="an elevation file for terrain and siting")
    parser.add_argument("--log", type=Path, help="a log of ships' positions for harbour")
    arguments = parser.parse_args()
    benchmarks = benchmarks_by_name(arguments.list, arguments.tile, arguments.log)
    unknown = set(arguments.names) - set(benchmarks)
    if unknown:
        parser.error(f"no benchmark is called {', '.join(unknown)}")

    print(f"Python {platform.python_version()} on {platform.machine()}, {cores()} cores")
    for name in arguments.names or benchmarks:
        with tempfile.TemporaryDirectory() as scratch:
            benchmarks[name](Path(scratch))


if __name__ == "__main__":
    main()
