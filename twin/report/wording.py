"""Results in plain words, for the terminal and the page alike."""

from collections.abc import Iterator, Sequence

from twin.model.units import format_seconds
from twin.report import causes
from twin.report.text import count, figure, one_line, percent
from twin.study.compare.statistics import Comparison, Pair, Standing
from twin.world.result import Delays, Result

_STOOD_IN = "gave a stand-in, since its own method could not finish in time."


def heading(result: Result) -> str:
    parts = [result.name, result.scheduler, f"seed {result.seed}", count(result.plans, "plan")]
    return one_line(" · ".join(parts))


def verdict(result: Result) -> str:
    if not result.plans:
        return "No plan was recorded as finished."
    if not result.theta:
        return "Every goal was met: Θ is 0."
    unmet, demand = percent(result.theta / result.demand), figure(result.demand)
    return f"Θ is {figure(result.theta)}: {unmet} of the demand of {demand} went unmet."


def alarms(result: Result) -> Iterator[str]:
    """What a reader must know before trusting Θ as the scheduler's own."""
    plans = count(result.plans, "plan")
    if result.partial:
        yield f"Partial: the run was stopped after {plans}."
    if result.deadline_misses:
        yield f"{result.deadline_misses:,} of {plans} missed the deadline."
    if result.scheduler_errors:
        yield f"{result.scheduler_errors:,} of {plans} crashed or were illegal."
    if result.stand_ins:
        yield f"In {result.stand_ins:,} of {plans}, the scheduler {_STOOD_IN}"


def facts(result: Result) -> Iterator[tuple[str, str]]:
    yield (
        "Θ",
        f"{figure(result.theta_tracks)} from tracks, {figure(result.theta_surveys)} from surveys",
    )
    if result.bound is not None:
        ratio = f" ({result.theta / result.bound:.2f}×)" if result.bound > 1e-6 else ""
        yield (
            "Bound",
            f"{figure(result.bound)}; the gap is {figure(result.theta - result.bound)}{ratio}",
        )
    yield "Receivers", f"{percent(result.receiver_use)} in use"
    if result.scheduler != "replay":
        times = result.construction_seconds
        yield (
            "Planning",
            (
                f"mean {format_seconds(times.mean)}, max {format_seconds(times.max)}, deadline "
                f"{format_seconds(result.deadline_seconds)}; "
                f"{count(result.deadline_misses, 'miss', 'misses')}, "
                f"{count(result.scheduler_errors, 'error')}"
            ),
        )
    if (worst := result.worst_served) and worst.share_of_goal < 1:
        yield "Worst served", f"{one_line(worst.id)}, at {percent(worst.share_of_goal)} of its goal"
    if result.surveys:
        yield "Never heard", f"{percent(result.never_observed_share)} of the surveyed spectrum"
    if result.tracks:
        track = max(result.tracks, key=lambda track: track.longest_gap_seconds)
        gap = format_seconds(track.longest_gap_seconds)
        yield "Longest gap", f"{gap} without a fix, for {one_line(track.id)}"
        if result.time_to_discover:
            yield "Discovery", _delays(result.time_to_discover, "never found")
        yield "First fix", _delays(result.time_to_first_fix, "never fixed")
    if unfixed := causes.total(track for track in result.tracks if track.theta):
        yield "Why short", f"unfixed steps of tracks below their goal: {causes.shares(unfixed)}"
    if wasted := result.receiver_seconds_on_departed:
        yield "Wasted", f"{wasted:.1f} receiver-seconds on targets that had gone"


def _delays(delays: Delays, never: str) -> str:
    named = {"median": delays.median, "p95": delays.p95, "worst": delays.worst}
    known = [
        f"{name} {format_seconds(value)}" for name, value in named.items() if value is not None
    ]
    return "; ".join(filter(None, [", ".join(known), f"{delays.never} {never}"]))


def interval(pair: Pair) -> str:
    if pair.low is None:
        return "one seed gives no interval"
    return f"95% CI {figure(pair.low, '+')} to {figure(pair.high, '+')}"


def comparison_verdict(comparison: Comparison, scenario: str) -> str:
    standings = [standing for standing in comparison.summary if standing.scenario == scenario]
    best = min(standings, key=lambda standing: standing.theta_mean)
    name, mean = one_line(best.scheduler), figure(best.theta_mean)
    if len(standings) == 1:
        return f"{name} has a mean Θ of {mean}."
    beaten = {
        pair.against if pair.difference < 0 else pair.scheduler
        for pair in comparison.pairs
        if pair.scenario == scenario and pair.is_clear
        if best.scheduler == (pair.scheduler if pair.difference < 0 else pair.against)
    }
    close = [s.scheduler for s in standings if s is not best and s.scheduler not in beaten]
    if not close:
        return f"{name} is best, with a mean Θ of {mean}, and its lead is beyond chance."
    return (
        f"{name} has the lowest mean Θ, {mean}, but these seeds do not tell it apart from "
        f"{one_line(' or '.join(close))}."
    )


def comparison_alarms(comparison: Comparison) -> Iterator[str]:
    if comparison.partial:
        yield "Partial: not every run has been done. The same command resumes it."
    if comparison.failed:
        yield f"{count(len(comparison.failed), 'run')} failed, and the figures leave those out."
    if lost := sum(run.deadline_misses + run.scheduler_errors > 0 for run in comparison.runs):
        yield f"In {count(lost, 'run')}, plans were lost to missed deadlines or errors."
    if hurried := sum(run.stand_ins > 0 for run in comparison.runs):
        yield f"In {count(hurried, 'run')}, a scheduler {_STOOD_IN}"


def standing_tables(standings: Sequence[Standing]) -> list[tuple[list[str], list[list[str]]]]:
    """Headers and rows: how well each scheduler did, then how it behaved."""
    tables = []
    for describe in (_quality, _conduct):
        rows = [{"scheduler": one_line(s.scheduler), **describe(s)} for s in standings]
        headers = [header for header in rows[0] if any(row[header] for row in rows)]
        tables.append((headers, [[row[header] for header in headers] for row in rows]))
    return tables


def _quality(standing: Standing) -> dict[str, str]:
    quartiles = (standing.normalized_q1, standing.normalized_q2, standing.normalized_q3)
    bound = standing.bound_mean
    return {
        "runs": str(standing.runs),
        "Θ mean ± SD": f"{figure(standing.theta_mean)} ± {figure(standing.theta_sd)}",
        "wins": str(standing.wins),
        "ties": str(standing.ties or ""),
        "Θ/best Q1 Q2 Q3": " ".join("∞" if q is None else f"{q:.2f}" for q in quartiles),
        "over bound": "" if bound is None else figure(standing.theta_mean - bound, "+"),
    }


def _conduct(standing: Standing) -> dict[str, str]:
    discovery, never = standing.time_to_discover_median_seconds, standing.never_found
    return {
        "plan mean": format_seconds(standing.construction_mean_seconds),
        "plan max": format_seconds(standing.construction_max_seconds),
        "misses": str(standing.deadline_misses),
        "errors": str(standing.scheduler_errors),
        "stand-ins": str(standing.stand_ins or ""),
        "to discover": "" if discovery is None else format_seconds(discovery),
        "never found": "" if never is None else f"{never:.1f}",
    }
