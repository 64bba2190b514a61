"""Makes a whole run folder of any run in a comparison, by replaying what was recorded of it."""

from dataclasses import replace
from pathlib import Path

from pydantic import TypeAdapter

from twin.errors import InputError, quote
from twin.report.comparison_folder import read_comparison
from twin.report.run_folder import RunFolder
from twin.study import runner
from twin.study.compare import store
from twin.study.compare.recording import read_recording
from twin.study.compare.statistics import Run
from twin.study.files import damage_reported, read_versioned
from twin.study.trial import Trial
from twin.world.result import Result

_REMEDY = "Repeat the compare command, which does that run again."
_KEYS_OFFERED = 12


def folder_of(comparison: Path, run: Run) -> Path:
    return comparison / "opened" / run.key


def open_runs(folder: Path, wanted: str) -> list[Path]:
    """`wanted` is `all`, `SCHEDULER:SEED`, or the start of a key."""
    if not (folder / store.COMPARISON).is_file():
        raise InputError(f"--run: {folder} holds no comparison. Leave it out.")
    runs = read_comparison(folder).runs
    named = [run for run in runs if wanted in ("all", f"{run.scheduler}:{run.seed}")]
    chosen = named or [run for run in runs if wanted and run.key.startswith(wanted)]
    if not chosen or (len(chosen) > 1 and wanted != "all"):
        listed = "".join(
            f"\n  {run.key[:8]}  {run.scheduler}:{run.seed} on {run.scenario}"
            for run in (chosen or runs)[:_KEYS_OFFERED]
        )
        found = f"{len(chosen)} runs" if chosen else "no run"
        raise InputError(f"--run: {quote(wanted)} names {found}. Give a key of runs.csv:{listed}")
    return [_open(folder, run) for run in chosen]


def _open(folder: Path, run: Run) -> Path:
    summary, recording = store.files_of(folder, run.key)
    if not recording.is_file():
        raise InputError(f"{recording}: is missing, so the run's plans are not known. {_REMEDY}")
    with damage_reported(recording, f"Delete it. {_REMEDY}"):
        answer = read_versioned(summary, store.VERSION, _REMEDY)["answer"]
        original = replace(TypeAdapter(Result).validate_python(answer), bound=run.bound)
        scenario, outcomes = read_recording(recording)
        trial = Trial(scenario, original.scheduler, original.options)
        runner.replay(trial, outcomes, [RunFolder(folder_of(folder, run), force=True)], original)
    return folder_of(folder, run)
