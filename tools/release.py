"""Takes the code of release 0.2.0 from git's history, so that this checkout can run beside it."""

import os
import subprocess
import sys
import tarfile
from pathlib import Path

RELEASE_VERSION = "0.2.0"
RELEASE_COMMIT = "2513104"


def extract_release(scratch: Path) -> Path:
    """Unpack the release's package and scenarios under `scratch`, and return their folder."""
    archive = scratch / "release.tar"
    folder = scratch / "release"
    if subprocess.call(
        ["git", "archive", "--output", archive, RELEASE_COMMIT, "twin", "scenarios"]
    ):
        sys.exit(
            f"error: commit {RELEASE_COMMIT} is needed. "
            "Clone the whole history, and run this again."
        )
    with tarfile.open(archive) as files:
        files.extractall(folder, filter="data")
    return folder.resolve()


def run_python(code_folder: Path, *arguments: object) -> str:
    """Run Python with `twin` imported from `code_folder`, and return its standard output.

    If the command fails, this process exits with the command's error.
    """
    environment = os.environ | {"PYTHONPATH": str(code_folder)}
    # Without -P, the `twin` in the current folder would be found first.
    command = [sys.executable, "-P", *map(str, arguments)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout
