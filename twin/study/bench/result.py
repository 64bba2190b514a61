"""`Benchmark`, the result of `twin.bench`, and the rows of its tables."""

from dataclasses import asdict, dataclass, field
from typing import Any

from twin import notebook
from twin.study.bench.suite import Instance

VERSION = 1
BENCHMARK = "benchmark.json"
DAMAGE_REMEDY = "Delete it and repeat the bench command, which reuses the finished runs."


@dataclass(frozen=True)
class ScoredRun:
    """One scheduler's result on one instance. It is a row of `scores.csv`.

    Attributes:
        scheduler: The scheduler, as the leaderboard names it.
        reference: True if this result ships with the package, and False if it was run here.
        instance: The instance's name.
        family: The instance's family.
        score: (demand − Θ) / (demand − bound), which is 0 for doing nothing, and 1 at the bound.
        theta: Θ. For a run that could not be done, it is the demand.
        ospa_m: The mean error of the tracks in metres, cut off at 2 km, where a step without an
            estimate counts 2 km. It is None without sites, and for a run that could not be done.
        planning_seconds: The mean time to make a plan, scaled to the speed of the machine that made
            the reference results. It is None for a run that could not be done.
        plans: The number of plans that were executed.
        deadline_misses: The number of plans that came too late.
        scheduler_errors: The number of plans that crashed or were illegal.
        machine_slowdown: How many times as long as on that machine a fixed piece of work took, as
            the mean of just before and after the run. It is None for a run that could not be done.
        clock: None if the scheduler kept well clear of its deadline. Otherwise its plans may depend
            on the machine, and this is "limited". It is "disturbed" if the machine was also busy
            with other work, in a way for which the deadline could not allow.
        error: Why the run could not be done, or None if it was.
    """

    scheduler: str
    reference: bool
    instance: str
    family: str
    score: float
    theta: float
    ospa_m: float | None = None
    planning_seconds: float | None = None
    plans: int = 0
    deadline_misses: int = 0
    scheduler_errors: int = 0
    machine_slowdown: float | None = None
    clock: str | None = None
    error: str | None = None


@dataclass(frozen=True)
class LeaderboardRow:
    """One scheduler's result on the whole suite. Every instance counts, whatever went wrong on it.

    Attributes:
        scheduler: The scheduler's label, or else its name followed by any options that were given.
        reference: True if this result ships with the package, and False if it was run here.
        entry: True for a scheduler that you gave, and False for one of the twin's own rivals.
        score: The interquartile mean of its scores on the instances.
        low: The lower end of that score's 95% interval, by a stratified bootstrap.
        high: The upper end.
        mean_score: The plain mean of its scores. Unlike `score`, it counts the worst quarter.
        families: Its mean score in each family.
        ospa_m: Its mean OSPA in metres, in each family that has positions. A run that could not be
            done counts 2 km.
        planning_seconds: The mean of its runs' `planning_seconds`, or None if none has one.
        plans: The number of plans that were executed, in all runs.
        deadline_misses: How many of those came too late.
        scheduler_errors: How many crashed or were illegal.
        failed_runs: The number of runs that could not be done. Each scores 0.
        deadline_enforced: False if the scheduler ran in the twin's process, with no deadline.
        real_scheduler: The scheduler as it was given, without any label.
        options: The options that it was given.
    """

    scheduler: str
    reference: bool
    entry: bool
    score: float
    low: float
    high: float
    mean_score: float
    families: dict[str, float]
    ospa_m: dict[str, float]
    planning_seconds: float | None
    plans: int
    deadline_misses: int
    scheduler_errors: int
    failed_runs: int
    deadline_enforced: bool
    real_scheduler: str
    options: dict[str, Any]


@dataclass(frozen=True)
class ScoreDifference:
    """How far an entry's score is above another scheduler's, on the same instances.

    Attributes:
        scheduler: The entry.
        against: The other scheduler.
        against_reference: Whether the other's result ships with the package.
        difference: The entry's score less the other's.
        low: The lower end of the difference's 95% interval, by a paired stratified bootstrap.
        high: The upper end.
    """

    scheduler: str
    against: str
    against_reference: bool
    difference: float
    low: float
    high: float


@dataclass(frozen=True)
class Benchmark:
    """The result of `twin.bench`: a leaderboard, and every score behind it.

    `schedulers`, `differences`, `instances` and `runs` can each be passed to `pandas.DataFrame`.

    Attributes:
        suite: The suite's name.
        suite_hash: A hash of the suite's instances. Scores can be compared only if it is the same,
            and `quick` is too. A secret changes it.
        quick: True if only two instances of each family were run.
        secret: True if the instances' seeds came from a secret text.
        partial: True if some runs are still to be done, as after Ctrl-C. The fields below are then
            empty, because a score leaves no instance out.
        provenance: What made this result: versions, the command, and digests.
        reference_provenance: The same for the results that ship with the package, or None if
            there are none, as with a secret.
        schedulers: The leaderboard, from the highest score to the lowest.
        differences: Each entry against each other scheduler.
        instances: The instances that were run, each with its demand and bound.
        runs: The result of each scheduler on each instance.
    """

    suite: str
    suite_hash: str
    quick: bool
    secret: bool
    partial: bool = False
    provenance: dict[str, Any] = field(default_factory=dict)
    reference_provenance: dict[str, Any] | None = None
    schedulers: list[LeaderboardRow] = field(default_factory=list)
    differences: list[ScoreDifference] = field(default_factory=list)
    instances: list[Instance] = field(default_factory=list)
    runs: list[ScoredRun] = field(default_factory=list)

    @property
    def entries(self) -> list[LeaderboardRow]:
        """The rows of the schedulers that you gave, from the highest score to the lowest."""
        return [row for row in self.schedulers if row.entry]

    def runs_of(self, row: LeaderboardRow) -> list[ScoredRun]:
        """Return the runs behind a row of the leaderboard, in the order of `instances`."""
        wanted = (row.scheduler, row.reference)
        return [run for run in self.runs if (run.scheduler, run.reference) == wanted]

    def to_dict(self) -> dict[str, Any]:
        """Return the content of `benchmark.json`, which `twin bench --json` also prints."""
        return {"version": VERSION, **asdict(self)}

    def __repr__(self) -> str:
        rows = "".join(
            f"\n  {row.score:.3f}  {row.scheduler}{' (reference)' if row.reference else ''}"
            for row in self.schedulers
        )
        return f"<{self._title}{rows}>"

    def _repr_html_(self) -> str:
        rows = [vars(row) for row in self.schedulers]
        columns = ("scheduler", "reference", "score", "low", "high", "mean_score")
        lost = ("deadline_misses", "scheduler_errors", "failed_runs")
        return notebook.heading(self._title) + notebook.table(rows, *columns, *lost, most=len(rows))

    @property
    def _title(self) -> str:
        marks = [mark for mark in ("quick", "secret", "partial") if getattr(self, mark)]
        return ", ".join([f"Benchmark {self.suite}", *marks])
