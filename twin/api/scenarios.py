"""The public functions that read, check and make scenarios, and the handling of such arguments."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from twin.errors import InputError
from twin.scenario import loader
from twin.scenario.changes import argument_changes, located_changes
from twin.scenario.json_schema import json_schema
from twin.scenario.origin import KeyPath, Origin
from twin.scenario.schema import Scenario, parse
from twin.study.files import write_atomically
from twin.study.trial import prepare_trial
from twin.truth.ground_truth import with_generated_tasks
from twin.truth.task_warnings import find_warnings

StrPath: TypeAlias = str | PathLike[str]
"""A path, as text or as an object such as `pathlib.Path`."""

Source: TypeAlias = Scenario | StrPath
"""A scenario, or the path of a scenario file."""

_PACKAGE_FOLDER = Path(__file__).parents[1]


def load(path: StrPath, changes: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario file, and check it.

    Args:
        path: The path of a scenario in YAML. Or an instance of the benchmark, such as
            `"bench1:radars-3"`, or a family's scenario for any seed, such as `"bench1:radars@17"`.
        changes: Values that override the file's, by dotted key, as for `Scenario.replace`. As in
            the file, a bare frequency is in MHz and a bare time in seconds. By default there are
            none.

    Returns:
        The scenario, which is immutable. Its frequencies are in Hz, and its times in microseconds.

    Raises:
        InputError: The file cannot be read, or is not a valid scenario. The message names the line
            and the key of every fault.

    Examples:
        >>> scenario = twin.load("scenarios/quiet.yaml", {"system.nodes": 3, "plans": 20})
        >>> scenario.system.nodes
        3
    """
    located = located_changes(changes or {})
    if _names_instance(path):
        from twin.study.bench.suite import find_suite

        suite_name, _, instance_name = str(path).partition(":")
        suite = find_suite(suite_name, place=str(path))
        return suite.scenario(suite.instance_named(instance_name), located)
    return loader.load(Path(path), located)


def validate(scenario: Source, changes: Mapping[str, Any] | None = None) -> list[str]:
    """Check that a scenario can run, without running it, as `twin validate` does.

    This goes further than `twin.load`. It draws the random tasks, and starts the scenario's
    scheduler to check its options.

    Args:
        scenario: A `Scenario`, or the path of a scenario file.
        changes: Values that override the scenario's, as for `twin.load`. By default there are none.

    Returns:
        Warnings about what is legal but probably not meant, such as a track that no receiver can
        fix. The list is empty if there are none.

    Raises:
        InputError: The scenario cannot run. The message lists all the faults that were found.
    """
    try:
        trial = prepare_trial(_load_with_changes(scenario, changes or {}))
        warnings = list(find_warnings(trial.truth))
    except InputError as error:
        messages = [str(error)]
        if not isinstance(scenario, Scenario):
            messages += _scheduler_errors(scenario, changes)
        raise InputError("\n".join(messages)) from None
    with trial.start():  # Only the scheduler itself can check its options.
        return warnings


def generate(
    *,
    utilization: float | str = 2.0,
    track_share: float | str = 0.5,
    seed: int | str = 1,
    tracks: int | str = 50,
    surveys: int | str = 10,
) -> Scenario:
    """Draw one of the paper's random instances, as `twin generate` does.

    The system is the default one, and the tasks lie between 10 and 16 GHz. Each argument may also
    be given as text.

    Args:
        utilization: The load μ: the receiver time that the goals would need if no two tasks ever
            shared a configuration, as a multiple of the time available. The default is 2.
        track_share: The tracks' share λ of that load, from 0 to 1. The default is 0.5.
        seed: The seed that selects the instance. The default is 1.
        tracks: The number of tracks. The default is 50.
        surveys: The number of surveys. The default is 10.

    Returns:
        A scenario that lists the drawn tasks, so they stay the same if it is run with another seed.

    Raises:
        InputError: An argument is out of range, or the load cannot be reached with so few tasks.

    Examples:
        >>> scenario = twin.generate(utilization=3, seed=7)
        >>> len(scenario.tracks), len(scenario.surveys)
        (50, 10)
    """
    spec = {
        "utilization": utilization,
        "track_share": track_share,
        "tracks": tracks,
        "surveys": surveys,
    }
    # There is no file, so an error in a value names its flag.
    flags: dict[KeyPath, str] = {("generate", key): f"--{key.replace('_', '-')}" for key in spec}
    note = f"A random instance, at utilization {utilization} and track share {track_share}."
    origin = Origin("generate", overrides=flags | {("seed",): "--seed"}, notes=(note,))
    return with_generated_tasks(parse({"name": "paper", "seed": seed, "generate": spec}, origin))


def init(folder: StrPath, *, force: bool = False) -> None:
    """Copy the example scenarios that ship with the package into a folder, as `twin init` does.

    Args:
        folder: Where to put them. It is created if it does not exist.
        force: Whether to replace a file there that differs from the shipped one, as it does once
            you have edited it. The default is False.

    Raises:
        InputError: Such a file exists, and `force` is not set. Nothing has then been written.
    """
    # A wheel carries the scenarios inside the package. A checkout has them beside it.
    candidates = (_PACKAGE_FOLDER / "shipped", _PACKAGE_FOLDER.parent / "scenarios")
    shipped = next(candidate for candidate in candidates if candidate.is_dir())
    to_copy = {}
    for path in sorted(shipped.rglob("*.*")):
        copy = Path(folder, path.relative_to(shipped))
        if _has_same_content(path, copy):
            continue
        if not force and copy.exists():
            raise InputError(f"{copy}: exists and differs. Name another folder, or add --force.")
        to_copy[path] = copy
    for path, copy in to_copy.items():
        write_atomically(copy, path.read_bytes())


def schema() -> dict[str, Any]:
    """Return the scenario format as a JSON Schema, as `twin schema` prints it.

    An editor can use the schema to complete and check scenario files.
    """
    return json_schema()


def with_arguments(
    scenario: Source, seed: object = None, plans: object = None, deadline: object = None
) -> Scenario:
    """Load a scenario if given its path, and override it with the arguments that are not None."""
    return _load_with_changes(scenario, argument_changes(seed, plans, deadline))


def load_system(scenario: Source, changes: Mapping[str, Any] | None = None) -> Scenario:
    """Load a scenario of which only the system is wanted, so that its file needs no tasks."""
    if isinstance(scenario, Scenario):
        return scenario.replace(changes or {})
    if _names_instance(scenario):
        return load(scenario, changes)
    return loader.load_without_tasks(Path(scenario), located_changes(changes or {}))


def each_source(sources: Source | Iterable[Source]) -> Iterator[Source]:
    """Yield each of one or more scenarios or paths, with a folder replaced by its YAML files."""
    listed = [sources] if isinstance(sources, Scenario | str | PathLike) else sources
    for source in listed:
        if isinstance(source, Scenario) or not Path(source).is_dir():
            yield source
        else:
            yield from _scenario_files_in(Path(source))


def _names_instance(path: StrPath) -> bool:
    """Tell whether this stands for one of a suite's scenarios, and is no file of that name."""
    return re.match(r"bench[0-9]+:", str(path)) is not None and not os.path.exists(path)


def _scenario_files_in(folder: Path) -> list[Path]:
    files = sorted([*folder.glob("*.yaml"), *folder.glob("*.yml")])
    if not files:
        raise InputError(f"{folder}: holds no .yaml files. Name a scenario, or a folder of them.")
    return files


def _load_with_changes(scenario: Source, changes: Mapping[str, Any]) -> Scenario:
    return scenario.replace(changes) if isinstance(scenario, Scenario) else load(scenario, changes)


def _scheduler_errors(path: StrPath, changes: Mapping[str, Any] | None) -> list[str]:
    """Return the faults in the scheduler's name and options, for a file that has other faults."""
    try:
        scheduler_only = loader.load_scheduler_alone(Path(path), located_changes(changes or {}))
    except InputError:
        return []  # The caller has already reported this fault.
    try:
        with prepare_trial(scheduler_only).start():
            return []
    except InputError as error:
        return [str(error)]


def _has_same_content(path: Path, copy: Path) -> bool:
    return copy.is_file() and copy.read_bytes() == path.read_bytes()
