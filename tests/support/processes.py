"""Waiting, with a patience that only a real fault can exhaust."""

import contextlib
import os
import pty
import re
import subprocess
import sys
import time

import psutil

from twin.hosting.guard import is_alive


def start_twin(*arguments, **options):
    command = [sys.executable, "-m", "twin", *map(str, arguments)]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def living(pids):
    def lives(pid):
        try:
            return is_alive(psutil.Process(int(pid)))
        except psutil.NoSuchProcess:
            return False

    return [pid for pid in pids if lives(pid)]


def in_terminal(*arguments):
    """What a command shows on a terminal of 80 columns, without the colours."""
    leader, follower = pty.openpty()
    command = [sys.executable, "-m", "twin", *map(str, arguments)]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "80"}
    shown = b""
    with subprocess.Popen(command, stdout=follower, stderr=follower, env=environment):
        os.close(follower)
        with contextlib.suppress(OSError):
            while chunk := os.read(leader, 2**16):
                shown += chunk
    os.close(leader)
    return re.sub(r"\x1b\[[\d;?]*\w", "", shown.decode())
