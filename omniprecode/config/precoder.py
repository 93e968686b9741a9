"""What every kind of precoder in a config shares."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import AliasChoices, Field, model_validator

from ..antenna.geometry import URA, has_gaps
from ..antenna.impairments import Impairments
from ..channels.users import Users
from ..core.errors import KeyProblem
from ..core.types import Array, StatusCallback, Tally
from ..golay.feeds import FEEDS
from ..pattern.keep_out import KeepOut
from ..pattern.region import Region
from ..pattern.wanted_shape import LEVEL
from ..sending.precoder import (
    COMBINING_ALIASES,
    COMBININGS,
    DUAL_POLARISED,
    SCHEME_ALIASES,
    SCHEMES,
    Airtime,
    Precoder,
    named_settings,
)
from ..stbc import space_time_code
from ..stbc.code import CODED, REPEAT, SpaceTimeCode
from .codes import AnyCode, CodeSection, Detector
from .faults import ImpairmentsSection
from .sections import ModulationName, Section
from .values import Choice, Label

FeedName = Annotated[str, Choice("feed", FEEDS)]


class Requirements(NamedTuple):
    """What a study asks of a pattern. A precoder that can aim takes these, or has its own."""

    region: Region
    keep_outs: tuple[KeepOut, ...]
    bandwidth: float
    shape: str = LEVEL


@dataclass(frozen=True)
class BuildContext:
    """What a precoder needs in order to make its weights."""

    array: URA
    rng: np.random.Generator
    progress: StatusCallback
    faults: Impairments
    requirements: Requirements
    # Does slow work, unless an interrupted run has already finished it.
    resumable: Callable[[Callable[[], Tally]], Tally]
    found: Tally  # by the precoder's `search`
    power: str  # what the study holds equal
    airtime: Callable[[Precoder], Airtime]  # which of a precoder's matrices the study sends at once
    users: Users | None  # to fit it to, if it `fits_users`


class BuiltWeights(NamedTuple):
    """What a kind of precoder makes."""

    weights: Array  # (streams, rows, columns), at any scale
    recipe: str = ""  # how they were made, for the report
    notes: tuple[str, ...] = ()  # sentences that the user should read
    design: dict[str, Any] | None = None  # what a design reached, as columns
    bound_db: float | None = None  # on any lowest gain that meets the study's own requirements


class PrecoderSection(Section):
    """The keys that every kind of precoder takes."""

    other_names: ClassVar = {"code": "stbc"}
    default_code: ClassVar[str | None] = None  # None leaves it to the number of streams
    has_search: ClassVar[bool] = False

    kind: str
    """The kind. With no other key, write just its name."""
    label: Label | None = None
    """The precoder's name in tables and figures."""
    stbc: AnyCode | None = Field(default=None, validation_alias=AliasChoices("stbc", "code"))
    """The space-time code, by name or as a table. By default alamouti for 2 streams, rate-3/4 for
    4, else repeat. The key may also be written `code`, as in Python."""
    scheme: Annotated[str, Choice("scheme", SCHEMES, **SCHEME_ALIASES)] = CODED
    """How the streams share the air: a code, two polarisations, or a resource block each. One
    stream is sent alike on both polarisations."""
    combining: Annotated[str, Choice("combining", COMBININGS, **COMBINING_ALIASES)] | None = None
    """Send the matrices in turn, as a sweep, of which a receiver takes the best or combines all."""
    modulation: ModulationName | None = None
    """The precoder's own modulation, in place of the study's."""
    detector: Detector | None = None
    """The precoder's own detector, in place of the study's."""
    impairments: ImpairmentsSection | None = None
    """Hardware faults. Studies other than impairments draw one seeded transmitter."""

    @model_validator(mode="after")
    def _code_needs_its_scheme(self) -> Self:
        if self.stbc and not self.is_coded:
            raise KeyProblem("stbc", f"the {self.scheme} scheme has no code: remove one of them")
        if self.sweep_combining and (not self.is_coded or self.stbc not in (None, REPEAT)):
            raise KeyProblem(
                "stbc" if self.stbc else "scheme", "a sweep sends its beams in turn: remove it"
            )
        return self

    @property
    def sweep_combining(self) -> str | None:
        """How a receiver combines the beams, if this is a sweep that takes a slot for each."""
        return self.combining

    def build(self, context: BuildContext) -> BuiltWeights:
        """Make the weights."""
        raise NotImplementedError

    def precoder_of(self, built: BuiltWeights) -> Precoder:
        """The weights that `build` made, sent as these keys say."""
        code = (self.code or self.default_code) if self.is_coded else None
        return Precoder(built.weights, self.scheme, code, self.sweep_combining, built.recipe)

    @property
    def code(self) -> str | SpaceTimeCode | None:
        """The code that ``stbc`` names or describes."""
        return self.stbc.code if isinstance(self.stbc, CodeSection) else self.stbc

    @property
    def is_coded(self) -> bool:
        """Whether each matrix is a stream of a space-time code."""
        return self.scheme == CODED

    @property
    def needed_streams(self) -> int | None:
        """The streams that the code or the scheme needs, or the fewest if it has a choice."""
        if isinstance(self.code, SpaceTimeCode):
            return self.code.streams
        if self.code not in (None, REPEAT):
            return space_time_code(self.code).streams
        return 2 if self.scheme == DUAL_POLARISED else None

    def fewest_streams(self, size: tuple[int, int]) -> int:
        """The streams that it has at least, which the limits on a study's size go by."""
        return getattr(self, "count", 1) or 2  # a count that is left open is a pair or more

    def fitting(self, sizes: Sequence[tuple[int, int]]) -> Sequence[tuple[int, int]]:
        """The sizes at which it takes part. If it fits none, all: `build` then says why."""
        return sizes

    def check(self, array: URA, requirements: Requirements) -> None:
        """Refuse, before any work, what `build` could not do."""

    def fits_users(self, has_file: bool) -> bool:
        """Whether it is made for a cell's users, in a study with or without a file of them."""
        return False

    def check_users(self, has_file: bool, has_scene: bool) -> None:
        """Refuse keys that need users which the study lacks, or that do not go with them."""

    def search(self, array: URA, requirements: Requirements) -> Tally:
        """Slow work for `build` that needs no seed, if ``has_search``. Any process may do it."""
        return {}

    def tuned_for(self, asked: Requirements) -> Requirements | None:
        """What its weights allow for, of all that is asked. None if that is not known.

        Weights that are aimed at nothing have no band or shape that they were made for.
        """
        return asked._replace(keep_outs=())

    @property
    def prefers_a_pair(self) -> bool:
        """Whether it is a Golay set that would be a pair wherever the size has one."""
        return False

    def has_balanced_pair(self, array: URA) -> bool:
        """Whether it is a Golay set that the balanced feed would make a pair on this array."""
        return False

    @property
    def own_keep_outs(self) -> tuple[KeepOut, ...]:
        """The ceilings that it names itself."""
        return ()

    def _feed_notes(self, feed: str | None) -> tuple[str, ...]:
        if feed == "uniform" or self.is_coded:
            return ()
        return (
            f"{self.label}: the {feed} feed is for a space-time code. With {self.scheme} it "
            "leaves amplifiers part idle, by up to 3 dB, and the uniform feed does not, at the "
            "sizes where it has such a set.",
        )

    def _gap_notes(self, array: URA) -> tuple[str, ...]:
        """For weights that are made for evenly spaced ports."""
        if not has_gaps(array):
            return ()
        return (
            f"{self.label} is made for evenly spaced ports, so the gaps between panels may weaken "
            "it. The kinds golay, chirp, beam-sweep and designed allow for them.",
        )

    def title(self) -> str:
        """What the kind is called when it has no label."""
        return self.kind.replace("-", " ").capitalize()

    def default_label(self) -> str:
        """The title, with whatever sets this entry apart."""
        parts = [
            self.title(),
            self.stbc.name if isinstance(self.stbc, CodeSection) else self.stbc,
            {"best": "best beam", "all": "combined"}.get(self.sweep_combining or ""),
            None if self.is_coded else self.scheme,
            self.modulation.upper() if self.modulation else None,
            self.detector.upper() if self.detector else None,
            "impaired" if self.impairments else None,
        ]
        # A label has at most 80 letters, and a repeated one gains a number.
        return ", ".join(filter(None, parts))[:74]


def settings_as_keys(precoder: Precoder, entry: Mapping[str, Any]) -> dict[str, Any]:
    """The scheme, code and combining that weights bring, less those that their entry sets."""
    given = {key for key, value in entry.items() if value is not None}
    if "stbc" in given:
        given.add("code")
    return {key: value for key, value in named_settings(precoder).items() if key not in given}
