"""Bookkeeping behind the rule that every config key has a test through `run_study`.

A test calls `run` and is marked ``@covers("ber.{ebno_db,max_bits} precoders.steered")``. It fails
unless it really changed those keys, and test_every_key.py fails while any key has no such test.
Keys are named by their path from the study, except that precoders, figures, keep_out, and
the keys of an element or of port patterns are shared.
"""

import re

import pytest
from pydantic import BaseModel

import omniprecode as op

covers = pytest.mark.covers

SET = set()  # the keys that the running test has changed
SHARED = ("precoders", "figures", "keep_out")
EVERY_PRECODER = ("label", "stbc", "scheme", "combining", "modulation", "detector", "impairments")


def run(study, sizes, out=None, **keys):
    """Run a study in this process, and record which keys it set."""
    config = op.load_config({"study": study, "sizes": sizes, **keys})
    SET.update(_changed(config, study))
    return op.run_study(config, out, workers=1)


def expand(*texts):
    """Each key in texts such as ``"ber.{seed,sizes} figures.dpi"``."""
    for word in " ".join(texts).split():
        stem, group = re.fullmatch(r"([^{]*)\{?(.*?)\}?", word).groups()
        yield from (stem + key for key in group.split(","))


def path_of(parent, kind, key):
    """A key's name. ``kind`` is that of its section, where the kind decides the keys."""
    if key in SHARED:
        return key
    if key == "impairments":  # the panel's have the same keys
        return "precoders.impairments"
    if key == "channel" and parent in ("rate", "detection"):  # they have the same channels
        parent = "ber"
    if parent.endswith(("array.element", "array.port_patterns")):
        parent = parent.rpartition(".")[2]
    if not kind or (parent == "precoders" and key in EVERY_PRECODER):
        return f"{parent}.{key}"
    return f"{parent}.{kind}" if key == "kind" else f"{parent}.{kind}.{key}"


def _changed(section, parent):
    """The keys of a section, and of those within it, that are not at their default."""
    fields = type(section).model_fields
    kind = section.kind if "kind" in fields and fields["kind"].annotation is not str else None
    for key, field in fields.items():
        value, path = getattr(section, key), path_of(parent, kind, key)
        if value != field.default or (kind and key == "kind"):
            yield path
        for item in value if isinstance(value, tuple) else [value]:
            if isinstance(item, BaseModel):
                yield from _changed(item, path)
