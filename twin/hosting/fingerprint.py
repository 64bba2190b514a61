"""Tells whether code is the same, on any machine."""

import hashlib
import os
import sys
from collections.abc import Iterable
from pathlib import Path

_SHIPPED = ("twin.schedulers.", "twin.planning.", "twin.gym")
_OF_THE_INTERPRETER = ("sitecustomize", "usercustomize", "_sysconfigdata", "__mp_main__")


def of_files(files: Iterable[Path]) -> str:
    """Changes when the content of any of them does, but not with its line endings."""
    hashes = sorted(hashlib.sha256(_content(path)).digest() for path in set(files))
    return hashlib.sha256(b"".join(hashes)).hexdigest()[:20]


def of_loaded(source: str) -> str:
    """Covers a scheduler's package, and whatever else it imported that is not a library."""
    package = None if source.endswith(".py") else source.partition(".")[0]
    files = []
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if isinstance(file, str) and os.path.isfile(file) and _is_own(name, Path(file), package):
            files.append(Path(file))
    return of_files(files)


def _is_own(name: str, file: Path, package: str | None) -> bool:
    top = name.partition(".")[0]
    if top in ("twin", "__main__"):
        return name.startswith(_SHIPPED)
    installed = {"site-packages", "dist-packages"} & {part.lower() for part in file.parts}
    # By name as well as place, since on Windows the interpreter has files outside its library.
    standard = top in sys.stdlib_module_names and file.is_relative_to(sys.base_prefix)
    return top == package or not (installed or standard or top.startswith(_OF_THE_INTERPRETER))


def _content(path: Path) -> bytes:
    content = path.read_bytes()
    return content if b"\0" in content else content.replace(b"\r\n", b"\n")
