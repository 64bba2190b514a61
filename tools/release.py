"""Release 0.1.0, taken from git's history, to measure this checkout against."""

import os
import subprocess
import sys
import tarfile
from pathlib import Path

RELEASE = "3af9208"


def released(scratch: Path) -> Path:
    """A folder with its code."""
    archive, folder = scratch / "release.tar", scratch / "release"
    scratch.mkdir(parents=True, exist_ok=True)
    if subprocess.call(["git", "archive", "--output", archive, RELEASE, "twin"]):
        sys.exit(f"error: commit {RELEASE} is needed. Clone the whole history, and run this again.")
    with tarfile.open(archive) as files:
        files.extractall(folder, filter="data")
    return folder.resolve()


def python(code: Path, *arguments: str) -> str:
    """What Python prints, with the twin imported from that folder."""
    environment = os.environ | {"PYTHONPATH": str(code)}
    command = [sys.executable, "-P", *arguments]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout
