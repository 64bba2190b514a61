import twin
from twin.cli import shared


def bound(
    scenario: shared.ScenarioFile,
    seed: shared.Seed = None,
    plans: shared.Plans = None,
    settings: shared.Settings = None,
    as_json: shared.Json = False,
) -> None:
    """Find a Θ that no scheduler can beat."""
    from twin.report.terminal.bound import show_bound

    result = twin.explain_bound(shared.load(scenario, settings, seed, plans), progress=True)
    if as_json:
        shared.print_json(result.to_dict())
    else:
        show_bound(result)
