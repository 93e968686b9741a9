"""The keys of the sizes study."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import PlainSerializer, PlainValidator, TypeAdapter, model_validator

from ...config.precoders import Alphabet
from ...config.sections import Section, Sizes
from ...config.study import StudyConfig
from ...config.values import Choice, Integer, within
from ...core.errors import InputError, KeyProblem
from ...core.shapes import size_text
from ...golay.feeds import HARDWARE
from ...golay.recipe import ALPHABETS

_PLACING_KEYS = "spacing", "panels", "panel_spacing"  # of the array; the others choose no set


class SizeRange(Section):
    """Every size within a square. With panels, every size that they divide and that fits."""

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
        is_map = isinstance(self.sizes, SizeRange)
        if is_map and self.array.panels == (1, 1):
            self.refuse_changed("array", "on which sets exist")
        fix = "use study: beampattern" + (" with a list of sizes" if is_map else "")
        for key in type(self.array).model_fields:
            if key not in _PLACING_KEYS and getattr(self.array, key):
                self.refuse_changed(f"array.{key}", "on which set to choose", fix)
        if is_map and not self.array.panel_spacing:
            self.refuse_changed("array.spacing", "on which sets exist", "add panel_spacing")
        return self

    @model_validator(mode="after")
    def _panels_fit(self) -> Self:
        if not isinstance(self.sizes, SizeRange):
            for size in self.sizes:
                try:
                    self.array.of_size(size)
                except InputError as error:
                    raise KeyProblem("sizes", f"at {size_text(size)}, {error}") from None
        elif self.sizes.up_to < max(self.array.panels):
            raise KeyProblem(
                ("sizes", "up_to"),
                f"it counts the ports of all {size_text(self.array.panels)} panels, so it must be "
                f"{max(self.array.panels)} or more",
            )
        return self

    @property
    def alphabets(self) -> tuple[str, ...]:
        """The alphabets allowed, smallest first."""
        return ALPHABETS[: ALPHABETS.index(self.alphabet) + 1]
