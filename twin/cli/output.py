"""Holds the exit codes, and the printing that several commands have in common."""

from __future__ import annotations  # Evaluating `twin.Result` would import the whole world.

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import typer

import twin
from twin.errors import Interrupted

EXIT_DONE = 0
EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130  # 128 + SIGINT, as shells report it


def print_document(text: str) -> None:
    """Print text that is meant to be redirected to a file: as UTF-8, whatever the terminal uses."""
    sys.stdout.buffer.write(text.encode())
    sys.stdout.flush()


def print_json(document: Any) -> None:
    from twin.report.formatting import to_json

    print_document(to_json(document))


def announce_output(out: Path | None, has_report: bool) -> None:
    """Name the folder that was written, or its report, if there is one."""
    from twin.report.terminal.console import note

    if out:
        note(f"Wrote {out / 'report.html' if has_report else out}")


def run_and_show(
    simulate: Callable[[], twin.Result],
    as_json: bool,
    out: Path | None,
    report: bool,
    verbose: bool,
    fail_fast: bool = False,
) -> None:
    """Call `simulate`, print its result, and exit. After Ctrl-C, print the partial result.

    The other arguments are the command's flags of those names.

    Raises:
        typer.Exit: Always, with the command's exit code.
    """
    from twin.report.terminal.console import warn_of_all
    from twin.report.terminal.run_summary import show_failures, show_result
    from twin.report.text.run_headline import alarms

    was_interrupted = False
    try:
        result = simulate()
    except Interrupted as interrupted:
        result = interrupted.result
        was_interrupted = True
    show_failures(result, out)
    if as_json:
        warn_of_all(alarms(result))
        print_json(result.to_dict())
    else:
        show_result(result, verbose)
    announce_output(out, has_report=report and not was_interrupted)
    if was_interrupted:
        raise typer.Exit(EXIT_INTERRUPTED)
    raise typer.Exit(EXIT_FAILED if fail_fast and result.failures else EXIT_DONE)
