"""`Scenario`, the top level of a scenario file, and `parse`, which makes one from plain data.

"Plain data" is what YAML or JSON gives: dicts, lists and scalars, in the units of a file. The
sections below the top level are in `sections.py`.
"""

import hashlib
import json
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from pydantic import PrivateAttr, ValidationError, field_validator, model_validator

from twin.errors import InputError
from twin.model.band import SECOND
from twin.model.units import Micros, parse_count
from twin.scenario import fields, size_limits, unit_mistakes, validation
from twin.scenario.burst_counts import count_bursts_to_draw
from twin.scenario.changes import Changes, apply_changes, located_changes
from twin.scenario.drawn_for import DrawnFor, keys_that_move_draws
from twin.scenario.fields import Section
from twin.scenario.origin import InvalidValue, KeyPath, Origin
from twin.scenario.patterns import Fault
from twin.scenario.sections import (
    ArrivalsSpec,
    ExpectSpec,
    GenerateSpec,
    SchedulerSpec,
    SurveySpec,
    SystemSpec,
    TrackSpec,
    as_data,
)
from twin.scenario.terrain import landscape_of
from twin.scenario.terrain_files import ElevationFile, ElevationFileError, locate
from twin.scenario.writer import annotated

FORMAT_VERSION = 1
_MAX_ERRORS_LISTED = 100
_DIGEST_HEX_DIGITS = 20


class Scenario(Section):
    """A passive surveillance system, its tasks, and what happens to them during a run.

    In a file, a bare frequency is MHz and a bare time is seconds, and either may have a unit, like
    `10.97 GHz` or `200 ms`. At least one of `tracks`, `surveys`, `generate` and `arrivals` must be
    given. Every other key has a default.

    Attributes:
        version: The version of the file format. The default, 1, is the only one.
        name: The label of results, and the scenario's key in a baseline. The default is the file's
            name without its ending, or "scenario" if there is no file.
        seed: The seed of everything that is random in the world. Default 1.
        plans: The length of the run, as a number of tuning plans. Default 100.
        system: The nodes, their receivers, and the timing of plans. The default is the paper's.
        scheduler: Which scheduler plans, and its deadline. The default is `resourcetune`.
        discovery: How the scheduler learns of tracks. With `"told"` (the default), it is told as
            they appear and vanish. With `"survey"`, a receiver must hear an emitter first.
        drop_after: With `discovery: survey`, how long a track may go unheard before it is dropped,
            in µs. Default 20 s.
        expect: The limits that `twin check` holds a run to. By default there are none.
        faults: The outages of nodes and receivers. By default there are none.
        arrivals: Tracks that arrive at random during the run. Default None.
        generate: Random tracks and surveys at a given load, as in the paper. Default None.
        drawn_for: The system for which random tasks are drawn. The default is `system`.
        surveys: The surveys that are written out, without generated ones. Default empty.
        tracks: The tracks that are written out, without generated or arriving ones. Default empty.

    Note:
        Get a scenario from `twin.load`, `twin.generate` or `twin.import_file`. It is frozen, so
        use `replace` to change it. Unlike a file, its attributes hold frequencies in whole Hz and
        times in whole µs.
    """

    version: fields.Count = FORMAT_VERSION
    name: fields.Name = "scenario"
    seed: fields.Count = 1
    plans: fields.PositiveCount = 100
    system: SystemSpec = SystemSpec()
    scheduler: SchedulerSpec = SchedulerSpec()
    discovery: fields.Discovery = "told"
    drop_after: fields.Duration = Micros(20 * SECOND)
    expect: ExpectSpec = ExpectSpec()
    faults: tuple[Fault, ...] = ()
    arrivals: ArrivalsSpec | None = None
    generate: GenerateSpec | None = None
    drawn_for: DrawnFor = DrawnFor()
    surveys: tuple[SurveySpec, ...] = ()
    tracks: tuple[TrackSpec, ...] = ()

    _origin: Origin = PrivateAttr(default_factory=Origin)

    @property
    def deadline(self) -> int:
        """The time allowed for each plan in µs: `scheduler.deadline`, or else the plan duration."""
        return self.scheduler.deadline or self.system.plan_duration

    @property
    def horizon(self) -> int:
        """The time at which the run ends, in µs: the number of plans times their duration."""
        return Micros(self.plans * self.system.plan_duration)

    @property
    def notes(self) -> tuple[str, ...]:
        """Notes on how it was made. For an import, they say what was found, assumed and skipped."""
        return self._origin.notes

    def replace(self, changes: Mapping[str, Any]) -> "Scenario":
        """Return a copy of the scenario with some keys changed, as `--set` does.

        Values are read as in a file, so a bare number is seconds or MHz. An attribute of a scenario
        that is passed on as it is keeps its meaning. A number computed from one is a bare number,
        and causes a warning if it is suspiciously large. Give it a unit: `f"{2 * duration} us"`.

        A change of `system` acts like an edit of the file, so random goals and traffic are drawn
        for the new system. A warning says so if that changes them.

        Args:
            changes: The new value for each dotted key, like `{"tracks.ferry.goal": 0.3}`. A task
                is named by its id, and an item of any list by its position from 0. None removes
                the task or item that its key names.

        Returns:
            The changed scenario, checked like a file. The original is not modified.

        Raises:
            InputError: A key does not exist, or the result is not a valid scenario.
        """
        return override(self, located_changes(changes))

    def to_yaml(self) -> str:
        """Write the scenario in the file format.

        Returns:
            YAML text in MHz and seconds that reads back as this scenario. The `notes` head it, as
            comments. Elevation files have their absolute paths.
        """
        return annotated(self, self.notes)

    @field_validator("scheduler", mode="before")
    @classmethod
    def _expand_scheduler_name(cls, value: Any) -> Any:
        """Read `scheduler: greedy` as `scheduler: {name: greedy}`."""
        return {"name": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _check_has_tasks(self) -> Self:
        if not (self.tracks or self.surveys or self.generate or self.arrivals):
            raise ValueError("has no tasks. Add tracks, surveys, generate or arrivals.")
        return self

    @model_validator(mode="after")
    def _check_size_limits(self) -> Self:
        steps = self.plans * self.system.steps_per_plan
        _check_limit(steps, "steps", size_limits.STEPS, key="plans")

        generated = self.generate.tracks + self.generate.surveys if self.generate else 0
        tasks = len(self.tracks) + len(self.surveys) + generated
        _check_limit(tasks, "tasks", size_limits.TASKS, key="generate" if generated else "tracks")

        emitters = sum(emitter.channels for track in self.tracks for emitter in track.emitters)
        _check_limit(emitters, "emitters", size_limits.EMITTERS, key="tracks")

        arriving_emitters = 0.0
        if self.arrivals:
            arrivals = self.arrivals.rate * self.horizon / SECOND
            _check_limit(arrivals, "expected arrivals", size_limits.ARRIVALS, key="arrivals")
            arriving_emitters = arrivals * self.arrivals.emitters[1]
            max_channels = self.arrivals.hop.channels[1] if self.arrivals.hop else 1
            channels = arriving_emitters * max_channels
            _check_limit(channels, "emitters", size_limits.ARRIVING_EMITTERS, key="arrivals")

        random_spans = self._count_random_spans(arriving_emitters)
        _check_limit(random_spans, "random bursts", size_limits.RANDOM_SPANS, key="plans")
        return self

    def _count_random_spans(self, arriving_emitters: float) -> float:
        """Estimate how many random outages and bursts a run must draw."""
        system = _without_terrain(self.system).build()
        spans = sum(
            self.horizon / (fault.mean_up + fault.mean_down)
            for fault in self.faults
            if fault.mean_up and fault.mean_down
        )
        for track in self.tracks:
            for emitter in track.emitters:
                spans += count_bursts_to_draw(system, emitter, self.horizon)
        if self.arrivals:
            lifetime = self.arrivals.lifetime
            if not isinstance(lifetime, int):
                lifetime = lifetime.mean or lifetime.max or 0
            per_emitter = count_bursts_to_draw(system, self.arrivals, min(lifetime, self.horizon))
            spans += arriving_emitters * per_emitter
        return spans


def _without_terrain(system: SystemSpec) -> SystemSpec:
    """Return a system that can be built before its elevation files have been located."""
    return system.model_copy(update={"terrain": None})


def _check_limit(amount: float, noun: str, limit: int, key: str) -> None:
    if amount > limit:
        message = f"makes {amount:,.0f} {noun}, above the limit of {limit:,}. Ask for fewer."
        raise InvalidValue(message, key)


def parse(data: Any, origin: Origin, changes: Changes | None = None) -> Scenario:
    """Make the changes in plain data, check the result, and return it as a scenario.

    Args:
        data: The plain data of a whole scenario. The changes are made in it, in place.
        origin: Where the data came from, for messages.
        changes: Dotted keys to set before checking.

    Raises:
        InputError: The data is invalid. The message has a line for each mistake, with its location.
    """
    _check_version(data, origin)
    system_before = data.get("system") if isinstance(data, dict) else None
    changed = apply_changes(data, changes) if changes and isinstance(data, dict) else {}
    origin = replace(origin, overrides=origin.overrides | changed)
    _check_version(data, origin)  # A change may have set it.
    scenario = _with_files_located(_validate(data, origin), origin)

    # A scenario that was read before has lost the units that its file had, so the earlier warnings
    # are kept, except for values that have been replaced.
    unit_warnings = {
        path: warning
        for path, warning in origin.unit_warnings.items()
        if not _is_within(path, changed)
    }
    unit_warnings.update(unit_mistakes.find_pairs_with_one_unit(data))
    scenario._origin = replace(origin, unit_warnings=unit_warnings)

    for path, location in changed.items():
        given = _value_at(data, path)
        warning = unit_mistakes.copied_attribute_warning(given, _value_at(scenario, path))
        if warning:
            warnings.warn(f"{location}: {warning}", stacklevel=4)  # The caller of `replace`
    system_flags = [location for path, location in changed.items() if path[0] == "system"]
    warning = _moved_draws_warning(scenario, system_before) if system_flags else None
    if warning:
        warnings.warn(f"{', '.join(dict.fromkeys(system_flags))}: {warning}", stacklevel=4)
    return scenario


def _with_files_located(scenario: Scenario, origin: Origin) -> Scenario:
    """Give each elevation file its absolute path and its hash, and check that all can be opened."""
    terrain = scenario.system.terrain
    if not (terrain and terrain.files):
        return scenario
    key: KeyPath = ("system", "terrain", "files")
    files = []
    for index, file in enumerate(terrain.files):
        folders = [Path(origin.file).parent]
        if _is_within((*key, index, "path"), origin.overrides):
            folders.append(Path())  # A path on the command line may be from the working folder.
        try:
            files.append(locate(file, folders))
        except ElevationFileError as error:
            raise ElevationFileError(f"{origin.location((*key, index))}: {error}") from None
    terrain = terrain.model_copy(update={"files": tuple(files)})
    try:
        landscape_of(terrain)
    except InputError as error:
        raise ElevationFileError(f"{origin.location(key)}: {error}") from None
    system = scenario.system.model_copy(update={"terrain": terrain})
    return scenario.model_copy(update={"system": system})


def _moved_draws_warning(scenario: Scenario, system_before: Any) -> str | None:
    """Return a warning if the scenario draws other tasks than with its earlier `system` data."""
    if not (scenario.generate or scenario.arrivals):
        return None
    try:
        earlier = SystemSpec.model_validate(system_before or {})
    except ValidationError:
        return None  # The change has repaired it.
    before = scenario.drawn_for.completed(_without_terrain(earlier).build())
    after = scenario.drawn_for.completed(scenario.system.build())
    moved = keys_that_move_draws(before, after, scenario.generate, scenario.arrivals)
    if not moved:
        return None
    effects = ["scales the generated goals to the new system"] if moved.keys() - {"centre"} else []
    if "centre" in moved:
        effects.append(f"{'moves' if after.centre else 'removes'} the random traffic")
    kept = json.dumps(as_data(scenario.drawn_for.model_copy(update=moved))).replace('"', "")
    return (
        f"this also {' and '.join(effects)}, so the tasks are not the same. To compare systems on "
        "the same tasks, use `twin compare --sweep`, or add "
        f"--set 'drawn_for={kept}'."
    )


def override(scenario: Scenario, changes: Changes) -> Scenario:
    """Do what `Scenario.replace` does, for changes that already have their locations."""
    return parse(as_data(scenario), scenario._origin, changes) if changes else scenario


def elevation_files_of(scenario: Scenario) -> tuple[ElevationFile, ...]:
    """Return the scenario's elevation files, each with its absolute path and its hash."""
    return scenario.system.terrain.files if scenario.system.terrain else ()


def origin_of(scenario: Scenario) -> Origin:
    """Return the record of where the scenario's values came from."""
    return scenario._origin


def location_of(scenario: Scenario, *path: str | int) -> str:
    """Return how a message refers to the value at `path`: as `file:line: key`, or by its flag."""
    return scenario._origin.location(path)


def with_notes(scenario: Scenario, notes: Iterable[str]) -> Scenario:
    """Return a copy of the scenario that has these `notes`."""
    copy = scenario.model_copy()
    copy._origin = replace(scenario._origin, notes=tuple(notes))
    return copy


def digest(scenario: Scenario, *, ignoring: tuple[str, ...] = ()) -> str:
    """Return a hash that is equal for scenarios that mean the same, however they were written.

    Baselines and comparison folders store it, so it must stay the same in every release. Keys at
    their default are left out, so adding an optional key to the format does not change it. An
    elevation file counts by its name and its content, wherever it lies.

    Args:
        scenario: The scenario to hash.
        ignoring: Top-level keys to leave out.
    """
    data = {key: value for key, value in as_data(scenario).items() if key not in ignoring}
    if files := elevation_files_of(scenario):
        data["system"]["terrain"]["files"] = [[file.name, file.sha256] for file in files]
    canonical_json = json.dumps(data, sort_keys=True)
    return hashlib.sha256(canonical_json.encode()).hexdigest()[:_DIGEST_HEX_DIGITS]


def _check_version(data: Any, origin: Origin) -> None:
    """Refuse another version of the format, before its keys can be reported as merely unknown."""
    try:
        version = parse_count(data["version"])
    except (TypeError, KeyError, ValueError):
        return
    if version != FORMAT_VERSION:
        location = origin.location(("version",))
        raise InputError(
            f"{location}: this release reads version {FORMAT_VERSION}, not {version}. "
            "Correct it, or upgrade pss-twin."
        )


def _validate(data: Any, origin: Origin) -> Scenario:
    """Return the data as a scenario, or raise InputError with its mistakes in the file's order."""
    problems = list(validation.find_conflicts(data))
    try:
        scenario = Scenario.model_validate(data)
    except ValidationError as error:
        problems += validation.explain_errors(error)
    if not problems:
        return scenario
    problems.sort(key=lambda problem: origin.line(problem[0]) or 0)
    listed = problems[:_MAX_ERRORS_LISTED]
    lines = [f"{origin.location(path)}: {message}" for path, message in listed]
    if len(problems) > len(listed):
        lines.append(f"and {len(problems) - len(listed)} more.")
    raise InputError("\n".join(lines))


def _is_within(path: KeyPath, parents: Iterable[KeyPath]) -> bool:
    return any(path[: len(parent)] == parent for parent in parents)


def _value_at(tree: Any, path: KeyPath) -> Any:
    """Return the value at `path` in plain data or in a scenario, or None if there is none."""
    for key in path:
        try:
            tree = getattr(tree, str(key)) if isinstance(tree, Section) else tree[key]
        except (AttributeError, LookupError, TypeError):
            return None
    return tree
