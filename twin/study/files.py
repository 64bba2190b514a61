"""Writes result files without harming what is already there, and reads them back with care."""

import io
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from pydantic import ValidationError

from twin import portable
from twin.errors import InputError
from twin.scenario.text_files import read_text

_MAX_CHARACTERS = 2**29  # A longer file is refused, so that a wrong one cannot exhaust the memory.

# The endings that promise a format. Any other, such as that of `out/v1.2`, is just part of a name.
_FORMAT_ENDING = re.compile(
    r"\.([ct]sv|xlsx?|ods|parquet|jsonl?|geojson|xml|km[lz]|gpx|shp|gpkg|toml|html?|pdf|svg|png"
    r"|jpe?g|tiff?|np[yz]|mat|h5|zip|gz)"
)


def has_content(folder: Path) -> bool:
    """Tell whether a folder exists and holds anything. Raise `InputError` if it is a file."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Name a folder for the results.")
    return folder.is_dir() and any(folder.iterdir())


def make_folder(folder: Path) -> None:
    """Make a folder and its parents, if need be. Raise `InputError` if a file is in the way."""
    for path in (folder, *folder.parents):
        if os.path.lexists(path) and not path.is_dir():
            raise InputError(
                f"{path}: is a file, so the folder {folder} cannot be made. "
                "Move it, or name another place."
            )
    with _naming(folder):
        folder.mkdir(parents=True, exist_ok=True)


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write a file atomically, making its folder if need be.

    The content goes to a temporary file, which then replaces the old one. So a reader finds either
    the old content or the new, even if this process is killed on the way.

    Raises:
        InputError: The path is a folder or lies below a file, or the file is locked or may not be
            written.
        OSError: Writing failed for another reason, such as a full disk. The error names `path`.
    """
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    if path.is_dir():
        raise InputError(f"{path}: is a folder. Name a file to write.")
    if path.exists() and not path.is_file():  # A device or pipe is written to, never replaced.
        with _naming(path):
            path.write_bytes(data)
        return
    target = path.resolve() if path.is_symlink() else path
    make_folder(target.parent)
    temporary = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        with _naming(path):
            temporary.write_bytes(data)
            portable.replace(temporary, target)
    except PermissionError:
        raise InputError(
            f"{path}: cannot be written. Close it in any program that has it open, such as Excel, "
            "and check the permissions of the file and of its folder."
        ) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def open_for_writing(path: Path, line_buffering: bool = False) -> IO[str]:
    """Open a UTF-8 file to be written bit by bit. An `OSError` from the stream names the file."""
    buffer = open_for_writing_bytes(path)
    return io.TextIOWrapper(buffer, "utf-8", newline="", line_buffering=line_buffering)


def open_for_writing_bytes(path: Path) -> IO[bytes]:
    """Do what `open_for_writing` does, for a file of bytes."""
    return io.BufferedWriter(_NamedFile(path, "w"))


class _NamedFile(io.FileIO):
    def write(self, data: Any) -> int:
        with _naming(self.name):
            return super().write(data)


@contextmanager
def _naming(path: object) -> Iterator[None]:
    """Make an `OSError` name this path. That of a full disk names none by itself."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def to_json(document: Any) -> str:
    """Return indented JSON. NaN and infinity raise `ValueError`, since JSON has neither."""
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def read_versioned(path: Path, version: int, remedy: str) -> dict[str, Any]:
    """Read a JSON file that this or an earlier release wrote.

    Args:
        path: The file.
        version: The value that its `version` key must have.
        remedy: A sentence that tells the user what to do if the file is damaged.

    Raises:
        InputError: The file cannot be read, is not JSON, or does not have that version.
    """
    try:
        document = json.loads(read_text(path, _MAX_CHARACTERS))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: not JSON ({error.msg}). {remedy}") from None
    except RecursionError:
        document = None
    if not isinstance(document, dict) or "version" not in document:
        raise InputError(f"{path}:1: version: is missing, so the twin did not write it. {remedy}")
    if document["version"] != version:
        raise InputError(
            f"{path}: version: this release reads version {version}, not {document['version']!r}. "
            "Upgrade pss-twin."
        )
    return document


@contextmanager
def damage_reported(path: Path, remedy: str) -> Iterator[None]:
    """Turn the errors of interpreting a stored file into an `InputError` that calls it damaged.

    Use this only around code that reads what the twin itself wrote. There, a missing key or a wrong
    type means that the file has been changed.
    """
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{path}: is damaged: {cause_of_damage(error)}. {remedy}") from None


def cause_of_damage(error: Exception) -> str:
    """Say in one line why a stored file could not be interpreted."""
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        return f"{'.'.join(map(str, first['loc']))}: {first['msg']}"
    return f"the key {error} is missing" if isinstance(error, KeyError) else str(error)


def refuse_to_replace(output: Path, inputs: Iterable[Path]) -> None:
    """Raise `InputError` if writing `output` would overwrite one of the command's inputs."""
    if any(output.resolve() == path.resolve() for path in inputs):
        raise InputError(f"{output}: is an input, and would be replaced. Name another file.")


def check_outputs(
    outputs: Mapping[str, str | os.PathLike[str] | None], inputs: Sequence[Path], force: bool
) -> None:
    """Raise `InputError` if an output would replace an input, another output, or any file.

    Args:
        outputs: The file that each flag names, or None if the flag was not given.
        inputs: The files that the command reads.
        force: Whether a file that is neither an input nor another output may be replaced.
    """
    flags_by_file: dict[Path, str] = {}
    for flag, path in ((flag, Path(each)) for flag, each in outputs.items() if each is not None):
        refuse_to_replace(path, inputs)
        if path.is_dir():
            raise InputError(f"{path}: is a folder. Name a file to write.")
        if path.is_file() and not force:
            raise InputError(f"{path}: exists. Name another file, or add --force to replace it.")
        first_flag = flags_by_file.setdefault(path.resolve(), flag)
        if first_flag != flag:
            raise InputError(f"{flag} {path}: is also the file of {first_flag}. Name another.")


def refuse_other_format(flag: str, path: Path, content: str, *endings: str) -> None:
    """Raise `InputError` if an output's ending promises a format that it will not have.

    Args:
        flag: The flag that names the output.
        path: The output. A folder that exists already is accepted under any name.
        content: What is written there, such as "YAML".
        endings: The endings that suit it. A folder has none.
    """
    ending = path.suffix.lower()
    if _FORMAT_ENDING.fullmatch(ending) and ending not in endings and not path.is_dir():
        remedy = f"End the name in {endings[0]}." if endings else f"Leave out {path.suffix}."
        raise InputError(f"{flag} {path}: writes {content}, and not a {ending} file. {remedy}")


def choose_ending(flag: str, path: Path, endings: Sequence[str]) -> str:
    """Return which of `endings` an output has, or raise `InputError` if it has none of them.

    A name without an ending, such as /dev/stdout, promises nothing, and is taken to have the first.
    """
    ending = ".html" if path.suffix.lower() == ".htm" else path.suffix.lower()
    if ending in endings:
        return ending
    if not ending:
        return endings[0]
    raise InputError(
        f"{flag} {path}: cannot write a {ending} file. End the name in {' or '.join(endings)}."
    )
