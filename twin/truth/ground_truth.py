"""`GroundTruth`: everything that happens in one run of a scenario, whatever a scheduler does.

Tasks and paths are drawn at once. Bursts and outages can be very many, so they are drawn on demand,
from random streams that are named after their emitter or fault. Asking twice gives the same answer.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

from twin.errors import InputError
from twin.model.band import Span
from twin.model.randomness import RandomStream
from twin.model.system import steps_touched
from twin.scenario import size_limits
from twin.scenario.generator import adjust, generate_tasks
from twin.scenario.map_sections import node_number
from twin.scenario.origin import InvalidValue
from twin.scenario.schema import Scenario, location_of
from twin.scenario.sections import TrackSpec, Transient
from twin.scenario.terrain import landscape_of
from twin.truth.arrivals import draw_arrivals
from twin.truth.signals.transmitter import Transmitter

if TYPE_CHECKING:
    from twin.geo.links import Links


class GroundTruth:
    """A scenario with its random tasks drawn. No scheduler sees it.

    A longer run of the same scenario and seed begins exactly like a shorter one.

    Attributes:
        as_written: The scenario as it was given.
        scenario: The scenario, with the tasks of its `generate` section written out.
        system: The hardware.
        end_us: The time at which the run ends.
        steps: The number of steps in the run.
        surveys: The written surveys, and then the generated ones.
        tracks: The written tracks, then the generated ones, and then the arrivals. Here a hopping
            emitter is replaced by one emitter for each of its channels.

    Raises:
        InputError: The tasks cannot be generated, or the random paths pass their size limit.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.as_written = scenario
        scenario = with_generated_tasks(scenario)
        self.scenario = scenario
        self.system = scenario.system.build()
        self.end_us = scenario.horizon
        self.steps = scenario.plans * self.system.steps_per_plan
        self.surveys = scenario.surveys
        tracks = scenario.tracks
        if scenario.arrivals and scenario.arrivals.rate:
            taken_ids = {task.id for task in (*tracks, *self.surveys)}
            arrivals = draw_arrivals(scenario.arrivals, scenario.seed, self.end_us, taken_ids)
            tracks += _add_traffic_paths(scenario, arrivals, "arrivals")
        self.tracks = tuple(map(_split_into_channels, tracks))

    @cached_property
    def links(self) -> "Links":
        """The radio paths from the sites, over the scenario's terrain if it has one."""
        return links_of(self.scenario)

    def __getstate__(self) -> dict[str, Any]:
        """Leave out `links` when pickled, so that another process checks its elevation files."""
        return {name: value for name, value in vars(self).items() if name != "links"}

    def has_position(self, track: TrackSpec) -> bool:
        """Return whether the target is on the map, which needs both a path and sites."""
        return bool(self.system.sites and track.path)

    def lifetime(self, *nested: Transient) -> Span:
        """Return the (start, end) in µs of the time in the run when all the arguments exist.

        Give a task alone, or a track and one of its emitters. If there is no such time, the end is
        at or before the start.
        """
        start = max(part.appear for part in nested)
        end = min(self.end_us, *(part.end for part in nested))
        return start, end

    def active_steps(self, task: Transient) -> range:
        """Return the steps of the run that the task's lifetime overlaps."""
        return steps_touched(self.system, *self.lifetime(task))

    def transmitters(self, track: TrackSpec) -> Iterator[Transmitter]:
        """Yield a transmitter for each emitter that was written or drawn, with all its channels.

        `track` must be one of `self.tracks`, in which the channels of a hop are adjacent emitters.
        """
        first_index = 0
        number = 0
        while first_index < len(track.emitters):
            spec = track.emitters[first_index]
            name = (track.id, number)
            lifetime = self.lifetime(track, spec)
            yield Transmitter(self.system, self.scenario.seed, name, spec, lifetime, first_index)
            first_index += spec.channels
            number += 1

    def outages(self) -> Iterator[tuple[int, list[int], Iterator[Span]]]:
        """Yield each fault's node and receivers, counted from 0, and its outages as spans in µs."""
        # A stream is named after the hardware, and not the fault's position in the list, so that
        # adding a fault of other hardware does not change it.
        fault_counts: Counter[tuple[int, int | None]] = Counter()
        site_names = [site.name for site in self.system.sites]
        for fault in self.scenario.faults:
            node = node_number(fault.node, site_names, self.system.nodes)
            hardware = (node, fault.receiver)
            fault_counts[hardware] += 1
            rng = RandomStream(self.scenario.seed, "fault", *hardware, fault_counts[hardware])
            if fault.receiver is None:
                receivers = list(range(self.system.receivers_per_node))
            else:
                receivers = [fault.receiver - 1]
            yield node - 1, receivers, fault.spans(rng, self.end_us)

    def outage_steps(self) -> Iterator[tuple[int, list[int], range]]:
        """Yield each single outage's node and receivers, and the steps that it overlaps."""
        for node, receivers, spans in self.outages():
            for span in spans:
                yield node, receivers, steps_touched(self.system, *span)


def links_of(scenario: Scenario) -> "Links":
    """Return the radio paths from a scenario's sites, over its terrain if it has one."""
    from twin.geo.earth import site_positions  # Imported late, because they load NumPy.
    from twin.geo.links import Links

    terrain = scenario.system.terrain
    sites = site_positions(scenario.system.build().sites)
    return Links(sites, landscape_of(terrain) if terrain else None)


def with_generated_tasks(scenario: Scenario) -> Scenario:
    """Return the scenario with its `generate` section replaced by the tasks that it draws.

    Raises:
        InputError: The tasks cannot be generated as asked, or the scenario is left without any.
    """
    if scenario.generate is None:
        return scenario
    written_ids = {task.id for task in (*scenario.tracks, *scenario.surveys)}
    system = scenario.drawn_for.loaded_system(scenario.system.build())
    try:
        tracks, surveys = generate_tasks(scenario.generate, system, scenario.seed, written_ids)
    except InvalidValue as error:
        raise InputError(f"{location_of(scenario, 'generate', *error.path)}: {error}") from None
    if not (written_ids or tracks or surveys or scenario.arrivals):
        raise InputError(
            f"{location_of(scenario, 'generate')}: makes no tasks. Ask for at least one."
        )
    # Traffic may replace a track's goal, but a goal that the user gave that one track must stand.
    moving_tracks = _add_traffic_paths(scenario, tracks, "generate")
    tracks = [adjust(track, scenario.generate) for track in moving_tracks]
    return scenario.model_copy(
        update={
            "tracks": (*scenario.tracks, *tracks),
            "surveys": (*scenario.surveys, *surveys),
            "generate": None,
        }
    )


def _add_traffic_paths(
    scenario: Scenario, tracks: Iterable[TrackSpec], section_key: str
) -> tuple[TrackSpec, ...]:
    """Return the tracks with random paths, if their section has `traffic` and that has a centre.

    `section_key` names the section that drew the tracks: "generate" or "arrivals".
    """
    traffic_mix = getattr(scenario, section_key).traffic
    centre = scenario.drawn_for.completed(scenario.system.build()).centre if traffic_mix else None
    if centre is None:
        return tuple(tracks)
    from twin.truth.traffic import TrafficGenerator  # Imported late, because it loads NumPy.

    generator = TrafficGenerator(centre, scenario.seed, scenario.horizon)
    moving_tracks = []
    point_count = 0
    for track in tracks:
        moving_track = generator.add_path(track, traffic_mix)
        moving_tracks.append(moving_track)
        point_count += len(moving_track.path or ())
        if point_count > size_limits.PATH_POINTS:
            raise InputError(
                f"{location_of(scenario, section_key, 'traffic')}: makes paths of more than the "
                f"limit of {size_limits.PATH_POINTS:,} points. Ask for fewer plans or tracks."
            )
    return tuple(moving_tracks)


def _split_into_channels(track: TrackSpec) -> TrackSpec:
    """Replace each hopping emitter by a copy for each channel, which has that channel's band.

    The copies keep their `hop`, from which `GroundTruth.transmitters` groups them again.
    """
    if not any(emitter.hop for emitter in track.emitters):
        return track
    channels = tuple(
        emitter.model_copy(update={"band": band})
        for emitter in track.emitters
        for band in (emitter.hop.bands(emitter.band) if emitter.hop else [emitter.band])
    )
    return track.model_copy(update={"emitters": channels})
