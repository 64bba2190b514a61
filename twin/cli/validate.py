import typer

from twin.cli import shared
from twin.errors import InputError


def validate(scenarios: shared.ScenarioFiles, settings: shared.Settings = None) -> None:
    """Check scenario files without running them."""
    from twin import api
    from twin.report.terminal.console import say
    from twin.report.text import count

    any_bad = False
    for path in shared.scenario_files(scenarios):
        try:
            warnings = api.validate(path, shared.changes(settings))
        except InputError as error:
            shared.complain(str(error))
            any_bad = True
            continue
        for warning in warnings:
            shared.warn(warning)
        say(f"{path}: valid" + (f", with {count(len(warnings), 'warning')}" if warnings else ""))
    raise typer.Exit(2 if any_bad else 0)
