"""The keys that name a far field for each port."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Self
from weakref import WeakValueDictionary

from pydantic import PlainValidator, ValidationInfo, model_validator

from ..antenna.port_patterns import (
    DOWN_COLUMNS,
    DUAL_LAYOUTS,
    PHASE_ORIGINS,
    PORT_ORDERS,
    PortPatterns,
)
from ..core.errors import InputError, KeyProblem
from ..core.types import ProgressCallback
from ..files.far_fields import load_port_patterns, port_files
from ..files.far_fields.realised_gain import POWER_LIMITS_W
from ..files.far_fields.record import FREQUENCY_LIMITS_GHZ
from ..files.orientation import checked_polarisations
from .files import Axis
from .sections import Section
from .values import Choice, Integer, Number, spellings_of, within

# A config is plain data, and patterns are far too large to write into it. So those that come from
# Python are written as a name, by which they are found here for as long as anything holds them.
_FROM_PYTHON: WeakValueDictionary[str, PortPatterns] = WeakValueDictionary()


def _paths(value: Any, info: ValidationInfo) -> str | tuple[str, ...]:
    """A pattern of names, a folder, a file or a list of files, from the config's folder."""
    if isinstance(value, list | tuple) and value:
        return tuple(_one_path(path, info) for path in value)
    return _one_path(value, info)


def _one_path(value: Any, info: ValidationInfo) -> str:
    spellings = spellings_of(value, info)
    for path in spellings:
        with suppress(OSError):  # too long a name
            if path.exists():
                return str(path.resolve())
    pattern = spellings[-1]
    return str(pattern.parent.resolve() / pattern.name)


class PortPatternsSection(Section):
    """A solver's far field for each port. It holds the element, the subarray and the coupling."""

    path: Annotated[
        str | tuple[str, ...] | None, PlainValidator(_paths, json_schema_input_type=str | list[str])
    ] = None
    """The files, relative to the config: a pattern such as far/port_*.ffs, a folder, a list, an
    HFSS index, or one .npz or .mat file."""
    frequency_ghz: Annotated[Number, within(*FREQUENCY_LIMITS_GHZ)] | None = None
    """Which of the files' frequencies to read. Files of one frequency need none."""
    boresight: Axis | None = None
    """The solver's axis that the array faces. By default that toward which it radiates most."""
    up: Axis | None = None
    """The solver's axis that is up. By default z, or y if the boresight is along z."""
    port_order: Annotated[str, Choice("port_order", PORT_ORDERS)] = DOWN_COLUMNS
    """How the ports fill the array from the top left, or by-position to sort them by their phase
    centres."""
    dual_polarised: Annotated[str, Choice("dual_polarised", DUAL_LAYOUTS)] | None = None
    """For two ports at each place: all of one polarisation first, or the two of each place."""
    polarisation: Annotated[Integer, within(1, 2)] | None = None
    """With dual_polarised, keep only this polarisation's ports."""
    phase_origin: Annotated[str, Choice("phase_origin", PHASE_ORIGINS)] | None = None
    """Whether phases are referred to one point, or each to its own port. By default the files
    decide."""
    power_w: Annotated[Number, within(*POWER_LIMITS_W)] | None = None
    """The power that the solver fed each port, in place of what the files state."""
    from_python: str | None = None
    """A run writes this name itself, for patterns that it was given as an object."""

    _patterns: PortPatterns | None = None

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, value: Any) -> Any:
        if isinstance(value, PortPatterns):
            _FROM_PYTHON.setdefault(value._digest, value)
            value = {**(value.source or {}), "from_python": value._digest}
        elif isinstance(value, str | Path | list | tuple):
            value = {"path": value}
        elif isinstance(value, Mapping) and isinstance(value.get("path"), PortPatterns):
            raise InputError("give the patterns themselves as port_patterns, with no other key")
        return super()._known_keys(value)  # type: ignore[operator]

    @model_validator(mode="after")
    def _can_be_found(self) -> Self:
        checked_polarisations(self.dual_polarised, self.polarisation)
        held = _FROM_PYTHON.get(self.from_python or "")
        if held and self._is_as_read(held):
            self._patterns = held
        elif self.path is None:
            problem = "this key is required: add the files, as in far/port_*.ffs"
            if self.from_python:
                problem = (
                    "these patterns came from Python as numbers, which a config neither keeps nor "
                    "changes: give run_study the patterns again, or add the path of their file"
                )
            raise KeyProblem("path", problem)
        try:
            self.input_files()
        except InputError as error:
            raise KeyProblem("path", error) from None
        return self

    def _is_as_read(self, patterns: PortPatterns) -> bool:
        """Whether no key was changed since the patterns were read, as an override may do."""
        keys = self.model_dump(mode="json", exclude_defaults=True, exclude={"from_python"})
        return keys == (patterns.source or {})

    def input_files(self) -> list[Path]:
        """The files that `load` reads."""
        is_given = self.from_python and self._patterns
        return [] if is_given or self.path is None else port_files(self.path)

    def load(self, progress: ProgressCallback | None = None) -> PortPatterns:
        """The patterns, which are read once."""
        if self._patterns is None:
            assert self.path is not None
            options = self.model_dump(exclude={"path", "from_python"})
            self._patterns = load_port_patterns(self.path, **options, progress=progress)
        return self._patterns
