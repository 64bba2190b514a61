"""What a Dask worker runs."""

from collections.abc import Callable
from typing import Any

called_off: set[str] = set()
"""The comparisons whose runs are to stop."""


def portable_functions() -> tuple[Callable[..., Any], Callable[..., Any], Callable[..., Any]]:
    """Dask sends a nested function as code, so these need no twin, or none like ours, to arrive."""

    def examine() -> dict[str, Any]:
        import hashlib
        import os
        from pathlib import Path

        found = {"cores": os.cpu_count() or 1, "code": "", "fault": ""}
        try:
            import twin.study.runner
        except Exception as error:
            return found | {"fault": f"it cannot import pss-twin ({error})"}
        root, digest = Path(twin.__file__).parent, hashlib.sha256()
        for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
            digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
        # It goes on running the code that it loaded first, whatever happens to the files.
        is_stale = vars(twin).setdefault("_loaded_code", digest.hexdigest()) != digest.hexdigest()
        fault = "its pss-twin has changed since it was started" * is_stale
        return found | {"code": digest.hexdigest(), "fault": fault}

    def do(order: bytes, token: str) -> dict[str, Any]:
        import pickle

        from twin.study.compare import cluster_worker, execution

        try:
            return execution.do(pickle.loads(order), lambda: token in cluster_worker.called_off)
        except KeyboardInterrupt:
            return {"error": "it was called off"}

    def call_off(token: str) -> None:
        from twin.study.compare import cluster_worker

        cluster_worker.called_off.add(token)

    return examine, do, call_off
