"""A precoder's space-time code: the name of one of ours, or a table of the user's own."""

from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from ..core.checks import choose
from ..core.errors import InputError
from ..stbc import BUILT_IN, CODE_NAMES, codes_by_streams, space_time_code
from ..stbc.code import SpaceTimeCode, checked_table, is_repeat
from ..stbc.detectors import DETECTOR_ALIASES, DETECTORS
from ..stbc.table import table_rows
from .sections import Section, plain_data
from .values import Choice, Label, Number

Detector = Annotated[str, Choice("detector", DETECTORS, **DETECTOR_ALIASES)]


class CodeSection(Section):
    """A linear space-time code of your own, under a precoder's stbc."""

    stands_for = SpaceTimeCode
    table: Annotated[
        tuple[str, ...],
        BeforeValidator(table_rows),
        WithJsonSchema({"x-type": "a list of rows, each in quotes", "type": ["array", "string"]}),
    ]
    """A row for each slot, with an entry for each stream, such as `2`, `-2*`, `.`, `j2`,
    `(0.6+0.8j)2` or `1+j2*`."""
    name: Label = "own"
    """The code's name in tables and labels."""
    turn_deg: tuple[Number, ...] | None = None
    """An angle for each symbol, by which it is turned before it is sent."""
    real_only: bool = False
    """Whether it is for real symbols only."""

    @classmethod
    def keys_of(cls, value: Any) -> dict[str, Any]:
        return {"table": checked_table(value), "name": value.name, "real_only": value.real_only}

    @model_validator(mode="after")
    def _is_a_code(self) -> Self:
        _ = self.code
        return self

    @cached_property
    def code(self) -> SpaceTimeCode:
        """The code that these keys describe."""
        return SpaceTimeCode.from_table(
            self.table, self.name, real_only=self.real_only, turn_deg=self.turn_deg
        )


def _name_or_table(value: Any) -> str | CodeSection:
    if isinstance(value, SpaceTimeCode):
        is_named = value in BUILT_IN and value == space_time_code(value.name)
        return value.name if is_named or is_repeat(value) else CodeSection.model_validate(value)
    if isinstance(value, list | tuple):
        value = {"table": value}
    if isinstance(value, dict | CodeSection):
        return CodeSection.model_validate(value)
    try:
        return choose("space-time code", value, CODE_NAMES)
    except InputError as error:
        own = 'For your own, write {table: ["1 2", "-2* 1*"]}'
        raise InputError(f"{error}. {codes_by_streams()} {own}") from None


_Name = Annotated[str, Choice("space-time code", CODE_NAMES)]
AnyCode = Annotated[
    str | CodeSection,
    PlainValidator(_name_or_table, json_schema_input_type=_Name | CodeSection),
    PlainSerializer(plain_data),
]
