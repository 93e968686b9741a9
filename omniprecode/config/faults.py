"""The sections that name hardware faults. Their keys are the fields of `Impairments`."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    WithJsonSchema,
    create_model,
    model_validator,
)

from ..antenna.fault_effects import checked_places
from ..antenna.geometry import URA
from ..antenna.impairments import FAULTS, Impairments
from ..core.errors import InputError
from ..files.touchstone import MODEL_NOTE, is_touchstone
from .files import FileSection, TouchstoneSection
from .packed import PREFIX, Packed, pack, unpack
from .sections import Section, plain_data
from .values import FilePath, Integer, Number, Sweep, as_list, parse_integer, within


def _file_or_array(value: Any, info: ValidationInfo) -> Path | Section | str:
    """A coupling matrix: the path of a file, a file's keys, or the numbers, which are packed."""
    if isinstance(value, Path) or (isinstance(value, str) and not value.startswith(PREFIX)):
        if not is_touchstone(Path(value)):
            return TypeAdapter(FilePath).validate_python(value, context=info.context)
        value = {"path": value}
    if not isinstance(value, Mapping):
        return pack(value)
    section = TouchstoneSection if is_touchstone(Path(str(value.get("path")))) else FileSection
    return section.model_validate(value, context=info.context)


def _places(value: Any) -> Any:
    """Dead antennas: an array from Python, or YAML's text for pairs or for a mask."""
    items = as_list(value)
    if items and isinstance(items[0], np.ndarray):
        return checked_places(value)
    is_one_row = items and not isinstance(items[0], list | tuple)
    rows = [items] if is_one_row else items
    words = [[str(item).lower() for item in as_list(row)] for row in rows]
    if all(word in ("true", "false") for row in words for word in row):
        return checked_places([[word == "true" for word in row] for row in words])
    return checked_places([list(map(parse_integer, as_list(pair))) for pair in rows])


# The faults whose value is no single number.
_TYPES: dict[str, Any] = {
    "coupling_matrix": Annotated[
        Any,
        PlainValidator(
            _file_or_array,
            json_schema_input_type=FilePath | FileSection | TouchstoneSection | Packed,
        ),
        PlainSerializer(plain_data),
    ],
    "dead_antennas": Annotated[
        Any,
        PlainValidator(_places),
        WithJsonSchema(
            {"x-type": "a list of [row, column], or a mask of true and false", "type": "array"}
        ),
    ],
}


def _key(name: str, default: Any) -> tuple[Any, Any]:
    """A fault's key, as the type and the field that pydantic's ``create_model`` takes."""
    fault = FAULTS[name]
    kind: Any = _TYPES.get(name)
    if fault.limits:
        kind = Annotated[Integer if fault.is_whole else Number, within(*fault.limits)]
    if default is None:
        kind = kind | None
    return kind, Field(default, description=fault.meaning)


class _Faults(Section):
    stands_for = Impairments

    def over(self, panel: Self | None) -> Self:
        """These faults, and the panel's wherever these are not set."""
        changed = {key: value for key, value in vars(self).items() if self.is_changed(key)}
        return panel.model_copy(update=changed) if panel else self

    def of_array(self, array: URA) -> tuple[Impairments, tuple[str, ...]]:
        """The faults, with any matrix read or unpacked, and notes on how files were read."""
        antennas = array.rows * array.columns
        faults, notes = dict(vars(self)), []
        for name, value in faults.items():
            value = FileSection(path=value) if isinstance(value, Path) else value
            if isinstance(value, TouchstoneSection):
                faults[name] = coupling = value.load(array.shape)
                notes += [f"{value.path.name} was read as {coupling.read_as}.", MODEL_NOTE]
            elif isinstance(value, FileSection):
                saved = value.load((antennas, antennas))
                if len(saved) > 1:
                    raise InputError(f"{value.path} was read as {saved.read_as}: keep one matrix")
                faults[name], how = saved[0], saved.read_as.removeprefix("1 stream")
                notes.append(f"{value.path.name} was read as a matrix{how}.")
            elif isinstance(value, str):
                faults[name] = unpack(value)
        return Impairments(**faults), tuple(notes)


_KEYS: dict[str, Any] = {each.name: _key(each.name, each.default) for each in fields(Impairments)}
ImpairmentsSection: Any = create_model(
    "ImpairmentsSection",
    __base__=_Faults,
    __doc__="Hardware faults. Phases are rounded first, and coupling comes last.",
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
