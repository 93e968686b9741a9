"""The keys that describe the antenna panel."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    model_validator,
)

from ..antenna.element_tables import sampled, whole_table
from ..antenna.elements import ELEMENTS, LIMITS, TR38901, Element
from ..antenna.geometry import URA, lines_of
from ..antenna.impairments import FAULTS
from ..antenna.solved.placement import placement_of
from ..core.checks import choose
from ..core.errors import InputError, KeyProblem
from ..core.messages import Aside
from ..core.shapes import size_text
from ..core.types import ProgressCallback
from ..files.far_fields.realised_gain import POWER_LIMITS_W
from ..files.far_fields.record import FREQUENCY_LIMITS_GHZ
from ..files.patterns import load_pattern
from ..files.patterns.quantities import GAIN_UNITS
from .faults import ImpairmentsSection
from .files import Axis
from .packed import Packed, unpack
from .port_patterns import PortPatternsSection
from .reader import Location
from .sections import Elevation, Section, by_kind, plain_data
from .values import Choice, FilePath, Label, Number, Size, one_or_many, within

_TABLE_STEPS = 360  # from pole to pole, at which a function is sampled


class Tr38901Section(Section):
    """The element of 3GPP TR 38.901 and ITU-R M.2101, which is at most 30 dB down."""

    stands_for = TR38901

    kind: Literal["tr38901"] = "tr38901"
    gain_dbi: Annotated[Number, within(*LIMITS["gain_dbi"])] = 8
    """The gain at boresight."""
    azimuth_beamwidth_deg: Annotated[Number, within(*LIMITS["azimuth_beamwidth_deg"])] = 65
    """The half-power beamwidth in azimuth."""
    elevation_beamwidth_deg: Annotated[Number, within(*LIMITS["elevation_beamwidth_deg"])] = 65
    """The half-power beamwidth in elevation."""

    def load(self) -> Element:
        """The element."""
        return TR38901(*(getattr(self, key) for key in LIMITS))


class ElementFileSection(Section):
    """An MSI (Planet) file, a table of gain over two angles, or a solver's far field."""

    kind: Literal["file"] = "file"
    path: FilePath
    """The file, relative to the config."""
    column: Label | None = None
    """The heading of the total gain, in a table that has several."""
    gain_unit: Annotated[str, Choice("gain_unit", GAIN_UNITS)] | None = None
    """The unit of a gain whose heading gives none."""
    boresight: Axis | None = None
    """With theta and phi, the axis that the antenna faces. By default x or z, as its peak lies."""
    up: Axis | None = None
    """With theta and phi, the axis that is up. By default z, or y if the boresight is along z."""
    gain_dbi: Annotated[Number, within(-50, 100)] | None = None
    """The peak gain, in place of the file's. A field needs it, as does an impossible gain."""
    frequency_ghz: Annotated[Number, within(*FREQUENCY_LIMITS_GHZ)] | None = None
    """Which of a far field's frequencies to read, if it holds several."""
    power_w: Annotated[Number, within(*POWER_LIMITS_W)] | None = None
    """The power that the solver fed, in place of what a far field's file states."""

    def load(self) -> Element:
        """The element."""
        return load_pattern(**{key: value for key, value in vars(self).items() if key != "kind"})


class ElementTableSection(Section):
    """Gains given in place. From Python, any function of the angles is sampled into this."""

    kind: Literal["table"] = "table"
    gain: Packed
    """Linear gain, with even rows from elevation -90 to 90 and columns from azimuth -180 to 180."""

    @model_validator(mode="after")
    def _is_a_pattern(self) -> Self:
        gain = unpack(self.gain)
        if gain.ndim != 2 or min(gain.shape) < 2 or gain.imag.any() or gain.real.min() < 0:
            raise KeyProblem("gain", "it must be a matrix of linear powers, at least 2x2")
        return self

    def load(self) -> Element:
        """The element."""
        return whole_table(unpack(self.gain).real)


ELEMENT_KINDS = Tr38901Section, ElementFileSection, ElementTableSection
_Described = Tr38901Section | ElementFileSection | ElementTableSection
_by_kind: Any = by_kind("element with keys", *ELEMENT_KINDS, **{"38901": "tr38901"}).func


def _element(value: Any, info: ValidationInfo) -> str | Section:
    """An element's name, or the section of one that has keys."""
    if callable(value) and not isinstance(value, TR38901):
        gain = sampled(value, _TABLE_STEPS).astype(np.float32)
        value = {"kind": "table", "gain": gain}
    if isinstance(value, Mapping) and value.keys() == {"kind"} and value["kind"] in (*ELEMENTS,):
        value = value["kind"]
    if isinstance(value, Mapping) and "path" in value:
        value = {"kind": "file", **value}
    if isinstance(value, Mapping | Section | TR38901):
        return _by_kind(value, info)
    return choose("element", value, ELEMENTS, **{"38901": "tr38901"})


_Spacing = Annotated[tuple[Number, ...], Field(min_length=1, max_length=2), one_or_many(Number)]


class ArraySection(Section):
    """The antenna panel. Sizes count its ports."""

    stands_for = URA

    spacing: Annotated[_Spacing, within(0.01, 100)] = (0.5,)
    """The spacing of elements in wavelengths. Two numbers are [between rows, between columns]."""
    element: Annotated[
        Any,
        PlainValidator(_element, json_schema_input_type=Literal[*ELEMENTS] | _Described),
        PlainSerializer(plain_data),
    ] = "isotropic"
    """The pattern of each element."""
    subarray: Size = (1, 1)
    """The fixed group of elements that each port feeds."""
    subarray_tilt_deg: Elevation = 0
    """How far each subarray points below the panel's own boresight. Any downtilt adds to it."""
    downtilt_deg: Elevation | None = None
    """The panel's mechanical tilt. All other angles stay relative to the horizon."""
    panels: Size = (1, 1)
    """The rows and columns of equal panels. Sizes count the ports of them all."""
    panel_spacing: Annotated[_Spacing, within(0.01, 1000)] | None = None
    """Between the panels' centres, in wavelengths. Two numbers are [between rows, between
    columns]. By default the panels abut."""
    port_patterns: PortPatternsSection | None = None
    """A solver's far field for each port, in place of the element, the subarray and the coupling.
    The spacing is then that between the ports."""
    impairments: ImpairmentsSection | None = None
    """The faults of the panel, which every precoder meets. A precoder's own keys replace these."""

    _solved: URA | None = None

    @model_validator(mode="after")
    def _is_a_panel(self) -> Self:
        if self.port_patterns:
            self.refuse_beside_ports(self, "element", "subarray", "subarray_tilt_deg")
            self.refuse_coupling(self.impairments, "impairments")
        if max(self.subarray) > 64:
            raise KeyProblem("subarray", "it has at most 64 elements on a side")
        if self.subarray[0] == 1:
            self.refuse_changed("subarray_tilt_deg", "on one row of elements", "add subarray: 3x1")
        if self.panels == (1, 1):
            self.refuse_changed("panel_spacing", "on one panel", "add panels, such as 2x2")
        try:
            URA(1, 1, element=self.pattern)
        except InputError as error:
            raise KeyProblem("element", error) from None
        return self

    def refuse_beside_ports(self, section: Section, *keys: str, at: Location = ()) -> None:
        """Refuse the keys of a section, which stands ``at`` a place, that port patterns hold."""
        for key in keys:
            if self.port_patterns and section.is_changed(key):
                held = key.partition("_")[0]  # so coupling_db is "the coupling"
                raise KeyProblem((*at, key), f"port_patterns already hold the {held}: remove it")

    def refuse_coupling(self, faults: Section | None, *at: str | int) -> None:
        """Refuse a model of coupling, among faults or their sweeps, beside port patterns."""
        if faults:
            keys = [key for key in type(faults).model_fields if FAULTS[key].couples]
            self.refuse_beside_ports(faults, *keys, at=at)

    @cached_property
    def pattern(self) -> str | Element:
        """The element, read once."""
        return self.element if isinstance(self.element, str) else self.element.load()

    def of_size(self, size: tuple[int, int], progress: ProgressCallback | None = None) -> URA:
        """The panel with so many ports. Any port patterns are read and placed once."""
        if not self.port_patterns:
            return self.layout(size)
        if self._solved is None or self._solved.shape != size:
            patterns = self.port_patterns.load(progress)
            if progress:
                progress("Placing the ports", 0, 0)
            self._solved = replace(self.layout(size), port_patterns=patterns)
            placement_of(self._solved)  # here, so that every worker is given it
        return self._solved

    def layout(self, size: tuple[int, int]) -> URA:
        """The panel with so many ports, but without any port patterns, which take long to read."""
        gaps = self.panel_spacing
        return URA(
            *size,
            spacing=(self.spacing[0], self.spacing[-1]),
            element=self.pattern,
            subarray=self.subarray,
            subarray_tilt_deg=self.subarray_tilt_deg,
            downtilt_deg=self.downtilt_deg or 0,
            panels=self.panels,
            panel_spacing=(gaps[0], gaps[-1]) if gaps else None,
        )

    @property
    def port_name(self) -> str | None:
        """What a sentence calls a port's pattern; None for one isotropic antenna."""
        if self.port_patterns:
            return "solved port"
        kind = getattr(self.element, "kind", self.element)
        name = "given element" if kind in ("file", "table") else f"{kind} element"
        if self.subarray != (1, 1):
            return f"{size_text(self.subarray)} subarray"
        return None if kind == "isotropic" else name

    @property
    def frequency_ghz(self) -> float | None:
        """The frequency that the files of the ports or of the element state."""
        pattern = self.port_patterns.load() if self.port_patterns else self.pattern
        return getattr(pattern, "frequency_ghz", None)

    def notes(self, array: URA) -> tuple[str, ...]:
        """How the files were read, and what may surprise in the array of one size."""
        notes = []
        if array.port_patterns:
            placement = placement_of(array)
            if array.port_patterns.read_as:
                notes.append(f"The port patterns were read as {array.port_patterns.read_as}.")
            notes += placement.notes + placement.doubts
        if self.panels != (1, 1) and not self.panel_spacing:
            notes.append("With no panel_spacing the panels abut, and so make one plain array.")
        if any(0 < line.panel_step < line.count * line.step for line in lines_of(array)):
            notes.append(
                f"At {size_text(array.shape)} the panels stand closer than if they abutted: "
                "panel_spacing runs from centre to centre."
            )
        if isinstance(self.element, ElementFileSection):
            notes.append(
                f"{self.element.path.name} was read as {getattr(self.pattern, 'read_as', '')}."
            )
        if isinstance(self.element, ElementTableSection):
            step = 180 / (len(unpack(self.element.gain)) - 1)
            note = f"The element is interpolated from a grid with steps of {step:g} degrees."
            notes.append(Aside(note))
        if self.subarray_tilt_deg and self.downtilt_deg:
            total = self.subarray_tilt_deg + self.downtilt_deg
            note = f"With both tilts, each subarray points {total:g} degrees below the horizon."
            notes.append(Aside(note))
        return tuple(notes)
