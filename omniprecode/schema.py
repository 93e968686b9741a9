"""The configs' JSON Schema."""

from typing import Any

from pydantic.json_schema import models_json_schema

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
