"""Measures the time and memory that the twin takes, and formats the figures for the tables."""

import contextlib
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

import twin

PLAN_DURATION_S = 2
"""The simulated time that one plan lasts, in every scenario that the benchmarks use."""

# A longer interval may miss the scheduler's peak. A shorter one takes more CPU from the run.
_MEMORY_SAMPLE_INTERVAL_S = 0.2
_LAUNCHER = Path(__file__).with_name("launcher.py")


@dataclass(frozen=True)
class Measurement:
    """What one `twin` command took, and what it printed.

    Attributes:
        seconds: The wall-clock time, including the start of Python.
        megabytes: The peak resident size of the twin's process.
        scheduler_megabytes: The largest resident size seen in a child of the twin, such as the
            scheduler's process. It is 0 unless `watch_scheduler` was set.
        output: The command's standard output.
    """

    seconds: float
    megabytes: float
    scheduler_megabytes: float
    output: str


def measure_command(*arguments: object, watch_scheduler: bool = False) -> Measurement:
    """Run `twin` with these arguments in a new process, as a user would, and measure it.

    `watch_scheduler` samples the memory of the twin's children. If the command fails, this process
    exits with the command's error.
    """
    command = [sys.executable, "-m", "twin", *map(str, arguments)]
    scheduler_peak_bytes = 0
    with (
        tempfile.NamedTemporaryFile("w+") as figures,
        tempfile.TemporaryFile("w+") as output,
        tempfile.TemporaryFile("w+") as errors,
    ):
        launcher = subprocess.Popen(
            [sys.executable, "-P", _LAUNCHER, figures.name, *command], stdout=output, stderr=errors
        )
        while watch_scheduler and launcher.poll() is None:
            scheduler_peak_bytes = max(scheduler_peak_bytes, _largest_child_of_twin(launcher.pid))
            time.sleep(_MEMORY_SAMPLE_INTERVAL_S)
        if launcher.wait():
            errors.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{errors.read()}")
        seconds, peak_bytes = map(float, figures.read().split())
        output.seek(0)
        return Measurement(seconds, peak_bytes / 1e6, scheduler_peak_bytes / 1e6, output.read())


def _largest_child_of_twin(launcher_pid: int) -> int:
    """Return the resident bytes of the largest process that the twin has started."""
    largest = 0
    with contextlib.suppress(psutil.Error):  # A process may end while it is being examined.
        for twin_process in psutil.Process(launcher_pid).children():
            for child in twin_process.children(recursive=True):
                largest = max(largest, child.memory_info().rss)
    return largest


def time_replay(scenario: Path | twin.Scenario, plans_file: Path) -> float:
    """Return the seconds that `twin.replay` takes in this process."""
    started = time.perf_counter()
    twin.replay(scenario, plans_file)
    return time.perf_counter() - started


def format_against_real_time(seconds: float, plans: int) -> str:
    """Format the time taken to simulate some plans, and how many times real time that speed is."""
    return f"{seconds:.2f} s, {PLAN_DURATION_S * plans / seconds:.0f}×"


def format_ms(seconds: float, decimals: int = 0) -> str:
    return f"{seconds * 1e3:.{decimals}f} ms"
