"""`twin.write_report`: the HTML report of a stored run, comparison or benchmark."""

from pathlib import Path

from twin.api.scenarios import StrPath
from twin.errors import InputError


def write_report(folder: StrPath, *, run: str | None = None) -> Path:
    """Write `report.html` in the folder of a stored result, as `twin report` does.

    Args:
        folder: A folder that `twin.run`, `twin.replay`, `twin.compare` or `twin.bench` wrote, as
            its `out`.
        run: For a comparison, a run that should also get a full report of its own, by replaying its
            plans. Give `"SCHEDULER:SEED"`, the start of its key in `runs.csv`, or `"all"`. By
            default only the comparison's report is written.

    Returns:
        The path of the report. If `run` selects exactly one run, it is the path of that run's.

    Raises:
        InputError: The folder holds no readable result, or `run` matches no run or is ambiguous.
    """
    from twin.report.folders.compared_runs import open_runs
    from twin.report.html import page

    if run is None:
        return page.write_report(Path(folder))
    run_reports = [page.write_report(run_folder) for run_folder in open_runs(Path(folder), run)]
    # This comes last, so that it links to the runs' reports.
    comparison_report = page.write_report(Path(folder))
    return run_reports[0] if len(run_reports) == 1 else comparison_report


def require_report_folder(report: bool, out: StrPath | None) -> None:
    """Raise InputError if a report is wanted, but there is no folder to write it in."""
    if report and out is None:
        raise InputError("--report: has nowhere to go. Add --out DIR.")
