"""A small program that stands between the twin and a scheduler, so that none is left behind.

Usage: guard TWIN_PID COMMAND... It starts the command, and kills it with all its descendants once
it exits or the twin is gone. Being a process of its own, it works when the twin was killed
outright and when the scheduler is stuck in native code.
"""

import contextlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from threading import Thread

import psutil

from twin import portable

_POLL_SECONDS = 0.05


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def kill_descendants(process: psutil.Process) -> None:
    """Repeats, because a process may start another just as it is killed."""
    for _ in range(200):
        try:
            living = [child for child in process.children(recursive=True) if is_alive(child)]
        except psutil.Error:
            return
        if not living:
            return
        for child in living:
            with contextlib.suppress(psutil.Error):
                child.kill()
        time.sleep(0.002)


def keep(twin_pid: int, wait_for_child: Callable[[], int]) -> int:
    """Guards a child that has been started, and returns the code to exit with."""
    if not portable.WINDOWS:  # Slurm sends it to every process, and it is for the twin to act on.
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
    for stream in (0, 1):  # The twin must see the pipes close when the scheduler closes them.
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    Thread(target=_end_with, args=(twin_pid,), daemon=True).start()
    code = wait_for_child()
    kill_descendants(psutil.Process())
    if code < 0:
        with contextlib.suppress(OSError):
            print(f"killed by signal {-code} ({signal.strsignal(-code)})", file=sys.stderr)
        return 128 - code
    return code


def _end_with(twin_pid: int) -> None:
    with contextlib.suppress(psutil.Error):
        twin = psutil.Process(twin_pid)
        while is_alive(twin):
            time.sleep(_POLL_SECONDS)
    kill_descendants(psutil.Process())
    portable.kill_group(0)
    os._exit(1)


def _main(twin_pid: int, command: list[str]) -> int:
    portable.hold_descendants()
    try:
        child = subprocess.Popen(command)
    except OSError as error:
        print(f"cannot run {command[0]}: {error.strerror}", file=sys.stderr)
        return 127
    return keep(twin_pid, child.wait)


if __name__ == "__main__":
    sys.exit(_main(int(sys.argv[1]), sys.argv[2:]))
