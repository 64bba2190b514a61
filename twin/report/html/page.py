"""Puts a folder's report together."""

import json
from importlib.resources import files
from pathlib import Path

from twin.errors import InputError
from twin.report.html.comparison_page import comparison_content
from twin.report.html.markup import Content, tag
from twin.report.html.run_page import run_content
from twin.report.run_folder import REPORT, SUMMARY
from twin.study.compare.store import COMPARISON
from twin.study.files import write_whole
from twin.version import __version__

# Nothing may be fetched, whatever a task is called.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)


def write_report(folder: Path) -> Path:
    if (folder / COMPARISON).is_file():
        content = comparison_content(folder)
    elif (folder / SUMMARY).is_file():
        content = run_content(folder)
    else:
        raise InputError(
            f"{folder}: is not a folder with {SUMMARY} or {COMPARISON}. "
            "Name one that `twin run --out` or `twin compare --out` wrote."
        )
    write_whole(folder / REPORT, render(content))
    return folder / REPORT


def render(content: Content) -> str:
    from plotly.offline import get_plotlyjs

    assets = files("twin.report.html") / "assets"
    own = [(assets / name).read_text("utf-8") for name in ("common.js", *content.scripts)]
    scripts = get_plotlyjs(), *own
    data = json.dumps(content.data, separators=(",", ":")).replace("<", "\\u003c")
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<link rel="icon" href="data:,">',
            tag("title", content.title),
            f"<style>{(assets / 'report.css').read_text('utf-8')}</style></head>",
            f"<body><main>{content.body}{tag('footer', f'pss-twin {__version__}')}</main>",
            f'<script type="application/json" id="data">{data}</script>',
            *(f"<script>{script}</script>" for script in scripts if content.scripts),
            "</body></html>\n",
        ]
    )
