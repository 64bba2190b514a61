"""Reads the label that a user gives a scheduler, as in `ours=mine.py:Mine` or `{"ours": Mine}`.

A label is only a name to show. It has no part in a run, or in the key under which that is stored.
"""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple, TypeAlias

from twin.errors import InputError, quote
from twin.hosting.launch import EXEC
from twin.model.request import Scheduler

SchedulerLike: TypeAlias = str | Scheduler | Callable[..., Scheduler]
"""A scheduler as a user gives it: a name, or an object or class that is to run in this process."""

MaybeLabelled: TypeAlias = SchedulerLike | Mapping[str, SchedulerLike]
"""A scheduler, the text `LABEL=SCHEDULER`, or a mapping from label to scheduler."""


class Contender(NamedTuple):
    """A scheduler and its label, which is None if it has none."""

    label: str | None
    scheduler: SchedulerLike

    @property
    def name(self) -> str:
        """The scheduler's own name: the text itself, or the name of the class or function."""
        if isinstance(self.scheduler, str):
            return self.scheduler
        return getattr(self.scheduler, "__name__", None) or type(self.scheduler).__name__


def with_label(label: str | None, name: str) -> str:
    """Return `LABEL=NAME`, or the name alone if there is no label."""
    return f"{label}={name}" if label else name


def read_contenders(schedulers: Iterable[MaybeLabelled]) -> list[Contender]:
    """Separate each scheduler from its label, or raise `InputError` if either is empty."""
    contenders = []
    for given in schedulers:
        if isinstance(given, Mapping) and not hasattr(given, "plan"):
            contenders += [_labelled(label, each) for label, each in given.items()]
        elif isinstance(given, str) and _has_label(given):
            label, _, name = given.partition("=")
            contenders.append(_labelled(label, name.strip()))
        else:
            contenders.append(Contender(None, given))
    return contenders


def read_contender(given: MaybeLabelled) -> Contender:
    """Separate one scheduler from its label, or raise `InputError` if there is not exactly one."""
    contenders = read_contenders([given])
    if len(contenders) != 1:
        raise InputError(f"scheduler: found {len(contenders)}. Give one, or use twin.compare.")
    return contenders[0]


def _labelled(label: object, scheduler: SchedulerLike) -> Contender:
    name = Contender(None, scheduler).name
    place = f"--scheduler {label}={name}"
    if not isinstance(label, str):
        raise InputError(f"{place}: the label is {quote(label)}. Give it as text.")
    if not label.strip():
        raise InputError(f"{place}: the label is empty. Write LABEL={name}, or leave out the '='.")
    if not name:
        raise InputError(f"{place}: no scheduler follows the label. Write {label}=SCHEDULER.")
    return Contender(label.strip(), scheduler)


def _has_label(text: str) -> bool:
    """Tell whether the first `=` ends a label, and is no part of a command, path or module."""
    if "=" not in text or text.startswith(EXEC):
        return False
    source = text.rpartition(":")[0]
    if not source.endswith(".py"):
        return "=" not in source or not _is_module(source)
    if os.path.isfile(os.path.expanduser(source)):
        return False
    # If neither reading names a file, a mistyped `runs/rate=2/mine.py` is best reported whole.
    label, _, rest = source.partition("=")
    starts_like_path = "/" in label or os.sep in label
    names_code = rest.startswith(EXEC) or os.path.isfile(os.path.expanduser(rest.strip()))
    return names_code or not starts_like_path


def _is_module(name: str) -> bool:
    """Tell whether a dotted name leads to a file or a package, without importing anything."""
    paths = [Path(folder, *name.split(".")) for folder in (os.curdir, *sys.path)]
    return any(os.path.isfile(f"{path}.py") or os.path.isdir(path) for path in paths)
