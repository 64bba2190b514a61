"""What the studies share: running `twin compare` as a user would, and reading its result.

A *cell* is one pair of the paper's two parameters: the utilization μ and the track share λ. An
*instance* is the scenario that one seed draws for a cell.
"""

import json
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from twin.study.compare.comparison import Comparison, Pair, Run, SchedulerSummary

PAPER = "scenarios/paper.yaml"

CELLS = list(product((1, 2, 3), (0.25, 0.5, 0.75)))
"""The paper's nine cells (μ, λ), in the order in which `SWEEP_ALL_CELLS` runs them."""
SWEEP_TRACK_SHARE = "--sweep=generate.track_share=0.25,0.5,0.75"
SWEEP_UTILIZATION = "--sweep=generate.utilization=1,2,3"
SWEEP_ALL_CELLS = (SWEEP_UTILIZATION, SWEEP_TRACK_SHARE)

FIRST_UNSEEN_SEED = 6001
"""The first of the seeds on which `shortfall` is judged. They played no part in its design."""


@dataclass(frozen=True)
class Comparer:
    """Runs the comparisons of one study. They share a folder, so no run is done twice.

    Attributes:
        folder: Where the finished runs are kept.
        jobs: How many runs go at once.
        seeds: The number of seeds that the user asked for, or None for each table's default.
    """

    folder: Path
    jobs: int
    seeds: int | None

    @property
    def scenario_folder(self) -> Path:
        """Where drawn scenarios go. `twin compare` would refuse `folder` if they were in it."""
        return self.folder.with_name(f"{self.folder.name}-scenarios")

    def seed_count(self, default: int) -> int:
        return self.seeds or default

    def compare(
        self, scenarios: Sequence[str | Path], schedulers: Sequence[str], *flags: str
    ) -> Comparison:
        """Run `twin compare` and return its result. If it fails, exit with its exit code."""
        command = [sys.executable, "-m", "twin", "compare", *map(str, scenarios)]
        command += [f"--scheduler={name}" for name in schedulers]
        command += [*flags, f"--jobs={self.jobs}", f"--out={self.folder}", "--json"]
        done = subprocess.run(command, stdout=subprocess.PIPE, check=False)
        if done.returncode:
            sys.exit(done.returncode)
        return Comparison.from_dict(json.loads(done.stdout))

    def compare_without_stand_ins(
        self, scenario: str, schedulers: Sequence[str], *flags: str, default_seeds: int
    ) -> Comparison:
        """Compare on one scenario, with ResourceTune held to the paper's method for every plan."""
        seeds = f"--seeds={self.seed_count(default_seeds)}"
        no_stand_ins = "--set=scheduler.options.stand_in=false"
        return self.compare([scenario], schedulers, seeds, *flags, no_stand_ins)


def summaries_by_scenario(comparison: Comparison) -> list[dict[str, SchedulerSummary]]:
    """Return the summaries by scheduler, for each scenario in order.

    Each combination of values that were swept in a scenario counts as a scenario.
    """
    grouped: dict[str, dict[str, SchedulerSummary]] = {}
    for summary in comparison.summary:
        grouped.setdefault(summary.scenario, {})[summary.scheduler] = summary
    return list(grouped.values())


def runs_of(comparison: Comparison, summary: SchedulerSummary) -> list[Run]:
    """Return the runs that one summary covers, in the order of their seeds."""
    key = summary.scenario, summary.scheduler
    return [run for run in comparison.runs if (run.scenario, run.scheduler) == key]


def count_lost_plans(runs: Sequence[Run]) -> int:
    return sum(run.deadline_misses + run.scheduler_errors for run in runs)


def theta_cells(summary: SchedulerSummary) -> list[str]:
    """Format the mean of Θ and its standard deviation, which a single run does not have."""
    deviation = "–" if summary.theta_sd is None else f"{summary.theta_sd:.3f}"
    return [f"{summary.theta_mean:.3f}", deviation]


def format_difference(pair: Pair) -> str:
    """Format a mean paired difference, with its 95% confidence interval in brackets."""
    return f"{pair.difference:+.3f} ({pair.low:+.3f} to {pair.high:+.3f})"
