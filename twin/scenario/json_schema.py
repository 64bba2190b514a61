"""The scenario format as JSON Schema."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema
from pydantic_core import CoreSchema, core_schema

from twin.scenario import fields
from twin.scenario.schema import Scenario

_NULL = {"type": "null"}


class _AsWritten(GenerateJsonSchema):
    """Leaves out defaults, which the model holds in Hz and microseconds, unlike a file."""

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> dict[str, Any]:
        inner: CoreSchema = schema["schema"]
        return self.generate_inner(inner)

    def tagged_union_schema(self, schema: core_schema.TaggedUnionSchema) -> dict[str, Any]:
        """Any of the forms, since a value may well suit two of them."""
        return {"anyOf": [self.generate_inner(form) for form in schema["choices"].values()]}


def json_schema() -> dict[str, Any]:
    schema = Scenario.model_json_schema(schema_generator=_AsWritten)
    properties = schema["properties"]
    properties["scheduler"] = {"anyOf": [properties["scheduler"], fields.NAME_SCHEMA]}
    for name in ("GenerateSpec", "ArrivalsSpec"):
        own = schema["$defs"][name]["properties"]
        own["traffic"] = {"anyOf": [own["traffic"], own["traffic"]["items"]]}
    for section in (schema, *schema["$defs"].values()):
        _widen(section)
    properties["name"] = fields.NAME_SCHEMA
    return {"$schema": _AsWritten.schema_dialect, **schema}


def _widen(section: dict[str, Any]) -> None:
    """A key with no value counts as left out, and YAML's merge key may stand anywhere."""
    for key, own in section["properties"].items():
        if key not in section.get("required", ()):
            title = {"title": own.pop("title")} if "title" in own else {}
            choices = [choice for choice in own.get("anyOf", [own]) if choice != _NULL]
            section["properties"][key] = title | {"anyOf": [*choices, _NULL]}
    section["properties"]["<<"] = {"type": ["object", "array"]}
