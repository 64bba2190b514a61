from twin.cli import shared


def schema() -> None:
    """Print the scenario's JSON Schema, for editors."""
    from twin.scenario.json_schema import json_schema
    from twin.study.files import to_json

    shared.print_document(to_json(json_schema()))
