"""The base of every config section, and the sections that every study has."""

import math
import operator
from collections.abc import Mapping
from functools import reduce
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

from ..antenna.elements import ELEMENTS
from ..antenna.geometry import URA
from ..baseband.modulation import MODULATION_ALIASES, MODULATIONS
from ..core.errors import InputError, KeyProblem, unknown
from ..core.names import choose
from .values import (
    AzimuthLowHigh,
    Choice,
    Integer,
    LowHigh,
    Number,
    Size,
    Sweep,
    list_sizes,
    one_or_many,
    paths_in,
    within,
)

FIGURE_FORMATS = ("png", "pdf", "svg")
MAX_POINTS = 100_000

ModulationName = Annotated[str, Choice("modulation", MODULATIONS, **MODULATION_ALIASES)]
Azimuth = Annotated[Number, within(-360, 360)]
Elevation = Annotated[Number, within(-90, 90)]
Azimuths = Annotated[Sweep, within(-360, 360)]
Elevations = Annotated[Sweep, within(-90, 90)]
EbN0s = Annotated[Sweep, within(-60, 150)]
Precision = Annotated[Number, within(0, 1)]
Knowledge = Annotated[
    str, Choice("csi", ("perfect", "estimated"), pilots="estimated", ls="estimated")
]
Sizes = Annotated[
    tuple[Size, ...],
    Field(min_length=1, max_length=1000),
    BeforeValidator(list_sizes, json_schema_input_type=Size | list[Size]),
    AfterValidator(lambda sizes: tuple(dict.fromkeys(sizes))),
]


class Section(BaseModel):
    """A group of keys. Each field's docstring is its entry in the schema and the manual."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, use_attribute_docstrings=True, defer_build=True
    )

    stands_for: ClassVar[type | tuple[()]] = ()  # the library's class with the same fields

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, value: Any) -> Any:
        if isinstance(value, cls.stands_for):
            value = vars(value)
        if not isinstance(value, Mapping):
            example = f"{{{next(iter(cls.model_fields))}: ...}}"
            raise InputError(f"must hold keys, as in {example}, not {str(value)[:40]!r}")
        for key in value:
            if key not in cls.model_fields:
                raise KeyProblem(str(key), unknown("key", key, cls.model_fields))
        # A key left blank takes its default.
        return {key: item for key, item in value.items() if item is not None}

    def is_changed(self, key: str) -> bool:
        """Whether a key differs from its default. It may be a path, as ``array.element`` is."""
        key, _, inner = key.partition(".")
        if inner:
            return bool(getattr(self, key).is_changed(inner))
        field = type(self).model_fields[key]
        default = field.get_default(call_default_factory=True, validated_data={})
        return bool(getattr(self, key) != default)

    def refuse_changed(self, key: str, when: str, fix: str = "") -> None:
        """Refuse a key that cannot have its effect. Saved configs hold defaults, so those pass."""
        if self.is_changed(key):
            other = f", or {fix}" if fix else ""
            raise KeyProblem(tuple(key.split(".")), f"it has no effect {when}: remove it{other}")


def by_kind(
    what: str, *sections: type[Section], default: str | None = None, **aliases: str
) -> BeforeValidator:
    """Marks a field as one of several sections, picked by ``kind``. A bare name is the kind."""
    kinds = {section.model_fields["kind"].default: section for section in sections}

    def pick(value: Any, info: ValidationInfo) -> Section:
        if isinstance(value, Section):
            return value
        if own := next((s for s in sections if isinstance(value, s.stands_for)), None):
            return own.model_validate(value)
        keys = value if isinstance(value, Mapping) else {"kind": value}
        if keys.get("kind", default) is None:
            raise InputError(f"needs a kind: add one of {', '.join(kinds)}")
        try:
            kind = choose(what, keys.get("kind", default), kinds, **aliases)
        except InputError as error:
            raise KeyProblem("kind", error) from None
        return kinds[kind].model_validate({**keys, "kind": kind}, context=info.context)

    names: Any = Literal[*kinds]
    return BeforeValidator(pick, json_schema_input_type=reduce(operator.or_, sections, names))


def check_points(*lengths: int) -> None:
    """Refuse a sweep that is too large to finish."""
    if math.prod(lengths) > MAX_POINTS:
        raise InputError(
            f"the sweep has {math.prod(lengths):,} points, over the limit of {MAX_POINTS:,}: "
            "take larger steps, or split the study"
        )


class ArraySection(Section):
    """The antenna array."""

    spacing: Annotated[
        tuple[Number, ...],
        Field(min_length=1, max_length=2),
        one_or_many(Number),
        within(0.01, 100),
    ] = (0.5,)
    """The spacing in wavelengths. Two numbers are [between rows, between columns]."""
    element: Annotated[str, Choice("element", ELEMENTS, **{"38901": "tr38901"})] = "isotropic"
    """The pattern of each element."""

    def of_size(self, size: tuple[int, int]) -> URA:
        """The array of a given size."""
        return URA(*size, (self.spacing[0], self.spacing[-1]), self.element)


class RegionSection(Section):
    """The directions that statistics cover."""

    azimuth_deg: AzimuthLowHigh = (-180, 180)
    """The region's ends in azimuth. It may cross 180 degrees, as in [150, 210]."""
    elevation_deg: Annotated[LowHigh, within(-90, 90)] = (-90, 90)
    """The region's ends in elevation."""


_Format = Annotated[str, Choice("format", FIGURE_FORMATS)]


class FiguresSection(Section):
    """How figures are saved."""

    format: Annotated[tuple[_Format, ...], one_or_many(_Format)] = ("png",)
    """The file format of the figures."""
    dpi: Annotated[Integer, within(30, 600)] = 130
    """The resolution of PNG files, and of maps and surfaces inside PDF and SVG."""


class StudyConfig(Section):
    """A checked config, as `load_config` returns it. Its attributes are the config's keys.

    >>> op.load_config({"study": "ber", "sizes": "8 X 8", "ebno_db": "0:2:4"}).ebno_db
    (0.0, 2.0, 4.0)
    """

    study: str
    """Which study to run."""
    array: ArraySection = Field(default_factory=ArraySection)
    """The spacing and the element, for every size."""
    figures: FiguresSection = Field(default_factory=FiguresSection)
    """How the figures are saved."""
    seed: Annotated[Integer, within(0, 2**64)] = 1
    """Every random number follows from this one."""

    _notes: tuple[str, ...] = ()  # on how the file was read

    def input_files(self) -> list[Path]:
        """Every file whose contents shape the numbers."""
        return paths_in(self)

    def resolved(self) -> dict[str, Any]:
        """Every key with its value, as plain data that is itself a valid config."""
        return self.model_dump(mode="json", exclude_none=True)
