"""Holds the true state of each target and its emitters, and the counts of what was observed."""

from twin.model.randomness import CounterRng
from twin.model.request import Look
from twin.model.sites_and_motion import Estimate
from twin.model.tasks import Emitter
from twin.scenario.sections import TrackSpec
from twin.truth.signals.transmitter import AirState, Transmitter
from twin.world.node_counts import NodeCounts


class Target:
    """Stands for the thing that a track follows, such as an aircraft or a radar.

    A *burst* is an unbroken run of steps in which one of the target's channels is on air.

    Attributes:
        spec: The track as the ground truth has it, with each channel of a hop as an emitter.
        steps: The steps in which it is active.
        fixed_steps: In how many steps it was fixed.
        heard_steps: In how many steps some node heard it.
        bursts: How many bursts have begun.
        bursts_caught: How many bursts were heard at least once.
        bursts_fixed: How many bursts were fixed at least once.
        discovery_step: The step in which it was first discovered. None until then, and always if
            the system is told of targets.
        last_heard_step: The last step in which it was heard, or −1.
        first_fix_step: The step of its first fix, or None.
        last_fix_step: The step of its last fix. Until there is one, the step before it is active.
        estimate: The tracker's latest estimate, for requests. None until it has a position.
        listened_by: For each node, in how many steps it covered a known channel of the target.
        heard_by: For each node, in how many of those steps it heard one.
    """

    def __init__(self, spec: TrackSpec, steps: range) -> None:
        self.spec = spec
        self.steps = steps
        self.fixed_steps = 0
        self.heard_steps = 0
        self.bursts = 0
        self.bursts_caught = 0
        self.bursts_fixed = 0
        self.discovery_step: int | None = None
        self.last_heard_step = -1
        self.first_fix_step: int | None = None
        self.last_fix_step = steps.start - 1
        self.estimate: Estimate | None = None
        self.listened_by: NodeCounts = 0
        self.heard_by: NodeCounts = 0
        self._longest_closed_gap = 0  # in steps, of the gaps that a fix has ended

    def record_fix(self, step: int) -> None:
        """Count a step in which the target was fixed. Call this at most once for each step."""
        self.fixed_steps += 1
        gap = step - self.last_fix_step - 1
        if gap > self._longest_closed_gap:
            self._longest_closed_gap = gap
        self.last_fix_step = step
        if self.first_fix_step is None:
            self.first_fix_step = step

    def longest_gap(self, elapsed_steps: int) -> int:
        """Return the most active steps in a row without a fix, those at either end included."""
        open_gap = min(elapsed_steps, self.steps.stop) - self.last_fix_step - 1
        return max(self._longest_closed_gap, open_gap)


class EmitterChannel:
    """Stands for one band on which a target transmits: an emitter, or one channel of a hop.

    This is the unit that is heard and fixed. A request lists each one as an emitter.

    Attributes:
        target: The target that carries it.
        index: Its position in `target.spec.emitters`.
        emitter: What a request says of it.
        max_bandwidth_hz: The widest band of a receiver that can fix it, or None for any.
        sort_key: Its low and high edge in Hz, and then the track's id and `index`, to break ties.
        stream_name: Identifies it in the names of random streams.
        detection_probability: The probability that a node detects it in a step.
        detection_rng: Supplies the draws for that. None if the probability is 1.
        air_state: How it transmits in the present step.
        out_of_reach: The nodes that it does not reach in the present step.
        out_of_range: The nodes that it would not reach even without hills. It is kept up to date
            only with terrain.
        look_count: In how many steps some receiver covered it, since it became known.
        heard_count: In how many of those steps it was heard.
        new_looks: The looks at it since the last request.
    """

    def __init__(self, target: Target, index: int, transmitter: Transmitter) -> None:
        spec = target.spec.emitters[index]
        number_in_hop = index - transmitter.first_index
        self.target = target
        self.index = index
        self.emitter = Emitter(spec.band, spec.max_bandwidth)
        self.max_bandwidth_hz = spec.max_bandwidth
        self.sort_key = (*spec.band, target.spec.id, index)
        self.stream_name = (*transmitter.name, number_in_hop)
        self.detection_probability = spec.detection
        self.detection_rng: CounterRng | None = None
        if spec.detection < 1:
            self.detection_rng = transmitter.counter_rng("detection", number_in_hop)

        self.air_state = AirState.SILENT
        self.out_of_reach: frozenset[int] = frozenset()
        self.out_of_range: frozenset[int] = frozenset()
        self.look_count = 0
        self.heard_count = 0
        self.new_looks: list[Look] = []
        self._burst_is_caught = False
        self._burst_is_fixed = False

    def take_new_looks(self) -> tuple[Look, ...]:
        """Return the looks since the last request, and forget them."""
        looks = tuple(self.new_looks)
        self.new_looks = []
        return looks

    def begin_burst(self) -> None:
        """Count a new burst, which has been neither heard nor fixed."""
        self.target.bursts += 1
        self._burst_is_caught = False
        self._burst_is_fixed = False

    def record_heard(self, step: int) -> None:
        """Count the step as heard for the target, and the burst as caught, each only once."""
        target = self.target
        if target.last_heard_step != step:
            target.last_heard_step = step
            target.heard_steps += 1
        if not self._burst_is_caught:
            self._burst_is_caught = True
            target.bursts_caught += 1

    def record_fix(self) -> None:
        """Count the present burst as fixed, only once."""
        if not self._burst_is_fixed:
            self._burst_is_fixed = True
            self.target.bursts_fixed += 1
