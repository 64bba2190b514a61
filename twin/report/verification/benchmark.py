"""Checks what a benchmark adds to its comparison, whose runs `comparison.py` has replayed.

Each run must be of the suite's own instance. The scores and the leaderboard are then made again
from the runs, in a temporary folder, and compared with the stored ones.
"""

from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from twin.report.folders.benchmark_folder import read_benchmark, write_benchmark
from twin.report.folders.comparison_folder import BENCHMARK_FILES, read_comparison
from twin.report.verification.differences import DAMAGE, Comparer, damaged, read_json
from twin.report.verification.findings import Difference, Findings
from twin.report.verification.run import explained
from twin.scenario.schema import digest
from twin.study import provenance
from twin.study.bench.references import Contestant, Results, reference_results
from twin.study.bench.result import BENCHMARK, Benchmark, LeaderboardRow
from twin.study.bench.scoring import with_leaderboard
from twin.study.bench.suite import Instance, Suite, find_suite, quick_subset
from twin.study.compare import store
from twin.study.compare.comparison import Comparison
from twin.truth.ground_truth import with_generated_tasks

_CLAIMS = "the suite, a scheduler's name or options, a reference result or the provenance"


def verify_benchmark(folder: Path) -> Findings:
    """Check a benchmark's own files. The folder is only read."""
    findings = Findings()
    comparison = read_comparison(folder)
    try:
        stored = read_benchmark(folder, accepts_partial=True)
        if stored.partial and comparison.partial and not (stored.schedulers or stored.runs):
            findings.unchecked.append("The benchmark was stopped, and has no scores.")
            return findings
        suite = find_suite(stored.suite, place="suite")
        instances = _expected_instances(suite, stored)
        findings.add(_runs_of_other_scenarios(folder, comparison, suite, instances))
        remade = _remade(stored, suite, instances, comparison, findings)
    except DAMAGE as error:
        findings.add([damaged(BENCHMARK, folder / BENCHMARK, error)])
        return findings

    with TemporaryDirectory(prefix="twin-verify-") as temporary:
        write_benchmark(Path(temporary), remade)
        for name in BENCHMARK_FILES:
            found = Comparer().files(folder / name, Path(temporary, name), name)
            findings.add(explained(each, _CLAIMS) for each in found)
    names = ", ".join(BENCHMARK_FILES)
    findings.checked.append(f"Against the suite {suite.name}: each run's scenario, and {names}.")
    if stored.secret:
        findings.unchecked.append("That the seeds came from a secret, and were not picked.")
    return findings


def _expected_instances(suite: Suite, stored: Benchmark) -> list[Instance]:
    """Return the instances that the benchmark must have, taking only secret seeds on its word."""
    instances = quick_subset(suite.public_instances) if stored.quick else suite.public_instances
    if not stored.secret:
        return instances
    seeds = {instance.name: instance.seed for instance in stored.instances}
    secret = [suite.with_seed(each, seeds[each.name]) for each in instances]
    return [replace(each, digest=digest(suite.scenario(each))) for each in secret]


def _runs_of_other_scenarios(
    folder: Path, comparison: Comparison, suite: Suite, instances: list[Instance]
) -> Iterator[Difference]:
    """Yield each run whose scenario is not the instance after which it is named."""
    digests = {
        instance.name: provenance.scenario_digest(with_generated_tasks(suite.scenario(instance)))
        for instance in instances
    }
    for run in comparison.runs:
        name = store.files_of(Path(), run.key)[0].as_posix()
        try:
            found = read_json(folder / name)["answer"]["provenance"]["scenario_digest"]
        except DAMAGE:
            continue  # The check of the comparison has reported this.
        if found != digests.get(run.scenario):
            remark = f"This is no run of {suite.name}'s instance {run.scenario}."
            yield Difference(name, "scenario_digest", found, digests.get(run.scenario), remark)


def _remade(
    stored: Benchmark,
    suite: Suite,
    instances: list[Instance],
    comparison: Comparison,
    findings: Findings,
) -> Benchmark:
    """Score the comparison's runs again. Each scheduler that has any must be on the leaderboard."""
    rows = {row.scheduler: row for row in stored.schedulers if not row.reference}
    without_deadline = {run.scheduler for run in comparison.runs if not run.deadline_enforced}
    contestants = [
        replace(_contestant_of(rows[name]), deadline_enforced=name not in without_deadline)
        for name in comparison.grid.schedulers
    ]
    references: Results = []
    if not stored.secret:
        made_by, references = reference_results(suite, instances)
        if made_by != stored.reference_provenance:
            findings.unchecked.append("The reference results, which another release shipped.")
            shipped = {run.scheduler: None for run in stored.runs if run.reference}
            by_name = {row.scheduler: row for row in stored.schedulers if row.reference}
            references = [
                (_contestant_of(by_name[name]), stored.runs_of(by_name[name])) for name in shipped
            ]
    blank = replace(
        stored, suite_hash=suite.hash(instances if stored.secret else ()), partial=False
    )
    return with_leaderboard(blank, instances, contestants, comparison, references)


def _contestant_of(row: LeaderboardRow) -> Contestant:
    return Contestant(**{each.name: getattr(row, each.name) for each in fields(Contestant)})
