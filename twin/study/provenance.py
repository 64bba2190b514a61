"""Makes the `provenance` of a result, which says what made it. docs/verify.md lists its keys.

It holds no time, and no name of a user or a machine, so the same inputs give the same provenance.

Its `checksum` covers its other keys, and those *claims* of the result that a replay cannot make
again, such as the scheduler's name. That shows an edit by hand. It is no signature: anyone can
compute it.
"""

import hashlib
import inspect
import json
import os
import platform
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from twin.errors import InputError
from twin.hosting import fingerprint, launch, registry
from twin.invocation import anonymous, current_command
from twin.scenario.schema import Scenario, digest
from twin.scenario.sections import as_data
from twin.study.distinct_names import number_duplicates
from twin.study.trial import Trial
from twin.version import __version__
from twin.world.result import Result

Provenance: TypeAlias = dict[str, Any]

# Their names are in lower case, as `_library_versions` finds them.
_LIBRARIES = ("numpy", "scipy", "ortools", "simpy", "pymap3d", "pymoo", "rasterio")
_DIGEST_DIGITS = 20


def of_run(trial: Trial, scheduler_digest: str | None) -> Provenance:
    """Return the provenance of a run that is done in this process, as yet without its checksum."""
    return _provenance(
        trial.command,
        scenario_digest=scenario_digest(trial.truth.scenario),
        scheduler_digest=scheduler_digest,
    )


def of_study(
    scenarios: Mapping[str, str | None], schedulers: Mapping[str, str | None], claims: Any = None
) -> Provenance:
    """Return the provenance of a result that is made of many runs.

    Args:
        scenarios: The digest of each scenario, by its name.
        schedulers: The digest of each scheduler, by its name or label.
        claims: Anything that JSON can hold, and that the checksum is to cover too.
    """
    provenance = _provenance(
        current_command(),
        scenario_digests=_by_anonymous_name(scenarios),
        scheduler_digests=_by_anonymous_name(schedulers),
    )
    return sealed(provenance, claims)


def _by_anonymous_name(digests: Mapping[str, str | None]) -> dict[str, str | None]:
    """Return the digests by names that hold no user's folder, and that still differ."""
    return dict(zip(number_duplicates(map(anonymous, digests)), digests.values(), strict=True))


def sealed(provenance: Provenance, claims: Any) -> Provenance:
    """Return the provenance with the `checksum` of its other keys and of `claims`."""
    others = {key: value for key, value in provenance.items() if key != "checksum"}
    as_stored = json.loads(json.dumps([others, claims], default=str))
    return others | {"checksum": text_digest(json.dumps(as_stored, sort_keys=True))}


def stamped(result: Result, scenario: Scenario, provenance: Provenance | None) -> Result:
    """Return the result of a run of this scenario with the provenance, sealed with its claims."""
    if provenance is None:
        return result
    claims = [
        result.scheduler,
        result.options,
        result.deadline_enforced,
        result.bound,
        result.starvation and vars(result.starvation),
        as_data(scenario.scheduler),
    ]
    return replace(result, provenance=sealed(provenance, claims))


def scenario_digest(scenario: Scenario) -> str:
    """Return the digest of a scenario whose generated tasks are written out, as a run stores it.

    The scheduler's name and options are left out, so all runs in one world have the same digest.
    """
    nobody = {"name": "", "options": {}}
    section = scenario.scheduler.model_copy(update=nobody)
    return digest(scenario.model_copy(update={"scheduler": section}))


def scheduler_digest(trial: Trial, worker_fingerprint: str) -> str | None:
    """Return the hash of the code of a scheduler that has started, or None if that has no file.

    Args:
        trial: Says which scheduler it is.
        worker_fingerprint: What its own process reported, if it is a Python scheduler with one.
    """
    if worker_fingerprint:
        return worker_fingerprint
    with suppress(KeyError, TypeError, OSError, InputError):
        if trial.local is None:
            return launch.program_digest(trial.scheduler, trial.process_settings.folder)
        # This process has loaded much else, so only the file that defines the scheduler counts.
        return fingerprint.of_files([_defining_file(trial.local)])
    return None


def has_these_versions(provenance: Provenance) -> bool:
    """Tell whether a result was made with this process's twin, Python and libraries."""
    here = _provenance(None)
    return all(provenance.get(key) == here[key] for key in here.keys() - {"command"})


def text_digest(text: str) -> str:
    """Return the start of the text's SHA-256, in hexadecimal."""
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:_DIGEST_DIGITS]


def _defining_file(scheduler: Any) -> Path:
    if isinstance(scheduler, str):
        source = registry.locate(scheduler).rpartition(":")[0]
        if source.endswith(".py"):
            return Path(source).expanduser()
        return Path(inspect.getfile(sys.modules[source]))
    is_definition = inspect.isclass(scheduler) or inspect.isfunction(scheduler)
    return Path(inspect.getfile(scheduler if is_definition else type(scheduler)))


def _provenance(command: str | None, **digests: Any) -> Provenance:
    return {
        "twin_version": __version__,
        "command": command,
        **digests,
        "python": platform.python_version(),
        "libraries": dict(_library_versions()),
    }


@cache
def _library_versions() -> dict[str, str]:
    """Return the versions of the installed numerical libraries.

    They are read from the names of folders such as `numpy-2.1.0.dist-info`, because importing the
    libraries, or `importlib.metadata`'s search, would take longer than a short run.
    """
    found: dict[str, str] = {}
    for folder in sys.path:
        with suppress(OSError):
            for entry in os.listdir(folder):
                stem, _, ending = entry.rpartition(".")
                if ending in ("dist-info", "egg-info") and "-" in stem:
                    name, version, *_ = stem.split("-")
                    found.setdefault(name.lower(), version)
    return {name: found[name] for name in _LIBRARIES if name in found}
