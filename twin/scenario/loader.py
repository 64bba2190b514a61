"""From a file to a scenario."""

from pathlib import Path

from twin.errors import InputError
from twin.scenario import limits
from twin.scenario.schema import Scenario, parse
from twin.scenario.text import read_text
from twin.scenario.yaml_reader import read_yaml


def load(path: str | Path) -> Scenario:
    """Reads and checks a scenario file. Raises InputError naming the line and key at fault."""
    path = Path(path)
    return loads(read_text(path, limits.FILE_BYTES), str(path))


def loads(text: str, file: str = "scenario.yaml") -> Scenario:
    data, origin = read_yaml(text, file)
    if data is None:
        raise InputError(f"{file}:1: is empty. Add tracks or surveys; `twin init` gives examples.")
    if isinstance(data, dict) and data.get("name") is None:
        data["name"] = Path(file).stem.encode(errors="replace").decode()[:200].strip() or "scenario"
    return parse(data, origin)
