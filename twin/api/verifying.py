"""`twin.verify`: checks a stored run, comparison or benchmark against a replay of its plans."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from twin.api.comparing import as_list, require_count
from twin.api.scenarios import StrPath
from twin.errors import InputError
from twin.hosting.spawning import reusing_imports
from twin.model.numbers import count
from twin.report.folders.comparison_folder import BENCHMARK_FILES
from twin.report.folders.run_folder import SUMMARY
from twin.report.verification.benchmark import verify_benchmark
from twin.report.verification.comparison import verify_comparison
from twin.report.verification.findings import Findings, Verification
from twin.report.verification.run import verify_run
from twin.study.compare.store import COMPARISON
from twin.study.labels import MaybeLabelled
from twin.study.observer import Observer


def verify(
    folder: StrPath,
    *,
    rerun: bool = False,
    scheduler: MaybeLabelled | Sequence[MaybeLabelled] | None = None,
    bound: bool = False,
    jobs: int | None = None,
    progress: bool = False,
) -> Verification:
    """Check that the figures of a stored result follow from its plans, as `twin verify` does.

    The stored plans are replayed in the stored scenario, and every file that this gives is compared
    with the folder's. That proves the scoring, but not that the plans were made without foresight,
    which takes `rerun`. Nothing is written into the folder, and no code that it names is run,
    except an installed scheduler with `rerun`.

    Args:
        folder: A folder that `twin.run`, `twin.replay`, `twin.compare` or `twin.bench` wrote.
        rerun: Whether also to run the schedulers again, and compare their plans with the stored
            ones. The default is False.
        scheduler: For `rerun`, each scheduler that is not installed, as for `twin.compare`. It
            stands for the stored one with the same label or name, or for the only one that can be
            meant. It gets the stored options.
        bound: Whether also to solve the stored lower bounds again. The default is False.
        jobs: How many runs of a comparison are checked at once. The default is up to one for each
            core.
        progress: Whether to show a progress bar on standard error. The default is False.

    Returns:
        A `Verification`, which is true if nothing differs. Its `differences` name each file and
        figure that does, and `unchecked` says what it does not vouch for.

    Raises:
        InputError: The folder holds no readable result, an elevation file is missing, or a
            scheduler is neither installed nor given.

    Examples:
        >>> result = twin.run("scenarios/quiet.yaml", scheduler="greedy", plans=5, out="out/mine")
        >>> assert twin.verify("out/mine", rerun=True)
    """
    path = Path(folder)
    if scheduler and not rerun:
        raise InputError("--scheduler: only a rerun starts a scheduler. Add --rerun.")
    if jobs is not None:
        require_count("jobs", jobs)
    schedulers = as_list(scheduler or []) if rerun else None
    with reusing_imports():
        if (path / COMPARISON).is_file():
            kind = "comparison"
            bar = _runs_bar if progress else lambda total: nullcontext(lambda note: None)
            findings = verify_comparison(path, schedulers, bound, jobs, bar, BENCHMARK_FILES)
            if any((path / name).exists() for name in BENCHMARK_FILES):
                kind = "benchmark"
                findings.merge(verify_benchmark(path))
        elif (path / SUMMARY).is_file():
            kind = "run"
            findings = verify_run(path, schedulers, bound, _plans_bar() if progress else [])
        else:
            cause = f"has no {SUMMARY} or {COMPARISON}" if path.is_dir() else "is no folder"
            raise InputError(f"{path}: {cause}. Give a folder that --out wrote.")
    _add_limits(findings, rerun)
    return findings.verification(kind)


def _add_limits(findings: Findings, has_rerun: bool) -> None:
    """Say what a rerun has shown, and what no check can."""
    counts = findings.counts
    if counts["plans_rerun"]:
        made = f"{counts['plans_rerun']:,} of the {count(counts['plans'], 'plan')}"
        findings.checked.append(f"Against a rerun: {made} came again from the scheduler.")
    if counts["plans_lost"]:
        lost = count(counts["plans_lost"], "plan")
        findings.unchecked.append(f"Why {lost} had been lost. The rerun took that as it is stored.")
    if not has_rerun:
        findings.unchecked.insert(
            0,
            "That the plans were made without foresight, and by the scheduler that is named. "
            "A replay proves only the scoring. --rerun runs the scheduler again.",
        )
    findings.unchecked.append(
        "Planning times, missed deadlines and the scheduler's own figures. They are only held "
        "against each other, where several files have them."
    )


def _runs_bar(total: int) -> AbstractContextManager[Callable[[str], None]]:
    from twin.report.terminal.progress import progress_bar

    return progress_bar("runs", total)


def _plans_bar() -> list[Observer]:
    from twin.report.terminal.progress import RunProgress

    return [RunProgress()]
