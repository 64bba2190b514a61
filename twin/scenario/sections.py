"""The sections of a scenario file: the system, the scheduler, the tasks and the expected results.

Each class is one mapping of the file, and each of its fields is a key. Once read, frequencies are
whole Hz, and times are whole µs from the start of the run. The smaller sections that these contain
are in `patterns.py`, `hops.py`, `map_sections.py` and `terrain.py`.
"""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from twin.model.band import MHZ, SECOND, Band
from twin.model.shapes import Shape, WidthRange
from twin.model.sites_and_motion import Site
from twin.model.system import System
from twin.model.units import Hertz, Micros, Nanos, format_frequency, format_seconds
from twin.scenario import fields, size_limits
from twin.scenario.fields import Section
from twin.scenario.hops import Hop, HopRanges
from twin.scenario.map_sections import SiteSpec, Tracking, TrafficMix, site_name
from twin.scenario.origin import InvalidValue
from twin.scenario.patterns import FOREVER, ArrivingOnAir, OnAir, TimeOrRandom
from twin.scenario.terrain import TerrainSpec, landscape_of


class WidthsSpec(Section):
    """A family of shapes with one band, of any width from `min` to `max` in increments of `step`.

    Attributes:
        min: The narrowest width, in Hz. Required.
        max: The upper limit on the width, in Hz. Required.
        step: The increment between widths, in Hz. Default 1 MHz.
    """

    min: fields.Width
    max: fields.Width
    step: fields.Width = Hertz(MHZ)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.min > self.max:
            raise InvalidValue("is below min. Swap the two.", "max")
        return self


def _check_width_count(shape: Shape) -> Shape:
    if len(shape) % 2 == 0 or len(shape) > size_limits.SHAPE_WIDTHS:
        raise ValueError(
            f"has {len(shape)} widths. Give an odd number, at most {size_limits.SHAPE_WIDTHS}: "
            "band, gap, band."
        )
    return shape


ShapeSpec = Annotated[
    Annotated[WidthsSpec, Tag("<range>")]
    | Annotated[tuple[fields.Width, ...], AfterValidator(_check_width_count), Tag("<fixed>")],
    Discriminator(lambda value: "<range>" if isinstance(value, dict | Section) else "<fixed>"),
]
"""An entry of `system.shapes`: a family of one-band shapes, or fixed widths: band, gap, band."""


class SystemSpec(Section):
    """The hardware: the nodes, their receivers, and the timing of tuning plans.

    The defaults are the paper's: 4 nodes with 2 receivers each, and plans of 10 steps in 2 s.

    Attributes:
        nodes: The number of sensor nodes. Default 4.
        receivers_per_node: The number of tunable receivers at each node. Default 2.
        steps_per_plan: The number of equal steps in a plan. A receiver has one configuration in
            each step. Default 10.
        plan_duration: The length of a plan, in µs. Default 2 s.
        shapes: The shapes that a receiver can take. Each is a `WidthsSpec`, or a tuple of widths in
            Hz: band, gap, band and so on. By default a receiver hears either one band of 10 to
            100 MHz, or two bands of 100 MHz with a gap of 100 MHz.
        tuning_range: The band, in Hz, within which every configuration must lie. The default, None,
            allows any positive frequency.
        retune: How long a receiver is deaf at the start of a step if its configuration has changed,
            in µs. It is shorter than a step. Default 0.
        fix_nodes: How many nodes must hear an emitter for a fix. The default, None, means all.
        sites: The position of each node. By default there are none, and a run has no geometry.
        timing_noise: The standard deviation of each node's arrival times, in ns. Default 30.
        sensitivity: The weakest signal that a node hears, in dBm. It applies only to emitters that
            have an `eirp`. The default, None, sets no limit.
        timing_bias: The standard deviation of each node's clock error, in ns. The error is drawn
            once for each node and run, and neither solver nor tracker knows of it. Default 0.
        terrain: The ground between sites and targets. With the default, None, the earth is smooth
            and at sea level.
    """

    nodes: fields.PositiveCount = 4
    receivers_per_node: fields.PositiveCount = 2
    steps_per_plan: fields.PositiveCount = 10
    plan_duration: fields.Duration = Micros(2 * SECOND)
    shapes: tuple[ShapeSpec, ...] = (WidthsSpec(min=10, max=100), (Hertz(100 * MHZ),) * 3)
    tuning_range: fields.BandField | None = None
    retune: fields.Time = Micros(0)
    fix_nodes: fields.PositiveCount | None = None
    sites: tuple[SiteSpec, ...] = ()
    timing_noise: fields.TimingNoise = Nanos(System.timing_noise_ns)
    sensitivity: fields.Power | None = None
    timing_bias: fields.TimingNoise = Nanos(0)
    terrain: TerrainSpec | None = None

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        if not 0 < len(self.shapes) <= size_limits.SHAPES:
            raise InvalidValue(
                f"has {len(self.shapes)} entries. Give 1 to {size_limits.SHAPES}.", "shapes"
            )
        if self.nodes * self.receivers_per_node * self.steps_per_plan > size_limits.PLAN_CELLS:
            raise ValueError(
                "nodes × receivers_per_node × steps_per_plan is above the limit of "
                f"{size_limits.PLAN_CELLS:,}. Reduce one of them."
            )
        return self

    @model_validator(mode="after")
    def _check_receivers_can_listen(self) -> Self:
        if not self._system_with(sites=()).widest_shapes():
            raise InvalidValue("is narrower than every shape. Widen it.", "tuning_range")
        if self.retune * self.steps_per_plan >= self.plan_duration:
            step = format_seconds(self.plan_duration / self.steps_per_plan / SECOND)
            raise InvalidValue(
                f"leaves nothing of a step of {step} to listen in. Shorten it, or lengthen the "
                "steps. A bare number is seconds.",
                "retune",
            )
        return self

    @model_validator(mode="after")
    def _check_node_counts(self) -> Self:
        if self.sites and len(self.sites) != self.nodes:
            raise InvalidValue(
                f"lists {len(self.sites)}, but the system has {self.nodes} nodes. Give one site "
                f"for each node, or set nodes: {len(self.sites)}.",
                "sites",
            )
        if (self.fix_nodes or 0) > self.nodes:
            raise InvalidValue(f"is more than the {self.nodes} nodes. Give fewer.", "fix_nodes")
        return self

    def build(self) -> System:
        """Convert the section into the `System` that schedulers and the world work with.

        Returns:
            The same hardware, with a name and a height above sea level for every site. It lacks
            what only the world knows: the `sensitivity`, the `timing_bias` and the `terrain`.

        Raises:
            InputError: A site has a mast, and the terrain's files cannot be read.
        """
        sites = (
            Site(site_name(site.name, number), site.lat, site.lon, self._antenna_height_m(site))
            for number, site in enumerate(self.sites, 1)
        )
        return self._system_with(tuple(sites))

    def _antenna_height_m(self, site: SiteSpec) -> float:
        if site.mast is None:
            return site.height
        if self.terrain is None:
            return site.mast
        import numpy as np

        foot = np.array([[site.lat, site.lon, 0]])
        return site.mast + float(landscape_of(self.terrain).ground_m(foot)[0])

    def _system_with(self, sites: tuple[Site, ...]) -> System:
        shapes = tuple(
            WidthRange(shape.min, shape.max, shape.step) if isinstance(shape, WidthsSpec) else shape
            for shape in self.shapes
        )
        return System(
            nodes=self.nodes,
            receivers_per_node=self.receivers_per_node,
            steps_per_plan=self.steps_per_plan,
            plan_duration_us=self.plan_duration,
            shapes=shapes,
            tuning_range=self.tuning_range,
            retune_us=self.retune,
            fix_nodes=self.fix_nodes,
            sites=sites,
            timing_noise_ns=float(self.timing_noise),
        )


class SchedulerSpec(Section):
    """Which installed scheduler makes the plans, with what options, and under what deadline.

    `twin schedulers` lists the names and their options.

    Attributes:
        name: The name of an installed scheduler. A scenario is data, so it cannot name a file, a
            module or a command. Default `"resourcetune"`.
        deadline: The wall-clock time allowed for building each plan, in µs. The default, None,
            means the plan duration.
        on_miss: What the receivers do when a plan is late or fails. With `"repeat"` (the default)
            they run the last executed plan again, and with `"idle"` they do nothing.
        options: The scheduler's options, by name. They are ignored if a run is given another
            scheduler. Default empty.
        slowdown: A factor on measured construction times, to model a slower computer. Default 1.
        latency: A fixed time in µs, or a `RandomTime`, that is taken as each plan's construction
            time, so that deadline misses are repeatable. The default, None, uses the wall clock.
        hang_after: With `latency`, the wall-clock time after which a scheduler is killed anyway, in
            µs. The deadline applies instead if it is longer. Default 10 s.
        startup_timeout: How long the scheduler may take to become ready, in µs. Default 30 s.
    """

    name: fields.Name = "resourcetune"
    deadline: fields.Duration | None = None
    on_miss: fields.OnMiss = "repeat"
    options: dict[str, fields.OptionValue] = Field(default_factory=dict)
    slowdown: fields.PositiveNumber = 1.0
    latency: TimeOrRandom | None = None
    hang_after: fields.Duration = Micros(10 * SECOND)
    startup_timeout: fields.Duration = Micros(30 * SECOND)

    @model_validator(mode="after")
    def _check_name_is_not_code(self) -> Self:
        if any(mark in self.name for mark in ":/\\"):
            raise InvalidValue(
                "a scenario cannot name a module, file or command to run. "
                "Name a registered scheduler here, and pass your own with --scheduler.",
                "name",
            )
        return self


class Transient(Section):
    """The base of tasks and emitters, which exist from `appear` until `vanish`.

    Attributes:
        appear: When it begins to exist, in µs. Default 0.
        vanish: When it ceases to exist, in µs. The default, None, means never.
    """

    appear: fields.Time = 0
    vanish: fields.Time | None = None

    @model_validator(mode="after")
    def _check_vanishes_after_appearing(self) -> Self:
        if self.vanish is not None and self.vanish <= self.appear:
            raise InvalidValue("is not after appear. Give a later time, or leave it out.", "vanish")
        return self

    @property
    def end(self) -> int:
        """The time `vanish` in µs, or a time beyond any run if it never vanishes."""
        return FOREVER if self.vanish is None else self.vanish


class EmitterSpec(Transient):
    """An emitter: a transmitter on a target, through which its track can be fixed.

    Without `on_air`, it transmits for as long as both it and its track exist.

    Attributes:
        appear: When the emitter begins to exist, in µs from the start of the run. Default 0.
        vanish: When it ceases to exist, in µs. The default, None, means when its track does.
        band: The band that it occupies, in Hz. With a `hop`, this spans all the channels. Required.
        max_bandwidth: The widest receiver band that can fix it, in Hz. A wider one still hears it.
            The default, None, sets no limit.
        on_air: When it transmits: a tuple of (start, end) spans in µs, `Periodic` or
            `RandomBursts`. The default, None, means always.
        detection: The probability that a node which would hear it in a step does so. Default 1.
        hop: How it changes frequency. With the default, None, it occupies its whole band.
        eirp: Its effective isotropic radiated power, in dBm. It applies only if the system has a
            `sensitivity`. With the default, None, only line of sight limits its reach.
    """

    band: fields.BandField
    max_bandwidth: fields.Width | None = None
    on_air: OnAir | None = None
    detection: fields.Share = 1.0
    hop: Hop | None = None
    eirp: fields.Power | None = None

    @model_validator(mode="after")
    def _check_channel_fits_band(self) -> Self:
        if self.hop and self.hop.width > self.band.width:
            raise InvalidValue(
                f"is wider than the emitter's band of {format_frequency(self.band.width)}. "
                "Give the width of one channel, and as band all that the channels span.",
                "hop",
                "width",
            )
        return self

    @property
    def channels(self) -> int:
        """The number of channels that it hops over, or 1 if it does not hop."""
        return self.hop.channels if self.hop else 1


class TaskSpec(Transient):
    """The base of tracks and surveys, the two kinds of task.

    Attributes:
        appear: When the task becomes active, in µs. Default 0.
        vanish: When it stops being active, in µs. The default, None, means never.
        id: A name that is unique among all tracks and surveys. Required.
        goal: The share of its active steps in which it should be observed, from 0 to 1. Required.
        weight: The factor on its shortfall in Θ. Default 1.
    """

    id: fields.Name
    goal: fields.Share
    weight: fields.Number = 1.0


class TrackSpec(Tracking, TaskSpec):
    """A track: the task of following one target.

    The nodes should fix the target, through any of its `emitters`, in a share `goal` of the steps
    from `appear` until `vanish`. A fix needs enough nodes to hear one emitter on the identical
    configuration in one step.

    Attributes:
        appear: When the target appears, in µs. Default 0.
        vanish: When the target vanishes, in µs. The default, None, means never.
        id: A name that is unique among all tracks and surveys. Required.
        goal: The share of its active steps in which it should be fixed, from 0 to 1. Required.
        weight: The factor on its shortfall in Θ. Default 1.
        kind: `"airliner"` (the default), `"agile"` or `"surface"`. It selects the tracker's process
            noise, and its priors on velocity and height.
        height_error: The standard deviation, in metres, with which each fix is told the target's
            true height. With the default, None, a fix has only the prior of the `kind`.
        accuracy: The horizontal position error that is acceptable, in metres. It needs a `path`.
            The default, None, sets no requirement.
        height_above: `"sea"` (the default) or `"ground"`: what the path's heights are measured
            from. A target above the ground follows the terrain in every step.
        path: The points that the target moves between linearly, in order of time. Each is (time in
            µs, latitude and longitude in degrees, height in metres). It needs `system.sites`. With
            the default, None, the target has no position, and reaches every node.
        emitters: The target's emitters, of which there is at least one. Required.
    """

    path: fields.PathField | None = None
    emitters: tuple[EmitterSpec, ...]

    @model_validator(mode="after")
    def _check_has_emitters(self) -> Self:
        if not self.emitters:
            raise InvalidValue("is empty. Add one, like {band: [10970, 10990]}.", "emitters")
        return self


class SurveySpec(TaskSpec):
    """A survey: the task of searching a `band`.

    Each of its frequencies should be covered by some receiver in a share `goal` of the steps from
    `appear` until `vanish`.

    Attributes:
        appear: When the survey becomes active, in µs. Default 0.
        vanish: When it stops being active, in µs. The default, None, means never.
        id: A name that is unique among all tracks and surveys. Required.
        goal: The share of its active steps in which each frequency should be covered, from 0 to 1.
            Required.
        weight: The factor on its shortfall in Θ. Default 1.
        band: The band to search, in Hz. Required.
    """

    band: fields.BandField


class Adjustment(Transient):
    """Values that replace those of one generated task, whatever the seed.

    Attributes:
        appear: When the task becomes active, in µs. Default 0.
        vanish: When it stops being active, in µs. The default, None, means never.
        goal: The task's goal, from 0 to 1. The default, None, keeps the goal that was drawn.
        weight: The factor on its shortfall in Θ. The default, None, keeps the weight of 1.
    """

    goal: fields.Share | None = None
    weight: fields.Number | None = None


class GenerateSpec(Section):
    """Random tracks and surveys, drawn as in the paper for a given load.

    The `utilization` μ is the load on a scheduler that never lets tasks share a configuration,
    where 1 keeps every receiver busy. The `track_share` λ is the tracks' part of that load.

    Attributes:
        utilization: The total load μ, as a multiple of the system's receivers. Default 2.
        track_share: The share λ of the load that the tracks cause, from 0 to 1. Default 0.5.
        tracks: The number of tracks, whose ids are t1, t2 and so on. Default 50.
        surveys: The number of surveys, whose ids are s1, s2 and so on. Default 10.
        band: The band, in Hz, in which the emitters lie, and which the surveys divide among them.
            Default 10 to 16 GHz.
        adjust: Changes to single tasks after they are drawn, by id. Default empty.
        traffic: The kinds of random path that the tracks follow. By default they have no paths.
    """

    utilization: fields.PositiveNumber = 2.0
    track_share: fields.Share = 0.5
    tracks: fields.Count = 50
    surveys: fields.Count = 10
    band: fields.BandField = Band(10_000 * MHZ, 16_000 * MHZ)
    adjust: dict[str, Adjustment] = Field(default_factory=dict)
    traffic: TrafficMix = ()


class ArrivalsSpec(Section):
    """Tracks that arrive as a Poisson process at a `rate`, and each stay for a `lifetime`.

    Each of `goal`, `width`, `emitters` and `detection` is one value, or a pair [min, max] that is
    drawn from uniformly.

    Attributes:
        rate: The mean number of arrivals per second. Required.
        lifetime: How long a track stays: a fixed time in µs, or a `RandomTime`. Required.
        band: The band, in Hz, within which the emitters are placed uniformly. Required.
        goal: The (min, max) goal of a track, from 0 to 1. Required.
        width: The (min, max) width of an emitter's band, in Hz. A hopping emitter's is widened if
            its channels would otherwise overlap. Default 1 to 50 MHz.
        emitters: The (min, max) number of emitters of a track. Default (1, 1).
        max_bandwidth: The widest receiver band that can fix an emitter, in Hz. The default, None,
            sets no limit.
        weight: The factor on each track's shortfall in Θ. Default 1.
        on_air: When an emitter transmits, as in `EmitterSpec` or as `PeriodicRanges`. Its times
            count from the track's arrival. The default, None, means always.
        detection: The (min, max) detection probability of an emitter. Default (1, 1).
        hop: The ranges from which each emitter draws a hop. With the default, None, none hops.
        traffic: The kinds of random path that the tracks follow. By default they have no paths.
    """

    rate: fields.Rate
    lifetime: TimeOrRandom
    band: fields.BandField
    goal: fields.RangeOfShares
    width: fields.RangeOfWidths = (Hertz(MHZ), Hertz(50 * MHZ))
    emitters: fields.RangeOfCounts = (1, 1)
    max_bandwidth: fields.Width | None = None
    weight: fields.Number = 1.0
    on_air: ArrivingOnAir | None = None
    detection: fields.RangeOfShares = (1.0, 1.0)
    hop: HopRanges | None = None
    traffic: TrafficMix = ()

    @model_validator(mode="after")
    def _check_emitters_fit_band(self) -> Self:
        if self.width[0] > self.band.width:
            raise InvalidValue("is narrower than the emitters. Widen it, or set width.", "band")
        if self.hop and self.hop.width[1] > self.band.width:
            raise InvalidValue("is narrower than a channel. Widen it, or narrow hop.width.", "band")
        return self


class ExpectSpec(Section):
    """Limits on the results of a run. `twin check` fails if one is broken.

    `max` and `min` set limits on any metric by its name, like `{time_to_first_fix.worst: 2}`.

    Attributes:
        theta_max: The largest Θ that passes. The default, None, sets no limit.
        deadline_misses_max: The most missed deadlines that pass. With the default, None, the limit
            is the baseline's count if there is a baseline.
        max: Upper limits by the name of a metric, each in that metric's unit. Default empty.
        min: Lower limits by the name of a metric, each in that metric's unit. Default empty.
    """

    theta_max: fields.Number | None = None
    deadline_misses_max: fields.Count | None = None
    max: dict[str, fields.Number] = Field(default_factory=dict)
    min: dict[str, fields.Number] = Field(default_factory=dict)


def as_data(section: Section) -> dict[str, Any]:
    """Return a section as plain data in a file's units, without the keys at their default."""
    return section.model_dump(mode="json", by_alias=True, exclude_defaults=True)
