"""The exceptions that reach a user, and helpers for wording their messages."""

import sys
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import Any

_SCHEDULER_NOTE = "The scheduler raised this"


class InputError(ValueError):
    """A scenario, file or argument cannot be used.

    The message says where the fault is, what is wrong, and what to do about it. The command line
    prints the same message and exits with code 2, so an argument is often named by its flag:
    `--seed` for `seed`.
    """


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or SIGTERM ended a run or a comparison early.

    Attributes:
        result: The partial `Result` or `Comparison`, which covers what had finished.
    """

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


def mark_raised_by_scheduler(error: Exception, when: str) -> Exception:
    """Add a note to an exception that an in-process scheduler raised it, and return the exception.

    The note lets the command line show the traceback, even for a type of exception that it would
    otherwise report as bad input. `when` ends the note's sentence, as "for plan 3" does.
    """
    error.add_note(f"{_SCHEDULER_NOTE} {when}.")
    return error


def was_raised_by_scheduler(error: Exception) -> bool:
    """Return whether an exception has been marked as raised by a scheduler."""
    return any(note.startswith(_SCHEDULER_NOTE) for note in getattr(error, "__notes__", ()))


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the choice most like `word`, or all if none is close."""
    names = list(choices)
    names_by_lower_case = {name.lower(): name for name in names}
    matches = get_close_matches(word.lower(), names_by_lower_case, n=1)
    if matches:
        return f"Did you mean '{names_by_lower_case[matches[0]]}'?"
    return f"Choose from: {', '.join(names)}." if names else "Remove it."


def quote(value: object, limit: int = 60) -> str:
    """Return a user's value as it should appear in a message, cut to `limit` characters."""
    # A subclass of str, such as NumPy's, would otherwise show the name of its type.
    text = repr(str(value) if isinstance(value, str) else value)
    return text if len(text) <= limit else text[: limit - 1] + "…"


def list_some(names: Iterable[str], limit: int = 3) -> str:
    """Return the first few of a user's names, quoted, with "…" in place of any others."""
    quoted = [quote(name) for name in names]
    return ", ".join(quoted if len(quoted) <= limit else [*quoted[:limit], "…"])


def missing_extra(extra: str) -> str:
    """Return the end of a message that says how to install an optional dependency."""
    return (
        f"it needs the '{extra}' extra. In the pss-twin checkout, run: "
        f"{sys.executable} -m pip install '.[{extra}]'"
    )


def parse_flag(flag: str, value: object, parse: Callable[[object], object]) -> Any:
    """Return `parse(value)`, or None if the value is None because the flag was not given.

    Raises:
        InputError: `parse` raised ValueError. The message begins with the flag.
    """
    if value is None:
        return None
    try:
        return parse(value)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
