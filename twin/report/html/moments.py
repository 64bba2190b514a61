"""Finds the moments of a run that a reader should see first, and says what happened in each.

They are the outages that did most harm, the first lost plan, the worst times of the tracks that the
summary's findings name, the longest lapse from accuracy, and the longest gap.

A track *suffered* in an outage if it fared clearly worse than in the rest of its life, so that a
track that is always neglected is not taken for the outage's victim. Of its n steps in the outage,

    steps outside accuracy − n · usual share of such steps ≥ max(2, n / 4),   or
    m − fixes ≥ max(2, m / 4),   where m = n · min(goal, usual share of steps with a fix)

Steps in which no hardware could have helped, as when the target is silent, are left out. If a track
has no steps outside the outage, only those count whose cause was the outage itself.

The track that suffered most is the one that was outside its accuracy for longest, until it
recovered. If none suffered in that way, it is the one that fell furthest short of its goal, times
its weight.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from twin.errors import quote
from twin.model.arrays import Bools
from twin.model.numbers import count
from twin.model.system import System, steps_to_seconds
from twin.model.units import format_metres
from twin.report.folders.stored_run import StoredRun
from twin.report.html.timeline import Spell, Timeline, TrackHistory
from twin.report.text import cause_wording, run_headline
from twin.report.text.findings import findings
from twin.report.text.findings.accuracy import accuracy_findings

_BEYOND_HELP = ("silent", "unreachable", "masked", "plan_lost", "unknown")
_MAX_OUTAGES_EXAMINED = 12  # The longest are, since each costs a pass over all tracks.
_MAX_LAPSES_EXAMINED = 10
_MAX_OUTAGES_TOLD = 2
_MAX_OF_SUMMARY = 3
_MAX_MOMENTS = 5
_MAX_FAULTS_NAMED = 3
# Less harm than these, in steps and as a share of the most that was possible, may well be chance.
_MIN_HARM_STEPS = 2
_MIN_HARM_SHARE = 0.25


class Moment(NamedTuple):
    """Holds one finding, and where on the page it can be seen.

    Attributes:
        text: The finding, in whole sentences.
        step: The step to look at, if there is one.
        task: The id of the task to look at, if there is one.
        chapter: The chapter that shows it, if that is not the one of the chosen task.
    """

    text: str
    step: int | None = None
    task: str | None = None
    chapter: str | None = None


class _Fault(NamedTuple):
    node: int
    receivers: list[int]
    steps: range


class _Harm(NamedTuple):
    """Holds the harm to one track. Tuples compare as the module's docstring ranks them."""

    is_to_accuracy: bool
    amount: float


def main_moments(run: StoredRun, timeline: Timeline) -> list[Moment]:
    """Return the findings to list at the top of the page."""
    found = outage_moments(run, timeline)
    all_findings = findings(run.result)
    # The summary ranks the outages' victims by Θ over the whole run, so it may name another.
    names_victim = any(moment.task for moment in found)
    worst_by_theta = next((each.task for each in all_findings if each.is_of_outages), None)
    if worst_by_theta and found and found[0].task not in (None, worst_by_theta):
        remark = f"By Θ over the whole run, outages cost {quote(worst_by_theta)} most."
        found[0] = found[0]._replace(text=f"{found[0].text} {remark}")
    alarms = tuple(run_headline.alarms(run.result))  # The page has these above the list.
    of_summary = [
        finding
        for finding in all_findings
        if not finding.text.startswith(alarms)
        and not (finding.is_of_outages and (names_victim or finding.task is None))
    ]
    found += _first_lost_plan(run.truth.system, timeline)
    of_accuracy = set(accuracy_findings(run.result))
    active_ids = {*timeline.tracks, *(s.id for s in run.result.surveys if s.active_steps)}
    for finding in of_summary[:_MAX_OF_SUMMARY]:
        track = timeline.tracks.get(finding.task or "")
        task = finding.task if finding.task in active_ids else None
        step = _worst_step(track, finding in of_accuracy) if track else None
        found.append(Moment(finding.text, step, task))
    named = {moment.task for moment in found}
    found += [moment for moment in longest_spells(run, timeline) if moment.task not in named]
    return found[:_MAX_MOMENTS]


def outage_moments(run: StoredRun, timeline: Timeline) -> list[Moment]:
    """Return a finding for the most harmful outage, and for the next if it did half as much harm.

    If none did any, the finding is that of the longest.
    """
    system = run.truth.system
    found = []
    for faults in _outages(run)[:_MAX_OUTAGES_EXAMINED]:
        steps = _extent(faults)
        harms = {
            track: harm for track in timeline.tracks.values() if (harm := _harm_to(track, steps))
        }
        text = _describe_faults(system, faults)
        if not harms:
            if timeline.tracks:
                text += " No track fared much worse than at other times."
            found.append((_Harm(False, 0), Moment(text, steps[len(steps) // 2], chapter="plans")))
            continue
        victim = max(harms, key=harms.__getitem__)
        spell, suffering = _suffering(system, victim, steps, harms[victim].is_to_accuracy)
        name = quote(victim.spec.id)
        if len(harms) == 1:
            text += f" Only track {name} suffered: {suffering}"
        else:
            measure = "time outside accuracy" if harms[victim].is_to_accuracy else "fixes lost"
            among = f"of the {len(harms):,} that did, by {measure}"
            text += f" Track {name} suffered most ({among}): {suffering}"
        found.append((harms[victim], Moment(text, spell.step, victim.spec.id)))
    found.sort(key=lambda each: each[0], reverse=True)
    return [
        moment
        for rank, (harm, moment) in enumerate(found[:_MAX_OUTAGES_TOLD])
        if rank == 0 or harm > found[0][0]._replace(amount=found[0][0].amount / 2)
    ]


def _first_lost_plan(system: System, timeline: Timeline) -> Iterator[Moment]:
    for plan, kind in timeline.failures[:1]:
        step = plan * system.steps_per_plan
        which = "first plan that was lost" if len(timeline.failures) > 1 else "lost plan"
        why = cause_wording.label(kind)
        text = f"The {which} was plan {plan}, at {seconds(system, step)} s ({why})."
        yield Moment(text, step, chapter="plans")


def longest_spells(run: StoredRun, timeline: Timeline) -> Iterator[Moment]:
    """Yield the longest lapse, and the longest gap of a track below its goal."""
    system = run.truth.system
    tracks = timeline.tracks.values()
    if lapse := _longest({track: track.lapses(1) for track in tracks if track.knows_lapses}):
        track, spell = lapse
        text = f"The longest time outside accuracy: track {quote(track.spec.id)} "
        yield Moment(text + _describe_lapse(system, track, spell), spell.step, track.spec.id)
    if gap := _longest({track: track.gaps(1) for track in tracks if track.result.theta}):
        track, spell = gap
        text = f"The longest gap of a track below its goal: {quote(track.spec.id)} "
        yield Moment(text + _describe_gap(system, spell), spell.step, track.spec.id)


def _worst_step(track: TrackHistory, is_of_accuracy: bool) -> int:
    """Return a step of a track's longest lapse, for a finding on accuracy, or of its longest gap.

    A lapse that has the track's main cause is preferred, since the finding names that cause.
    """
    steps_by_cause = track.result.outside_steps or {}
    lapses = track.lapses(_MAX_LAPSES_EXAMINED) if is_of_accuracy else []
    lapses.sort(key=lambda lapse: -steps_by_cause.get(lapse.cause or "", 0))
    spells = lapses or track.gaps(1)
    return spells[0].step if spells else track.life.start


def seconds(system: System, step: int) -> str:
    """Return the time at which a step starts, with as many digits as it needs."""
    return f"{steps_to_seconds(system, step):.6f}".rstrip("0").rstrip(".")


def _outages(run: StoredRun) -> list[list[_Fault]]:
    """Return the faults in groups that overlap in time, with most receiver-steps first.

    Faults of whole nodes are grouped apart from those of single receivers, so that a receiver that
    is down for good does not join all outages into one.
    """
    system = run.truth.system
    steps_run = run.result.plans * system.steps_per_plan
    faults = [
        _Fault(node, receivers, range(steps.start, min(steps.stop, steps_run)))
        for node, receivers, steps in run.truth.outage_steps()
        if steps and steps.start < steps_run
    ]
    groups: list[list[_Fault]] = []
    for of_whole_nodes in (True, False):
        group_stop = -1
        for fault in sorted(faults, key=lambda fault: fault.steps.start):
            if (len(fault.receivers) == system.receivers_per_node) == of_whole_nodes:
                if fault.steps.start > group_stop:
                    groups.append([])
                groups[-1].append(fault)
                group_stop = max(group_stop, fault.steps.stop)
    return sorted(groups, key=lambda group: -sum(len(f.steps) * len(f.receivers) for f in group))


def _extent(faults: list[_Fault]) -> range:
    return range(faults[0].steps.start, max(fault.steps.stop for fault in faults))


def _harm_to(track: TrackHistory, outage: range) -> _Harm | None:
    """Return the harm to a track in these steps, or None if it is too little to speak of."""
    life = track.life
    if life.start >= outage.stop or life.stop <= outage.start:
        return None
    steps = np.arange(life.start, life.stop)
    is_fixed = np.zeros(len(life), bool)
    is_fixed[track.fix_steps - life.start] = True
    counts = is_fixed | ~track.causes.is_among(_BEYOND_HELP, life)
    is_during = (outage.start <= steps) & (steps < outage.stop)
    during = counts & is_during
    usual = counts & ~is_during
    if not usual.any():
        during &= track.causes.is_among(["outage"], life)

    def usual_share(happened: Bools, default: float) -> float:
        return float(happened[usual].mean()) if usual.any() else default

    is_outside = ~track.outside.is_among([None, "turn"], life)
    excess = is_outside[during].sum() - during.sum() * usual_share(is_outside, 0)
    if excess >= max(_MIN_HARM_STEPS, _MIN_HARM_SHARE * during.sum()):
        # From the outage's last step on, for as long as it stays outside.
        lingering = np.logical_and.accumulate((is_outside & counts)[outage.stop - 1 - life.start :])
        return _Harm(True, int(is_outside[during].sum() + lingering[1:].sum()))
    fixes = int(is_fixed[during].sum())
    expected = during.sum() * min(track.spec.goal, usual_share(is_fixed, 1))
    if track.spec.weight and expected - fixes >= max(_MIN_HARM_STEPS, _MIN_HARM_SHARE * expected):
        return _Harm(False, track.spec.weight * (int(during.sum()) * track.spec.goal - fixes))
    return None


def _suffering(
    system: System, track: TrackHistory, outage: range, is_to_accuracy: bool
) -> tuple[Spell, str]:
    """Return a track's worst spell in an outage, and a description of it that starts with "it"."""
    if is_to_accuracy:
        lapse, *others = track.lapses(2, outage)
        return lapse, f"it {_describe_lapse(system, track, lapse, is_repeated=bool(others))}"
    (gap,) = track.gaps(1, outage)
    steps = range(max(outage.start, track.life.start), min(outage.stop, track.life.stop))
    first, stop = np.searchsorted(track.fix_steps, [steps.start, steps.stop]).tolist()
    due = count(round(track.spec.goal * len(steps)), "fix", "fixes")
    text = f"it got {stop - first:,} of the {due} that its goal asked for in that time, and "
    return gap, text + _describe_gap(system, gap)


def _longest(spells: dict[TrackHistory, list[Spell]]) -> tuple[TrackHistory, Spell] | None:
    pairs = [(track, spell) for track, of_track in spells.items() for spell in of_track]
    return max(pairs, key=lambda pair: pair[1].stop - pair[1].start, default=None)


def _describe_faults(system: System, faults: list[_Fault]) -> str:
    longest = sorted(faults, key=lambda fault: -len(fault.steps))[:_MAX_FAULTS_NAMED]
    parts = []
    for node, receivers, steps in sorted(longest, key=lambda fault: fault.steps.start):
        name = f"node {node + 1}"
        if system.sites and system.sites[node].name != name:
            name += f" ({quote(system.sites[node].name)})"
        if len(receivers) < system.receivers_per_node:
            name = f"receiver {receivers[0] + 1} of {name}"
        parts.append(f"{name} was down {_from_to(system, steps.start, steps.stop)}")
    if len(faults) > len(longest):
        parts.append(f"{count(len(faults) - len(longest), 'shorter outage')} overlapped")
    text = ", and ".join(parts)
    return f"{text[0].upper()}{text[1:]}."


def _describe_lapse(
    system: System, track: TrackHistory, lapse: Spell, is_repeated: bool = False
) -> str:
    accuracy = format_metres(track.spec.accuracy or 0)
    when = _from_to(system, lapse.start, lapse.stop)
    if is_repeated:
        when = f"more than once, and longest {when}"
    why = _describe_cause(lapse, cause_wording.OUTSIDE_MEANINGS)
    return f"was outside its accuracy of {accuracy} {when}.{why}"


def _describe_gap(system: System, gap: Spell) -> str:
    when = _from_to(system, gap.start, gap.stop)
    return f"had no fix {when}.{_describe_cause(gap, cause_wording.MEANINGS)}"


def _describe_cause(spell: Spell, meanings: dict[str, str]) -> str:
    if spell.cause is None:
        return ""
    meaning = meanings[spell.cause]
    lead = "The cause" if spell.share == 1 else "The main cause"
    return f" {lead}: {meaning[0].lower()}{meaning[1:]}."


def _from_to(system: System, start: int, stop: int) -> str:
    return f"from {seconds(system, start)} to {seconds(system, stop)} s"
