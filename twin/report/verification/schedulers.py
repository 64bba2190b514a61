"""Decides which code a rerun starts for each scheduler that a folder names.

A folder may come from a stranger. So its word is taken only for a shipped or installed name. A
file, a module or a program runs only if the user gives it, and then as the user wrote it.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from twin.errors import InputError, list_some, quote
from twin.hosting import launch, registry
from twin.hosting.loading import SchedulerDescription, description_of
from twin.study.labels import Contender, MaybeLabelled, read_contender, read_contenders

StoredName: TypeAlias = tuple[str | None, str]
"""A scheduler's label, if a table gives it one, and its name as a summary has it."""


@dataclass(frozen=True)
class Chosen:
    """A scheduler that a rerun may start, with what is known of its options."""

    contender: Contender
    description: SchedulerDescription


def choose_schedulers(
    stored: Iterable[StoredName], given: Sequence[MaybeLabelled]
) -> dict[StoredName, Chosen]:
    """Return the scheduler to run for each stored name.

    A given scheduler is matched to the stored ones by its label, or else by its name without any
    folders. If a single one is given and matches none, it replaces the folder's only scheduler that
    is not installed.

    Raises:
        InputError: A scheduler is neither installed nor given, or is given but not stored, or
            cannot be imported.
    """
    installed = registry.installed()
    named = {key: _without_label(*key) for key in stored}
    chosen = {key: Contender(None, own.name) for key, own in named.items() if own.name in installed}
    foreign = [key for key in named if key not in chosen] or list(named)
    for contender in read_contenders(given):
        meant = [key for key, own in named.items() if _stands_for(contender, own)]
        if not meant and len(given) == 1 == len({named[key].name for key in foreign}):
            meant = foreign
        if not meant:
            names = list_some(dict.fromkeys(own.label or own.name for own in named.values()), 10)
            raise InputError(
                f"--scheduler {contender.name}: is none of the folder's schedulers. "
                f"Write STORED={contender.name}, where STORED is one of {names}."
            )
        chosen |= dict.fromkeys(meant, contender)
    for key, own in named.items():
        if key not in chosen:
            raise InputError(
                f"--rerun: the scheduler {quote(own.name, 200)} is not installed, and code that "
                "only the folder names is never run. If you trust it, give it with --scheduler."
                if own.name != "replay"
                else "--rerun: a replay names no scheduler. Give one with --scheduler."
            )
    return {key: Chosen(contender, _describe(contender)) for key, contender in chosen.items()}


def _without_label(label: str | None, name: str) -> Contender:
    own = read_contender(name)
    return Contender(label or own.label, own.name)


def _stands_for(given: Contender, stored: Contender) -> bool:
    if given.label:
        return given.label in (stored.label, stored.name)
    return _without_folders(given.name) == _without_folders(stored.name)


def _without_folders(name: str) -> str:
    return re.sub(r"\S*[\\/]", "", name.removeprefix(launch.EXEC))


def _describe(contender: Contender) -> SchedulerDescription:
    try:
        if isinstance(contender.scheduler, str):
            return launch.describe(contender.scheduler)
        return description_of(contender.scheduler, fingerprint="")
    except InputError as error:
        raise InputError(f"--scheduler {contender.name}: {error}") from None
