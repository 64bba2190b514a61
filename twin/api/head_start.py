"""Lets a scheduler load its libraries on another core while a command is loading its own."""

from collections.abc import Iterator
from contextlib import contextmanager

from twin.hosting import spawning
from twin.schedulers import SHIPPED

_DEFAULT = "resourcetune"


@contextmanager
def head_start(scheduler: str | None) -> Iterator[None]:
    """Only for a shipped one. With None the scenario decides, and the default is a good guess."""
    if (name := scheduler or _DEFAULT) not in SHIPPED:
        yield
        return
    with spawning.reusing_imports():
        spawning.expect(name, SHIPPED[name].partition(":")[0])
        yield
