"""The keys that every study has."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from .panel import ArraySection
from .sections import Section
from .values import Choice, Integer, one_or_many, paths_in, within

FIGURE_FORMATS = ("png", "pdf", "svg")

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
    """The panel: its spacing, element, subarrays, tilt and faults, for every size."""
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
