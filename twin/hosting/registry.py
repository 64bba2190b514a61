"""Finds a scheduler by its name."""

import importlib
import importlib.util
import os
import sys
import threading
from functools import reduce
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from twin.errors import InputError, suggest
from twin.schedulers import SHIPPED

ENTRY_POINTS = "twin.schedulers"
importing = threading.Event()
"""Set while a scheduler's module is being run."""


def refuse_recursion() -> None:
    if importing.is_set():  # Each start would cause another, without end.
        raise InputError(
            "its file starts a run when it is imported. "
            'Put that call under if __name__ == "__main__":'
        )


def installed() -> dict[str, str]:
    """Registered names with their `module:Name`. A plug-in cannot take a shipped name."""
    plug_ins = sorted((point.name, point.value) for point in entry_points(group=ENTRY_POINTS))
    return SHIPPED | {name: value for name, value in plug_ins if name not in SHIPPED}


def locate(name: str) -> str:
    """The `module:Name` or `file.py:Name` that a name stands for."""
    if ":" in name:
        return name
    if name.endswith(".py"):
        raise InputError(f"names a file but no class in it. Write {name}:ClassName.")
    known = SHIPPED if name in SHIPPED else installed()
    if name not in known:
        raise InputError(f"no scheduler named '{name}' is installed. {suggest(name, known)}")
    return known[name]


def import_scheduler(name: str) -> Any:
    """Runs the scheduler's module, so this belongs in the process that is to plan."""
    refuse_recursion()
    source, _, attribute = locate(name).rpartition(":")
    importing.set()
    try:
        if source.endswith(".py"):
            module = _import_file(Path(source).expanduser())
        else:
            if ":" in name:  # Only a name typed by the user may come from the working folder.
                sys.path.insert(0, os.getcwd())
            module = importlib.import_module(source)
    finally:
        importing.clear()
    try:
        return reduce(getattr, attribute.split("."), module)
    except AttributeError:
        candidates = [key for key, value in vars(module).items() if hasattr(value, "plan")]
        remedy = suggest(attribute, candidates) if candidates else "Define it with a plan method."
        raise InputError(f"{source} has no '{attribute}'. {remedy}") from None


def _import_file(path: Path) -> Any:
    if not path.is_file():
        raise InputError(f"no such file: {path}. Check the name and the folder.")
    sys.path.insert(0, str(path.resolve().parent))
    name = path.stem if path.stem not in sys.modules else f"_scheduler_{path.stem}"
    spec = importlib.util.spec_from_file_location(name, path.resolve())
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    # Compiled afresh: cached bytecode cannot tell two edits made within one second apart.
    exec(compile(path.read_bytes(), str(path.resolve()), "exec"), vars(module))
    return module
