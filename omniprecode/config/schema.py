"""The configs' JSON Schema, and the manual's reference page made from it."""

import json
from collections.abc import Iterator
from typing import Any

from pydantic.json_schema import models_json_schema

from . import STUDIES
from .channels import ChannelSection
from .loading import config_class
from .precoders import KINDS, PrecoderSection

_Schema = dict[str, Any]


def json_schema() -> _Schema:
    """One schema for all studies, in which ``study`` picks the keys."""
    models = [(config_class(name), "validation") for name in STUDIES]
    references, schema = models_json_schema(models)  # type: ignore[arg-type]
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "omniprecode config",
        "type": "object",
        "required": ["study", "sizes"],
        "properties": {"study": {"enum": list(STUDIES)}},
        "allOf": [
            {"if": {"properties": {"study": {"const": name}}}, "then": references[model]}  # type: ignore[index]
            for name, model in zip(STUDIES, models, strict=True)
        ],
    } | schema


def reference_page() -> str:
    """Markdown tables of every key: each study's own, then each section's."""
    schema = json_schema()
    definitions = schema["$defs"]
    studies = [definitions[_name(branch["then"])] for branch in schema["allOf"]]
    shared = {
        key: field
        for key, field in studies[0]["properties"].items()
        if all(study["properties"].get(key) == field for study in studies)
    }
    kinds = {kind.__name__ for kind in KINDS}
    every_precoder = {
        k: definitions["GolaySection"]["properties"][k] for k in PrecoderSection.model_fields
    }
    del every_precoder["kind"]
    lines = [
        "# Config reference",
        "",
        "Generated from the config models by `make docs`. Only `study` and `sizes` are required.",
        "[Studies and configs](studies.md) explains how to write each type of value.",
        *_table("Every study", "", shared, definitions),
    ]
    for name, study in zip(STUDIES, studies, strict=True):
        own = {k: f for k, f in study["properties"].items() if k != "study" and k not in shared}
        lines += _table(f"study: {name}", study["description"], own, definitions)
    lines += _table("Every precoder", PrecoderSection.__doc__ or "", every_precoder, definitions)
    bases = PrecoderSection.__name__, ChannelSection.__name__
    sections = {n: d for n, d in definitions.items() if d not in studies and n not in bases}
    for name in sorted(sections, key=lambda name: (name not in kinds, _heading(name, definitions))):
        hidden = ["kind"] * _is_kind(sections[name]) + list(every_precoder if name in kinds else ())
        own = {k: f for k, f in sections[name]["properties"].items() if k not in hidden}
        lines += _table(
            _heading(name, definitions), sections[name]["description"], own, definitions
        )
    return "\n".join(lines) + "\n"


def _name(reference: _Schema) -> str:
    return reference["$ref"].rpartition("/")[2]


def _is_kind(definition: _Schema) -> bool:
    return "const" in definition["properties"].get("kind", {})


def _heading(name: str, definitions: _Schema) -> str:
    properties = definitions[name]["properties"]
    if _is_kind(definitions[name]):
        return (
            f"{'precoder' if 'label' in properties else 'channel'}: {properties['kind']['const']}"
        )
    return (
        "section: "
        + "".join(
            f" {c.lower()}" if c.isupper() else c for c in name.removesuffix("Section")
        ).strip()
    )


def _table(heading: str, description: str, fields: _Schema, definitions: _Schema) -> Iterator[str]:
    yield from ["", f"## {heading}", *(["", description] if description else [])]
    if fields:
        yield from ["", "| Key | Type | Default | Meaning |", "|---|---|---|---|"]
    for key, field in fields.items():
        kinds = ", ".join(dict.fromkeys(_types(field, definitions)))
        default = field.get("default")
        shown = "" if default is None else f"`{json.dumps(default).replace(chr(34), '')}`"
        meaning = " ".join(field.get("description", "").split())
        yield f"| `{key}` | {kinds} | {shown} | {meaning} |"


def _types(field: _Schema, definitions: _Schema) -> Iterator[str]:
    if "$ref" in field:
        if not _is_kind(definitions[_name(field)]):
            heading = _heading(_name(field), definitions)
            yield f"[{heading}](#{heading.replace(':', '').replace(' ', '-')})"
    elif "enum" in field:
        yield from (f"`{name}`" for name in field["enum"])
    elif "anyOf" in field:
        for option in field["anyOf"]:
            yield from _types(option, definitions)
    elif "x-type" in field:
        yield field["x-type"]
    elif field["type"] == "array":
        yield from _types(field["items"], definitions)
        yield "or a list"
    elif field["type"] != "null":
        yield {"string": "text", "boolean": "true or false"}[field["type"]]
