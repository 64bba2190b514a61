"""`twin.export`: a stored result as the tables, figures, method and references of a paper."""

from pathlib import Path

from twin.api.scenarios import StrPath
from twin.report.export.folder import write_export
from twin.study.files import refuse_other_format


def export(folder: StrPath, to: StrPath, *, force: bool = False) -> list[Path]:
    """Write what a paper needs of a stored run, comparison or benchmark, as `twin export` does.

    Tables and a paragraph of method are written as LaTeX and Markdown, figures as PDF and SVG, and
    the references as BibTeX. The figures need Matplotlib, which comes with the extra `figures`.
    Without it the rest is written, with a warning.

    Args:
        folder: A folder that `twin.run`, `twin.replay`, `twin.compare` or `twin.bench` wrote, as
            its `out`.
        to: The folder to write in, which is made if need be. The unedited files of an earlier
            export there are replaced, or deleted if this export has none of their name.
        force: Whether to replace files that no export wrote, or that were edited since. The default
            is False.

    Returns:
        The paths of the files that were written.

    Raises:
        InputError: The folder holds no readable result, or a file is in the way. Nothing is written
            then.
    """
    refuse_other_format("--to", Path(to), "a folder")
    return write_export(Path(folder), Path(to), force)
