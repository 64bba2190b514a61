"""Reads the metadata in a .sigmf archive where it lies. Nothing is unpacked to disk."""

import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from twin.errors import InputError, suggest
from twin.importers.hints import Hints

_META = ".sigmf-meta"
_MOST_BYTES = 128 * 2**20
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError)


def is_tar(path: Path) -> bool:
    """Compressed or not."""
    try:
        with tarfile.open(path) as archive:
            return archive.next() is not None
    except _DAMAGE:
        return False


def read_metadata(path: Path, hints: Hints) -> tuple[str, str]:
    """The text, and what to call it in a message."""
    try:
        with _members(path) as members:
            name = _choose(path, [name for name in members if _is_metadata(name)], hints)
            with members[name]() as stream:
                content = stream.read(_MOST_BYTES + 1)
    except (*_DAMAGE, RuntimeError) as error:  # The last is zipfile's, for a password.
        raise InputError(f"{path}: the archive is damaged ({error}). Copy it again.") from None
    if len(content) > _MOST_BYTES:
        raise InputError(f"{path}: {name}: is above the limit of 128 MiB. Split the recording.")
    return content.decode("utf-8-sig", "replace"), f"{path}: {name}"


@contextmanager
def _members(path: Path) -> Iterator[dict[str, Callable[[], IO[bytes]]]]:
    """A way to open each regular file. Links are left out, so nothing outside is reached."""
    if not is_tar(path):
        with zipfile.ZipFile(path) as zipped:
            yield {name: partial(zipped.open, name) for name in zipped.namelist()}
        return
    with tarfile.open(path) as archive:
        yield {
            own.name: partial(tarfile.ExFileObject, archive, own) for own in archive if own.isfile()
        }


def _is_metadata(name: str) -> bool:
    return name.endswith(_META) and not PurePosixPath(name).name.startswith(
        "._"
    )  # macOS adds those.


def _choose(path: Path, members: list[str], hints: Hints) -> str:
    if not members:
        raise InputError(
            f"{path}: is an archive with no {_META} file in it. Unpack it, and import the list or "
            "recording itself."
        )
    short = {PurePosixPath(name).name.removesuffix(_META): name for name in members}
    names = short if len(short) == len(members) else {n.removesuffix(_META): n for n in members}
    if hints.recording is None and len(names) > 1:
        raise InputError(
            f"{path}: holds several recordings: {', '.join(list(names)[:40])}. "
            "Choose one with --recording."
        )
    if hints.recording is not None and hints.recording not in names:
        raise InputError(
            f"{path}: --recording: has none so named. {suggest(hints.recording, names)}"
        )
    return names[hints.recording] if hints.recording else members[0]
