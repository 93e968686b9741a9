"""What every kind of precoder in a config shares."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from ..antenna.geometry import URA
from ..antenna.impairments import Impairments
from ..baseband.codes import CODE_NAMES, CODES
from ..core.errors import KeyProblem
from ..core.types import Array, StatusCallback, Tally
from ..core.weights import COMBININGS
from ..golay.feeds import FEEDS
from ..precoders.schemes import CODED, DUAL_POLARISED, SCHEMES, Scheme
from .faults import ImpairmentsSection
from .sections import ModulationName, RegionSection, Section
from .values import Choice, Label

FeedName = Annotated[str, Choice("feed", FEEDS)]


@dataclass(frozen=True)
class Site:
    """What a precoder needs in order to make its weights."""

    array: URA
    rng: np.random.Generator
    progress: StatusCallback
    faults: Impairments
    region: RegionSection  # the study's
    kept: Callable[
        [Callable[[], Tally]], Tally
    ]  # does slow work, unless an earlier run finished it


class Built(NamedTuple):
    """Weights (streams, rows, columns), their recipe if they have one, notes, and what a design
    reached."""

    weights: Array
    recipe: str = ""
    notes: tuple[str, ...] = ()
    design: dict[str, Any] | None = None


class PrecoderSection(Section):
    """The keys that every kind of precoder takes."""

    default_code: ClassVar[str | None] = None  # None leaves it to the number of streams

    kind: str
    """The kind. With no other key, write just its name."""
    label: Label | None = None
    """The precoder's name in tables and figures."""
    stbc: Annotated[str, Choice("space-time code", CODE_NAMES)] | None = None
    """The space-time code. By default alamouti for 2 streams, rate-3/4 for 4, else repeat."""
    scheme: Annotated[str, Choice("scheme", SCHEMES, dualpolarized=DUAL_POLARISED.name)] = (
        CODED.name
    )
    """How the streams share the air: a code, two polarisations, or a resource block each."""
    combining: Annotated[str, Choice("combining", COMBININGS, sum="all", combine="all")] | None = (
        None
    )
    """Send the matrices in turn, as a sweep, of which a receiver takes the best or combines all."""
    modulation: ModulationName | None = None
    """The precoder's own modulation, in place of the study's."""
    impairments: ImpairmentsSection | None = None
    """Hardware faults. Studies other than impairments draw one seeded transmitter."""

    @model_validator(mode="after")
    def _code_needs_its_scheme(self) -> Self:
        if self.stbc and not self.sharing.is_coded:
            raise KeyProblem("stbc", f"the {self.scheme} scheme has no code: remove one of them")
        if self.sweeps and (not self.sharing.is_coded or self.stbc not in (None, "repeat")):
            raise KeyProblem(
                "stbc" if self.stbc else "scheme", "a sweep sends its beams in turn: remove it"
            )
        return self

    @property
    def sweeps(self) -> str | None:
        """How a receiver combines the beams, if this is a sweep that takes a slot for each."""
        return self.combining

    def build(self, site: Site) -> Built:
        """Make the weights."""
        raise NotImplementedError

    @property
    def sharing(self) -> Scheme:
        """The scheme that ``scheme`` names."""
        return SCHEMES[self.scheme]

    @property
    def _needed(self) -> int | None:
        """The streams that the code or the scheme needs."""
        code = CODES.get(self.stbc or "")
        return code.streams if code else 2 if self.sharing.is_dual_polarised else None

    def fewest_streams(self, size: tuple[int, int]) -> int:
        """What is known of the streams before the weights are made."""
        return getattr(self, "count", 1) or 2

    def fitting(self, sizes: Sequence[tuple[int, int]]) -> Sequence[tuple[int, int]]:
        """The sizes at which it takes part. If it fits none, all: `build` then says why."""
        return sizes

    def check(self, array: URA, region: RegionSection) -> None:
        """Refuse, before any work, what `build` could not do."""

    def _feed_notes(self, feed: str | None) -> tuple[str, ...]:
        if feed == "uniform" or self.sharing.is_coded:
            return ()
        return (
            f"{self.label}: the {feed} feed is for a space-time code. With {self.scheme} it "
            "leaves amplifiers part idle, by up to 3 dB, and the uniform feed does not.",
        )

    def title(self) -> str:
        """What the kind is called when it has no label."""
        return self.kind.replace("-", " ").capitalize()

    def default_label(self) -> str:
        """The title, with whatever sets this entry apart."""
        scheme = None if self.sharing.is_coded else self.scheme
        modulation = self.modulation and self.modulation.upper()
        combining = {"best": "best beam", "all": "combined"}.get(self.sweeps or "")
        extras = self.stbc, combining, scheme, modulation, "impaired" if self.impairments else None
        return ", ".join([self.title(), *filter(None, extras)])[:74]
