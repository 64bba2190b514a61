"""Reruns the studies behind the manual's figures. Finished runs are kept, so it resumes."""

import argparse
import sys
from pathlib import Path

from tools.studies import causes, living_world, paper, positions, shortfall, signals
from tools.studies.comparer import Comparer

STUDIES = {
    "paper": [paper.objective, paper.genetic, paper.split_size, paper.placement],
    "causes": [causes.greedy_overlap, causes.lp_vertex],
    "shortfall": [shortfall.targets, shortfall.floors, shortfall.other_runs],
    "signals": [signals.diverse, signals.rhythms],
    "positions": [positions.ranks],
    "living-world": [living_world.scenarios],
}


def main() -> None:
    parser = argparse.ArgumentParser("tools/reproduce", description=__doc__)
    parser.add_argument("study", nargs="?", default="paper", choices=STUDIES)
    parser.add_argument("--only", metavar="PART", help="one table, such as objective or placement")
    parser.add_argument("--seeds", type=int, help="instances a cell, if not the manual's number")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once (default: 1)")
    parser.add_argument("--out", type=Path, default=Path("out/studies"), help="where runs are kept")
    arguments = parser.parse_args()
    parts = {part.__name__: part for part in STUDIES[arguments.study]}
    if arguments.only not in (None, *parts):
        parser.error(f"--only takes one of: {', '.join(parts)}")
    for name, part in parts.items():
        if arguments.only in (None, name):
            part(Comparer(arguments.out / arguments.study, arguments.jobs, arguments.seeds))


try:
    main()
except KeyboardInterrupt:
    sys.exit(130)
