"""`twin report` writes the HTML report of a stored run, comparison or benchmark."""

from pathlib import Path
from typing import Annotated

import twin
from twin.cli.common_flags import OptionalText, argument, flag

_RUN_HELP = (
    "Write a full report for a run of a comparison. "
    "Give SCHEDULER:SEED or LABEL:SEED, the run's key in runs.csv, or all."
)


def report(
    folder: Annotated[Path, argument("DIR", "The --out folder of a run, comparison or benchmark.")],
    run: Annotated[OptionalText, flag("--run", "RUN", _RUN_HELP)] = None,
) -> None:
    """Write report.html for a run, comparison or benchmark."""
    from twin.report.terminal.console import note

    page = twin.write_report(folder, run=run)
    note(f"Wrote {page}")
