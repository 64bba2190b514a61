"""Ties a scenario to the content of its elevation files, so that no result rests on other ground.

When a scenario is read, each file's path is made absolute, and its SHA-256 is noted beside it. A
scenario that a run stores keeps that hash, and can be opened only with the very same file.
"""

import hashlib
import os
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

from pydantic import model_validator

from twin.errors import InputError, quote
from twin.scenario import fields
from twin.scenario.fields import Section
from twin.scenario.origin import InvalidValue

_HASHES_KEPT = 1024
_HASH_DIGITS_SHOWN = 12


class ElevationFile(Section):
    """An elevation file. Its path alone may stand in place of this mapping.

    Attributes:
        path: The file's path, relative to the scenario's own file. Once read, it is absolute.
            Required.
        sha256: The SHA-256 that the file must have, in hexadecimal. With the default, None, any
            content is accepted, and its hash is filled in when the scenario is read.
    """

    path: fields.FilePath
    sha256: fields.Name | None = None

    @model_validator(mode="before")
    @classmethod
    def _drop_empty_and_mark_unknown_keys(cls, data: Any) -> Any:
        mapping = {"path": data} if isinstance(data, str | os.PathLike) else data
        return super()._drop_empty_and_mark_unknown_keys(mapping)  # type: ignore[operator]

    @model_validator(mode="after")
    def _check_hash(self) -> Self:
        if self.sha256 and not re.fullmatch("[0-9a-f]{64}", self.sha256):
            message = "is no SHA-256. Give 64 hexadecimal digits in lower case, or leave it out."
            raise InvalidValue(message, "sha256")
        return self

    @property
    def name(self) -> str:
        """The file's name without its folder, by which a result refers to it."""
        return Path(self.path).name


class ElevationFileError(InputError):
    """An elevation file is missing, or is not the one that a scenario or a result was made with."""


def locate(file: ElevationFile, folders: Sequence[Path]) -> ElevationFile:
    """Return the file with its absolute path and its hash.

    Args:
        file: The file as the scenario gives it.
        folders: The folders to which its path may be relative, in order. A file whose hash is known
            is also looked for by its name alone, in these and in the folders above them.

    Raises:
        ElevationFileError: There is no such file, or it has another hash than the one given.
    """
    candidates = [folder / os.path.expanduser(file.path) for folder in folders]
    if file.sha256:
        nearby = [each for folder in folders for each in (folder, *folder.absolute().parents)]
        candidates += [folder / file.name for folder in nearby]
    existing = (path for path in candidates if os.path.isfile(path))
    differing = None
    for path in existing:
        found = file.model_copy(update={"path": _absolute(path), "sha256": _sha256_of(path)})
        if file.sha256 in (None, found.sha256):
            return found
        differing = differing or found
    if differing:
        raise _changed(differing, file.sha256, "this scenario was made with")
    remedy = "Give its path from the scenario's folder."
    if file.sha256:
        remedy = f"Put a copy of {quote(file.name)} in {folders[0].absolute()}."
    raise ElevationFileError(f"there is no file {candidates[0]}. {remedy}")


def refuse_if_changed(file: ElevationFile) -> None:
    """Raise `ElevationFileError` unless a located file still has its hash, on this machine too."""
    if not os.path.isfile(file.path):
        raise ElevationFileError(
            f"{file.path}: this elevation file is missing. Every machine that runs the scenario "
            "needs a copy, at that same path."
        )
    found = file.model_copy(update={"sha256": _sha256_of(Path(file.path))})
    if found.sha256 != file.sha256:
        raise _changed(found, file.sha256, "the scenario was read with")


def refuse_other_ground(
    files: Iterable[ElevationFile], recorded: Iterable[tuple[str, str]], user: str, remedy: str = ""
) -> None:
    """Raise `ElevationFileError` if a file has the name of a recorded one, but not its content.

    Args:
        files: A scenario's located files.
        recorded: The name and the hash of each file that an earlier result was made with.
        user: That result, as the end of "the file that …", such as "out/a was made with".
        remedy: What to do other than restore the file, as the end of a sentence.
    """
    pairs = set(recorded)
    hashes_by_name = dict(pairs)
    for file in files:
        if file.name in hashes_by_name and (file.name, file.sha256) not in pairs:
            raise _changed(file, hashes_by_name[file.name], user, remedy)


def path_from(folder: Path, absolute: str) -> str:
    """Return a located file's path as a scenario in `folder` should give it."""
    try:
        return Path(os.path.relpath(absolute, folder.resolve())).as_posix()
    except ValueError:  # On Windows, there is no relative path between two drives.
        return absolute


def _absolute(path: Path) -> str:
    """Resolve the folder but not the file, whose name may say where a tile lies."""
    return str(path.parent.resolve() / path.name)


def _changed(
    file: ElevationFile, expected: str | None, user: str, remedy: str = ""
) -> ElevationFileError:
    found, wanted = (str(each)[:_HASH_DIGITS_SHOWN] for each in (file.sha256, expected))
    return ElevationFileError(
        f"{file.path}: differs from the elevation file that {user}: its SHA-256 begins {found}, "
        f"not {wanted}. Restore that file{remedy and ', or '}{remedy}."
    )


def _sha256_of(path: Path) -> str:
    try:
        status = path.stat()
        return _hash_file(path.absolute(), status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError as error:
        message = f"{path}: cannot be read ({error.strerror}). Check its permissions."
        raise ElevationFileError(message) from None


@lru_cache(_HASHES_KEPT)
def _hash_file(path: Path, *version: int) -> str:
    """Hash a file. `version` only keeps the cache from answering for a file that has changed."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
