"""The program that serves a Python scheduler over the line protocol.

Its one argument is JSON: the scheduler's `name`, the options that are `given`, and its `patience`.
With no options at all (null), it only describes the scheduler.
"""

import faulthandler
import gc
import json
import os
import sys
import sysconfig
import traceback
from pathlib import Path
from typing import Any, BinaryIO

from twin.errors import InputError, missing_extra
from twin.hosting import loading, options, registry, wire
from twin.hosting.loading import own_traceback

_LONGEST_WAIT = 1e6  # seconds. Some platforms cannot time more.
_EXTRAS = {"pymoo": "genetic", "gymnasium": "gym"}


def main() -> None:
    requests, replies = _private_channel()

    def send(line: bytes) -> None:
        sys.stdout.flush()
        replies.write(line)
        replies.flush()

    job = json.loads(sys.argv[1])
    try:
        scheduler, description = _start(job["name"], job["given"])
    except options.OptionError as error:
        return send(wire.encode({"error": str(error), "option": error.option}))
    except InputError as error:
        return send(wire.encode({"error": str(error)}))
    except Exception as error:
        return send(wire.encode({"error": _startup_failure(error)}))
    # Keeps the garbage collector from walking all that was imported, against the clock.
    gc.freeze()
    gc.set_threshold(50_000)
    send(wire.encode({"ready": True, "description": description}))
    decode = wire.RequestDecoder()
    for line in requests:
        if job["patience"]:  # By then the twin has given up, and wants to know why.
            faulthandler.dump_traceback_later(
                min(job["patience"], _LONGEST_WAIT), file=replies, exit=True
            )
        try:
            reply = wire.encode_reply(scheduler.plan(decode(line)))
        except Exception as error:
            reply = wire.encode({"error": own_traceback(error)})
        faulthandler.cancel_dump_traceback_later()
        send(reply)
    return None


def _private_channel() -> tuple[BinaryIO, BinaryIO]:
    """Moves the protocol off the standard streams, where even native code may print."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return requests, replies


def _start(name: str, given: dict[str, Any] | None) -> tuple[Any, loading.Description]:
    found = registry.import_scheduler(name)
    # Taken before the constructor can import more, so that it is the same when only describing.
    fingerprint = _fingerprint(registry.locate(name).rpartition(":")[0])
    description = loading.description_of(found, fingerprint)
    return None if given is None else loading.construct(found, given), description


def _fingerprint(source: str) -> str:
    """Covers the scheduler's package, and whatever else it imported that is not a library."""
    libraries = tuple(sysconfig.get_path(key) for key in ("stdlib", "purelib", "platlib"))
    package = None if source.endswith(".py") else source.partition(".")[0]
    files = []
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if not isinstance(file, str) or not os.path.isfile(file):
            continue
        top = name.partition(".")[0]
        if top in ("twin", "__main__"):
            own = name.startswith(("twin.schedulers.", "twin.planning.", "twin.gym"))
        else:
            own = top == package or not (file.startswith(libraries) or "site-packages" in file)
        if own:
            files.append(Path(file))
    return registry.fingerprint(files)


def _startup_failure(error: Exception) -> str:
    if isinstance(error, ModuleNotFoundError):
        missing = (error.name or "").partition(".")[0]
        if missing in _EXTRAS:
            return missing_extra(_EXTRAS[missing])
        return f"{error}. Check the name, or install it for {sys.executable}."
    frames = traceback.extract_tb(error.__traceback__)
    where = f" at {frames[-1].filename}:{frames[-1].lineno}" if frames else ""
    if isinstance(error, SyntaxError):
        where = ""  # Its text names the file and line.
    return f"it raised {type(error).__name__}{where}: {error}. Mend that and run again."


if __name__ == "__main__":
    main()
