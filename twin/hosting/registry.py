"""Finds a Python scheduler by its name, and imports it.

A name has one of three forms:

    path/to/file.py:Name    something in a file
    package.module:Name     something in a module, which may be in the working folder
    name                    a shipped scheduler, or an entry point in the group `twin.schedulers`
"""

import importlib
import importlib.util
import os
import sys
import threading
from functools import reduce
from pathlib import Path
from types import ModuleType
from typing import Any

from twin.errors import InputError, suggest
from twin.schedulers import SHIPPED

_ENTRY_POINT_GROUP = "twin.schedulers"
_import_in_progress = threading.Event()  # set while a scheduler's module is being run


def refuse_recursion() -> None:
    """Raise InputError if the caller was reached by importing a scheduler's module.

    A script that defines a scheduler and also runs it would otherwise start itself without end.
    """
    if _import_in_progress.is_set():
        raise InputError(
            "its file starts a run when it is imported. "
            'Put that call under if __name__ == "__main__":'
        )


def installed() -> dict[str, str]:
    """Return the `module:Name` of each registered name. A plug-in cannot take a shipped name."""
    # Few workers need this module, and it would be a quarter of what each of them imports.
    from importlib.metadata import entry_points

    plug_ins = sorted((point.name, point.value) for point in entry_points(group=_ENTRY_POINT_GROUP))
    return SHIPPED | {name: value for name, value in plug_ins if name not in SHIPPED}


def locate(name: str) -> str:
    """Return the `module:Name` or `file.py:Name` that a name stands for, and import nothing."""
    if ":" in name:
        return name
    if name.endswith(".py"):
        raise InputError(f"names a file but no class in it. Write {name}:ClassName.")
    known = SHIPPED if name in SHIPPED else installed()  # Searching the entry points is slow.
    if name not in known:
        raise InputError(f"no scheduler named '{name}' is installed. {suggest(name, known)}")
    return known[name]


def import_scheduler(name: str) -> Any:
    """Import the class, factory or object that a name stands for.

    This runs the user's code and may extend `sys.path`, so call it only in the process that is to
    run the scheduler.

    Raises:
        InputError: There is no such name or file, or the module lacks the attribute. Whatever the
            import itself raises is passed on.
    """
    refuse_recursion()
    source, _, attribute = locate(name).rpartition(":")
    _import_in_progress.set()
    try:
        if source.endswith(".py"):
            module = _import_file(Path(source).expanduser())
        else:
            # Only a module that the user typed may come from the working folder. A scenario can
            # hold only a registered name, and must not be able to run a file that lies beside it.
            if ":" in name:
                sys.path.insert(0, os.getcwd())
            module = importlib.import_module(source)
    finally:
        _import_in_progress.clear()
    try:
        return reduce(getattr, attribute.split("."), module)  # The name may be `Outer.Inner`.
    except AttributeError:
        candidates = [key for key, value in vars(module).items() if hasattr(value, "plan")]
        remedy = suggest(attribute, candidates) if candidates else "Define it with a plan method."
        raise InputError(f"{source} has no '{attribute}'. {remedy}") from None


def _import_file(path: Path) -> ModuleType:
    """Run a file as a module, which can import the files beside it and replaces no loaded one."""
    if not path.is_file():
        raise InputError(f"no such file: {path}. Check the name and the folder.")
    full_path = path.resolve()
    sys.path.insert(0, str(full_path.parent))
    module_name = f"_scheduler_{path.stem}" if path.stem in sys.modules else path.stem
    spec = importlib.util.spec_from_file_location(module_name, full_path)
    assert spec is not None
    module = importlib.util.module_from_spec(spec)
    sys.modules[module_name] = module
    # Compiled afresh, because cached bytecode cannot tell apart two edits made within one second.
    code = compile(path.read_bytes(), str(full_path), "exec")
    exec(code, vars(module))
    return module
