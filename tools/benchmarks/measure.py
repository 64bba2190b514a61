"""Times a twin command from outside, as a user would."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass

import psutil


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float
    """The peak resident size of the twin's own process."""
    scheduler_megabytes: float
    output: str


def twin(*arguments: object, watch_scheduler: bool = False) -> Measured:
    command = [sys.executable, "-m", "twin", *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started, scheduler_peak = time.perf_counter(), 0
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        while not (ended := os.wait4(process.pid, os.WNOHANG if watch_scheduler else 0))[0]:
            with contextlib.suppress(psutil.Error):
                for child in psutil.Process(process.pid).children(recursive=True):
                    scheduler_peak = max(scheduler_peak, child.memory_info().rss)
            time.sleep(0.2)
        seconds, (_, process.returncode, usage) = time.perf_counter() - started, ended
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{errors.read()}")
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Measured(seconds, peak / 1e6, scheduler_peak / 1e6, output.read())
