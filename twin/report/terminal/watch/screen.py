"""Takes over the terminal for the live view, and gives it back."""

import locale
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from tempfile import TemporaryFile

from rich.console import Console
from rich.live import Live
from rich.segment import SegmentLines
from rich.text import Text

from twin import portable
from twin.report.terminal.console import say, stderr


def has_screen() -> bool:
    """Return whether standard error is a terminal on which a whole screen can be drawn."""
    is_capable = stderr.is_terminal and not (stderr.is_dumb_terminal or stderr.legacy_windows)
    return is_capable and sys.stderr.isatty()


class Screen(ExitStack):
    """Draws on the terminal's alternate screen, from `open` until `close`.

    Meanwhile all else that this process writes to the terminal is held in a file, to be printed on
    closing. The descriptors are redirected, which also catches loggers and native solvers.
    """

    def open(self) -> None:
        self._encoding = sys.stderr.encoding
        terminal = self.enter_context(open(os.dup(sys.stderr.fileno()), "w", encoding="utf-8"))  # noqa: SIM115
        self._held = self.enter_context(TemporaryFile("a+b", buffering=0))  # noqa: SIM115
        self.callback(self._print_held)
        for stream in (sys.stdout, sys.stderr):
            if stream and stream.isatty():
                stream.flush()
                original = os.dup(stream.fileno())
                self.callback(os.close, original)
                self.callback(os.dup2, original, stream.fileno())
                self.callback(stream.flush)
                os.dup2(self._held.fileno(), stream.fileno())
        self._live = Live(
            console=Console(file=terminal),
            screen=True,
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self.callback(self._live.stop)
        self._live.start()

    def draw(self, lay_out: Callable[[int, int, bool], list[Text]]) -> None:
        """Repaint the screen. `lay_out` takes the width, the height, and whether to use ASCII."""
        console = self._live.console
        with suppress(OSError):  # Rich would go by $COLUMNS, which does not follow a resize.
            columns, lines = os.get_terminal_size(console.file.fileno())
            console.size = (columns or 80, lines or 24)
        encodings = [self._encoding] + ([] if portable.WINDOWS else [locale.getencoding()])
        texts = lay_out(*console.size, not all("utf" in name.lower() for name in encodings))
        segments = [list(text.render(console)) for text in texts]
        self._live.update(SegmentLines(segments, new_lines=True), refresh=True)

    def held_text(self, max_bytes: int = sys.maxsize) -> str:
        """Return the end of what has been held back."""
        self._held.seek(max(0, self._held.seek(0, os.SEEK_END) - max_bytes))
        return self._held.read().decode(self._encoding, "replace")

    def _print_held(self) -> None:
        if text := self.held_text():
            say(text.removesuffix("\n"), console=stderr)
