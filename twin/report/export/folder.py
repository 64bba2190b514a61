"""Makes the files of an export, and writes them without harming any of the user's.

The folder gets a manifest with the hash of each file that was written. A file that still has that
hash is the export's own, and a later export may replace or delete it.
"""

import hashlib
import re
import warnings
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from twin.errors import InputError, missing_extra
from twin.report.export import latex, markdown, method
from twin.report.export.benchmark import benchmark_content
from twin.report.export.comparison import comparison_content
from twin.report.export.content import Content
from twin.report.export.run import run_content
from twin.report.folders.benchmark_folder import is_benchmark
from twin.report.folders.run_folder import SUMMARY
from twin.study.compare.store import COMPARISON
from twin.study.files import has_content, read_versioned, to_json, write_atomically

MANIFEST = "twin-export.json"
_VERSION = 1
_MAX_FILES_NAMED = 4


def write_export(source: Path, target: Path, force: bool) -> list[Path]:
    """Export the result in `source` to `target`, and return the files, except for the manifest."""
    content = _read_content(source)
    files = _make_files(content)
    present = {path.name: path for path in target.iterdir()} if has_content(target) else {}
    # Where names ignore case, a file may be in the way under another spelling.
    present |= {name: target / name for name in files if (target / name).exists()}
    recorded = _recorded_hashes(target)
    own = {name for name in present.keys() & recorded if _holds(present[name], recorded[name])}
    hashes = {name: _hash(data) for name, data in files.items()}

    foreign = [
        name
        for name in sorted(present.keys() & files.keys() - own)
        if not _holds(present[name], hashes[name])
    ]
    if MANIFEST in present and not recorded:
        foreign.append(MANIFEST)
    for name in foreign:
        if present[name].is_dir():
            raise InputError(f"{present[name]}: is a folder. Move it, or export to another place.")
    if foreign and not force:
        raise InputError(
            f"{target}: the export would replace what it did not write, or what was edited since: "
            f"{_name_files(foreign)}. Name another folder, or add --force to replace that."
        )

    for name, data in files.items():
        write_atomically(target / name, data)
    # What is left of an earlier export would pass for a part of this one.
    left_over = present.keys() & recorded.keys() - files.keys()
    for name in left_over & own:
        present[name].unlink()
    write_atomically(target / MANIFEST, to_json({"version": _VERSION, "sha256": hashes}))
    if deleted := sorted(left_over & own):
        _warn(f"{target}: deleted what only an earlier export had: {_name_files(deleted)}.")
    if kept := sorted(left_over - own):
        _warn(f"{target}: only an earlier export had {_name_files(kept)}. Edited files are kept.")
    return [target / name for name in files]


def _read_content(folder: Path) -> Content:
    if is_benchmark(folder):
        return benchmark_content(folder)
    if (folder / COMPARISON).is_file():
        return comparison_content(folder)
    if (folder / SUMMARY).is_file():
        return run_content(folder)
    raise InputError(
        f"{folder}: is not a folder with {SUMMARY} or {COMPARISON}. "
        "Name one that the --out of `twin run`, `twin compare` or `twin bench` wrote."
    )


def _make_files(content: Content) -> dict[str, bytes]:
    """Return each file by its name, and warn of what could not be drawn or set."""
    texts = {
        "method.tex": latex.paragraph(content.method),
        "method.md": markdown.paragraph(content.method),
    }
    for table in content.tables:
        texts[f"table-{table.name}.tex"] = latex.table(table, f"{content.kind}-{table.name}")
        texts[f"table-{table.name}.md"] = markdown.table(table)
    images: dict[str, bytes] = {}
    if find_spec("matplotlib"):
        from twin.report.export.figures import draw

        for chart in content.charts:
            stem = f"figure-{chart.name}"
            texts[f"{stem}.tex"] = latex.figure(chart, stem, f"{content.kind}-{chart.name}")
            texts[f"{stem}.md"] = markdown.figure(chart, stem)
            images |= {f"{stem}.{ending}": data for ending, data in draw(chart).items()}
    else:
        _warn(f"The figures are left out. To draw them with Matplotlib, {missing_extra('figures')}")

    sources = [name for name in texts if name.endswith(".tex")]
    if unset := re.search(r"\{\[U\+(\w+)\]\}", "".join(texts[name] for name in sources)):
        _warn(
            f"pdflatex cannot set some characters, so {chr(int(unset[1], 16))} is written as "
            f"[U+{unset[1]}], and others likewise. The Markdown keeps them. To give a scheduler "
            "another name, run it as --scheduler LABEL=NAME."
        )
    texts["references.bib"] = method.bibliography(content.twin_version)
    texts["preview.tex"] = latex.preview(sources)
    return {name: text.encode() for name, text in texts.items()} | images


def _recorded_hashes(folder: Path) -> dict[str, str]:
    """Return the hashes in a folder's manifest, or none if it has no readable one."""
    with suppress(InputError, KeyError, TypeError, ValueError):
        return dict(read_versioned(folder / MANIFEST, _VERSION, "")["sha256"])
    return {}


def _hash(data: bytes) -> str:
    """Return the SHA-256 of a file's content, apart from line endings, which Git may change."""
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()


def _holds(path: Path, expected_hash: str) -> bool:
    return path.is_file() and _hash(path.read_bytes()) == expected_hash


def _name_files(names: list[str]) -> str:
    unnamed = len(names) - _MAX_FILES_NAMED
    return method.listed(names[:_MAX_FILES_NAMED] + ([f"{unnamed} more"] if unnamed > 0 else []))


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=2)
