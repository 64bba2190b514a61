"""The scenario format as JSON Schema."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema
from pydantic_core import CoreSchema, core_schema

from twin.scenario.schema import Scenario


class _AsWritten(GenerateJsonSchema):
    """Leaves out defaults, which the model holds in Hz and microseconds, unlike a file."""

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> dict[str, Any]:
        inner: CoreSchema = schema["schema"]
        return self.generate_inner(inner)


def json_schema() -> dict[str, Any]:
    schema = Scenario.model_json_schema(schema_generator=_AsWritten)
    properties = schema["properties"]
    properties["scheduler"] = {"anyOf": [properties["scheduler"], {"type": "string"}]}
    return {"$schema": _AsWritten.schema_dialect, **schema}
