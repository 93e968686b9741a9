"""The keys that describe sets of directions, their ceilings, and a band of frequencies."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    AfterValidator,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from ..core.errors import InputError, KeyProblem
from ..core.messages import log
from ..pattern.band import MAX_BANDWIDTH, checked_bandwidth
from ..pattern.keep_out import CEILING_LIMITS_DB, MAX_KEEP_OUTS, KeepOut
from ..pattern.region import MIXED_ENDS, SPHERE, Region, ends_of
from .reader import parse_yaml
from .sections import Section
from .values import AzimuthLowHigh, LowHigh, Number, one_or_many, within

ANGLE_KEYS = "azimuth_deg", "elevation_deg"

_COUNTERPARTS = {"azimuth_deg": "u", "elevation_deg": "v", "u": "azimuth_deg", "v": "elevation_deg"}
_WHOLE = ends_of(SPHERE) | ends_of(Region(u=(-1, 1)))


class RegionSection(Section):
    """The directions that statistics cover, by their angles or by their direction sines."""

    stands_for = Region

    azimuth_deg: AzimuthLowHigh = (-180, 180)
    """The region's ends in azimuth. It may cross 180 degrees, as in [150, 210]."""
    elevation_deg: Annotated[LowHigh, within(-90, 90)] = (-90, 90)
    """The region's ends in elevation."""
    u: Annotated[LowHigh, within(-1, 1)] | None = None
    """In place of the angles, the ends of cos(elevation) sin(azimuth), in front of the array."""
    v: Annotated[LowHigh, within(-1, 1)] | None = None
    """In place of the angles, the ends of sin(elevation), in front of the array."""

    @classmethod
    def keys_of(cls, value: Any) -> dict[str, Any]:
        keys = super().keys_of(value)
        if keys.get("u"):  # the object's angles only enclose it
            return {key: item for key, item in keys.items() if key not in ANGLE_KEYS}
        return keys

    @model_validator(mode="after")
    def _is_a_region(self) -> Self:
        if not (self.u or self.v):
            return self
        for key in ANGLE_KEYS:
            if self.is_changed(key):
                raise KeyProblem(key, MIXED_ENDS)
        try:
            Region(u=self.u, v=self.v)
        except InputError as error:
            raise KeyProblem("u", error) from None
        return self

    @model_serializer(mode="wrap")
    def _without_idle_angles(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        idle = ANGLE_KEYS if self.u or self.v else ()
        return {key: value for key, value in dump(self).items() if key not in idle}

    @property
    def value(self) -> Region:
        """The region that these keys describe."""
        if self.u or self.v:
            return Region(u=self.u, v=self.v)
        return Region(self.azimuth_deg, self.elevation_deg)


def changed_ends(region: Region, ends: dict[str, Any]) -> dict[str, Any]:
    """A region's keys with some ends replaced. Angles replace all sines, and sines all angles."""
    kept = ends_of(region)
    if kept.keys() >= ends.keys():
        return kept | ends
    for key, span in kept.items():
        if _COUNTERPARTS[key] not in ends and span != _WHOLE[key]:
            log.warning(
                "The config's %s of %g to %g is dropped, since a region has angles or else u and "
                "v. To keep it, change the region with %s.",
                key,
                *span,
                " and ".join(f"--{name.replace('_', '-')}" for name in kept),
            )
    return ends


class KeepOutSection(RegionSection):
    """A region in which the gain must stay under a ceiling."""

    stands_for: ClassVar[Any] = KeepOut

    max_gain_db: Annotated[Number, within(*CEILING_LIMITS_DB)]
    """The ceiling in dBi, for all streams together."""

    @classmethod
    def keys_of(cls, value: Any) -> dict[str, Any]:
        return {**ends_of(value.region), "max_gain_db": value.max_gain_db}

    @property
    def limit(self) -> KeepOut:
        """The region with its ceiling."""
        return KeepOut(self.value, self.max_gain_db)


KeepOuts = Annotated[
    tuple[KeepOutSection, ...], Field(max_length=MAX_KEEP_OUTS), one_or_many(KeepOutSection)
]
Bandwidth = Annotated[Number, AfterValidator(checked_bandwidth), within(0, MAX_BANDWIDTH)]


def keep_out_keys(text: str) -> Any:
    """One entry of ``keep_out`` from the command line, where its braces may be left out."""
    try:
        keys, _ = parse_yaml(text if text.lstrip().startswith("{") else f"{{{text}}}")
    except InputError:
        keys = {}
    if "max_gain_db" not in keys:
        raise InputError(
            '--keep-out takes a region and its max_gain_db, as in "elevation_deg: [15, 90], '
            f'max_gain_db: -10", with a space after each colon, not {text[:60]!r}'
        )
    return keys
