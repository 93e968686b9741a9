"""The keys of the coverage study."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    model_validator,
)

from ...config.comparison import Power, RadioConfig
from ...config.sections import Azimuth, Elevation, ModulationName, Section
from ...config.values import FilePath, Integer, Number, within
from ...core.checks import choose
from ...pattern.emission import PER_AMPLIFIER
from ...sionna.scenes import BUNDLED_SCENES, scene_files

_Metres = Annotated[Number, within(-1e6, 1e6)]
_Length = Annotated[Number, within(0.01, 1e6)]


class TransmitterSection(Section):
    """The base station."""

    position_m: Annotated[tuple[_Metres, ...], Field(min_length=3, max_length=3)] | None = None
    """The array's [x, y, z]. By default it is on a mast in a bundled scene, or 5 m above the
    middle of your own."""
    azimuth_deg: Azimuth = 0
    """Where boresight points, from +x toward +y."""
    downtilt_deg: Elevation = 0
    """How far boresight points below the horizon. Unlike with array.downtilt_deg, beams turn
    too."""
    amplifier_dbm: Annotated[Number, within(-50, 100)] = 10
    """Each amplifier's full mean power. By default every precoder drives its strongest at this."""
    peak_dbm: Annotated[Number, within(-50, 120)] | None = None
    """The most that an amplifier gives at any instant, on a single carrier. A precoder whose peaks
    would pass it backs off. By default only the mean, amplifier_dbm, is limited."""


class MapSection(Section):
    """The area that is mapped, with a user in each cell."""

    centre_m: Annotated[tuple[_Metres, ...], Field(min_length=2, max_length=2)] | None = None
    """The [x, y] of the map's middle. By default it is the scene's."""
    size_m: Annotated[tuple[_Length, ...], Field(min_length=2, max_length=2)] | None = None
    """The map's sides along [x, y]. By default it covers the whole scene."""
    height_m: _Metres = 1.5
    """The users' height above the ground."""
    ground_m: _Metres | None = None
    """The z of a level ground. By default the ground is the scene's lowest surface at each cell."""
    cell_m: _Length = 2
    """The side of a cell."""


def _scene(value: Any, info: ValidationInfo) -> str | Path:
    """A file's path, or a bundled scene's name. Sionna's own simple_street_... is taken too."""
    if str(value).lower().endswith(".xml"):
        return TypeAdapter(FilePath).validate_python(value, context=info.context)
    aliases = {f"simple{n.replace('-', '')}": n for n in BUNDLED_SCENES if n.startswith("street")}
    return choose("scene (or .xml file)", value, BUNDLED_SCENES, **aliases)


class CoverageConfig(RadioConfig):
    """How is a real place covered? Needs the sionna extra, and LLVM 19 or a GPU."""

    has_scene = True

    study: Literal["coverage"] = "coverage"
    power: Power = PER_AMPLIFIER
    """What is equal. With total or radiated, that power is amplifier_dbm for each antenna."""
    scene: Annotated[
        str | Path, PlainValidator(_scene, json_schema_input_type=str), PlainSerializer(str)
    ] = "street-canyon"
    """The name of a scene that Sionna ships, or a Mitsuba .xml file relative to the config."""
    transmitter: TransmitterSection = Field(default_factory=TransmitterSection)
    """Where the base station stands and points, and its power."""
    map: MapSection = Field(default_factory=MapSection)
    """The area and its cells."""
    modulation: ModulationName = "qpsk"
    """With peak_dbm, the modulation of every precoder that names none of its own."""
    rays: Annotated[Integer, within(1000, 10**9)] = 10**6
    """How many rays are traced for each stream. A cell that none reaches is left out."""
    traced_users: Annotated[Integer, within(2, 50_000)] = 4000
    """For a design with users: scene, in how many of the map's outdoor cells a user is traced."""
    max_depth: Annotated[Integer, within(0, 20)] = 3
    """The most interactions along a path."""
    through_walls: bool = False
    """Let rays pass through walls as well as reflect, which brings cells indoors into the map."""
    diffraction: bool = False
    """Let rays bend once round the corners of buildings."""
    edge_diffraction: bool = False
    """With diffraction, let them also bend round free edges, such as the rim of a screen."""
    scattering: bool = False
    """Let rough surfaces scatter rays in all directions."""
    scattering_coefficient: Annotated[Number, within(0, 1)] | None = None
    """With scattering, the share of the field that every material scatters. By default each
    material keeps its own, which is 0 in the bundled scenes."""

    @model_validator(mode="after")
    def _keys_have_their_effect(self) -> Self:
        self.refuse_two_tilts("transmitter.downtilt_deg")
        if self.power != PER_AMPLIFIER:
            when = f"with power: {self.power}, which does not limit the amplifiers"
            self.refuse_changed("transmitter.peak_dbm", when, "use power: per-amplifier")
        if self.transmitter.peak_dbm is None:
            self.refuse_modulations("add transmitter.peak_dbm")
            self.refuse_changed("modulation", "on the mean power", "add transmitter.peak_dbm")
        if not self.needs_users:
            self.refuse_changed("traced_users", "here", "give a designed precoder users: scene")
        if self.max_depth == 0:
            for key in ("through_walls", "diffraction", "scattering"):
                self.refuse_changed(key, "with max_depth: 0", "raise max_depth")
        if not self.diffraction:
            self.refuse_changed("edge_diffraction", "alone", "add diffraction: true")
        if not self.scattering:
            self.refuse_changed("scattering_coefficient", "alone", "add scattering: true")
        return self

    @property
    def needs_users(self) -> bool:
        """Whether any precoder is designed for the scene's own."""
        return any(entry.fits_users(has_file=False) for entry in self.precoders)

    def input_files(self) -> list[Path]:
        """The files that the config names, and those that its scene names in turn."""
        meshes = scene_files(self.scene) if isinstance(self.scene, Path) else []
        return super().input_files() + meshes
