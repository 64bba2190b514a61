"""Starts a scheduler's process and waits until it is ready."""

import json
import os
import re
import shlex
import shutil
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from twin.errors import InputError, quote
from twin.hosting import registry
from twin.hosting.loading import Description
from twin.hosting.options import OptionError
from twin.hosting.program import Program

EXEC = "exec:"
_CODE_OR_SETTINGS = re.compile(
    r"\.(py[cz]?|[cm]?js|ts|pl|rb|sh|lua|r|jl|m|php|tcl|java|jar|dll|wasm|ya?ml|toml|ini|json)",
    re.IGNORECASE,
)
_READY = 'It must first print the line {"ready": true} and flush it.'


@dataclass(frozen=True)
class Recipe:
    """What to start. With `options` None, the scheduler is loaded but not constructed."""

    name: str
    options: Mapping[str, Any] | None
    timeout: float = 60.0
    folder: str | None = None
    """The working folder, if not ours."""
    fingerprint: str | None = None
    """If given, code with any other is refused."""
    patience: float | None = None
    """The seconds after which a Python scheduler is to tell where it is in a plan."""


def launch(
    recipe: Recipe,
    on_output: Callable[[str], None] = lambda line: None,
    on_wake: Callable[[], None] = lambda: None,
) -> tuple[Program, Description]:
    """Raises InputError, or OptionError, if the scheduler cannot be brought up."""
    registry.refuse_recursion()
    name, options, folder = recipe.name, recipe.options, recipe.folder or ""
    is_program = name.startswith(EXEC)
    if is_program and options:
        message = "a program takes no options. Put them on its command line."
        raise OptionError(message, next(iter(options)))
    command = _program_command(name, folder) if is_program else _worker_command(recipe)
    program = Program(command, recipe.folder, on_output)
    try:
        hello = _await_ready(program, recipe.timeout, on_wake)
        if is_program:  # Not verified: its executable may rightly differ on another machine.
            return program, Description("")
        description = Description(**hello["description"])
        if recipe.fingerprint not in (None, description.fingerprint):
            raise InputError(
                "its code is not what the comparison began with. Run the comparison again, "
                "with the same code on every worker."
            )
    except BaseException:
        program.kill()
        raise
    return program, description


def describe(name: str) -> Description:
    """Loads a scheduler, in a process of its own, without asking it for anything."""
    if name.startswith(EXEC):
        return _describe_program(_program_command(name, ""))
    program, description = launch(Recipe(name, None))
    program.kill()
    return description


def _describe_program(command: list[str]) -> Description:
    """A program is known by its executable, and by the code and settings among its arguments.

    Other files are left out, since it may be writing to them.
    """
    files = (Path(argument) for argument in command if os.path.isfile(argument))
    inputs = (f for f in files if _CODE_OR_SETTINGS.fullmatch(f.suffix) or os.access(f, os.X_OK))
    return Description(registry.fingerprint(inputs))


def _program_command(name: str, folder: str) -> list[str]:
    try:
        command = shlex.split(name.removeprefix(EXEC))
    except ValueError as error:
        raise InputError(f"the command cannot be split ({error}). Check its quotes.") from None
    if not command:
        raise InputError("there is no command. Write 'exec:COMMAND ARGS'.")
    path = os.path.join(folder or os.curdir, command[0]) if os.sep in command[0] else command[0]
    if (found := shutil.which(path)) is None:
        raise InputError(
            f"cannot run {quote(command[0], 200)}: it is not on PATH, or is not executable. "
            "Give its path, or put its interpreter first."
        )
    return [found, *command[1:]]


def _worker_command(recipe: Recipe) -> list[str]:
    registry.locate(recipe.name)
    given = None if recipe.options is None else dict(recipe.options)
    job = json.dumps({"name": recipe.name, "given": given, "patience": recipe.patience})
    return [sys.executable, "-P", "-m", "twin.hosting.worker", job]


def _await_ready(program: Program, timeout: float, on_wake: Callable[[], None]) -> Any:
    line = program.receive(time.perf_counter() + timeout, on_wake)
    if line is None:
        raise InputError(
            f"it was not ready after {timeout:g} s. {_READY} "
            "If it only needs longer, raise scheduler.startup_timeout."
        )
    if not line.text:
        raise InputError(f"it ended before it was ready. {_READY}\n{program.cause_of_death()}")
    try:
        hello = json.loads(line.text)
    except (ValueError, RecursionError):
        hello = None
    if isinstance(hello, dict) and "error" in hello:
        if "option" in hello:
            raise OptionError(str(hello["error"]), str(hello["option"]))
        raise InputError(str(hello["error"]))
    if not isinstance(hello, dict) or hello.get("ready") is not True:
        found = quote(line.text.decode(errors="replace").strip())
        raise InputError(f"its first line was {found}. {_READY} Log to standard error.")
    return hello
