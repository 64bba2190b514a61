from concurrent.futures import ThreadPoolExecutor
from typing import Any

from twin.cli import shared
from twin.errors import InputError


def schedulers(as_json: shared.Json = False) -> None:
    """List the installed schedulers and their options."""
    from twin.hosting.registry import installed
    from twin.report.terminal.console import say
    from twin.study.files import to_json

    with ThreadPoolExecutor(4) as pool:
        listed = list(pool.map(_entry, installed()))
    if as_json:
        shared.print_document(to_json({"schedulers": listed}))
        return
    for entry in listed:
        say(entry["name"], "bold")
        if "error" in entry:
            say(f"  Unavailable: {entry['error']}", "yellow")
            continue
        say(f"  {entry['summary']}")
        for name, option in entry["options"].items():
            say(f"    {name + '=' + str(option['default']):24} {option['help']}".rstrip(), "dim")


def _entry(name: str) -> dict[str, Any]:
    from twin.hosting.launch import describe

    try:
        description = describe(name)
    except InputError as error:
        return {"name": name, "error": str(error)}
    return {"name": name, "summary": description.summary, "options": description.options}
