"""Describes the scenario format as JSON Schema, which editors use to check and complete a file.

Pydantic's schema describes a `Scenario` once it is read. It is adjusted here to describe the file.
"""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema
from pydantic_core import CoreSchema, core_schema

from twin.scenario import fields
from twin.scenario.schema import Scenario

_NULL = {"type": "null"}


class _FileSchemaGenerator(GenerateJsonSchema):
    """Pydantic's generator, without defaults and with lenient unions."""

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> dict[str, Any]:
        """Leave out the default, which the model holds in Hz or µs, unlike a file."""
        inner: CoreSchema = schema["schema"]
        return self.generate_inner(inner)

    def tagged_union_schema(self, schema: core_schema.TaggedUnionSchema) -> dict[str, Any]:
        """Use `anyOf` in place of `oneOf`, since a valid value may match two of the forms."""
        return {"anyOf": [self.generate_inner(form) for form in schema["choices"].values()]}


def json_schema() -> dict[str, Any]:
    """Return the JSON Schema of a scenario file."""
    schema = Scenario.model_json_schema(schema_generator=_FileSchemaGenerator)
    _allow_short_forms(schema)
    for section in (schema, *schema["$defs"].values()):
        _allow_empty_and_merge_keys(section)
        if "description" in section:  # Absent when Python runs without docstrings.
            section["description"] = _hover_text(section["description"])
    schema["properties"]["name"] = fields.NAME_SCHEMA
    return {"$schema": _FileSchemaGenerator.schema_dialect, **schema}


def _allow_short_forms(schema: dict[str, Any]) -> None:
    """Allow text in place of a scheduler's or a file's mapping, and one item in place of a list."""
    top_level = schema["properties"]
    top_level["scheduler"] = {"anyOf": [top_level["scheduler"], fields.NAME_SCHEMA]}
    for name in ("GenerateSpec", "ArrivalsSpec"):
        properties = schema["$defs"][name]["properties"]
        traffic_list = properties["traffic"]
        properties["traffic"] = {"anyOf": [traffic_list, traffic_list["items"]]}
    terrain = schema["$defs"]["TerrainSpec"]["properties"]
    file = {"anyOf": [{"type": "string"}, terrain["files"]["items"]]}
    terrain["files"] = {"anyOf": [terrain["files"] | {"items": file}, file]}


def _allow_empty_and_merge_keys(section: dict[str, Any]) -> None:
    """Allow each optional key to have no value, and allow YAML's merge key `<<`."""
    properties = section["properties"]
    for key, value_schema in properties.items():
        if key not in section.get("required", ()):
            title = {"title": value_schema.pop("title")} if "title" in value_schema else {}
            forms = [form for form in value_schema.get("anyOf", [value_schema]) if form != _NULL]
            properties[key] = title | {"anyOf": [*forms, _NULL]}
    properties["<<"] = {"type": ["object", "array"]}


def _hover_text(docstring: str) -> str:
    """Return the part of a section's docstring before its attributes, one line to a paragraph.

    The attributes are documented in Hz and µs, which would mislead someone who is editing a file.
    """
    introduction = docstring.partition("\n\nAttributes:")[0]
    paragraphs = introduction.split("\n\n")
    return "\n\n".join(paragraph.replace("\n", " ") for paragraph in paragraphs)
