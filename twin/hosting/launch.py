"""Starts a scheduler's process, and waits until it says that it is ready.

A name that begins with `exec:` is the command line of a *program*, in any language. Any other name
is that of a Python scheduler, which a *worker* (`worker.py`) imports and serves. Both begin by
writing a greeting, which is the line `{"ready": true}`, or `{"error": ...}` if they cannot start.
"""

import json
import os
import re
import shutil
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from twin import portable
from twin.errors import InputError, quote
from twin.hosting import fingerprint, registry, spawning, wire
from twin.hosting.line_process import LineProcess
from twin.hosting.loading import SchedulerDescription
from twin.hosting.options import OptionError
from twin.hosting.spawning import ProcessSettings
from twin.schedulers import SHIPPED_PACKAGES

EXEC = "exec:"
_CODE_SUFFIX = re.compile(
    r"\.(py[cz]?|[cm]?js|ts|pl|rb|sh|lua|r|jl|m|php|tcl|java|jar|dll|wasm)", re.IGNORECASE
)
_CODE_OR_SETTINGS_SUFFIX = re.compile(
    rf"{_CODE_SUFFIX.pattern}|\.(ya?ml|toml|ini|json)", re.IGNORECASE
)
_READY_HINT = 'It must first print the line {"ready": true} and flush it.'
_MORE_TIME = "If it only needs longer, raise scheduler.startup_timeout."
_DEFAULT_STARTUP_TIMEOUT_S = 60.0


@dataclass(frozen=True)
class LaunchSpec:
    """Says which scheduler to start, and how.

    Attributes:
        name: The scheduler's name, in any form that `--scheduler` accepts.
        options: The keyword arguments for its constructor. With None, the scheduler is imported
            and described, but not constructed.
        startup_timeout_s: How long it may take to become ready, as a scenario gives it. None means
            that there is no scenario, and then it has a minute.
        settings: The working folder and hash seed of its process.
        fingerprint: If given, a Python scheduler whose code has another fingerprint is refused.
        dump_stack_after_s: If given, a Python scheduler that has spent this long on one plan
            writes out its stack, and exits.
    """

    name: str
    options: Mapping[str, Any] | None
    startup_timeout_s: float | None = None
    settings: ProcessSettings = field(default_factory=ProcessSettings)
    fingerprint: str | None = None
    dump_stack_after_s: float | None = None


def launch(
    spec: LaunchSpec,
    on_output: Callable[[str], None] = lambda line: None,
    while_waiting: Callable[[], None] = lambda: None,
) -> tuple[LineProcess, SchedulerDescription]:
    """Start a scheduler, and return its process and description once it is ready.

    Args:
        spec: The scheduler to start.
        on_output: Is called, in another thread, with each line that the scheduler logs.
        while_waiting: Is called regularly until it is ready. It may raise to end the wait.

    Raises:
        OptionError: An option is missing, unknown or invalid.
        InputError: The scheduler cannot be started for another reason. No process is left.
    """
    registry.refuse_recursion()
    is_program = spec.name.startswith(EXEC)
    process = _start_program(spec, on_output) if is_program else _start_worker(spec, on_output)
    try:
        greeting = _await_greeting(process, spec, while_waiting)
        if is_program:
            # Its code is not verified, since its executable may rightly differ on another machine.
            return process, SchedulerDescription(fingerprint="")
        spawning.remember_libraries(spec.name, greeting["libraries"])
        description = SchedulerDescription(**greeting["description"])
        if spec.fingerprint is not None and spec.fingerprint != description.fingerprint:
            raise InputError(
                "its code is not what the comparison began with. Run the comparison again, "
                "with the same code on every worker."
            )
    except BaseException:
        process.kill()
        raise
    return process, description


def describe(name: str, startup_timeout_s: float | None = None) -> SchedulerDescription:
    """Return a scheduler's fingerprint, summary and options, without asking it for a plan.

    A Python scheduler is imported in a separate process. A program is not started at all.
    """
    if name.startswith(EXEC):
        return _describe_program(_program_command(name, folder=None))
    process, description = launch(LaunchSpec(name, None, startup_timeout_s))
    process.kill()
    return description


def program_digest(name: str, folder: str | None) -> str:
    """Return the fingerprint of a program without its interpreter, which differs by machine."""
    executable, *arguments = _program_command(name, folder)
    paths = [os.path.join(folder or os.curdir, argument) for argument in arguments]
    has_script = any(
        os.path.isfile(path) and _CODE_SUFFIX.fullmatch(Path(path).suffix) for path in paths
    )
    is_interpreter = has_script and not _CODE_SUFFIX.fullmatch(Path(executable).suffix)
    return _describe_program(paths if is_interpreter else [executable, *paths]).fingerprint


def _describe_program(command: list[str]) -> SchedulerDescription:
    """Fingerprint a program by its executable, and by the code and settings among its arguments.

    Other files that the command names are left out, since the program may be writing to them.
    """
    files = [Path(argument) for argument in command if os.path.isfile(argument)]
    inputs = [
        file
        for file in files
        if _CODE_OR_SETTINGS_SUFFIX.fullmatch(file.suffix) or portable.is_executable(file)
    ]
    return SchedulerDescription(fingerprint.of_files(inputs))


def _program_command(name: str, folder: str | None) -> list[str]:
    """Split `exec:COMMAND ARGS` into words, and find the executable on PATH or from `folder`."""
    try:
        command = portable.split_command(name.removeprefix(EXEC))
    except ValueError as error:
        raise InputError(f"the command cannot be split ({error}). Check its quotes.") from None
    if not command:
        raise InputError("there is no command. Write 'exec:COMMAND ARGS'.")
    path = command[0]
    if portable.names_folder(path):
        path = os.path.join(folder or os.curdir, path)
    executable = shutil.which(path)
    if executable is None:
        raise InputError(
            f"cannot run {quote(command[0], 200)}: it is not on PATH, or is not executable. "
            "Give its path, or put its interpreter first."
        )
    return [executable, *command[1:]]


def _start_program(spec: LaunchSpec, on_output: Callable[[str], None]) -> LineProcess:
    if spec.options:
        first_option = next(iter(spec.options))
        raise OptionError("a program takes no options. Put them on its command line.", first_option)
    command = _program_command(spec.name, spec.settings.folder)
    return LineProcess(spawning.start_guarded(command, spec.settings), on_output)


def _start_worker(spec: LaunchSpec, on_output: Callable[[str], None]) -> LineProcess:
    """Start a worker, and send the line that tells it which scheduler to serve."""
    module = registry.locate(spec.name).partition(":")[0]
    if module.startswith(SHIPPED_PACKAGES):
        # A shipped scheduler is not the user's code, so a fork server may import it before even
        # the first run, and it is never imported twice.
        spawning.remember_libraries(spec.name, [module])
    process = LineProcess(spawning.start_worker(spec.name, spec.settings), on_output)
    setup = {
        "name": spec.name,
        "options": None if spec.options is None else dict(spec.options),
        "dump_stack_after_s": spec.dump_stack_after_s,
    }
    process.send(wire.encode(setup))
    return process


def _await_greeting(
    process: LineProcess, spec: LaunchSpec, while_waiting: Callable[[], None]
) -> dict[str, Any]:
    """Return the process's first line, decoded, or raise InputError unless it says "ready"."""
    # A worker sends the greeting itself, so only a program can be told to.
    is_program = spec.name.startswith(EXEC)
    hint = _READY_HINT if is_program else "Check what its import and its constructor do."
    timeout_s = spec.startup_timeout_s or _DEFAULT_STARTUP_TIMEOUT_S
    line = process.receive(time.perf_counter() + timeout_s, while_waiting)
    if line is None:
        remedy = f"{hint} {_MORE_TIME}" if spec.startup_timeout_s else hint
        raise InputError(f"it was not ready after {timeout_s:g} s. {remedy}")
    if not line.text:
        exit_report = process.collect_exit_report()
        raise InputError(f"it ended before it was ready. {hint}\n{exit_report}")
    try:
        greeting = json.loads(line.text)
    except (ValueError, RecursionError):
        greeting = None
    if isinstance(greeting, dict) and "error" in greeting:
        if "option" in greeting:
            raise OptionError(str(greeting["error"]), str(greeting["option"]))
        raise InputError(str(greeting["error"]))
    if not isinstance(greeting, dict) or greeting.get("ready") is not True:
        found = quote(line.text.decode(errors="replace").strip())
        raise InputError(f"its first line was {found}. {_READY_HINT} Log to standard error.")
    return greeting
