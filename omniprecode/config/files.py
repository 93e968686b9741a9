"""The keys that say how to read a file of weights or of coupling."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from ..antenna.port_patterns import DUAL_LAYOUTS
from ..files.orientation import AXES, choose_axis
from ..files.touchstone import MODELS, OHMS_LIMITS, PORT_ORDERS, load_coupling
from ..files.weights import SavedWeights, load_weights
from ..files.weights.options import CHOICES
from ..sending.precoder import Precoder
from .sections import Section
from .values import Choice, FilePath, Integer, Number, one_or_many, within

Axis = Annotated[
    Literal[AXES],  # type: ignore[valid-type]
    BeforeValidator(lambda word: choose_axis("axis", word)),
]


def _option(key: str, **aliases: str) -> Choice:
    """The choices that `load_weights` gives for one of its options."""
    return Choice(key, CHOICES[key], **aliases)


class FileSection(Section):
    """A file needs these keys only where it leaves something open."""

    path: FilePath
    """The file, relative to the config."""
    stream_axis: Annotated[str, _option("stream_axis")] | None = None
    """The axis on which the streams lie."""
    variables: Annotated[tuple[str, ...], one_or_many(str)] | None = None
    """The variables or columns that hold the weights."""
    phase_unit: Annotated[str, _option("phase_unit", degrees="deg", radians="rad")] | None = None
    """The unit of a phase whose name gives none. It makes real numbers with no name phases."""
    amplitude_unit: Annotated[str, _option("amplitude_unit")] | None = None
    """The unit of an amplitude whose name gives none."""
    pairs: bool | None = None
    """Whether a last axis of two real numbers holds [re, im]."""
    transpose: bool = False
    """Whether the file puts the horizontal axis first."""
    conjugate: bool = False
    """Whether the file defines the field with the opposite sign."""

    def load(self, size: tuple[int, int] | None) -> SavedWeights | Precoder:
        """The file's weights."""
        return load_weights(
            size=size, **{key: getattr(self, key) for key in FileSection.model_fields}
        )


class TouchstoneSection(Section):
    """Coupling from a Touchstone file, of one polarisation. It needs the rf extra."""

    path: FilePath
    """The file, relative to the config."""
    frequency_ghz: Annotated[Number, within(0, 1e4)] | None = None
    """The frequency at which it is read. A file of one frequency needs none."""
    model: Annotated[str, Choice("model", MODELS)] = "current"
    """Elements radiate as their port's current (dipoles, I - S) or voltage (patches, I + S)."""
    port_order: Annotated[str, Choice("port_order", PORT_ORDERS)] = "down-columns"
    """How the file numbers its ports, from the top left."""
    reference_ohms: Annotated[Number, within(*OHMS_LIMITS)] | None = None
    """The amplifiers' impedance. By default an S file's one real reference, and else 50."""
    dual_polarised: Annotated[str, Choice("dual_polarised", DUAL_LAYOUTS)] | None = None
    """For two ports at each antenna: all of one polarisation first, or the two of each antenna."""
    polarisation: Annotated[Integer, within(1, 2)] | None = None
    """With dual_polarised, the polarisation to read. The other's ports are taken as matched."""

    def load(self, size: tuple[int, int]) -> SavedWeights:
        """The matrix, for an array of that size."""
        return load_coupling(size=size, **vars(self))
