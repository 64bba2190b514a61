"""Settles which table is meant, in a file that holds several."""

from collections.abc import Mapping
from pathlib import Path

from twin.errors import InputError, suggest
from twin.importers.hints import Hints


def choose_sheet(path: Path, merits: Mapping[str, int], hints: Hints) -> tuple[str, list[str]]:
    """The one that `--sheet` names, or else the only one of most merit, and what to say of that."""
    if hints.sheet is None:
        names = [name for name, merit in merits.items() if merit == max(merits.values())]
    else:
        names = [name for name in merits if name.casefold() == hints.sheet.casefold()]
    if not names:
        raise InputError(
            f"{path}: --sheet: no such table has data. {suggest(hints.sheet or '', merits)}"
        )
    if len(names) > 1:
        raise InputError(
            f"{path}: the list could be any of these tables: {', '.join(names[:40])}. "
            "Choose one with --sheet."
        )
    others = ", ".join([name for name in merits if name != names[0]][:40])
    return names[0], [f"The other tables are not to be read (--sheet): {others}."] * bool(others)
