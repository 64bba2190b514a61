"""Reruns a study behind the manual's figures, and prints its tables.

Finished runs are kept, so a study that was stopped resumes where it left off.
"""

import argparse
import sys
from pathlib import Path

from tools.studies import bounds, causes, paper, shortfall
from tools.studies.comparer import Comparer

# Each part of a study is a function that takes a Comparer and prints tables. --only takes its name.
STUDIES = {
    "paper": [paper.objective, paper.genetic, paper.split_size, paper.placement],
    "causes": [causes.greedy_overlap, causes.lp_vertex],
    "shortfall": [shortfall.targets, shortfall.floors, shortfall.other_runs],
    "bounds": [bounds.mixed_worlds],
}
_EXIT_INTERRUPTED = 130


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

    comparer = Comparer(arguments.out / arguments.study, arguments.jobs, arguments.seeds)
    for name, part in parts.items():
        if arguments.only in (None, name):
            part(comparer)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(_EXIT_INTERRUPTED)
