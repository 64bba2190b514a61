"""Says which scheduler did best in a comparison, and claims no more than the runs show.

A scheduler is called best only if the 95% confidence interval of its paired difference from every
other excludes zero, and nothing casts doubt on the runs. Otherwise the sentence gives the best
mean, and what stands against it.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from twin.report.formatting import count, figure, one_line
from twin.report.text.comparison_wording import best_word, summaries_by_scenario
from twin.study.compare.comparison import TIE, Comparison, SchedulerSummary
from twin.study.compare.jobs import BOUND_IN_TABLES
from twin.study.metrics import Metric
from twin.study.survivors import why_no_best

_MAX_DOUBTS_IN_VERDICT = 2  # More would bury the verdict, so `further_caveats` has the others.


class Judgement(NamedTuple):
    """The verdict on one scenario.

    Attributes:
        text: The verdict in full.
        in_brief: The same in a few words, for a table.
        best: The scheduler that it calls best, or None.
    """

    text: str
    in_brief: str
    best: str | None = None


def headline(comparison: Comparison) -> str:
    """Sum up the whole comparison."""
    grouped = summaries_by_scenario(comparison)
    if not grouped:
        return "No run has finished."
    if len(grouped) == 1:
        (scenario,) = grouped
        text = verdict(comparison, scenario)
        if len(comparison.scenario_names) > 1:
            return f"Only {one_line(scenario)} has results: {text}"
        return text
    if len({summary.scheduler for summary in comparison.summary}) == 1:
        sentence = _describe_range(comparison)
    else:
        sentence = _describe_leads(comparison)
    doubted = sum(bool(_doubts(comparison, scenario)) for scenario in grouped)
    if why_no_best(comparison.metric) and comparison.pairs:
        sentence += ". That figure makes no scheduler best"
    elif doubted:
        sentence += f". Caveats cast doubt on {count(doubted, 'setting')}"
    return one_line(f"{sentence}.")


def verdict(comparison: Comparison, scenario: str) -> str:
    """Say which scheduler did best on a scenario, and what stands against that."""
    return judge(comparison, scenario).text


def judge(comparison: Comparison, scenario: str) -> Judgement:
    """Return the verdict on a scenario, with the scheduler that it calls best."""
    metric = comparison.metric
    summaries = [summary for summary in comparison.summary if summary.scenario == scenario]
    if all(summary.metric_mean is None for summary in summaries):
        return Judgement(f"No run has a value for {one_line(metric.label)}.", "no result")
    doubts = _doubts(comparison, scenario)
    if len(doubts) > _MAX_DOUBTS_IN_VERDICT:
        doubts[_MAX_DOUBTS_IN_VERDICT:] = ["more caveats follow"]
    but = "; ".join(doubts)

    ranked = [summary for summary in summaries if summary.ranked]
    if all(summary.ranked for summary in _leaders(summaries, metric)):
        claim = _describe_lead(comparison, summaries, is_doubted=bool(doubts))
        if not doubts:
            return claim._replace(text=one_line(f"{claim.text}."))
        in_brief = "not judged" if why_no_best(metric) else "in doubt"
        return Judgement(one_line(f"{claim.text}. But {but}."), in_brief)
    sentence = f"{metric.label} cannot rank these schedulers: {but}."
    if sum(summary.metric_mean is not None for summary in ranked) > 1:
        rest = _describe_lead(comparison, ranked, is_doubted=True)
        sentence += f" Of the others, {rest.text}."
    return Judgement(one_line(sentence), "cannot rank")


def further_caveats(comparison: Comparison, scenario: str) -> list[str]:
    """Return a sentence for each caveat on a scenario that its verdict does not give."""
    doubts = _doubts(comparison, scenario)
    caveats = [
        _clause(row) for row in comparison.summary if row.scenario == scenario and row.caveat
    ]
    given = doubts[:_MAX_DOUBTS_IN_VERDICT]
    further = [clause for clause in dict.fromkeys(doubts + caveats) if clause not in given]
    return [one_line(f"Caveat: {clause}.") for clause in further]


def _clause(summary: SchedulerSummary) -> str:
    return f"{summary.scheduler} {summary.caveat}"


def _doubts(comparison: Comparison, scenario: str) -> list[str]:
    """Return a clause for each thing that casts doubt on who did best, the leader's first.

    A caveat that only flatters a scheduler casts none, if that scheduler is behind even so.
    """
    metric = comparison.metric
    summaries = [summary for summary in comparison.summary if summary.scenario == scenario]
    summaries.sort(key=lambda summary: metric.cost(summary.metric_mean))
    leaders = _leaders(summaries, metric)
    doubts = []
    for summary in summaries:
        lost_plans = summary.deadline_misses + summary.scheduler_errors + summary.stand_ins
        lacks_seeds = summary.metric_runs < leaders[0].metric_runs
        if summary.caveat and (summary in leaders or lost_plans or lacks_seeds):
            doubts.append(_clause(summary))
    present = {BOUND_IN_TABLES, *(summary.scheduler for summary in summaries)}
    failed = dict.fromkeys(run.scheduler for run in comparison.failed if run.scenario == scenario)
    doubts += [f"{name} could not do any run" for name in failed if name not in present]
    if comparison.partial:
        doubts.append("not every run has been done")
    could_be_best = len(summaries) > 1 and all(leader.ranked for leader in leaders)
    if could_be_best and (reason := why_no_best(metric)):
        doubts.append(reason)
    return doubts


def _describe_lead(
    comparison: Comparison, summaries: Sequence[SchedulerSummary], is_doubted: bool
) -> Judgement:
    """Say which of `summaries` has the best mean, and how far the seeds bear that out."""
    metric = comparison.metric
    best, *tied = _leaders(summaries, metric)
    name = best.scheduler
    quantity = f"mean {metric.label}"
    value = figure(best.metric_mean)
    if len(summaries) == 1:
        return Judgement(f"{name} has a {quantity} of {value}", "no rival")
    if tied:
        names = " and ".join(summary.scheduler for summary in (best, *tied))
        return Judgement(f"{names} tie, with a {quantity} of {value}", "tie")

    lead = f"{name} has the {best_word(metric)} {quantity}, {value}"
    rivals = [each for each in summaries if each is not best and each.metric_mean is not None]
    if not rivals:
        return Judgement(f"{name} alone has a {quantity}, which is {value}", "no rival")
    if metric.ideal:  # A paired difference does not tell which of two is nearer to the ideal.
        return Judgement(lead, "not judged")
    # Means over different seeds can be in the opposite order to the paired difference.
    better = [each.scheduler for each in rivals if _clearly_beats(comparison, each, best)]
    if better:
        yet = f"yet {' and '.join(better)} did better on the seeds that both have"
        return Judgement(f"{lead}, {yet}", "in doubt")
    close = [each.scheduler for each in rivals if not _clearly_beats(comparison, best, each)]
    if close:
        seeds = "one seed does" if best.metric_runs == 1 else "these seeds do"
        but = f"but {seeds} not tell it apart from {' or '.join(close)}"
        return Judgement(f"{lead}, {but}", "may be chance")
    one_case = "on this one case: every seed gave the same result"
    if is_doubted:
        extent = one_case if _is_one_case(summaries) else "by a significant margin"
        return Judgement(f"{lead}, {extent}", "in doubt")
    claim = f"{name} is best, with a {quantity} of {value}"
    if _is_one_case(summaries):
        return Judgement(f"{claim}, {one_case}", "one case only", name)
    return Judgement(f"{claim}, and its lead is beyond chance", "clear lead", name)


def _describe_range(comparison: Comparison) -> str:
    """Give the range of a single scheduler's mean over the scenarios."""
    name = comparison.summary[0].scheduler
    means = [each.metric_mean for each in comparison.summary if each.metric_mean is not None]
    lowest = figure(min(means, default=None))
    highest = figure(max(means, default=None))
    return f"{name} has a mean {comparison.metric.label} from {lowest} to {highest}"


def _describe_leads(comparison: Comparison) -> str:
    """Name the scheduler that alone has the best mean in the most scenarios."""
    metric = comparison.metric
    grouped = summaries_by_scenario(comparison)
    leads: Counter[str] = Counter()
    clear_leads: Counter[str] = Counter()
    ties = 0
    for summaries in grouped.values():
        leader, *tied = _leaders(summaries, metric)
        if leader.metric_mean is None or len(summaries) == 1:
            continue
        if tied:
            ties += 1
        elif leader.ranked:
            leads[leader.scheduler] += 1
            rivals = (each for each in summaries if each is not leader)
            if all(_clearly_beats(comparison, leader, rival) for rival in rivals):
                clear_leads[leader.scheduler] += 1

    best_mean = f"the {best_word(metric)} mean {metric.label}"
    if ties == len(grouped):
        return f"No scheduler leads: {best_mean} is shared in all {len(grouped)} settings"
    if not leads:
        return f"No scheduler leads by {metric.label} in any of the {len(grouped)} settings"
    max_leads = max(leads.values())
    names = [name for name, led in leads.items() if led == max_leads]
    subject = f"{names[0]} has" if len(names) == 1 else f"{' and '.join(names)} each have"
    significant = " and ".join(str(clear_leads[name] or "none") for name in names)
    sentence = f"{subject} {best_mean} in {max_leads} of {len(grouped)} settings"
    if not metric.ideal:
        sentence += f" (by a significant margin in {significant})"
    if ties:
        sentence += f", and {ties} {'is a tie' if ties == 1 else 'are ties'}"
    return sentence


def _leaders(summaries: Sequence[SchedulerSummary], metric: Metric) -> list[SchedulerSummary]:
    """Return the summary with the best mean, and any that tie with it."""
    min_cost = min(metric.cost(summary.metric_mean) for summary in summaries)
    return [summary for summary in summaries if metric.cost(summary.metric_mean) <= min_cost + TIE]


def _clearly_beats(comparison: Comparison, one: SchedulerSummary, other: SchedulerSummary) -> bool:
    """Return whether `one` did significantly better than `other`, on the seeds that both have."""
    signs = {(one.scheduler, other.scheduler): 1, (other.scheduler, one.scheduler): -1}
    for pair in comparison.pairs:
        sign = signs.get((pair.scheduler, pair.against))
        if sign and pair.scenario == one.scenario:
            return pair.is_clear and comparison.metric.cost(sign * pair.difference) < 0
    return False


def _is_one_case(summaries: Sequence[SchedulerSummary]) -> bool:
    """Return whether the seeds made no difference, so that they are no sample of anything."""
    return all((summary.metric_sd or 0) <= TIE for summary in summaries)
