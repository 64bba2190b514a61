"""Rebuilds a full run folder for any run of a comparison, as `twin report --run` does.

A comparison stores only the summary of each run and a recording of its plans. Replaying the
recording gives all the other files, without asking the scheduler again.
"""

from dataclasses import replace
from pathlib import Path

from pydantic import TypeAdapter

from twin.errors import InputError, quote
from twin.report.folders.comparison_folder import read_comparison
from twin.report.folders.run_folder import RunFolder
from twin.study import runner
from twin.study.compare import store
from twin.study.compare.comparison import Run
from twin.study.compare.recording import read_recording
from twin.study.files import damage_reported, read_versioned
from twin.study.trial import Trial
from twin.world.result import Result

_REMEDY = "Repeat the compare command, which does that run again."
_MAX_KEYS_SUGGESTED = 12


def rebuilt_folder(comparison_folder: Path, run: Run) -> Path:
    """Return the path that a run's rebuilt folder has, whether or not it exists."""
    return comparison_folder / "opened" / run.key


def open_runs(folder: Path, wanted: str) -> list[Path]:
    """Rebuild the folders of the wanted runs of a comparison, and return their paths.

    Args:
        folder: The comparison's folder.
        wanted: `all`, `SCHEDULER:SEED` with a name or a label, or the start of a run's key.

    Raises:
        InputError: The folder holds no comparison, `wanted` matches no run or is ambiguous, or a
            run's files are missing or damaged.
    """
    if not (folder / store.COMPARISON).is_file():
        raise InputError(f"--run: {folder} holds no comparison. Leave it out.")
    chosen = _select_runs(read_comparison(folder).runs, wanted)
    return [_rebuild(folder, run) for run in chosen]


def _select_runs(runs: list[Run], wanted: str) -> list[Run]:
    by_name = [run for run in runs if wanted in ("all", f"{run.scheduler}:{run.seed}")]
    by_label = [run for run in runs if run.label and wanted == f"{run.label}:{run.seed}"]
    # Two labels for the very same scheduler share their runs.
    by_key = {run.key: run for run in runs if wanted and run.key.startswith(wanted)}
    chosen = by_name or by_label or list(by_key.values())
    if not chosen or (len(chosen) > 1 and wanted != "all"):
        suggestions = "".join(
            f"\n  {run.key[:8]}  {run.scheduler}:{run.seed} on {run.scenario}"
            for run in (chosen or runs)[:_MAX_KEYS_SUGGESTED]
        )
        found = f"{len(chosen)} runs" if chosen else "no run"
        raise InputError(
            f"--run: {quote(wanted)} names {found}. Give a key of runs.csv:{suggestions}"
        )
    return chosen


def _rebuild(folder: Path, run: Run) -> Path:
    summary, recording = store.files_of(folder, run.key)
    if not recording.is_file():
        raise InputError(f"{recording}: is missing, so the run's plans are not known. {_REMEDY}")
    destination = rebuilt_folder(folder, run)
    with damage_reported(recording, f"Delete it. {_REMEDY}"):
        answer = read_versioned(summary, store.VERSION, _REMEDY)["answer"]
        original = replace(TypeAdapter(Result).validate_python(answer), bound=run.bound)
        scenario, outcomes = read_recording(recording)
        trial = Trial(scenario, original.scheduler, original.options, label=run.label)
        observers = [RunFolder(destination, force=True)]
        runner.replay(trial, outcomes, observers, original, bool(original.failures))
    return destination
