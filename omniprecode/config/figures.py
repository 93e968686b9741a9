"""The keys that choose figures, and say how they are laid out and saved."""

import math
from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, PlainValidator, model_validator

from ..core.checks import check_number, choose
from ..core.errors import InputError, KeyProblem
from .reader import read_config
from .sections import Section
from .values import Choice, Integer, Label, LowHigh, Number, one_or_many, parse_number, within

FIGURE_FORMATS = ("png", "pdf", "svg")

_Format = Annotated[str, Choice("format", FIGURE_FORMATS)]


WIDTHS_IN = {"column": 3.5, "page": 7.16}  # those of the IEEE's journals
_HEIGHTS_IN = {"column": 4.5, "page": 6.0}  # the most at each of those widths
_PRINT_DPI = 300

ALL = "all"


def is_named(name: str, beginning: str) -> bool:
    """Whether a figure's name begins so. A ``*`` stands for any letters."""
    return beginning == ALL or fnmatchcase(name, f"{beginning}*")


def _bare_name(text: str) -> str:
    """A figure's name, even if it is given as its file's."""
    stem, _, ending = text.lower().rpartition(".")
    return stem if stem and ending in FIGURE_FORMATS else text.lower()


_Name = Annotated[Label, AfterValidator(_bare_name)]


def _apart(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] == ends[1]:
        raise InputError("its ends must differ, as in [-10, 5]")
    return ends


class LimitsSection(Section):
    """The ends of some figures' axes. For colours and polar plots, use scale_db."""

    figure: _Name = ALL
    """The figure's name, or its beginning."""
    x: Annotated[LowHigh, AfterValidator(_apart)] | None = None
    """The ends of the horizontal axis."""
    y: Annotated[LowHigh, AfterValidator(_apart)] | None = None
    """The ends of the vertical axis."""

    @model_validator(mode="after")
    def _has_an_axis(self) -> Self:
        if not (self.x or self.y):
            raise InputError("it needs x or y, as in {figure: gain_cdf, x: [-10, 5]}")
        return self


def _width(value: Any) -> str | float:
    if isinstance(value, str) and value.strip().isalpha():
        return choose("width", value, WIDTHS_IN)
    return check_number("a width in inches", parse_number(value), 2.7, 30)


class FiguresSection(Section):
    """Which figures are drawn, and how they are laid out and saved."""

    only: Annotated[tuple[_Name, ...], one_or_many(_Name)] = ()
    """The figures to draw, by their names or the beginnings of those. By default all."""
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
    titles: bool = True
    """Without titles, panels are lettered, and the report's captions say what each is."""
    limits: Annotated[tuple[LimitsSection, ...], one_or_many(LimitsSection)] = ()
    """The ends of the axes."""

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

    @property
    def most_height_in(self) -> float:
        """The height that no figure passes. Without a width, a figure is for a screen."""
        if not self.width_in:
            return math.inf
        if self.width_in > WIDTHS_IN["page"]:
            return _HEIGHTS_IN["page"] * self.width_in / WIDTHS_IN["page"]
        return float(np.interp(self.width_in, [*WIDTHS_IN.values()], [*_HEIGHTS_IN.values()]))

    @property
    def names(self) -> dict[str, str]:
        """Each name that a key gives, and that key."""
        limited = {entry.figure: "limits" for entry in self.limits}
        return limited | dict.fromkeys(self.only, "only")


def figures_of(config: Mapping[str, Any], **changes: Any) -> FiguresSection:
    """A saved config's settings, with any that are given in their place."""
    keys = dict(config["figures"])
    gains_width = changes.get("width") is not None and "width" not in keys
    if gains_width and keys["dpi"] == FiguresSection().dpi:
        del keys["dpi"]  # so that it takes the default for print
    keys |= {key: value for key, value in changes.items() if value is not None}
    return read_config(keys, (), lambda tree, _: FiguresSection.model_validate(tree))[0]
