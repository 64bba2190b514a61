import twin
from twin.cli import shared


def schema() -> None:
    """Print the scenario's JSON Schema, for editors."""
    shared.print_json(twin.schema())
