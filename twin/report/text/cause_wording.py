"""Says in plain words why tracks were not fixed, and why they were outside their accuracy.

Each active step in which a track has no fix counts under one of `twin.world.result.CAUSES`, and
each in which it is outside its accuracy under one of `OUTSIDE_CAUSES`. `label` names either kind.
"""

from collections import Counter
from collections.abc import Iterable, Mapping

from twin.report.formatting import percent
from twin.world.result import TrackResult

MEANINGS = {
    "silent": "None of its emitters was on air",
    "unreachable": "No legal plan could have fixed it",
    "masked": "The terrain hid it from too many of the nodes in range",
    "outage": "Too few nodes were working",
    "plan_lost": "The plan was lost to a missed deadline or an error",
    "unknown": "The plan's request listed none of the emitters that were on air",
    "not_detected": "The nodes were tuned to it, but were still retuning or missed it",
    "not_chosen": "The scheduler listened elsewhere",
}

OUTSIDE_MEANINGS = {
    "not_looked_at": "It was on air and in reach, but too few nodes were tuned to it",
    "silent": "None of its emitters was on air",
    "masked": "The terrain, the horizon or a weak signal hid it from too many nodes",
    "too_few_nodes": "Too few nodes were working, or too few detected it",
    "poor_geometry": "The nodes that heard it could not fix it precisely enough",
    "ambiguous": "Two positions fitted its fixes, so its track did not start or followed the ghost",
    "turn": "It changed course or speed, and its track fell behind",
}


def label(cause: str) -> str:
    return cause.replace("_", " ")


def total_unfixed_steps(tracks: Iterable[TrackResult]) -> Counter[str]:
    """Sum the tracks' steps without a fix by cause, leaving out causes that never occurred."""
    steps: Counter[str] = Counter()
    for track in tracks:
        steps.update(track.unfixed_steps)
    return +steps  # The unary plus drops counts of zero.


def describe_shares(steps_by_cause: Mapping[str, int], max_causes: int | None = None) -> str:
    """Return text such as "70% silent, 30% not chosen", with the commonest cause first."""
    counts = +Counter(steps_by_cause)
    return ", ".join(
        f"{percent(steps / counts.total())} {label(cause)}"
        for cause, steps in counts.most_common(max_causes)
    )
