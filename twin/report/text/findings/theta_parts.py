"""Divides Θ among the causes of its shortfalls.

A track's `unfixed_steps` are no parts of Θ, since most were never asked for. So its missing fixes
are charged in this order, each cause taking no more than is left:

1. Fixes that were due beyond its steps on air and in reach are out of any scheduler's reach. They
   go to the commonest of `silent`, `unreachable` and `masked`.
2. The others fall due evenly over those steps. `outage`, `plan_lost` and `unknown` each take what
   fell due in their steps. `outage` takes at least what could not have been made up afterwards.
3. `not_detected` takes one for each of its steps.
4. The rest is `not_chosen`, or `mistimed` if the track was silent or out of reach in most steps.

The first is exact, and the others are estimates. A survey's term goes to `plan_lost` by the share
of the plans that were lost, and otherwise to `not_chosen`.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

from twin.world.result import Result, TaskResult, TrackResult

BEYOND_ANY_SCHEDULER = ("silent", "unreachable", "masked")
_NEGLIGIBLE_SHARE = 1e-9  # A smaller share of a task's term is taken for rounding.


class ThetaPart(NamedTuple):
    """Holds what one cause adds to Θ, and the tasks concerned, the worst first."""

    theta: float
    tasks: list[TaskResult]


def theta_parts(result: Result) -> dict[str, ThetaPart]:
    """Return the parts of Θ by cause. They sum to Θ."""
    lost_share = (result.deadline_misses + result.scheduler_errors) / result.plans
    terms: defaultdict[str, list[tuple[float, TaskResult]]] = defaultdict(list)
    for task in (*result.tracks, *result.surveys):
        if not task.theta:
            continue
        shares = {"plan_lost": lost_share, "not_chosen": 1 - lost_share}
        if isinstance(task, TrackResult):
            shares = shortfall_shares(task)
        for cause, share in shares.items():
            if share > _NEGLIGIBLE_SHARE:
                terms[cause].append((share * task.theta, task))
    return {
        cause: ThetaPart(
            sum(theta for theta, _ in pairs),
            [task for _, task in sorted(pairs, key=lambda pair: -pair[0])],
        )
        for cause, pairs in terms.items()
    }


def steps_in_reach(track: TrackResult) -> int:
    """Return the number of steps in which a track was on air and in reach of enough nodes."""
    return track.active_steps - sum(track.unfixed_steps.get(c, 0) for c in BEYOND_ANY_SCHEDULER)


def shortfall_shares(track: TrackResult) -> dict[str, float]:
    """Return the share of each cause in the missing fixes of a track that fell short.

    A result of release 0.1.0 has no causes, and all is then "unrecorded".
    """
    if not track.unfixed_steps:
        return {"unrecorded": 1.0}
    steps = Counter(track.unfixed_steps)
    due = track.goal * track.active_steps
    in_reach = steps_in_reach(track)
    possible = min(due, in_reach)
    rate = possible / max(in_reach, 1)
    claims = {
        max(BEYOND_ANY_SCHEDULER, key=steps.__getitem__): due - possible,
        "outage": max(rate * steps["outage"], possible - (in_reach - steps["outage"])),
        "plan_lost": rate * steps["plan_lost"],
        "unknown": rate * steps["unknown"],
        "not_detected": steps["not_detected"],
        "mistimed" if in_reach < track.active_steps / 2 else "not_chosen": due,
    }
    missing = left = due - track.observed_steps
    shares = {}
    for cause, claim in claims.items():
        shares[cause] = min(claim, left) / missing
        left -= min(claim, left)
    return shares
