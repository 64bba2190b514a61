"""Records the live view of a real run, as the animated SVG that the README shows.

    python -m tools.recording docs/watch.svg

The frames are those of `twin run scenarios/node_outage.yaml --watch --realtime` at 80 × 24, around
the outage of a node. They lie one below the other, and a CSS animation steps through them.
"""

import argparse
import re
from html import escape
from pathlib import Path

from rich.console import Console
from rich.terminal_theme import MONOKAI
from rich.text import Text

import twin
from twin.report.terminal.watch.frame import frame
from twin.report.terminal.watch.state import WatchState
from twin.study import runner
from twin.study.observer import Observer
from twin.study.trial import Trial, prepare_trial
from twin.world.records import Event, ExecutedPlan, ScoredStep

_SCENARIO = Path(__file__).parents[1] / "scenarios/node_outage.yaml"
_FROM_S, _UNTIL_S = 50, 66
_COLUMNS, _LINES = 80, 24
_CELL_WIDTH, _CELL_HEIGHT, _MARGIN = 9, 18, 12  # in pixels
_BACKGROUND, _FOREGROUND, _DIM = "#14171c", "#dde1e6", "#8d96a3"


class Recorder(Observer):
    """Keeps a frame of each step that is to be shown."""

    follows_steps = True

    def __init__(self, trial: Trial) -> None:
        self.state = WatchState(trial, realtime=True)
        self.frames: list[list[Text]] = []

    def record(self, record: Event | ExecutedPlan) -> None:
        if isinstance(record, Event):
            self.state.add_event(record)

    def step(self, step: ScoredStep) -> None:
        self.state.add_step(step)
        if _FROM_S < self.state.elapsed_s <= _UNTIL_S:
            self.frames.append(frame(self.state, _COLUMNS, _LINES))


def line_as_svg(line: Text) -> str:
    """Draw one line. Each word is placed and stretched, so that columns hold in any font."""
    elements = []
    column = 0
    for text, style, _ in line.render(Console()):
        colour = _DIM if style and style.dim else _FOREGROUND
        if style and style.color:
            colour = style.color.get_truecolor(MONOKAI).hex
        for word in re.finditer(r"░+|█+|[^ ░█]+(?: [^ ░█]+)*", text):
            x, width = (column + word.start()) * _CELL_WIDTH, len(word[0]) * _CELL_WIDTH
            box = f'<rect x="{x}" width="{width}" height="{_CELL_HEIGHT - 1}" fill="{colour}"'
            if word[0][0] in "░█":  # Fonts draw these with seams.
                elements.append(box + (' opacity=".35"/>' if word[0][0] == "░" else "/>"))
                continue
            is_reversed = style and style.reverse
            weight = ' font-weight="bold"' if style and style.bold else ""
            elements.append(
                (box + "/>" if is_reversed else "")
                + f'<text x="{x}" y="14" textLength="{width}"{weight} '
                f'fill="{_BACKGROUND if is_reversed else colour}">{escape(word[0])}</text>'
            )
        column += len(text)
    return "".join(elements)


def animation(frames: list[list[Text]], seconds: float) -> str:
    """Return an SVG that plays the frames in a loop. A line that recurs is defined once."""
    width, height = _COLUMNS * _CELL_WIDTH + 2 * _MARGIN, _LINES * _CELL_HEIGHT + 2 * _MARGIN
    ids: dict[str, int] = {}
    uses = []
    for number, lines in enumerate(frames):
        for row, line in enumerate(lines):
            line_id = ids.setdefault(line_as_svg(line), len(ids))
            y = number * height + _MARGIN + row * _CELL_HEIGHT
            uses.append(f'<use href="#l{line_id}" x="{_MARGIN}" y="{y}"/>')
    definitions = "\n".join(f'<g id="l{line_id}">{svg}</g>' for svg, line_id in ids.items())
    return f"""\
<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" \
viewBox="0 0 {width} {height}" font-family="Menlo,Consolas,DejaVu Sans Mono,monospace" \
font-size="15">
<style>
@keyframes play {{ to {{ transform: translateY(-{len(frames) * height}px) }} }}
#film {{ animation: play {seconds}s steps({len(frames)}) infinite }}
@media (prefers-reduced-motion) {{ #film {{ animation: none }} }}
</style>
<rect width="100%" height="100%" rx="6" fill="{_BACKGROUND}"/>
<defs>{definitions}</defs>
<g id="film">{"".join(uses)}</g>
</svg>
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("out", type=Path, help="the SVG file to write")
    out = parser.parse_args().out
    trial = prepare_trial(twin.load(_SCENARIO), None, None, False)
    recorder = Recorder(trial)
    runner.run(trial, [recorder])
    out.write_text(animation(recorder.frames, _UNTIL_S - _FROM_S), "utf-8")


if __name__ == "__main__":
    main()
