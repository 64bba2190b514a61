"""Measures speed and memory. Figures that are compared come from the same run."""

import argparse
import platform
import tempfile
from functools import partial
from pathlib import Path

from tools.benchmarks import commands, files, geometry, learning, planning, release, signals
from twin.study.compare.execution import cores

BENCHMARKS = {
    benchmark.__name__: benchmark
    for benchmark in (
        planning.solver,
        planning.changes,
        planning.scaling,
        planning.real_sizes,
        commands.replay,
        commands.answers,
        signals.rates,
        signals.rhythms,
        geometry.targets,
        geometry.coverage,
        learning.environment,
        files.sweeps,
        files.pulses,
        files.report,
        release.speed,
        release.same_theta,
    )
}

parser = argparse.ArgumentParser("tools/benchmark", description=__doc__)
parser.add_argument("names", nargs="*", help=f"any of {', '.join(BENCHMARKS)} (default: all)")
parser.add_argument(
    "--list", type=Path, action="append", default=[], help="an emitter list for real_sizes"
)
arguments = parser.parse_args()
names = arguments.names
BENCHMARKS["real_sizes"] = partial(planning.real_sizes, lists=arguments.list)
if unknown := set(names) - set(BENCHMARKS):
    parser.error(f"no benchmark is called {', '.join(unknown)}")
print(f"Python {platform.python_version()} on {platform.machine()}, {cores()} cores")
for name in names or BENCHMARKS:
    with tempfile.TemporaryDirectory() as scratch:
        BENCHMARKS[name](Path(scratch))
