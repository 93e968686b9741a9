"""The base of every config section, and the keys that several studies share."""

import math
import operator
from collections.abc import Mapping
from functools import reduce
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

from ..core.checks import choose
from ..core.errors import InputError, KeyProblem, unknown
from ..core.modulation import MODULATION_ALIASES, MODULATIONS
from .values import (
    Choice,
    Number,
    Size,
    Sweep,
    list_sizes,
    within,
)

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


def _add_other_names(schema: dict[str, Any], section: type["Section"]) -> None:
    """An editor that checks a config by the schema must know every name of a key."""
    for other_name, key in section.other_names.items():
        schema["properties"][other_name] = schema["properties"][key]


class Section(BaseModel):
    """A group of keys. Each field's docstring is its entry in the schema and the manual."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        use_attribute_docstrings=True,
        defer_build=True,
        json_schema_extra=_add_other_names,
    )

    stands_for: ClassVar[type | tuple[()]] = ()  # the library's class with the same fields
    other_names: ClassVar[dict[str, str]] = {}  # for keys whose fields have a validation alias

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, value: Any) -> Any:
        if isinstance(value, cls.stands_for):
            value = cls.keys_of(value)
        if not isinstance(value, Mapping):
            example = f"{{{next(iter(cls.model_fields))}: ...}}"
            raise InputError(f"must hold keys, as in {example}, not {str(value)[:40]!r}")
        for key in value:
            if key not in cls.model_fields and key not in cls.other_names:
                raise KeyProblem(str(key), unknown("key", key, cls.model_fields))
        # A key left blank takes its default.
        keys = {key: item for key, item in value.items() if item is not None}
        for other_name, key in cls.other_names.items():
            if other_name in keys and key in keys:
                raise KeyProblem(other_name, f"it is another name for {key}: give one of them")
        return keys

    @classmethod
    def keys_of(cls, value: Any) -> dict[str, Any]:
        """The keys that an object of the class ``stands_for`` amounts to."""
        return {key: item for key, item in vars(value).items() if key in cls.model_fields}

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
        for section in sections:
            if isinstance(value, section.stands_for):
                return section.model_validate(value)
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


def plain_data(value: Any) -> Any:
    """A section, a path or a name, as a resolved config holds it."""
    if isinstance(value, Section):
        return value.model_dump(mode="json", exclude_none=True)
    return str(value)
