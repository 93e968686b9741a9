"""The keys that every study has."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from .figures import FiguresSection
from .panel import ArraySection
from .sections import Section
from .values import Integer, paths_in, within


class StudyConfig(Section):
    """A checked config, as `load_config` returns it. Its attributes are the config's keys.

    Examples
    --------
    >>> op.load_config({"study": "ber", "sizes": "8 X 8", "ebno_db": "0:2:4"}).ebno_db
    (0.0, 2.0, 4.0)
    """

    study: str
    """Which study to run."""
    array: ArraySection = Field(default_factory=ArraySection)
    """The panel: its spacing, element, subarrays, tilt, panels and faults, for every size."""
    figures: FiguresSection = Field(default_factory=FiguresSection)
    """Which figures are drawn, and how they are laid out and saved."""
    seed: Annotated[Integer, within(0, 2**64)] = 1
    """Every random number follows from this one."""

    _notes: tuple[str, ...] = ()  # on how the file was read

    def input_files(self) -> list[Path]:
        """Every file whose contents shape the numbers."""
        ports = self.array.port_patterns
        return paths_in(self) + (ports.input_files() if ports else [])

    def resolved(self) -> dict[str, Any]:
        """Every key with its value, defaults included.

        Returns
        -------
        dict
            Plain data that is itself a valid config.

        Examples
        --------
        >>> op.load_config({"study": "ber", "sizes": "8x8"}).resolved()["modulation"]
        'qpsk'
        """
        return self.model_dump(mode="json", exclude_none=True)
