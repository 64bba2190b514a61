"""Words a benchmark's verdict, tables and notes, for the terminal, the page and the exports."""

from collections.abc import Callable, Iterator, Sequence
from statistics import median
from typing import NamedTuple, TypeAlias

from twin.model.units import format_seconds
from twin.portable import quote_argument
from twin.report.formatting import count, one_line
from twin.study.bench.clock import DISTURBED
from twin.study.bench.result import Benchmark, LeaderboardRow, ScoreDifference, ScoredRun
from twin.study.machine_speed import time_allowance

Table: TypeAlias = tuple[list[str], list[list[str]]]
"""Headers and rows."""

EXPLANATION = (
    "An instance scores 0 for doing nothing, and 1 at the lower bound on Θ. The score is the mean "
    "of the middle half of the instances, and its 95% interval is from a stratified bootstrap."
)

_TIE = 0.0005  # A smaller difference does not show in three decimals, and counts as none.
_MAX_INSTANCES_NAMED = 6
_FURTHEST_BEHIND = 3


class Lag(NamedTuple):
    """Tells of an instance on which an entry is behind.

    Attributes:
        run: The entry's run.
        best: The best run of any other scheduler.
        command: The command that runs the entry on that instance alone.
    """

    run: ScoredRun
    best: ScoredRun
    command: str


def score_text(score: float) -> str:
    return f"{score:.3f}"


def heading(benchmark: Benchmark) -> str:
    """Return the line that says which instances the scores are about."""
    instances = count(
        len(benchmark.instances), "secret instance" if benchmark.secret else "instance"
    )
    size = f"quick, on only {instances}" if benchmark.quick else instances
    return f"{benchmark.suite} · {size} · hash {benchmark.suite_hash}"


def shown_name(benchmark: Benchmark, scheduler: str, reference: bool) -> str:
    """Return a scheduler's name, which is marked if it is a reference that was also entered."""
    was_entered = any(row.scheduler == scheduler for row in benchmark.entries)
    return one_line(scheduler) + (" (reference)" if reference and was_entered else "")


def shown_names(benchmark: Benchmark) -> list[str]:
    """Return the `shown_name` of each row of the leaderboard."""
    return [shown_name(benchmark, row.scheduler, row.reference) for row in benchmark.schedulers]


def verdict(benchmark: Benchmark, entry: LeaderboardRow) -> str:
    """Say where an entry stands, and claim a lead only where its paired interval excludes 0."""
    differences = [each for each in benchmark.differences if each.scheduler == entry.scheduler]
    behind = [each for each in differences if each.high < -_TIE]
    ahead = [each for each in differences if each.low > _TIE]
    level = [each for each in differences if each not in behind + ahead]

    def names(group: Sequence[ScoreDifference]) -> str:
        if len(group) == len(differences):
            return f"all {len(group)} others"
        if len(group) > 2:
            return f"{len(group)} others"
        return " and ".join(shown_name(benchmark, d.against, d.against_reference) for d in group)

    relations = (
        ("clearly behind", behind),
        ("not clearly different from", level),
        ("clearly ahead of", ahead),
    )
    clauses = [f"{words} {names(group)}" for words, group in relations if group]
    standing = ", and ".join(filter(None, [", ".join(clauses[:-1]), clauses[-1]]))
    rank = 1 + sum(each.difference < -_TIE for each in differences)
    text = (
        f"{one_line(entry.scheduler)} scores {score_text(entry.score)}, and ranks {rank} of "
        f"{len(benchmark.schedulers)}. It is {standing}."
    )
    if entry.deadline_misses or entry.scheduler_errors or entry.failed_runs:
        text += f" Its mean score is {score_text(entry.mean_score)}, with {_losses(entry)}."
    if not entry.deadline_enforced:
        text += " But it ran with no deadline, unlike the others."
    return f"Provisional: {text}" if _is_provisional(benchmark) else text


def _is_provisional(benchmark: Benchmark) -> bool:
    return any(run.clock == DISTURBED and not run.reference for run in benchmark.runs)


def clear_leader(benchmark: Benchmark) -> LeaderboardRow | None:
    """Return the entry that the verdict puts clearly ahead of all others, with no reservation."""
    first = benchmark.schedulers[0]
    leads = [each.low > _TIE for each in benchmark.differences if each.scheduler == first.scheduler]
    is_fair = first.deadline_enforced and not _is_provisional(benchmark)
    return first if first.entry and leads and all(leads) and is_fair else None


def alarms(benchmark: Benchmark) -> Iterator[str]:
    """Yield each reason why the scores cannot be taken at face value, for any table or chart."""
    if benchmark.quick:
        yield (
            f"Quick: only {count(len(benchmark.instances), 'instance')} were run, so these scores "
            "cannot be compared with those on the whole suite."
        )
    if benchmark.secret:
        yield "The instances are secret, so these scores are not those of the public suite."
    if _is_provisional(benchmark):
        yield "Provisional: the machine was busy while a scheduler was near its deadline."
    limited = []
    for name, row in zip(shown_names(benchmark), benchmark.schedulers, strict=True):
        if losses := _losses(row):
            yield f"{name} had {losses}, and its scores count that."
        if not row.deadline_enforced:
            yield f"{name} ran with no deadline, unlike the others."
        if instances := sum(run.clock is not None for run in benchmark.runs_of(row)):
            limited.append(f"{name} on {count(instances, 'instance')}")
    if limited:
        yield f"Runs near the deadline may depend on the machine: {', '.join(limited)}."


def explain_names(benchmark: Benchmark) -> Iterator[str]:
    """Yield what each label stands for, and which rivals did not run with their defaults."""
    for row in benchmark.schedulers:
        options = " ".join(f"{option}={value}" for option, value in row.options.items())
        if options and not row.entry:
            yield one_line(f"{row.real_scheduler} ran with {options}, in place of its default.")
        elif row.scheduler != (meaning := f"{row.real_scheduler} {options}".strip()):
            yield one_line(f"{row.scheduler} stands for {meaning}.")


def _losses(row: LeaderboardRow) -> str:
    """Count a scheduler's late plans, failed plans and failed runs. Return "" if it had none."""
    parts = [
        count(number, noun)
        for number, noun in (
            (row.deadline_misses, "late plan"),
            (row.scheduler_errors, "failed plan"),
            (row.failed_runs, "failed run"),
        )
        if number
    ]
    return ", ".join(parts)


def leaderboard_table(benchmark: Benchmark) -> Table:
    """Return a row for each scheduler. The last column is there only if any has a remark."""
    rows = [
        [
            shown_name(benchmark, row.scheduler, row.reference),
            score_text(row.score),
            f"{score_text(row.low)}–{score_text(row.high)}",
            score_text(row.mean_score),
            "–" if row.planning_seconds is None else format_seconds(row.planning_seconds),
            ", ".join(filter(None, [_losses(row), "" if row.deadline_enforced else "no deadline"])),
        ]
        for row in benchmark.schedulers
    ]
    headers = ["scheduler", "score", "95% interval", "mean", "planning", "remark"]
    width = len(headers) if any(row[-1] for row in rows) else len(headers) - 1
    return headers[:width], [row[:width] for row in rows]


def difference_table(benchmark: Benchmark) -> Table:
    """Return a row for each entry and each other scheduler, with their difference in score."""
    rows = []
    for each in benchmark.differences:
        rival = shown_name(benchmark, each.against, each.against_reference)
        interval = f"{each.low:+.3f} to {each.high:+.3f}"
        rows.append([f"{one_line(each.scheduler)} − {rival}", f"{each.difference:+.3f}", interval])
    return ["pair", "difference", "95% interval"], rows


def family_table(benchmark: Benchmark) -> Table:
    """Return a row for each family, with the mean score of every scheduler."""
    return _by_family(benchmark, [row.families for row in benchmark.schedulers], score_text)


def ospa_table(benchmark: Benchmark) -> Table:
    """Return a row for each family that has positions, with the mean OSPA of every scheduler."""
    return _by_family(benchmark, [row.ospa_m for row in benchmark.schedulers], "{:,.0f} m".format)


def _by_family(
    benchmark: Benchmark, columns: list[dict[str, float]], as_text: Callable[[float], str]
) -> Table:
    rows = [[family, *(as_text(column[family]) for column in columns)] for family in columns[0]]
    return ["family", *shown_names(benchmark)], rows


def entries_by_family_table(benchmark: Benchmark) -> Table:
    """Return a row for each family, with the entries' mean scores and that of the best rival."""
    entries = benchmark.entries
    rivals = [row for row in benchmark.schedulers if not row.entry]
    rows = []
    for family in entries[0].families:
        cells = [family, *(score_text(entry.families[family]) for entry in entries)]
        if rivals:
            best = max(rivals, key=lambda rival: rival.families[family])
            cells += [score_text(best.families[family]), best.scheduler]
        rows.append(cells)
    headers = ["family", *(entry.scheduler for entry in entries), "best rival", "which is"]
    return headers[: len(rows[0])], rows


def furthest_behind(benchmark: Benchmark, entry: LeaderboardRow) -> list[Lag]:
    """Return the few instances on which an entry's score is furthest below the best other one."""
    others = [benchmark.runs_of(row) for row in benchmark.schedulers if row is not entry]
    words = ["--scheduler", entry.real_scheduler]
    for option, value in entry.options.items():
        words += ["--option", f"{option}={value}"]
    flags = " ".join(map(quote_argument, words))
    lags = []
    for instance, run, *rival_runs in zip(
        benchmark.instances, benchmark.runs_of(entry), *others, strict=True
    ):
        best = max(rival_runs, key=lambda each: each.score)
        command = f"twin run {instance.source} {flags}"
        if not entry.deadline_enforced:  # A class or an object has no name on the command line.
            command = f'twin.run("{instance.source}", scheduler={entry.real_scheduler})'
        if best.score - run.score > _TIE:
            lags.append(Lag(run, best, one_line(command)))
    return sorted(lags, key=lambda lag: lag.run.score - lag.best.score)[:_FURTHEST_BEHIND]


def describe_lag(benchmark: Benchmark, lag: Lag) -> str:
    rival = shown_name(benchmark, lag.best.scheduler, lag.best.reference)
    return (
        f"{lag.run.instance}: {score_text(lag.run.score)}, "
        f"against {score_text(lag.best.score)} for {rival}"
    )


def troubles(benchmark: Benchmark) -> Iterator[str]:
    """Yield a sentence for each kind of trouble in the runs that were done here."""
    for row in benchmark.schedulers:
        if row.reference:
            continue
        name = one_line(row.scheduler)
        runs = benchmark.runs_of(row)
        if failed := [run for run in runs if run.error]:
            cause = (failed[0].error or "").strip().splitlines()[-1:]
            yield f"{name} scores 0 on {_name_instances(failed)}, where it failed: {''.join(cause)}"
        if crashed := [run for run in runs if run.scheduler_errors]:
            yield (
                f"{name} crashed or made illegal plans on {_name_instances(crashed)}. "
                "`twin run` on one of them shows the cause."
            )
        if disturbed := [run for run in runs if run.clock == DISTURBED]:
            yield (
                f"The machine was busy with other work while {name} was near its deadline, on "
                f"{_name_instances(disturbed)}. Repeat the command on a quiet machine. With --out, "
                "only those runs are done again."
            )
        if limited := [run for run in runs if run.clock and run.clock != DISTURBED]:
            yield (
                f"{name} came near its deadline or missed it on {_name_instances(limited)}, so its "
                f"score may differ on another machine. {_describe_machine(limited)}"
            )


def machine_note(benchmark: Benchmark) -> str | None:
    """Say that the deadlines were stretched, if they were in most of the runs done here."""
    runs = [run for run in benchmark.runs if run.machine_slowdown and not run.reference]
    return _describe_machine(runs) if runs and time_allowance(_slowdown(runs)) > 1 else None


def troubles_and_machine_note(benchmark: Benchmark) -> list[str]:
    """Return the `troubles`, and then the `machine_note` unless one of them gives it already."""
    sentences = list(troubles(benchmark))
    note = machine_note(benchmark)
    if note and not any(sentence.endswith(note) for sentence in sentences):
        sentences.append(note)
    return sentences


def _describe_machine(runs: Sequence[ScoredRun]) -> str:
    slowdown = _slowdown(runs)
    text = f"This machine took {slowdown:.1f} times as long as the reference one for a fixed task"
    return (
        f"{text}, and deadlines were stretched to match."
        if time_allowance(slowdown) > 1
        else f"{text}."
    )


def _slowdown(runs: Sequence[ScoredRun]) -> float:
    return median(run.machine_slowdown or 1.0 for run in runs)


def _name_instances(runs: Sequence[ScoredRun]) -> str:
    names = [run.instance for run in runs]
    unnamed = len(names) - _MAX_INSTANCES_NAMED
    listed = ", ".join(names[:_MAX_INSTANCES_NAMED])
    return f"{listed} and {unnamed} more (see scores.csv or --json)" if unnamed > 0 else listed
