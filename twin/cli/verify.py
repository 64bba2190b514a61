"""`twin verify` checks a stored result, and exits with 1 if a figure does not follow from it."""

from pathlib import Path
from typing import Annotated

import typer

import twin
from twin.cli import common_flags
from twin.cli.common_flags import argument, flag, switch
from twin.cli.output import EXIT_DONE, EXIT_FAILED, print_json


def verify(
    folder: Annotated[Path, argument("DIR", "A folder that --out wrote.")],
    rerun: Annotated[
        bool, switch("--rerun", "Run the schedulers again too, and compare their plans.")
    ] = False,
    scheduler: Annotated[
        list[str] | None,
        flag("--scheduler", "NAME", "For --rerun, a scheduler that is not installed. Repeatable."),
    ] = None,
    bound: Annotated[bool, switch("--bound", "Solve the stored bounds again too.")] = False,
    jobs: Annotated[
        int | None, flag("--jobs", "N", "How many runs to check at once. Default: one per core.")
    ] = None,
    as_json: common_flags.Json = False,
) -> None:
    """Replay a stored result, and fail if a figure differs.

    It writes nothing into the folder, and runs no file or command that only the folder names.
    """
    from twin.report.terminal.verification_summary import show_verification

    outcome = twin.verify(
        folder, rerun=rerun, scheduler=scheduler, bound=bound, jobs=jobs, progress=True
    )
    if as_json:
        print_json(outcome.to_dict())
    else:
        show_verification(outcome)
    raise typer.Exit(EXIT_DONE if outcome else EXIT_FAILED)
