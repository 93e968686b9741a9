"""A new config key fails the suite until a test checks what it does: see config_keys.py."""

import ast
from pathlib import Path

from config_keys import expand, path_of

from omniprecode.config_reference import json_schema

SCHEMA = json_schema()
NO_KEYS = ("study", "code")  # the second is another name for stbc
MAY_BE_BARE = ("sizes", "coupling_matrix", "element", "port_patterns", "stbc")  # or hold keys
# Any value but the default is refused.
REFUSED = set(expand("sizes.array.{element,subarray,subarray_tilt_deg,downtilt_deg,port_patterns}"))


def sections(node):
    """The definitions that a field may hold."""
    if "$ref" in node:
        yield SCHEMA["$defs"][node["$ref"].rpartition("/")[2]]
    for inner in [*node.get("anyOf", ()), *filter(None, [node.get("items")])]:
        yield from sections(inner)


def keys_of(section, parent):
    kind = section["properties"].get("kind", {}).get("const")
    for key, field in section["properties"].items():
        if key in NO_KEYS:
            continue
        path, inner = path_of(parent, kind, key), list(sections(field))
        if key in MAY_BE_BARE or not inner:
            yield path
        for subsection in inner:
            yield from keys_of(subsection, path)


def claimed():
    for file in Path(__file__).parents[1].rglob("test_*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "covers":
                yield from expand(*(argument.value for argument in node.args))


def test_every_key_in_the_schema_has_a_test():
    keys = set()
    for branch in SCHEMA["allOf"]:
        for study in sections(branch["then"]):
            keys.update(keys_of(study, study["properties"]["study"]["const"]))
    assert {"ber.channel.rician.k_factor_db", "precoders.impairments.phase_bits"} < keys
    untested = sorted(keys - REFUSED - set(claimed()))
    assert not untested, f"these keys need a test marked @covers: {' '.join(untested)}"
