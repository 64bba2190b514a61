"""Notes the command, or the call of a public function, that is making a result.

The text goes into the result's `provenance`, which is meant to be published. So it names no user
and no machine. It also leaves out the arguments that only say where the work is done and how it is
shown, so that the same inputs give the same text.
"""

import getpass
import os
import platform
import re
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache, wraps
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")

_IGNORED_WITH_VALUE = {"out", "jobs", "cluster", "junit"}
_IGNORED_SWITCHES = {"json", "force", "report", "progress", "watch"}
_SECRET = "secret"  # The argument whose value is never shown.
_HIDDEN = "..."
_PRIVATE_PARTS = (
    (r"(?<=://)[^\s,]+", _HIDDEN),  # a URL
    (r"[\w.-]+@(?!\d+(?![\w.-]))[\w.-]+", _HIDDEN),  # user@host, but not a family@seed
    (r"\b\d{1,3}(\.\d{1,3}){3}\b|\b[a-z][\w.-]*:\d{4,5}\b", _HIDDEN),  # an address, or host:port
    (r"(?<![^\\/])(home|Users)[\\/]+[^\\/]+", _HIDDEN),  # anybody's home folder
    (r"(?<![^\s=:,'\"\[{])([A-Za-z]:[\\/]|[\\/](?!/\.\.\.)|~)[^,]*[\\/]", f"{_HIDDEN}/"),  # folders
)
_PROGRAM = re.compile(r"((?:[^=]*=)??exec:)(.*)", re.DOTALL)
_SHORTEST_NAME_HIDDEN = 3  # characters. A shorter name of a user or host would match too much.

_current: ContextVar[str | None] = ContextVar("command", default=None)


def current_command() -> str | None:
    """Return the outermost command or recorded call that is under way, or None if there is none."""
    return _current.get()


@contextmanager
def command_line(arguments: Sequence[str]) -> Iterator[None]:
    """Make `twin ARGUMENTS` the current command within the block."""
    shown = ["twin"]
    words = iter(arguments)
    for word in words:
        flag, has_value, _ = word.partition("=")
        name = flag[2:] if flag.startswith("--") else ""
        if name in (*_IGNORED_WITH_VALUE, _SECRET) and not has_value:
            next(words, None)
        if name == _SECRET:
            shown += [flag, _HIDDEN]
        elif name not in _IGNORED_WITH_VALUE | _IGNORED_SWITCHES:
            shown.append(anonymous(word))
    with _outermost(shlex.join(shown)):
        yield


def recorded(function: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """Decorate a public function, so that its call is the current command while it runs."""

    @wraps(function)
    def call(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Returned:
        shown = [_as_text(value) for value in args]
        for name, value in kwargs.items():
            if name not in _IGNORED_WITH_VALUE | _IGNORED_SWITCHES:
                shown.append(f"{name}={_HIDDEN if name == _SECRET and value else _as_text(value)}")
        with _outermost(f"twin.{function.__name__}({', '.join(shown)})"):
            return function(*args, **kwargs)

    return call


def anonymous(text: str) -> str:
    """Return an argument without the parts that could name a user or a machine.

    An absolute path keeps only its last part. A program keeps only the names of its files, since
    any other word of its command may be a host, as in `exec:ssh HOST ./scheduler`.
    """
    if program := _PROGRAM.fullmatch(text):
        words = [word.strip("'\"") for word in program[2].split()]
        files = [
            os.path.basename(word) if os.path.isfile(word) or _is_command(word, words) else _HIDDEN
            for word in words
        ]
        text = program[1] + " ".join(files)
    for pattern, replacement in _PRIVATE_PARTS:
        text = re.sub(pattern, replacement, text)
    for name in _own_names():
        text = re.sub(rf"(?i)(?<![^\W_]){re.escape(name)}(?![^\W_])", _HIDDEN, text)
    return text


def _is_command(word: str, words: Sequence[str]) -> bool:
    """Tell whether this is the bare name of the program, which is looked for on the PATH."""
    return word == words[0] and os.path.basename(word) == word


@cache
def _own_names() -> list[str]:
    """Return the names of this machine and of this user."""
    names = [platform.node(), platform.node().partition(".")[0]]
    with suppress(OSError, KeyError, ImportError):  # A container's user may have no name.
        names.append(getpass.getuser())
    return [name for name in names if len(name) >= _SHORTEST_NAME_HIDDEN]


@contextmanager
def _outermost(command: str) -> Iterator[None]:
    token = _current.set(_current.get() or command)
    try:
        yield
    finally:
        _current.reset(token)


def _as_text(value: object) -> str:
    """Write an argument as Python. Any other object than plain data is shown as `<ItsClass>`."""
    if isinstance(value, str | os.PathLike):
        return repr(anonymous(str(value)))
    if hasattr(value, "tolist") and not isinstance(value, type):  # NumPy's numbers and arrays
        value = value.tolist()
    if isinstance(value, int | float | range | None):
        return repr(value)
    if isinstance(value, Mapping):
        items = (f"{_as_text(key)}: {_as_text(item)}" for key, item in value.items())
        return "{" + ", ".join(items) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_as_text, value)) + "]"
    return getattr(value, "__name__", None) or f"<{type(value).__name__}>"
