"""`twin export` writes a stored result as the tables, figures and method of a paper."""

from pathlib import Path
from typing import Annotated

import twin
from twin.cli import common_flags
from twin.cli.common_flags import argument, flag


def export(
    folder: Annotated[Path, argument("DIR", "The --out folder of a run, comparison or benchmark.")],
    to: Annotated[Path, flag("--to", "FOLDER", "The folder to write in.")],
    force: common_flags.Force = False,
) -> None:
    """Write a result's tables, figures and method for a paper.

    Tables are LaTeX and Markdown, and figures are PDF and SVG.
    """
    from twin.report.formatting import count
    from twin.report.terminal.console import note

    files = twin.export(folder, to, force=force)
    tables = count(sum(path.match("table-*.tex") for path in files), "table")
    figures = count(sum(path.match("figure-*.pdf") for path in files), "figure")
    note(f"Wrote {tables}, {figures}, the method and the references to {to}")
    note("To see them all, run pdflatex on preview.tex there.")
