import shutil
from pathlib import Path
from typing import Annotated

from twin.cli import shared
from twin.errors import InputError

_PACKAGE = Path(__file__).parents[1]


def init(
    folder: Annotated[Path, shared.argument("DIR", "Where to put them.")],
    force: shared.Force = False,
) -> None:
    """Write out the shipped scenarios."""
    from twin.report.terminal.console import say

    # A wheel carries them inside the package. A checkout has them beside it.
    source = next(filter(Path.is_dir, (_PACKAGE / "shipped", _PACKAGE.parent / "scenarios")))
    copies = {path: folder / path.relative_to(source) for path in sorted(source.rglob("*.*"))}
    due = {path: copy for path, copy in copies.items() if not _same(path, copy)}
    if not force and (taken := next((copy for copy in due.values() if copy.exists()), None)):
        raise InputError(f"{taken}: exists and differs. Name another folder, or add --force.")
    for path, copy in due.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    say(f"The scenarios are in {folder}. Try: twin run {folder / 'crowded_band.yaml'}")


def _same(path: Path, copy: Path) -> bool:
    return copy.is_file() and copy.read_bytes() == path.read_bytes()
