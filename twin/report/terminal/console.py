"""Prints lines of text to standard output and standard error.

Rich's markup, highlighting and emoji codes are off, so a task called `[red]` is printed as it is.
A `style` is one of Rich's, such as "dim" or "bold red".
"""

import textwrap
from collections.abc import Iterable

from rich.console import Console
from rich.text import Text

from twin.report.formatting import printable

stdout = Console(markup=False, highlight=False, emoji=False)
stderr = Console(markup=False, highlight=False, emoji=False, stderr=True)
_MAX_WARNINGS_SHOWN = 10


def say(text: str, style: str = "", console: Console = stdout, bullet: str = "") -> None:
    """Print text, by default to standard output.

    On a terminal, long lines break between words. In a pipe they stay whole, to be searched. The
    text follows any `bullet`, such as "1. ", and its further lines are indented by as much.
    """
    text = printable(text)
    if console.is_terminal:
        width = max(1, console.width - len(bullet))
        lines = [part for line in text.split("\n") for part in wrap(line, width)]
        text = ("\n" + " " * len(bullet)).join(lines)
    console.print(Text(bullet + text, style), soft_wrap=True)


def wrap(line: str, width: int) -> list[str]:
    """Break a line between words into one or more lines, which all keep its indentation.

    A word longer than `width` stays whole, so that a path can be copied.
    """
    indent = line[: len(line) - len(line.lstrip())]
    lines = textwrap.wrap(
        line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return lines or [""]


def note(text: str, style: str = "dim") -> None:
    """Print text to standard error."""
    say(text, style, stderr)


def warn(text: str) -> None:
    """Print a warning to standard error."""
    note(f"warning: {text}", "yellow")


def warn_of_all(warnings: Iterable[str]) -> None:
    """Print the first few warnings about a scenario, and the number of the others."""
    listed = list(warnings)
    for warning in listed[:_MAX_WARNINGS_SHOWN]:
        warn(warning)
    if len(listed) > _MAX_WARNINGS_SHOWN:
        warn(f"and {len(listed) - _MAX_WARNINGS_SHOWN} more. `twin validate` lists all.")


def show_error(text: str) -> None:
    """Print an error to standard error."""
    note(f"error: {text}", "red")
