"""The keys of the beampattern study."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from ...config.comparison import PatternConfig
from ...config.sections import Azimuth, Elevation
from ...config.values import Choice, LowHigh, Number, one_or_many, within
from ...core.errors import KeyProblem
from ...core.types import Span
from ...files.patterns.export import CARRIER_LIMITS_GHZ, FORMATS
from ...pattern.region import middle_of

MAX_GRID_POINTS = 2**25  # over all cases

_CUT_KEYS = "cut_azimuth_deg", "cut_elevation_deg"
_Export = Annotated[str, Choice("export", FORMATS, pln="msi")]


class BeampatternConfig(PatternConfig):
    """How flat is each precoder's pattern?"""

    study: Literal["beampattern"] = "beampattern"
    grid_step_deg: Annotated[Number, within(0.001, 30)] = 1
    """The step of the plotted maps. The metrics use their own, denser grid."""
    cut_azimuth_deg: Azimuth | None = None
    """The azimuth of the vertical cut. By default that of the region's middle."""
    cut_elevation_deg: Elevation | None = None
    """The elevation of the horizontal cut. By default that of the region's middle."""
    scale_db: LowHigh | None = None
    """The gain scale of every figure. By default each figure fits its own."""
    details: bool = True
    """Whether to draw the figures of each size: surfaces, streams, cuts, phases and
    autocorrelations."""
    amplifier_dbm: Annotated[Number, within(-50, 100)] | None = None
    """Each amplifier's full power. With it, the table, the maps and the cuts give the EIRP too."""
    export: Annotated[tuple[_Export, ...], one_or_many(_Export)] = ()
    """Also save each pattern for planning tools, as an MSI file or a CSV of every direction."""
    carrier_ghz: Annotated[Number, within(*CARRIER_LIMITS_GHZ)] | None = None
    """The FREQUENCY of an exported MSI file. By default that of the element or the ports."""

    @model_validator(mode="after")
    def _cuts_pass_through_the_region(self) -> Self:
        vars(self).update(zip(_CUT_KEYS, self.cuts_deg, strict=True))  # the class is frozen
        return self

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        points = self.case_count * (2 * self.steps + 1) * (self.steps + 1)
        if points > MAX_GRID_POINTS:
            raise KeyProblem(
                "grid_step_deg",
                f"the maps have {points:,} grid points in all, over the limit of "
                f"{MAX_GRID_POINTS:,}: take a larger step",
            )
        if self.scale_db and self.scale_db[0] == self.scale_db[1]:
            raise KeyProblem("scale_db", "its ends must differ, as in [-30, 20]")
        if "msi" in self.export and self.steps % 180:
            raise KeyProblem("grid_step_deg", "MSI needs every whole degree: use 1, 0.5 or 0.25")
        return self

    @property
    def cuts_deg(self) -> Span:
        """The azimuth of the vertical cut, and the elevation of the horizontal one."""
        azimuth, elevation = middle_of(self.covered)
        return (
            azimuth if self.cut_azimuth_deg is None else self.cut_azimuth_deg,
            elevation if self.cut_elevation_deg is None else self.cut_elevation_deg,
        )

    @property
    def known_carrier_ghz(self) -> float | None:
        """The frequency that the config gives, or else the files of the element or the ports."""
        return self.carrier_ghz or self.array.frequency_ghz

    @property
    def steps(self) -> int:
        """Grid steps from pole to pole."""
        return round(180 / self.grid_step_deg)
