"""Assembles a page's content, data, styles and scripts into one HTML file."""

import json
import posixpath
import re
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

from twin.errors import InputError
from twin.report.folders.benchmark_folder import is_benchmark
from twin.report.folders.run_folder import REPORT, SUMMARY
from twin.report.html.benchmark_page import benchmark_content
from twin.report.html.comparison_page import comparison_content
from twin.report.html.markup import PageContent, tag
from twin.report.html.run_page import run_content
from twin.study.compare.store import COMPARISON
from twin.study.files import write_atomically
from twin.version import __version__

# The browser may fetch nothing, even if a task's name were to get through as markup.
_SECURITY_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; "
    "img-src data: blob:"
)
_IMPORTED_PATH = re.compile(
    r"""(?:(?<=^import ")|(?<= from "))\.[\w./]+\.js(?=";$)""", re.MULTILINE
)


def write_report(folder: Path) -> Path:
    """Write `report.html` in the folder of a run, comparison or benchmark, and return its path.

    Raises:
        InputError: The folder holds none of these, or is damaged.
    """
    if is_benchmark(folder):
        content = benchmark_content(folder)
    elif (folder / COMPARISON).is_file():
        content = comparison_content(folder)
    elif (folder / SUMMARY).is_file():
        content = run_content(folder)
    else:
        raise InputError(
            f"{folder}: is not a folder with {SUMMARY} or {COMPARISON}. "
            "Name one that `twin run --out` or `twin compare --out` wrote."
        )
    write_atomically(folder / REPORT, render(content))
    return folder / REPORT


def render(content: PageContent) -> str:
    """Return a whole HTML document. A page without scripts goes without Plotly too."""
    styles = "".join(map(_read_asset, ("report.css", *content.styles)))
    # With "<" escaped, no name in the data can close the element that holds it.
    data = json.dumps(content.data, separators=(",", ":")).replace("<", "\\u003c")
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_SECURITY_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<link rel="icon" href="data:,">',
            tag("title", content.title),
            f"<style>{styles}</style></head>",
            f"<body><main>{content.body}{tag('footer', f'pss-twin {__version__}')}</main>",
            f'<script type="application/json" id="data">{data}</script>',
            *(_script_elements(content.scripts) if content.scripts else ()),
            "</body></html>\n",
        ]
    )


def _script_elements(entry_modules: Sequence[str]) -> list[str]:
    """Return the elements that run Plotly, and then these modules of `assets/`.

    A single file has no neighbours to import from. So each relative path in an import is replaced
    by the module's path within `assets/`, and an import map gives its source as a data URL.
    """
    from plotly.offline import get_plotlyjs

    urls: dict[str, str] = {}

    def embed(name: str) -> str:
        if name not in urls:
            urls[name] = ""
            folder = posixpath.dirname(name)
            source = _IMPORTED_PATH.sub(
                lambda path: embed(posixpath.normpath(posixpath.join(folder, path[0]))),
                _read_asset(name),
            )
            # The last line gives the module its name in the browser's debugger.
            urls[name] = "data:text/javascript," + quote(f"{source}//# sourceURL={name}", " /,=()")
        return name

    imports = "".join(f'import "{embed(name)}";' for name in entry_modules)
    return [
        f"<script>{get_plotlyjs()}</script>",
        f'<script type="importmap">{json.dumps({"imports": urls})}</script>',
        f'<script type="module">{imports}</script>',
    ]


def _read_asset(name: str) -> str:
    return (files("twin.report.html") / "assets" / name).read_text("utf-8")
