"""The sections that name hardware faults. Their keys are the fields of `Impairments`."""

from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    create_model,
    model_validator,
)

from ..antenna.geometry import URA
from ..antenna.impairments import FAULTS, Fault, Impairments
from ..core.errors import InputError
from ..files.weights import load_weights
from .packed import PREFIX, Packed, pack, unpack
from .sections import Section
from .values import FilePath, Integer, Number, Sweep, within


def _file_or_array(value: Any, info: ValidationInfo) -> Path | str:
    if isinstance(value, Path) or (isinstance(value, str) and not value.startswith(PREFIX)):
        return TypeAdapter(FilePath).validate_python(value, context=info.context)
    return pack(value)


_Matrix: Any = Annotated[
    Path | str,
    PlainValidator(_file_or_array, json_schema_input_type=FilePath | Packed),
    PlainSerializer(str),
]


def _key(fault: Fault, default: Any) -> tuple[Any, Any]:
    kind: Any = _Matrix
    if fault.limits:
        kind = Annotated[Integer if fault.is_whole else Number, within(*fault.limits)]
    return kind | None if default is None else kind, Field(default, description=fault.meaning)


class _Faults(Section):
    stands_for = Impairments

    def of_array(self, array: URA) -> Impairments:
        """The faults, with any matrix read or unpacked."""
        antennas = array.rows * array.columns
        faults = dict(vars(self))
        for name, value in faults.items():
            if isinstance(value, Path):
                saved = load_weights(value, size=(antennas, antennas))
                if len(saved) > 1:
                    raise InputError(f"{value} holds several matrices: keep one")
                faults[name] = saved[0]
            elif isinstance(value, str):
                faults[name] = unpack(value)
        return Impairments(**faults)


_KEYS: dict[str, Any] = {
    own.name: _key(FAULTS[own.name], own.default) for own in fields(Impairments)
}
ImpairmentsSection: Any = create_model(
    "ImpairmentsSection",
    __base__=_Faults,
    __doc__="Hardware faults are applied in this order.",
    **_KEYS,
)


class _Sweeps(Section):
    @model_validator(mode="after")
    def _valid_values(self) -> Self:
        if not self.points():
            raise InputError(f"names no fault: add one of {', '.join(type(self).model_fields)}")
        for name, value in self.points():
            ImpairmentsSection.model_validate({name: value})
        return self

    def points(self) -> list[tuple[str, float]]:
        """Each fault with each of its values."""
        return [(name, value) for name, values in vars(self).items() for value in values or ()]


_SWEEPS: dict[str, Any] = {
    name: (Annotated[Sweep, within(*fault.limits)] | None, Field(None, description=fault.meaning))
    for name, fault in FAULTS.items()
    if fault.limits
}
SweepSection: Any = create_model(
    "SweepSection", __base__=_Sweeps, __doc__="Each fault is swept alone.", **_SWEEPS
)
