"""Works out which channels transmit in each step, with jitter, hops and retuning.

A *window* is a span of time in which a receiver listens. A step [s, e) has two: the whole step, and
the part [s + retune, e) that is left to a receiver which has just retuned. A channel is used in a
window W if

    W ∩ lifetime ∩ (the bursts) ∩ (the channel's dwells) ≠ ∅

Its state in the step is ON if it is used in both windows, EARLY if only in the whole step, and
otherwise SILENT. The dwells are defined in `intervals.py`. Burst k of a periodic pattern is

    [tₖ, tₖ + duration)      tₖ = phase + k·period + Jₖ

where the jitter Jₖ is an independent uniform integer from −jitter to +jitter µs. Jₖ comes from a
counter-based generator, so any burst can be found without drawing those before it.

Many windows are examined at once, each only until it has shown every channel. So the cost mostly
follows the number of steps, and not the rate of the bursts and hops.
"""

import math
from collections.abc import Iterator

import numpy as np

from twin.model.arrays import Bools, Integers, expand_ranges
from twin.model.band import Span
from twin.model.system import System, steps_touched
from twin.scenario.burst_counts import has_many_per_step
from twin.scenario.patterns import FOREVER, Periodic, RandomBursts
from twin.truth.signals.hopping_bursts import HoppingBurstSampler
from twin.truth.signals.intervals import HopSequence, WindowSpans
from twin.truth.signals.transmitter import AirChange, AirState, Transmitter

# Limits on a batch. Larger batches need fewer NumPy calls, but more memory for every emitter that
# is alive.
_MAX_STEPS_PER_BATCH = 256
_MAX_CELLS_PER_BATCH = 8192  # Steps × channels
# The first slice of a window that is examined has this many dwells for each channel, which usually
# shows them all. More would examine dwells needlessly, and fewer would need more slices.
_FIRST_SLICE_DWELLS_PER_CHANNEL = 5
_STATES_BY_VALUE = tuple(AirState)


def compute_air_changes(transmitter: Transmitter) -> Iterator[AirChange]:
    """Yield each change in the state of one of the transmitter's channels, in order of time."""
    system = transmitter.system
    steps = steps_touched(system, *transmitter.lifetime)
    if not steps:
        return
    occupancy = _choose_method(transmitter)
    channel_count = transmitter.spec.channels
    batch_size = max(1, min(_MAX_STEPS_PER_BATCH, _MAX_CELLS_PER_BATCH // channel_count))
    stop_step = steps.stop + 1  # One step beyond the lifetime, in which every channel falls silent
    previous_states = np.zeros((1, channel_count), np.int8)
    for first_step in range(steps.start, stop_step, batch_size):
        batch = np.arange(first_step, min(first_step + batch_size, stop_step))
        start_us, end_us = step_edges_us(system, batch)
        tuned_us = start_us + system.retune_us
        in_step, after_retune = occupancy.find_used_channels(batch, start_us, tuned_us, end_us)
        # The value of an `AirState` is the number of the step's two windows that have the channel.
        states = in_step.astype(np.int8) + after_retune
        offsets, channels = np.nonzero(np.diff(states, axis=0, prepend=previous_states))
        changed_steps = (offsets + first_step).tolist()
        indices = (channels + transmitter.first_index).tolist()
        new_states = map(_STATES_BY_VALUE.__getitem__, states[offsets, channels].tolist())
        yield from zip(changed_steps, indices, new_states, strict=True)
        previous_states = states[-1:]


def _choose_method(transmitter: Transmitter) -> "HoppingBurstSampler | _ExactOccupancy":
    hop = transmitter.spec.hop
    on_air = transmitter.spec.on_air
    if hop and isinstance(on_air, RandomBursts) and has_many_per_step(transmitter.system, on_air):
        return HoppingBurstSampler(transmitter, on_air, hop)
    return _ExactOccupancy(transmitter)


def step_edges_us(system: System, steps: Integers) -> tuple[Integers, Integers]:
    """Return the start of each step rounded down, and its end rounded up, to whole µs.

    Bursts and dwells begin and end at whole µs, so the wider step overlaps exactly the same ones.
    """
    # Dividing the plan's duration first keeps the products within 64 bits.
    whole_us, remainder = divmod(system.plan_duration_us, system.steps_per_plan)
    next_steps = steps + 1
    start_us = steps * whole_us + steps * remainder // system.steps_per_plan
    end_us = next_steps * whole_us - (-next_steps * remainder // system.steps_per_plan)
    return start_us, end_us


class _ExactOccupancy:
    """Finds the channels in use by intersecting windows with one fixed sequence of bursts."""

    def __init__(self, transmitter: Transmitter) -> None:
        self._transmitter = transmitter
        self._hops = HopSequence(transmitter)
        self._bursts: _PeriodicBursts | _SequentialBursts
        if isinstance(transmitter.spec.on_air, Periodic):
            self._bursts = _PeriodicBursts(transmitter, transmitter.spec.on_air)
        else:
            self._bursts = _SequentialBursts(transmitter)

    def find_used_channels(
        self, steps: Integers, start_us: Integers, tuned_us: Integers, end_us: Integers
    ) -> tuple[Bools, Bools]:
        """Find the channels that transmit in each of n steps. Batches must come in order of time.

        Args:
            steps: (n,) the steps' numbers.
            start_us: (n,) when each step starts.
            tuned_us: (n,) when a receiver that retunes in that step begins to hear.
            end_us: (n,) when each step ends.

        Returns:
            Two arrays of shape (n, channels): whether the channel transmits at any time in the
            step, and whether it does so from `tuned_us` on.
        """
        if isinstance(self._bursts, _SequentialBursts):
            self._bursts.discard_before(int(start_us[0]))
        windows = WindowSpans(np.arange(len(steps)), start_us, end_us)
        in_step = self._search_windows(windows)
        if not self._transmitter.system.retune_us:
            return in_step, in_step
        return in_step, self._search_windows(windows._replace(start=tuned_us))

    def _search_windows(self, windows: WindowSpans) -> Bools:
        """Return which channels are used in each window, with shape (windows, channels).

        Each window is examined in slices of doubling length, until it ends or shows every channel.
        """
        used = np.zeros((len(windows.window), self._transmitter.spec.channels), bool)
        remaining = windows.clip(*self._transmitter.lifetime)
        remaining = remaining.clip(0, remaining.start + self._bursts.repeat_period_us)
        slice_us = self._bursts.first_slice_us
        while len(remaining.window):
            slice_end_us = remaining.start + slice_us
            on_air = self._bursts.intersect(remaining.clip(0, slice_end_us))
            self._hops.mark_channels(used, on_air)
            remaining = remaining.clip(slice_end_us, FOREVER)
            has_unseen_channel = ~used[remaining.window].all(axis=1)
            remaining = remaining.select(np.flatnonzero(has_unseen_channel))
            slice_us *= 2
        return used


class _PeriodicBursts:
    """The bursts of a periodic pattern with jitter, any of which can be computed from its number.

    Attributes:
        first_slice_us: How much of a window to examine first.
        repeat_period_us: The period with which bursts and hops repeat together, beyond which a
            window shows nothing new. It is `FOREVER` if they do not repeat, or if a whole window
            costs no more than a part.
    """

    def __init__(self, transmitter: Transmitter, pattern: Periodic) -> None:
        self._pattern = pattern
        self._jitter_rng = transmitter.counter_rng("jitter")
        hop = transmitter.spec.hop
        # A pause matters only if a whole dwell can hide in it.
        self._can_fill_pauses = hop is None or pattern.longest_pause < hop.dwell
        self.first_slice_us = FOREVER
        self.repeat_period_us = FOREVER
        if hop and not self._can_fill_pauses:
            hop_cycle_us = hop.channels * hop.dwell
            self.first_slice_us = min(max(hop_cycle_us, pattern.period), FOREVER)
            if hop.order == "cyclic" and not pattern.jitter:
                self.repeat_period_us = min(math.lcm(hop_cycle_us, pattern.period), FOREVER)

    def intersect(self, windows: WindowSpans) -> WindowSpans:
        """Return the parts of the windows that are on air, filling pauses that cannot matter."""
        first, last = self._overlapping_bursts(windows)
        duration_us = self._pattern.duration
        if self._can_fill_pauses:
            # In a window without a burst, the first starts after its end, so nothing is left.
            return windows.clip(self._start_us(first), self._start_us(last) + duration_us)
        rows, bursts = expand_ranges(first, last + 1)
        start_us = self._start_us(bursts)
        return windows.select(rows).clip(start_us, start_us + duration_us)

    def _overlapping_bursts(self, windows: WindowSpans) -> tuple[Integers, Integers]:
        """Return the numbers of the first and the last burst that overlap each window.

        Each starts as the outermost burst that could overlap at the extreme of its jitter, and
        moves inward by one if its actual jitter leaves it outside. Once is enough, because jitter
        is at most half a period. If no burst overlaps a window, its last is before its first.
        """
        pattern = self._pattern
        latest_end_of_burst_0 = pattern.phase + pattern.duration + pattern.jitter
        first = (windows.start - latest_end_of_burst_0) // pattern.period + 1
        ends_too_early = self._start_us(first) + pattern.duration <= windows.start
        first += ends_too_early

        earliest_start_of_burst_0 = pattern.phase - pattern.jitter
        last = (windows.end - 1 - earliest_start_of_burst_0) // pattern.period
        starts_too_late = self._start_us(last) >= windows.end
        last -= starts_too_late
        return first, last

    def _start_us(self, bursts: Integers) -> Integers:
        """Return the start tₖ of each burst k, with its jitter."""
        pattern = self._pattern
        starts = pattern.phase + bursts * pattern.period
        if pattern.jitter:
            starts += self._jitter_rng.integers(bursts, 2 * pattern.jitter + 1) - pattern.jitter
        return starts


class _SequentialBursts:
    """Bursts that can only be read in order: listed ones, random ones, or one continuous burst.

    Those that have been read are buffered, so that a window can be examined more than once.

    Attributes:
        first_slice_us: How much of a window to examine first.
        repeat_period_us: `FOREVER`, since these bursts do not repeat.
    """

    def __init__(self, transmitter: Transmitter) -> None:
        self._unread = transmitter.spans()
        self._buffer: list[Span] = []
        self.first_slice_us = FOREVER
        self.repeat_period_us = FOREVER
        hop = transmitter.spec.hop
        if hop:
            dwells = _FIRST_SLICE_DWELLS_PER_CHANNEL * hop.channels
            self.first_slice_us = min(dwells * hop.dwell, FOREVER)

    def discard_before(self, time_us: int) -> None:
        """Forget the bursts that have ended by `time_us`. No later window may start before it."""
        self._buffer = [span for span in self._buffer if span[1] > time_us]

    def intersect(self, windows: WindowSpans) -> WindowSpans:
        """Read bursts as far as the windows reach, and return the parts that are on air."""
        self._read_until(int(windows.end.max(initial=0)))
        starts, ends = np.array(self._buffer, np.int64).reshape(-1, 2).T
        first = ends.searchsorted(windows.start, "right")
        stop = starts.searchsorted(windows.end)
        rows, bursts = expand_ranges(first, stop)
        return windows.select(rows).clip(starts[bursts], ends[bursts])

    def _read_until(self, time_us: int) -> None:
        buffer = self._buffer
        if buffer and buffer[-1][1] >= time_us:
            return
        for span in self._unread:
            buffer.append(span)
            if span[1] >= time_us:
                return
