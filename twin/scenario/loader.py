"""Reads a scenario from a file, or from YAML text."""

from pathlib import Path

from twin.errors import InputError
from twin.scenario import size_limits
from twin.scenario.changes import Changes
from twin.scenario.schema import Scenario, parse
from twin.scenario.text_files import read_text
from twin.scenario.yaml_reader import read_yaml


def load(path: str | Path, changes: Changes | None = None) -> Scenario:
    """Read a scenario file, make the changes, and check the result.

    Raises:
        InputError: The file is unreadable or invalid. The message names each line and key at fault.
    """
    path = Path(path)
    return loads(read_text(path, size_limits.FILE_BYTES), str(path), changes)


def loads(text: str, file: str = "scenario.yaml", changes: Changes | None = None) -> Scenario:
    """Read a scenario from YAML text, as `load` does from a file.

    `file` is named in error messages, and gives its stem to a scenario that has no `name`.
    """
    data, origin = read_yaml(text, file)
    if data is None:
        raise InputError(f"{file}:1: is empty. Add tracks or surveys; `twin init` gives examples.")
    if isinstance(data, dict) and data.get("name") is None:
        data["name"] = _default_name(file)
    return parse(data, origin, changes)


def load_without_tasks(path: Path, changes: Changes) -> Scenario:
    """Read a scenario file that need not have tasks.

    A scenario must have a section of tasks, so a file without `generate` gets one that makes none.
    """
    data, origin = read_yaml(read_text(path, size_limits.FILE_BYTES), str(path))
    data = {} if data is None else data
    if isinstance(data, dict):
        no_tasks = {"tracks": 0, "surveys": 0}
        for key, default in (("name", _default_name(str(path))), ("generate", no_tasks)):
            if data.get(key) is None:
                data[key] = default
    return parse(data, origin, changes)


def load_scheduler_alone(path: str | Path, changes: Changes) -> Scenario:
    """Return a default scenario with only the file's `scheduler` section and the changes to it.

    This lets `twin validate` check the scheduler's name and options in a file with other mistakes.
    """
    data, origin = read_yaml(read_text(Path(path), size_limits.FILE_BYTES), str(path))
    scheduler = data.get("scheduler") if isinstance(data, dict) else None
    scheduler_changes = {
        key: change for key, change in changes.items() if key.startswith("scheduler")
    }
    # A scenario must have tasks, which `generate` provides.
    return parse({"generate": {}, "scheduler": scheduler}, origin, scheduler_changes)


def _default_name(file: str) -> str:
    # A file's name may hold bytes that are not UTF-8, which could not be written to a result.
    stem = Path(file).stem.encode(errors="replace").decode()
    return stem[: size_limits.NAME_CHARACTERS].strip() or "scenario"
