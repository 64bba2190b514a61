"""All that differs between Windows and other systems.

The Windows side follows Microsoft's documentation. Its logic is tested, but it has not run there.
"""

import contextlib
import os
import re
import shlex
import signal
import sys
import time
from pathlib import Path
from typing import Any

WINDOWS = sys.platform == "win32"
CAN_FORK = sys.platform == "linux"  # macOS's libraries do not survive a fork.

_CREATE_NEW_PROCESS_GROUP = 0x200
_PR_SET_CHILD_SUBREAPER = 36
_JOB_EXTENDED_LIMITS, _JOB_KILL_ON_CLOSE = 9, 0x2000
_JOB_FLAGS_OFFSET = 16  # After two 64-bit time limits.
_REPLACE_DELAYS = (0.05, 0.2, 0.5, 1.0)


def split_command(text: str) -> list[str]:
    """As the system's shell would. Raises ValueError."""
    if not WINDOWS:
        return shlex.split(text)
    words = shlex.shlex(text, posix=True)  # A backslash is part of a path, and so is a lone '.
    words.whitespace_split, words.commenters, words.escape, words.quotes = True, "", "", '"'
    return list(words)


def names_folder(command: str) -> bool:
    return re.search(r"[/\\]" if WINDOWS else "/", command) is not None


def is_executable(path: Path) -> bool:
    if WINDOWS:  # There, every file has the right to be executed.
        suffixes = os.environ.get("PATHEXT", ".COM;.EXE;.BAT;.CMD").lower().split(";")
        return bool(path.suffix) and path.suffix.lower() in suffixes
    return os.access(path, os.X_OK)


def own_group() -> dict[str, Any]:
    """Arguments for Popen that keep Ctrl-C from reaching the process."""
    return {"creationflags": _CREATE_NEW_PROCESS_GROUP} if WINDOWS else {"start_new_session": True}


def kill_group(leader: int) -> None:
    """0 is our own. On Windows, `hold_descendants` has seen to it."""
    if not WINDOWS:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)


def hold_descendants() -> None:
    """Sees to it that nothing which this process starts can slip away from it."""
    import ctypes

    if WINDOWS:
        join_fatal_job(getattr(ctypes, "WinDLL")("kernel32"))  # noqa: B009
    elif sys.platform == "linux":  # Orphans become our children, so even a daemon is found.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def join_fatal_job(kernel32: Any) -> bool:
    """Enters a Job Object that kills its members once this process, with its one handle, ends."""
    import ctypes

    kernel32.CreateJobObjectW.restype = kernel32.GetCurrentProcess.restype = ctypes.c_void_p
    job = ctypes.c_void_p(kernel32.CreateJobObjectW(None, None))
    limits = ctypes.create_string_buffer(144 if ctypes.sizeof(job) == 8 else 112)
    ctypes.c_uint32.from_buffer(limits, _JOB_FLAGS_OFFSET).value = _JOB_KILL_ON_CLOSE
    return bool(
        job
        and kernel32.SetInformationJobObject(job, _JOB_EXTENDED_LIMITS, limits, len(limits))
        and kernel32.AssignProcessToJobObject(job, ctypes.c_void_p(kernel32.GetCurrentProcess()))
    )


def replace(draft: Path, path: Path) -> None:
    """Windows refuses while the file is open elsewhere. A virus scanner soon lets go of it."""
    for delay in _REPLACE_DELAYS if WINDOWS else ():
        with contextlib.suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(delay)
    draft.replace(path)
