"""The configs' JSON Schema, and the manual's config reference that is made from it."""

import json
import re
from collections.abc import Container, Iterator
from typing import Any

from pydantic.json_schema import models_json_schema

from .config.channels import ChannelSection
from .config.panel import ELEMENT_KINDS
from .config.precoder import PrecoderSection
from .config.precoder_list import KINDS
from .core.messages import list_text
from .loading import config_class
from .studies import STUDIES

Schema = dict[str, Any]


def json_schema() -> Schema:
    """One schema for all studies, in which ``study`` picks the keys."""
    models: list[Any] = [(config_class(name), "validation") for name in STUDIES]
    references, definitions = models_json_schema(models)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "omniprecode config",
        "type": "object",
        "required": ["study", "sizes"],
        "properties": {"study": {"enum": list(STUDIES)}},
        "allOf": [
            {"if": {"properties": {"study": {"const": name}}}, "then": references[model]}
            for name, model in zip(STUDIES, models, strict=True)
        ],
        **definitions,
    }


def reference_page() -> str:
    """Markdown tables of every key: those of the studies, then those of the sections."""
    schema = json_schema()
    definitions = schema["$defs"]
    studies = [definitions[_name(branch["then"])] for branch in schema["allOf"]]
    lines = [
        "# Config reference",
        "",
        "Generated from the config models by `make docs`. Only `study` and `sizes` are required.",
        "[Studies](studies.md) explains how to write each type of value.",
        *_study_tables(studies, definitions),
        *_section_tables(studies, definitions),
    ]
    return "\n".join(lines) + "\n"


def _study_tables(studies: list[Schema], definitions: Schema) -> Iterator[str]:
    """The keys that all studies share, then the other keys of each."""
    shared = {
        key: field
        for key, field in studies[0]["properties"].items()
        if all(study["properties"].get(key) == field for study in studies)
    }
    yield from _table("Every study", "", shared, definitions)
    for name, study in zip(STUDIES, studies, strict=True):
        fields = _fields_except(study, {"study", *shared})
        yield from _table(f"study: {name}", study["description"], fields, definitions)


def _section_tables(studies: list[Schema], definitions: Schema) -> Iterator[str]:
    """The keys that all precoders share, then each precoder, then the other sections by heading."""
    golay = definitions["GolaySection"]["properties"]  # any precoder has the shared keys
    shared = {key: golay[key] for key in PrecoderSection.model_fields if key != "kind"}
    yield from _table("Every precoder", PrecoderSection.__doc__ or "", shared, definitions)

    precoders = {kind.__name__ for kind in KINDS}
    bases = PrecoderSection.__name__, ChannelSection.__name__
    names = [name for name in definitions if definitions[name] not in studies and name not in bases]
    for name in sorted(
        names, key=lambda name: (name not in precoders, _heading(name, definitions))
    ):
        section = definitions[name]
        hidden = {*shared, *PrecoderSection.other_names} if name in precoders else set()
        if _is_kind(section):
            hidden.add("kind")
        fields = _fields_except(section, hidden)
        yield from _table(_heading(name, definitions), section["description"], fields, definitions)


def _fields_except(definition: Schema, hidden: Container[str]) -> Schema:
    return {key: field for key, field in definition["properties"].items() if key not in hidden}


def _name(reference: Schema) -> str:
    """The name of the definition that a ``$ref`` points to."""
    return reference["$ref"].split("/")[-1]


def _is_kind(definition: Schema) -> bool:
    """Whether a config picks this section by its ``kind``, as it does a precoder or a channel."""
    return "const" in definition["properties"].get("kind", {})


def _heading(name: str, definitions: Schema) -> str:
    """Such as "precoder: golay", or "section: figures" for the class FiguresSection."""
    if not _is_kind(definitions[name]):
        words = re.sub("([A-Z])", r" \1", name.removesuffix("Section"))
        return f"section: {words.strip().lower()}"
    properties = definitions[name]["properties"]
    kind = properties["kind"]["const"]
    if "label" in properties:
        return f"precoder: {kind}"
    if any(element.__name__ == name for element in ELEMENT_KINDS):
        return f"element: {kind}"
    return f"channel: {kind}"


def _table(heading: str, description: str, fields: Schema, definitions: Schema) -> Iterator[str]:
    yield from ["", f"## {heading}"]
    if description:
        yield from ["", description]
    if fields:
        yield from ["", "| Key | Default | Meaning |", "|---|---|---|"]
    for key, field in fields.items():
        default = field.get("default")
        shown = "" if default is None else f"`{json.dumps(default)}`".replace('"', "")
        meaning = " ".join(field.get("description", "").split())
        takes = ", or ".join(dict.fromkeys(_forms(field, definitions)))
        yield f"| `{key}` | {shown} | {meaning} It takes {takes}. |"


def _forms(field: Schema, definitions: Schema, limits: str = "") -> Iterator[str]:
    """What a key takes, each form as a phrase. ``limits`` is the range of an enclosing field."""
    if "minimum" in field:
        limits = f" from {_number(field['minimum'])} to {_number(field['maximum'])}"
    if "$ref" in field:
        if _is_kind(definitions[_name(field)]):
            yield "such a kind with its keys"
        else:
            heading = _heading(_name(field), definitions)
            anchor = heading.replace(":", "").replace(" ", "-")
            yield f"the keys of [{heading.removeprefix('section: ')}](#{anchor})"
    elif "enum" in field:
        yield list_text([f"`{name}`" for name in field["enum"]], "or", len(field["enum"]))
    elif "anyOf" in field:
        options = sorted(field["anyOf"], key=lambda option: "enum" not in option)  # names first
        singles = [option for option in options if option.get("type") != "array"]
        for option in options:
            items = option.get("items", {})
            if items in singles or "anyOf" in items:  # a list of the other options
                most = field.get("maxItems")
                yield f"a list of up to {most:,} of them" if most else "a list of them"
            else:
                yield from _forms(option, definitions, limits)
    elif "x-type" in field:
        yield field["x-type"] + limits
    elif field["type"] == "array":
        count = f"{field['maxItems']} " if "maxItems" in field else ""
        yield f"a list of {count}values, each {next(_forms(field['items'], definitions, limits))}"
    elif field["type"] != "null":
        yield {"string": "text", "boolean": "`true` or `false`"}[field["type"]]


def _number(value: float) -> str:
    """A limit as people write it: 0.5, 10,000, 1e9 or 2^64."""
    if value == 2**64:
        return "2^64"
    if 1e4 <= abs(value) < 1e7:
        return f"{value:,.0f}"
    return f"{value:g}".replace("e+0", "e").replace("e+", "e")
