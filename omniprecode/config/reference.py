"""The manual's config reference, made from the schema."""

import json
from collections.abc import Iterator

from . import STUDIES
from .channels import ChannelSection
from .panel import ELEMENT_KINDS
from .precoder import PrecoderSection
from .precoder_list import KINDS
from .schema import Schema, json_schema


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


def _name(reference: Schema) -> str:
    return reference["$ref"].rpartition("/")[2]


def _is_kind(definition: Schema) -> bool:
    return "const" in definition["properties"].get("kind", {})


def _heading(name: str, definitions: Schema) -> str:
    properties = definitions[name]["properties"]
    if _is_kind(definitions[name]):
        is_element = name in (kind.__name__ for kind in ELEMENT_KINDS)
        what = "precoder" if "label" in properties else "element" if is_element else "channel"
        return f"{what}: {properties['kind']['const']}"
    return (
        "section: "
        + "".join(
            f" {c.lower()}" if c.isupper() else c for c in name.removesuffix("Section")
        ).strip()
    )


def _table(heading: str, description: str, fields: Schema, definitions: Schema) -> Iterator[str]:
    yield from ["", f"## {heading}", *(["", description] if description else [])]
    if fields:
        yield from ["", "| Key | Default | Meaning |", "|---|---|---|"]
    for key, field in fields.items():
        default = field.get("default")
        shown = "" if default is None else f"`{json.dumps(default).replace(chr(34), '')}`"
        meaning = " ".join(field.get("description", "").split())
        takes = ", or ".join(dict.fromkeys(_forms(field, definitions)))
        yield f"| `{key}` | {shown} | {meaning} It takes {takes}. |"


def _forms(field: Schema, definitions: Schema, limits: str = "") -> Iterator[str]:
    """What a key takes, each form as a phrase."""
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
        *others, last = (f"`{name}`" for name in field["enum"])
        yield f"{', '.join(others)} or {last}"
    elif "anyOf" in field:
        options = sorted(field["anyOf"], key=lambda option: "enum" not in option)
        singles = [option for option in options if option.get("type") != "array"]
        for option in options:
            if option.get("items") in singles or "anyOf" in option.get("items", ()):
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
    if value == 2**64:
        return "2^64"
    return (
        f"{value:,.0f}"
        if 1e4 <= abs(value) < 1e7
        else f"{value:g}".replace("e+0", "e").replace("e+", "e")
    )
