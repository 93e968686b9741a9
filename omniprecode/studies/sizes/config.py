"""The keys of the sizes study."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import PlainSerializer, PlainValidator, TypeAdapter, model_validator

from ...config.precoders import Alphabet
from ...config.sections import Section, Sizes
from ...config.study import StudyConfig
from ...config.values import Choice, Integer, within
from ...core.shapes import size_text
from ...golay.feeds import HARDWARE
from ...golay.recipe import ALPHABETS


class SizeRange(Section):
    """Every size within a square."""

    up_to: Annotated[Integer, within(1, 512)]
    """The longest side."""


def _list_or_range(value: Any) -> Any:
    """A mapping is a range, unless it spells out one size by its rows and columns."""
    if isinstance(value, Mapping) and "rows" not in value:
        return SizeRange.model_validate(value)
    return TypeAdapter(Sizes).validate_python(value)


class SizesConfig(StudyConfig):
    """Which Golay sets exist at each size, and which is best?"""

    study: Literal["sizes"] = "sizes"
    sizes: Annotated[
        Sizes | SizeRange,
        PlainValidator(_list_or_range, json_schema_input_type=Sizes | SizeRange),
        PlainSerializer(lambda s: vars(s) if isinstance(s, SizeRange) else list(map(size_text, s))),
    ]
    """Sizes to compare option by option, or {up_to: 64} for a map."""
    alphabet: Alphabet = "any"
    """The widest alphabet that your hardware can set."""
    hardware: Annotated[str, Choice("hardware", HARDWARE)] = "shifter-per-stream"
    """What each antenna has, which decides the feeds to choose from: a phase shifter for each
    stream (uniform), one phase shifter (split), or digital weights (any feed)."""

    @model_validator(mode="after")
    def _array_has_an_effect(self) -> Self:
        if isinstance(self.sizes, SizeRange):
            self.refuse_changed("array", "on which sets exist")
        for key in type(self.array).model_fields.keys() - {"spacing"}:
            if getattr(self.array, key):
                self.refuse_changed(
                    f"array.{key}", "on which set to choose", "use study: beampattern"
                )
        return self

    @property
    def alphabets(self) -> tuple[str, ...]:
        """The alphabets allowed, smallest first."""
        return ALPHABETS[: ALPHABETS.index(self.alphabet) + 1]
