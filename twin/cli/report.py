from pathlib import Path
from typing import Annotated

from twin.cli import shared


def report(folder: Annotated[Path, shared.argument("DIR", "A run or comparison folder.")]) -> None:
    """Write report.html for a run or a comparison."""
    shared.announce(folder, report=True)
