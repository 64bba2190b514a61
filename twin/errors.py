"""The error that means "the input is at fault", and help with wording it."""

import sys
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import Any

_BLAME = "The scheduler raised this"


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the place, cause and remedy."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run or a comparison. `result` covers what had finished."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


def blame_scheduler(error: Exception, when: str) -> Exception:
    """Marks an exception that a scheduler raised in this process."""
    error.add_note(f"{_BLAME} {when}.")
    return error


def is_schedulers(error: Exception) -> bool:
    return any(note.startswith(_BLAME) for note in getattr(error, "__notes__", ()))


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence offering the choice nearest to `word`, or all choices if none is near."""
    names = list(choices)
    by_folded = {name.lower(): name for name in names}
    near = get_close_matches(word.lower(), by_folded, n=1)
    if near:
        return f"Did you mean '{by_folded[near[0]]}'?"
    return f"Choose from: {', '.join(names)}." if names else "Remove it."


def quote(value: object, limit: int = 60) -> str:
    """A short, single-line rendering of a user's value for a message."""
    text = repr(str(value) if isinstance(value, str) else value)
    return text if len(text) <= limit else text[: limit - 1] + "…"


def missing_extra(extra: str) -> str:
    return (
        f"it needs the '{extra}' extra. In the pss-twin checkout, run: "
        f"{sys.executable} -m pip install '.[{extra}]'"
    )


def parsed_flag(flag: str, value: object, parse: Callable[[object], object]) -> Any:
    """None for a flag that was not given."""
    try:
        return None if value is None else parse(value)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
