"""The HTML report of a folder."""

from pathlib import Path

from twin.api.scenarios import StrPath
from twin.errors import InputError


def write_report(folder: StrPath, *, run: str | None = None) -> Path:
    """Writes `report.html` for a run or a comparison, and returns its path.

    `run` opens one of a comparison's runs in full: by its key, as `SCHEDULER:SEED`, or `all`.
    """
    from twin.report.compared_runs import open_runs
    from twin.report.html import page

    if run is None:
        return page.write_report(Path(folder))
    opened = [page.write_report(own) for own in open_runs(Path(folder), run)]
    whole = page.write_report(Path(folder))  # Now with links to them.
    return opened[0] if len(opened) == 1 else whole


def need_folder(report: bool, out: StrPath | None) -> None:
    if report and out is None:
        raise InputError("--report: has nowhere to go. Add --out DIR.")
