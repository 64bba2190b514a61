"""Checks a comparison's folder, in two steps that together lead from the plans to the tables.

Each stored answer is compared with a replay of its recording. The tables are then made again from
the answers, in a temporary folder, and compared with the stored ones.
"""

import re
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pydantic import TypeAdapter

from twin.errors import quote
from twin.model.numbers import count
from twin.model.outcome import Outcome
from twin.portable import cores
from twin.report.folders.comparison_folder import read_comparison, write_comparison
from twin.report.verification import releases
from twin.report.verification.differences import DAMAGE, Comparer, damaged, read_json
from twin.report.verification.findings import Difference, Findings
from twin.report.verification.rerun import rerun
from twin.report.verification.run import (
    UNSOLVED_BOUND,
    check_bound,
    explained,
    scenario_differences,
)
from twin.report.verification.schedulers import Chosen, choose_schedulers
from twin.scenario.terrain_files import ElevationFileError
from twin.scenario.text_files import read_lines
from twin.study import provenance, runner
from twin.study.compare import store
from twin.study.compare.comparison import Comparison, Run, analyze, claims_of
from twin.study.compare.execution import SLOWDOWN_KEYS, Answer, map_in_workers
from twin.study.compare.recording import Recorder, read_recording
from twin.study.compare.run_rows import IDENTITY_FIELDS
from twin.study.files import damage_reported
from twin.study.labels import MaybeLabelled
from twin.study.survivors import survivors_of
from twin.study.trial import Trial
from twin.world.result import Result

ProgressBar = Callable[[int], AbstractContextManager[Callable[[str], None]]]
"""Takes the number of runs, and returns a context with a function to call after each."""

_CLAIMS = "the list of runs, a name, a seed, a bound, the metric, a swept value or the provenance"
_MIN_RUNS_PER_WORKER = 8  # By default. Starting a worker takes as long as several short replays.


@dataclass(frozen=True)
class _Task:
    """One stored answer to check. It can be pickled, unless the scheduler is a class or an object.

    Attributes:
        folder: The comparison's folder.
        key: The name of the answer's files.
        row: The run's row, or None for a bound and for a run that is in no table.
        scheduler: The scheduler to run again, if any.
        solves_bound: Whether to solve the row's bound again.
    """

    folder: Path
    key: str
    row: Run | None
    scheduler: Chosen | None = None
    solves_bound: bool = False

    @property
    def names(self) -> tuple[str, str]:
        """The paths of the answer and of the recording within the folder."""
        answer, recording = store.files_of(Path(), self.key)
        return answer.as_posix(), recording.as_posix()


@dataclass
class _Checked:
    """What came of a task.

    Attributes:
        findings: What was found.
        answer: The answer from which to make the run's row, or None if it has no sound one.
    """

    findings: Findings = field(default_factory=Findings)
    answer: Answer | None = None


def verify_comparison(
    folder: Path,
    schedulers: Sequence[MaybeLabelled] | None,
    solves_bounds: bool,
    jobs: int | None,
    progress_bar: ProgressBar,
    other_files: Sequence[str] = (),
) -> Findings:
    """Check a comparison's folder.

    Args:
        folder: The folder, which is only read.
        schedulers: Those that the user gave for a rerun, or None if there is to be no rerun.
        solves_bounds: Whether to solve the stored bounds again.
        jobs: How many runs to check at once. None means up to one for each core.
        progress_bar: Shows how many have been checked.
        other_files: The names of further files in the folder that the caller checks.

    Raises:
        InputError: `comparison.json` or an elevation file cannot be read, or a scheduler cannot
            be run.
    """
    stored = read_comparison(folder)
    document = read_json(folder / store.COMPARISON)
    with damage_reported(folder / store.COMPARISON, store.DAMAGE_REMEDY):
        comparer, notes = releases.comparer_for(document)
        tasks = _list_tasks(folder, stored, schedulers, solves_bounds)
    findings = Findings(unchecked=notes)
    if "metric" not in document:  # Release 0.1.0
        findings.unchecked.insert(0, "The runs themselves, since release 0.1.0 stored no plans.")
        answers = {task.key: _read_answer(task, findings) for task in tasks}
    else:
        answers = {}
        with progress_bar(len(tasks)) as advance, closing(_check_all(tasks, jobs)) as all_checked:
            for task, checked in zip(tasks, all_checked, strict=True):
                findings.merge(checked.findings)
                answers[task.key] = checked.answer
                advance("")
    if not releases.has_digests(document) and survivors_of(stored.metric):
        comparer = replace(comparer, skipped=releases.CHANGED_IN_RANKING)
        findings.unchecked.append("Wins and ratios by this metric, whose rule 0.3.0 has changed.")
    elif comparer.is_other_release:
        comparer = replace(comparer, skipped=frozenset())

    tables = _compare_tables(folder, _remade(stored, answers, document), comparer, findings)
    findings.add(_bound_differences(stored, answers))
    findings.add(_terrain_differences(folder, answers))
    if not solves_bounds and any(row.bound is not None for row in stored.runs):
        findings.unchecked.append(UNSOLVED_BOUND)
    if stored.partial:
        findings.unchecked.append("The comparison is partial: some of its runs were never done.")
    if stored.failed:
        findings.unchecked.append(f"{count(len(stored.failed), 'run')} that failed to start.")
    findings.note_other_files(folder, [*tables, "runs", store.TERRAIN, *other_files])
    return findings


def _list_tasks(
    folder: Path, stored: Comparison, schedulers: Sequence[MaybeLabelled] | None, solves: bool
) -> list[_Task]:
    """List the runs of the tables, and then the bounds and whatever other answers are stored."""
    for row in stored.runs:
        if not re.fullmatch("[0-9a-f]+", row.key):
            raise ValueError(f"the key {quote(row.key)} is no hash")
    rows = {row.key: row for row in stored.runs}  # Two labels may share a run.
    first_of_seed = {(row.scenario, row.seed): row.key for row in reversed(stored.runs)}
    tasks = [
        _Task(
            folder, key, row, solves_bound=solves and first_of_seed[row.scenario, row.seed] == key
        )
        for key, row in rows.items()
    ]
    if schedulers is not None:
        answers = {task.key: _read_answer(task, Findings()) for task in tasks}
        names = {key: (rows[key].label, each["scheduler"]) for key, each in answers.items() if each}
        chosen = choose_schedulers(names.values(), schedulers)
        tasks = [
            replace(task, scheduler=chosen[names[task.key]]) if task.key in names else task
            for task in tasks
        ]
    others = sorted({path.stem for path in folder.glob("runs/[!.]*.json")} - rows.keys())
    return tasks + [_Task(folder, key, None) for key in others]


def _check_all(tasks: Sequence[_Task], jobs: int | None) -> Generator[_Checked, None, None]:
    is_portable = all(
        isinstance(task.scheduler.contender.scheduler, str) for task in tasks if task.scheduler
    )
    workers = jobs or min(cores(), len(tasks) // _MIN_RUNS_PER_WORKER)
    return map_in_workers(_check_answer, tasks, workers if is_portable else 1)


def _read_answer(task: _Task, findings: Findings) -> Answer | None:
    """Return a stored answer, or None after adding to `findings` why there is none."""
    name = task.names[0]
    path = task.folder / name
    if not path.is_file():
        findings.add([Difference(name, "", remark="is missing.")])
        return None
    try:
        stored = read_json(path)
        expected = stored | {"version": store.VERSION, "key": task.key}
        findings.add(Comparer().documents(name, stored, expected))
        return dict(stored["answer"])
    except DAMAGE as error:
        findings.add([damaged(name, path, error)])
        return None


def _check_answer(task: _Task) -> _Checked:
    """Check one stored answer, which is that of a run or of a bound."""
    checked = _Checked()
    findings = checked.findings
    answer = _read_answer(task, findings)
    if answer is None:
        return checked
    name, recording = task.names
    if task.row is None and "theta" not in answer:
        if isinstance(made_by := answer.get("provenance"), dict):
            sealed = answer | {"provenance": provenance.sealed(made_by, answer.get("bound"))}
            found = Comparer().documents(name, answer, sealed)
            findings.add(explained(each, "the bound or the provenance") for each in found)
        return _Checked(findings, answer)
    if not (task.folder / recording).is_file():
        if task.row or releases.has_digests(answer):
            findings.add([Difference(recording, "", remark="is missing.")])
        return checked
    if task.row is None:
        findings.unchecked.append(
            "Why some stored runs are in no table. A comparison that was killed, or an earlier "
            "one in this folder, leaves such runs. They were replayed too."
        )
    try:
        original = TypeAdapter(Result).validate_python(answer)
    except ValueError as error:
        findings.add([damaged(name, task.folder / name, error)])
        return checked
    checked.answer = _replay(task, answer, original, findings)
    return checked


def _replay(task: _Task, answer: Answer, original: Result, findings: Findings) -> Answer | None:
    """Compare an answer with the replay of its recording, and return that to make a row from."""
    name, recording = task.names
    path = task.folder / recording
    recorder = Recorder()
    try:
        scenario, outcomes = read_recording(path)
        trial = Trial(scenario, original.scheduler, original.options)
        replayed = runner.replay(trial, outcomes, [recorder], original).to_dict()
        replayed |= {key: answer[key] for key in SLOWDOWN_KEYS if key in answer}
        line_count = sum(1 for line in read_lines(path) if line.strip())
    except ElevationFileError:
        raise
    except DAMAGE as error:
        findings.add([damaged(recording, path, error)])
        return None
    findings.counts.update(runs=1, plans=scenario.plans)
    findings.checked.append("Against a replay of its recording: each stored run.")
    findings.add(scenario_differences(recording, trial.truth, original))
    if line_count != 1 + scenario.plans:
        findings.add([Difference(recording, "rows", line_count, 1 + scenario.plans)])
    if releases.has_digests(answer):
        findings.checked.append("Against their digests: the plans and the scenarios.")
        digest = read_json(task.folder / name).get(store.PLANS_DIGEST)
        if digest != recorder.plans_digest:
            remark = f"The plans are not those whose digest {name} has."
            figure = store.PLANS_DIGEST
            findings.add([Difference(recording, figure, digest, recorder.plans_digest, remark)])
    comparer, notes = releases.comparer_for(answer)
    comparer, of_machine = releases.allowing_for_machine(comparer, answer, replayed)
    findings.unchecked += notes + of_machine
    findings.add(map(explained, comparer.documents(name, answer, replayed)))
    is_only_answer_edited = {each.file for each in findings.differences} == {name}
    if task.row:
        if task.solves_bound:
            with_bound = replace(original, bound=task.row.bound)
            findings.merge(check_bound(store.COMPARISON, trial.truth, with_bound, solves=True))
        if task.scheduler:
            read_again = partial(_recorded_outcomes, path)
            findings.merge(rerun(recording, trial.truth, read_again, original, task.scheduler))
    # If only the answer differs, the row is made from the replay, so the edit is reported once.
    return replayed if is_only_answer_edited and not comparer.is_other_release else answer


def _recorded_outcomes(path: Path) -> Iterator[Outcome]:
    return read_recording(path)[1]


def _remade(
    stored: Comparison, answers: Mapping[str, Answer | None], document: Mapping[str, Any]
) -> Comparison:
    """Analyse the stored answers again. A run without a sound answer keeps its stored row."""
    runs = []
    for row in stored.runs:
        identity = {name: getattr(row, name) for name in (*IDENTITY_FIELDS, "bound")}
        try:
            runs.append(Run.from_summary(identity, answers[row.key] or {}, stored.metric))
        except (LookupError, TypeError):
            runs.append(row)
    remade = analyze(runs, stored.failed, stored.partial, stored.sweeps, stored.metric, stored.grid)
    if not releases.has_digests(document):
        return remade
    return replace(remade, provenance=provenance.sealed(stored.provenance or {}, claims_of(stored)))


def _compare_tables(
    folder: Path, remade: Comparison, comparer: Comparer, findings: Findings
) -> list[str]:
    """Compare each file that a comparison writes, and return their names."""
    with TemporaryDirectory(prefix="twin-verify-") as temporary:
        write_comparison(Path(temporary), remade)
        names = sorted(path.name for path in Path(temporary).iterdir())
        for name in names:
            found = comparer.files(folder / name, Path(temporary, name), name)
            findings.add(explained(each, _CLAIMS) for each in found)
    findings.checked.append(f"Against the stored runs: {', '.join(names)}.")
    return names


def _bound_differences(
    stored: Comparison, answers: Mapping[str, Answer | None]
) -> Iterator[Difference]:
    """Yield each bound of the tables that no stored answer has for the same world."""

    def world_of(answer: Answer) -> Any:  # It is None in all answers of a release before 0.3.0.
        made_by = answer.get("provenance")
        return made_by.get("scenario_digest") if isinstance(made_by, dict) else None

    solved = [(world_of(answer), answer.get("bound")) for answer in answers.values() if answer]
    for (scenario, seed), run in {(run.scenario, run.seed): run for run in stored.runs}.items():
        answer = answers.get(run.key)
        if answer and run.bound is not None and (world_of(answer), run.bound) not in solved:
            remark = "No answer in the folder `runs` has this bound for this scenario."
            figure = f"bound ({scenario}, {seed})"
            yield Difference(store.COMPARISON, figure, run.bound, None, remark)


def _terrain_differences(
    folder: Path, answers: Mapping[str, Answer | None]
) -> Iterator[Difference]:
    """Yield each elevation file of a run that the folder's list of them lacks."""
    files = [
        file for answer in answers.values() for file in (answer or {}).get("terrain_files", ())
    ]
    if not files:
        return
    path = folder / store.TERRAIN
    try:
        noted = {tuple(pair) for pair in read_json(path)["files"]}
    except DAMAGE as error:
        yield damaged(store.TERRAIN, path, error)
        return
    for name, sha256 in sorted({(file["name"], file["sha256"]) for file in files} - noted):
        yield Difference(store.TERRAIN, name, dict(noted).get(name), sha256)
