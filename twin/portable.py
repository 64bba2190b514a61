"""The operations on commands, processes and files that differ between operating systems.

The Windows side follows Microsoft's documentation. Its logic is tested, but it has not run there.
"""

import contextlib
import os
import re
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

WINDOWS = sys.platform == "win32"
CAN_FORK = sys.platform == "linux"  # macOS's libraries do not survive a fork.

_PR_SET_CHILD_SUBREAPER = 36  # From Linux's prctl.h.

# From the Windows API. The sizes and the offset are in JOBOBJECT_EXTENDED_LIMIT_INFORMATION.
_CREATE_NEW_PROCESS_GROUP = 0x200
_JOB_OBJECT_EXTENDED_LIMIT_INFORMATION = 9
_JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE = 0x2000
_JOB_LIMITS_BYTES_64_BIT = 144
_JOB_LIMITS_BYTES_32_BIT = 112
_JOB_LIMIT_FLAGS_OFFSET = 16  # After two 64-bit time limits.

# The seconds between attempts to replace a file. Longer waits outlast a slower virus scanner, but
# delay the error for a file that stays open.
_REPLACE_DELAYS = (0.05, 0.2, 0.5, 1.0)


def split_command(text: str) -> list[str]:
    """Split a command line into its arguments, as the system's shell would.

    Raises:
        ValueError: A quotation is not closed.
    """
    if not WINDOWS:
        return shlex.split(text)
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split = True
    # On Windows, #, a backslash and a lone ' can all be part of a path.
    lexer.commenters = ""
    lexer.escape = ""
    lexer.quotes = '"'
    return list(lexer)


def quote_argument(text: object) -> str:
    """Return text as one argument of a command line, for the user to copy into a shell."""
    return subprocess.list2cmdline([str(text)]) if WINDOWS else shlex.quote(str(text))


def names_folder(command: str) -> bool:
    """Return whether a program's name includes a folder, so that it is not looked up on PATH."""
    return re.search(r"[/\\]" if WINDOWS else "/", command) is not None


def is_executable(path: Path) -> bool:
    if WINDOWS:  # There, every file has the right to be executed, so the suffix decides.
        suffixes = os.environ.get("PATHEXT", ".COM;.EXE;.BAT;.CMD").lower().split(";")
        return bool(path.suffix) and path.suffix.lower() in suffixes
    return os.access(path, os.X_OK)


def new_group_arguments() -> dict[str, Any]:
    """Return Popen's arguments that start a new process group, which Ctrl-C does not reach."""
    return {"creationflags": _CREATE_NEW_PROCESS_GROUP} if WINDOWS else {"start_new_session": True}


def kill_group(leader: int) -> None:
    """Kill the process group with this leader's pid. 0 means the caller's group.

    On Windows this does nothing, because `hold_descendants` makes the group end with its leader.
    """
    if not WINDOWS:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)


def hold_descendants() -> None:
    """Make sure that no descendant of this process can escape being killed with it.

    On Windows the process joins a Job Object. On Linux it becomes the parent of its orphaned
    descendants, so that even a daemon can be found. Elsewhere this does nothing.
    """
    import ctypes

    if WINDOWS:
        join_fatal_job(getattr(ctypes, "WinDLL")("kernel32"))  # noqa: B009
    elif sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def join_fatal_job(kernel32: Any) -> bool:
    """Put this process in a Windows Job Object that kills all its members when the process ends.

    The job does so when its last handle is closed, and this process holds the only one.

    Returns:
        Whether that succeeded.
    """
    import ctypes

    # By default ctypes would truncate a 64-bit handle to an int.
    kernel32.CreateJobObjectW.restype = ctypes.c_void_p
    kernel32.GetCurrentProcess.restype = ctypes.c_void_p
    job = ctypes.c_void_p(kernel32.CreateJobObjectW(None, None))
    if not job:
        return False
    size = _JOB_LIMITS_BYTES_64_BIT if ctypes.sizeof(job) == 8 else _JOB_LIMITS_BYTES_32_BIT
    limits = ctypes.create_string_buffer(size)
    limit_flags = ctypes.c_uint32.from_buffer(limits, _JOB_LIMIT_FLAGS_OFFSET)
    limit_flags.value = _JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
    if not kernel32.SetInformationJobObject(
        job, _JOB_OBJECT_EXTENDED_LIMIT_INFORMATION, limits, size
    ):
        return False
    this_process = ctypes.c_void_p(kernel32.GetCurrentProcess())
    return bool(kernel32.AssignProcessToJobObject(job, this_process))


def replace(draft: Path, path: Path) -> None:
    """Rename `draft` to `path`, replacing any file that is there.

    Windows refuses while the file is open elsewhere. A virus scanner soon lets go of it, so there
    the rename is tried several times.
    """
    if WINDOWS:
        for delay_s in _REPLACE_DELAYS:
            with contextlib.suppress(PermissionError):
                draft.replace(path)
                return
            time.sleep(delay_s)
    draft.replace(path)


def cores() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
