"""Starts a scheduler's process and waits until it is ready."""

import json
import shlex
import shutil
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from twin.errors import InputError, quote
from twin.scheduling import registry
from twin.scheduling.options import OptionError
from twin.scheduling.program import Program

EXEC = "exec:"
_READY = 'It must first print the line {"ready": true} and flush it.'


@dataclass(frozen=True)
class Description:
    """What a scheduler says of itself when it starts."""

    fingerprint: str
    summary: str = ""
    options: dict[str, dict[str, Any]] = field(default_factory=dict)


def launch(
    name: str,
    options: Mapping[str, Any] | None,
    timeout: float,
    on_output: Callable[[str], None] = lambda line: None,
    on_wake: Callable[[], None] = lambda: None,
) -> tuple[Program, Description]:
    """Raises InputError, or OptionError, if the scheduler cannot be brought up."""
    is_program = name.startswith(EXEC)
    if is_program and options:
        message = "a program takes no options. Put them on its command line."
        raise OptionError(message, next(iter(options)))
    command = _program_command(name) if is_program else _worker_command(name, options)
    program = Program(command, on_output)
    try:
        hello = _await_ready(program, timeout, on_wake)
    except BaseException:
        program.kill()
        raise
    if is_program:
        files = [Path(shutil.which(command[0]) or command[0]), *map(Path, command[1:])]
        return program, Description(registry.fingerprint(filter(_is_file, files)))
    return program, Description(hello["fingerprint"], hello["summary"], hello["options"])


def describe(name: str, timeout: float = 60) -> Description:
    """Loads a scheduler, in a process of its own, without asking it for anything."""
    program, description = launch(name, None, timeout)
    program.kill()
    return description


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # An argument too long to be a file name.
        return False


def _program_command(name: str) -> list[str]:
    try:
        command = shlex.split(name.removeprefix(EXEC))
    except ValueError as error:
        raise InputError(f"the command cannot be split ({error}). Check its quotes.") from None
    if not command:
        raise InputError("there is no command. Write 'exec:COMMAND ARGS'.")
    if shutil.which(command[0]) is None:
        raise InputError(
            f"cannot run {quote(command[0], 200)}: it is not on PATH, or is not executable. "
            "Give its path, or put its interpreter first."
        )
    return command


def _worker_command(name: str, options: Mapping[str, Any] | None) -> list[str]:
    registry.locate(name)
    job = json.dumps({"name": name, "given": None if options is None else dict(options)})
    return [sys.executable, "-P", "-m", "twin.scheduling.worker", job]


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
