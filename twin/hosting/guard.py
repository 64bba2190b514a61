"""A small program that stands between the twin and a scheduler, so that none is left behind.

Usage: guard.py TWIN_PID COMMAND... It starts the command, and kills it with all its descendants
once it exits or the twin is gone. Being a process of its own, it works when the twin was killed
outright and when the scheduler is stuck in native code.
"""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import time

import psutil

_POLL_SECONDS = 0.05
_PR_SET_CHILD_SUBREAPER = 36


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


def _main(twin_pid: int, command: list[str]) -> int:
    twin = psutil.Process(twin_pid)
    if sys.platform == "linux":  # Orphans become our children, so even a daemon is found.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    try:
        child = subprocess.Popen(command)
    except OSError as error:
        print(f"cannot run {command[0]}: {error.strerror}", file=sys.stderr)
        return 127
    for stream in (0, 1):  # The twin must see the pipes close when the scheduler closes them.
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    while child.poll() is None and is_alive(twin):
        time.sleep(_POLL_SECONDS)
    code = child.poll()
    kill_descendants(psutil.Process())
    if code is None:
        child.wait()
        if sys.platform != "win32":
            os.killpg(0, signal.SIGKILL)
        return 1
    if code < 0:
        print(f"killed by signal {-code} ({signal.strsignal(-code)})", file=sys.stderr)
        return 128 - code
    return code


if __name__ == "__main__":
    sys.exit(_main(int(sys.argv[1]), sys.argv[2:]))
