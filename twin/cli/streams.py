"""Standard output and error, made unable to change what a command does."""

import codecs
import errno
import io
import os
import sys
from typing import Any

_SPELT = {"Θ": "Theta", "μ": "mu", "µ": "u", "λ": "lambda", "ψ": "psi", "γ": "gamma", "∞": "inf"}
_SPELT |= {"×": "x", "−": "-", "–": "-", "±": "+/-", "·": ".", "…": "...", "→": "->"}
_SPELT |= dict(zip("▁▂▃▄▅▆▇█", "_,-~=+*#", strict=True))


class _Unheeding(io.RawIOBase):
    """Drops what is written once the reader has gone, as after `| head`."""

    def __init__(self, buffer: Any) -> None:
        self._buffer, self._is_read = getattr(buffer, "raw", buffer), True

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return int(self._buffer.fileno())

    def write(self, data: Any) -> int | None:
        try:
            return self._buffer.write(data) if self._is_read else len(data)
        except OSError as error:
            if not isinstance(error, BrokenPipeError) and error.errno != errno.EINVAL:
                raise  # Such as a full disk. EINVAL is Windows' word for a broken pipe.
            self._is_read = False
            return len(data)


def prepare_streams() -> None:
    codecs.register_error("spell", _spell)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # It was closed before we started.
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        elif stream is getattr(sys, f"__{name}__") and not stream.isatty():
            buffer = io.BufferedWriter(_Unheeding(stream.buffer))
            setattr(sys, name, io.TextIOWrapper(buffer, stream.encoding, "spell", None, True))
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    """For what the stream's encoding lacks."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_SPELT.get(character, "?") for character in lacking), error.end
