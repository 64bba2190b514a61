"""The program that serves a Python scheduler over the line protocol.

Its first line of input is JSON: the scheduler's `name` and `patience`, and the options `given`.
With no options at all (null), it only describes the scheduler.
"""

import faulthandler
import gc
import json
import os
import sys
import traceback
from typing import Any, BinaryIO

from twin.errors import InputError, missing_extra
from twin.hosting import fingerprint, loading, options, registry, wire
from twin.hosting.loading import own_traceback

_LONGEST_WAIT = 1e6  # seconds. Some platforms cannot time more.
_SAFE_TO_FORK = {"twin", "numpy", "scipy", "ortools", "pydantic"}
_EXTRAS = {"pymoo": "genetic", "gymnasium": "gym"}


def main() -> None:
    requests, replies = _private_channel()

    def send(line: bytes) -> None:
        sys.stdout.flush()
        replies.write(line)
        replies.flush()

    job = json.loads(requests.readline() or sys.exit())
    try:
        scheduler, hello = _start(job["name"], job["given"])
    except options.OptionError as error:
        return send(wire.encode({"error": str(error), "option": error.option}))
    except InputError as error:
        return send(wire.encode({"error": str(error)}))
    except Exception as error:
        return send(wire.encode({"error": _startup_failure(error)}))
    # Keeps the garbage collector from walking all that was imported, against the clock.
    gc.freeze()
    gc.set_threshold(50_000)
    send(wire.encode({"ready": True, **hello}))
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
    if type(scheduler).__module__.startswith("twin.schedulers."):
        os._exit(0)  # It has nothing to save, and tidying up takes as long as several plans.
    return None


def _private_channel() -> tuple[BinaryIO, BinaryIO]:
    """Moves the protocol off the standard streams, where even native code may print."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return requests, replies


def _start(name: str, given: dict[str, Any] | None) -> tuple[Any, dict[str, Any]]:
    found = registry.import_scheduler(name)
    # Taken before the constructor can import more, so that it is the same when only describing.
    code = fingerprint.of_loaded(registry.locate(name).rpartition(":")[0])
    loaded = [module for module in sys.modules if module.partition(".")[0] in _SAFE_TO_FORK]
    hello = {"description": loading.description_of(found, code), "libraries": loaded}
    return None if given is None else loading.construct(found, given), hello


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
