"""Plays out the ground truth: targets, emitters and surveys appear, change and vanish.

Each of those is a SimPy process, which sleeps until its next change. A process keeps to two kinds
of time. Events, and what the system is told, follow the exact microsecond (`at_time`). What is
scored follows whole steps (`at_step`): a task is active in every step that it overlaps.
"""

from twin.scenario.sections import SurveySpec
from twin.truth.ground_truth import GroundTruth
from twin.truth.signals.activity import air_changes
from twin.truth.signals.transmitter import Transmitter
from twin.world.causes import CauseLedger
from twin.world.channel_index import ChannelIndex
from twin.world.clock import Clock, Process
from twin.world.knowledge import SystemKnowledge
from twin.world.records import Log
from twin.world.spectrum_coverage import SpectrumCoverage, SurveyCoverage
from twin.world.targets import EmitterChannel, Target


class Scene:
    """Holds the true state of the targets and surveys, and runs the processes that change it.

    Attributes:
        targets: The run's targets, past and future too, in the order of `truth.tracks`.
        active: The targets that are active in the present step, as an ordered set.
        departed: The targets whose last step is over, in the order in which they left.
        on_air: The channels that transmit at some time in the present step.
        coverage: In how many steps each frequency has been covered.
        survey_coverages: Each survey's part of that, in the order of `truth.surveys`.
        cause_ledger: Why each target has gone without fixes.
    """

    def __init__(
        self, truth: GroundTruth, clock: Clock, knowledge: SystemKnowledge, log: Log
    ) -> None:
        self._truth = truth
        self._clock = clock
        self._knowledge = knowledge
        self._log = log
        self._has_terrain = truth.scenario.system.terrain is not None
        self.targets = [Target(spec, truth.active_steps(spec)) for spec in truth.tracks]
        self.active: dict[Target, None] = {}
        self.departed: list[Target] = []
        self.on_air = ChannelIndex()
        self.coverage = SpectrumCoverage()
        self.survey_coverages = [
            SurveyCoverage(spec.band, truth.active_steps(spec), self.coverage)
            for spec in truth.surveys
        ]
        self.cause_ledger = CauseLedger(truth.system, self._has_terrain)

        for target in self.targets:
            if target.steps:
                clock.env.process(self._run_target(target))
        for coverage, spec in zip(self.survey_coverages, truth.surveys, strict=True):
            if coverage.steps:
                clock.env.process(self._run_survey(coverage, spec))

    def _run_target(self, target: Target) -> Process:
        """Take a target through its life, and start the processes of its emitters and its path."""
        clock = self._clock
        spec = target.spec
        appear_us, vanish_us = self._truth.lifetime(spec)

        yield clock.at_step(target.steps.start)
        self.active[target] = None
        channels: list[EmitterChannel] = []
        for transmitter in self._truth.transmitters(spec):
            channels += [EmitterChannel(target, i, transmitter) for i in transmitter.indices]
            clock.env.process(self._run_transmitter(transmitter, channels))
        if self._truth.has_position(spec):
            clock.env.process(self._run_path(target, channels))
            if self._has_terrain:
                clock.env.process(self._run_range(target, channels))

        yield clock.at_time(appear_us)
        self._log("appear", spec.id, "track")
        if self._knowledge.is_told:
            self._knowledge.add_target(target)
        for channel in channels:
            clock.env.process(self._announce_channel(channel))

        yield clock.at_time(vanish_us)
        self._log("vanish", spec.id, "track")
        if self._knowledge.is_told:
            self._knowledge.drop_target(target)

        yield clock.at_step(target.steps.stop)
        del self.active[target]
        self.departed.append(target)

    def _announce_channel(self, channel: EmitterChannel) -> Process:
        """Announce when a channel appears and vanishes, to the log and to a system that is told.

        The log leaves out whichever of the two coincides with the target's own.
        """
        spec = channel.target.spec
        name = f"emitter {channel.index + 1}"
        appear_us, vanish_us = self._truth.lifetime(spec, spec.emitters[channel.index])
        if appear_us >= vanish_us:
            return

        yield self._clock.at_time(appear_us)
        if appear_us > spec.appear:
            self._log("emitter_appear", spec.id, name)
        if self._knowledge.is_told:
            self._knowledge.add_channel(channel)

        yield self._clock.at_time(vanish_us)
        if vanish_us < spec.end:
            self._log("emitter_vanish", spec.id, name)
        if self._knowledge.is_told:
            self._knowledge.remove_channel(channel)

    def _run_transmitter(self, transmitter: Transmitter, channels: list[EmitterChannel]) -> Process:
        """Switch one emitter's channels on and off. `channels` are all those of its target."""
        present_step = None
        for step, index, air_state in air_changes(transmitter):
            if step != present_step:
                present_step = step
                yield self._clock.at_step(step)
            channel = channels[index]
            # Of the states, only SILENT is false.
            if not channel.air_state:
                channel.begin_burst()
                self.on_air.add(channel)
                self.cause_ledger.set_on_air(channel, True)
            elif not air_state:
                self.on_air.remove(channel)
                self.cause_ledger.set_on_air(channel, False)
            channel.air_state = air_state

    def _run_path(self, target: Target, channels: list[EmitterChannel]) -> Process:
        """Keep each channel's `out_of_reach` up to date as the target moves."""
        from twin.truth.trajectory import Trajectory  # Only a world with sites loads geodesy.

        trajectory = Trajectory(self._truth, target.spec)
        for step, index, out_of_reach in trajectory.reach_changes(target.steps):
            yield self._clock.at_step(step)
            channels[index].out_of_reach = out_of_reach
            self.cause_ledger.note_reach_change(target)

    def _run_range(self, target: Target, channels: list[EmitterChannel]) -> Process:
        """Keep each channel's `out_of_range` up to date, by which terrain is told from range."""
        from twin.truth.trajectory import Trajectory

        trajectory = Trajectory(self._truth, target.spec)
        for step, index, out_of_range in trajectory.range_changes(target.steps):
            yield self._clock.at_step(step)
            channels[index].out_of_range = out_of_range
            self.cause_ledger.note_reach_change(target)

    def _run_survey(self, coverage: SurveyCoverage, spec: SurveySpec) -> Process:
        """Take a survey through its life. The system is always told of surveys."""
        appear_us, vanish_us = self._truth.lifetime(spec)
        yield self._clock.at_step(coverage.steps.start)
        coverage.open()

        yield self._clock.at_time(appear_us)
        self._knowledge.add_survey(coverage, spec)
        self._log("appear", spec.id, "survey")

        yield self._clock.at_time(vanish_us)
        self._knowledge.remove_survey(coverage)
        self._log("vanish", spec.id, "survey")

        yield self._clock.at_step(coverage.steps.stop)
        coverage.close()
