"""The keys that every study has."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from ..core.checks import check_number
from ..core.errors import KeyProblem
from ..core.names import choose
from .panel import ArraySection
from .reader import read_config
from .sections import Section
from .values import Choice, Integer, Number, one_or_many, parse_number, paths_in, within

FIGURE_FORMATS = ("png", "pdf", "svg")

_Format = Annotated[str, Choice("format", FIGURE_FORMATS)]


WIDTHS_IN = {"column": 3.5, "page": 7.16}  # those of the IEEE's journals
_PRINT_DPI = 300


def _width(value: Any) -> str | float:
    if isinstance(value, str) and value.strip().isalpha():
        return choose("width", value, WIDTHS_IN)
    return check_number("a width in inches", parse_number(value), 2.7, 30)


class FiguresSection(Section):
    """How figures are saved."""

    format: Annotated[tuple[_Format, ...], one_or_many(_Format)] = ("png",)
    """The file format of the figures."""
    dpi: Annotated[Integer, within(30, 600)] = 130
    """The resolution of PNG files, and of maps and surfaces inside PDF and SVG. With a width, the
    default becomes 300."""
    width: Annotated[
        Any, PlainValidator(_width, json_schema_input_type=Literal["column", "page"] | Number)
    ] = None
    """Lay every figure out for a column (3.5 inches), a page (7.16), or so many inches."""
    font_size: Annotated[Number, within(5, 24)] | None = None
    """The size of text in points. By default it is 9, or 8 with a width."""

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, value: Any) -> Any:
        keys = super()._known_keys(value)  # type: ignore[operator]
        return {"dpi": _PRINT_DPI} | keys if "width" in keys else keys

    @model_validator(mode="after")
    def _text_fits(self) -> Self:
        if self.width_in and self.font_size and self.font_size > (most := 3 * self.width_in):
            raise KeyProblem(
                "font_size", f"over {most:g} points leaves no room at this width: lower it"
            )
        return self

    @property
    def width_in(self) -> float | None:
        """The width in inches."""
        return WIDTHS_IN.get(self.width, self.width)


def figures_of(config: Mapping[str, Any], **changes: Any) -> FiguresSection:
    """A saved config's settings, with any that are given in their place."""
    keys = dict(config["figures"])
    gains_width = changes.get("width") is not None and "width" not in keys
    if gains_width and keys["dpi"] == FiguresSection().dpi:
        del keys["dpi"]  # so that it takes the default for print
    keys |= {key: value for key, value in changes.items() if value is not None}
    return read_config(keys, (), lambda tree, _: FiguresSection.model_validate(tree))[0]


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
    """How the figures are saved."""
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
