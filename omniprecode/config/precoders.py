"""The kinds of precoder that a config can name, and how each gets its weights."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializeAsAny,
    WithJsonSchema,
    model_validator,
)

from ..antenna.geometry import URA, as_streams
from ..baseband.codes import CODE_NAMES, CODES
from ..core.errors import InputError, KeyProblem
from ..core.shapes import size_text
from ..core.types import Array, Say
from ..core.weights import HoldsWeights
from ..golay.build import TIME_BUDGET_S, golay_set
from ..golay.feeds import FEEDS
from ..golay.recipe import ALPHABETS, COUNTS, fed_name
from ..golay.verification import is_orthogonal, verify_built
from ..precoders import reference
from ..precoders.schemes import CODED, DUAL_POLARISED, SCHEMES, Scheme
from .faults import ImpairmentsSection
from .files import FileSection
from .packed import Packed, unpack
from .sections import Azimuth, Elevation, ModulationName, Section, by_kind
from .values import Choice, Integer, Label, Number, Size, as_list, within

Alphabet = Annotated[str, Choice("alphabet", ALPHABETS)]
FeedName = Annotated[str, Choice("feed", FEEDS)]


@dataclass(frozen=True)
class Site:
    """What a precoder needs in order to make its weights."""

    array: URA
    rng: np.random.Generator
    progress: Say


class Built(NamedTuple):
    """Weights (streams, rows, columns), their recipe if they have one, and notes on them."""

    weights: Array
    recipe: str = ""
    notes: tuple[str, ...] = ()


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
    modulation: ModulationName | None = None
    """The precoder's own modulation, in place of the study's."""
    impairments: ImpairmentsSection | None = None
    """Hardware faults. Studies other than impairments draw one seeded transmitter."""

    @model_validator(mode="after")
    def _code_needs_its_scheme(self) -> Self:
        if self.stbc and not self.sharing.is_coded:
            raise KeyProblem("stbc", f"the {self.scheme} scheme has no code: remove one of them")
        return self

    def build(self, site: Site) -> Built:
        """Make the weights."""
        raise NotImplementedError

    @property
    def sharing(self) -> Scheme:
        """The scheme that ``scheme`` names."""
        return SCHEMES[self.scheme]

    def fewest_streams(self, size: tuple[int, int]) -> int:
        """What is known of the streams before the weights are made."""
        return getattr(self, "count", 1) or 2

    def fitting(self, sizes: Sequence[tuple[int, int]]) -> Sequence[tuple[int, int]]:
        """The sizes at which it takes part. If it fits none, all: `build` then says why."""
        return sizes

    def title(self) -> str:
        """What the kind is called when it has no label."""
        return self.kind.replace("-", " ").capitalize()

    def default_label(self) -> str:
        """The title, with whatever sets this entry apart."""
        scheme = None if self.sharing.is_coded else self.scheme
        modulation = self.modulation and self.modulation.upper()
        extras = self.stbc, scheme, modulation, "impaired" if self.impairments else None
        return ", ".join([self.title(), *filter(None, extras)])[:74]


def _check_count(count: int) -> int:
    if count not in COUNTS:
        nearest = min(COUNTS, key=lambda valid: abs(valid - count))
        raise InputError(f"must be 2, 4, 8 or 16, not {count}; did you mean {nearest}?")
    return count


_Count = Annotated[
    Integer,
    AfterValidator(_check_count),
    WithJsonSchema({"x-type": "2, 4, 8 or 16", "type": ["number", "string"]}),
]


class _Complementary(PrecoderSection):
    count: _Count | None = None
    """The number of streams. By default, what the code or scheme needs, else 2 or 4."""
    alphabet: Alphabet = "quaternary"
    """The widest alphabet allowed."""
    feed: FeedName = "uniform"
    """How the streams load each amplifier: all alike, with equal summed power, or one alone."""
    time_budget_s: Annotated[Number, within(0, 1e6)] = TIME_BUDGET_S
    """The time allowed for solving an any-phase seed that is not shipped."""

    @property
    def _needed(self) -> int | None:
        """The streams that the code or the scheme needs."""
        code = CODES.get(self.stbc or "")
        return code.streams if code else 2 if self.sharing.is_dual_polarised else None

    def _golay(self, size: tuple[int, int], site: Site) -> Built:
        built = golay_set(
            size,
            self.count or self._needed,
            self.alphabet,
            feed=self.feed,
            time_budget_s=self.time_budget_s,
            progress=site.progress,
        )
        report, notes = verify_built(built.arrays), []
        if self.feed == "balanced" and not is_orthogonal(report):
            low, *_, high = report.gram_eigenvalues
            notes.append(
                f"{self.label} at {size_text(site.array.shape)}: the streams are not orthogonal "
                f"(Gram eigenvalues {low:.3f} to {high:.3f}), which costs a little diversity."
            )
        return Built(built.arrays, str(built.recipe), tuple(notes))


class _Aimed(PrecoderSection):
    azimuth_deg: Azimuth = 0
    """The azimuth at which the beam points."""
    elevation_deg: Elevation = 0
    """The elevation at which the beam points."""


class GolaySection(_Complementary):
    """A Golay complementary set: flat, with every amplifier at full power."""

    kind: Literal["golay"] = "golay"

    def build(self, site: Site) -> Built:
        return self._golay(site.array.shape, site)

    def title(self) -> str:
        is_plain = not self.count and self.feed == "uniform"
        return (
            "Golay" if is_plain else f"Golay {fed_name(self.count or self._needed or 2, self.feed)}"
        )


class SectorSection(_Complementary, _Aimed):
    """A Golay set times a steered subarray: that subarray's wide beam, at full power."""

    kind: Literal["sector"] = "sector"
    subarray: Size = (1, 2)
    """The subarray's size, which must divide the array's on both axes."""

    @model_validator(mode="after")
    def _subarray_can_turn(self) -> Self:
        if key := reference.idle_angle(self.subarray, self.azimuth_deg, self.elevation_deg):
            wider = "1x2" if key == "azimuth_deg" else "2x1"
            when = f"on a {size_text(self.subarray)} subarray, which cannot turn that way"
            self.refuse_changed(key, when, f"use a subarray such as {wider} or 2x2")
        return self

    def build(self, site: Site) -> Built:
        golay, recipe, notes = self._golay(reference.tiling(site.array, self.subarray), site)
        toward = self.azimuth_deg, self.elevation_deg
        return Built(reference.sector(site.array, self.subarray, *toward, golay), recipe, notes)

    def title(self) -> str:
        return "Sector" if self.feed == "uniform" else f"Sector, {self.feed}"


class SteeredSection(_Aimed):
    """A uniform beam."""

    kind: Literal["steered"] = "steered"

    def build(self, site: Site) -> Built:
        toward, size = (self.azimuth_deg, self.elevation_deg), site.array.shape
        key = reference.idle_angle(size, *toward)
        note = f"{self.label} at {size_text(size)}: {key} has no effect, as the array is too thin."
        return Built(reference.steered(site.array, *toward), notes=(note,) if key else ())

    def title(self) -> str:
        return "Steered beam"


class SingleAntennaSection(PrecoderSection):
    """One antenna alone."""

    kind: Literal["single-antenna"] = "single-antenna"

    def build(self, site: Site) -> Built:
        return Built(reference.single_antenna(site.array))


class ZadoffChuSection(PrecoderSection):
    """A Zadoff-Chu sequence on each axis."""

    kind: Literal["zadoff-chu"] = "zadoff-chu"
    root: Annotated[Integer, within(1, 2**24)] = 1
    """The root, which must share no factor with either side of the array."""

    def build(self, site: Site) -> Built:
        return Built(reference.zadoff_chu(site.array, self.root))

    def title(self) -> str:
        return "Zadoff-Chu"


class RandomPhasesSection(PrecoderSection):
    """Independent uniform phases, drawn from the seed."""

    kind: Literal["random"] = "random"
    count: Annotated[Integer, within(1, 16)] = 1
    """The number of streams."""

    def build(self, site: Site) -> Built:
        return Built(reference.random_phases(site.array, self.count, site.rng))

    def title(self) -> str:
        return "Random phases"


class DftSweepSection(PrecoderSection):
    """DFT beams, sent in turn: the code is repeat, for any number of them, unless stbc is set."""

    default_code = "repeat"

    kind: Literal["dft-sweep"] = "dft-sweep"
    beams: Size | None = None
    """The number of beams in elevation x azimuth. By default it is the array's size."""

    def build(self, site: Site) -> Built:
        return Built(reference.dft_sweep(site.array, self.beams))

    def title(self) -> str:
        return "DFT sweep"

    def fewest_streams(self, size: tuple[int, int]) -> int:
        return math.prod(self.beams or size)


class FromFileSection(FileSection, PrecoderSection):
    """Your own weights come from a file. It takes part at those sizes of the study that it fits."""

    kind: Literal["file"] = "file"

    def build(self, site: Site) -> Built:
        saved = self.load(site.array.shape)
        return Built(
            saved.arrays, saved.recipe, (f"{self.path.name} was read as {saved.read_as}.",)
        )

    def fitting(self, sizes: Sequence[tuple[int, int]]) -> Sequence[tuple[int, int]]:
        shapes = {}
        for size in (None, *sizes) if len(sizes) > 1 else ():
            with suppress(InputError):
                shapes[size] = self.load(size).shape
        # A matrix that has one of the sizes is not also cut into streams for a smaller one.
        own = shapes.pop(None, (0,))
        return [
            size
            for size in sizes
            if size in shapes and (own[1:] not in sizes or shapes[size][0] == own[0])
        ] or sizes

    def title(self) -> str:
        return self.path.stem


class OwnWeightsSection(PrecoderSection):
    """Your own weights are given in place. From Python, the weights alone can stand for this."""

    kind: Literal["weights"] = "weights"
    weights: Packed
    """One matrix, or a stack of them with the streams first."""
    recipe: str | None = None
    """How they were made, for the report. A Golay set or loaded weights bring their own."""

    def build(self, site: Site) -> Built:
        return Built(as_streams(unpack(self.weights), site.array, scale=False), self.recipe or "")

    def fitting(self, sizes: Sequence[tuple[int, int]]) -> Sequence[tuple[int, int]]:
        own = unpack(self.weights).shape[-2:]
        return [size for size in sizes if own == size or (1 in size and own == size[::-1])] or sizes

    def title(self) -> str:
        made = re.match(r"((?:\w+ )?(?:pair|quad|set of \d+)) [\dx]+: ", self.recipe or "")
        return f"Golay {made[1].replace('disjoint', 'split')}" if made else "Own weights"


KINDS = (
    GolaySection,
    SectorSection,
    SteeredSection,
    SingleAntennaSection,
    ZadoffChuSection,
    RandomPhasesSection,
    DftSweepSection,
    FromFileSection,
    OwnWeightsSection,
)


def _with_kind(entry: Any) -> Any:
    """Weights, alone or under the key ``weights``, need no kind."""
    if isinstance(entry, np.ndarray | HoldsWeights | list | tuple):
        entry = {"weights": entry}
    if isinstance(entry, Mapping) and not {"kind", "weights"} & entry.keys():
        raise InputError(
            'needs a kind, such as golay, or weights, as in {"weights": w, "label": "Mine"}'
        )
    if not isinstance(entry, Mapping) or "weights" not in entry:
        return entry
    recipe = str(getattr(entry["weights"], "recipe", "")) or None
    return {"kind": "weights", "recipe": recipe, **entry}


def _entries(value: Any) -> list[Any]:
    return [value] if isinstance(value, np.ndarray) else as_list(value)


_Entry: Any = Annotated[
    SerializeAsAny[PrecoderSection],
    by_kind("precoder", *KINDS, uniform="steered", single="single-antenna", dft="dft-sweep"),
    BeforeValidator(_with_kind),
]


def _labelled(precoders: tuple[PrecoderSection, ...]) -> tuple[PrecoderSection, ...]:
    taken = [precoder.label for precoder in precoders if precoder.label]
    if twice := next((label for label in taken if taken.count(label) > 1), None):
        raise InputError(f"two precoders have the label {twice!r}: change one")
    named = []
    for precoder in precoders:
        label = precoder.label
        if label is None:
            base = precoder.default_label()
            options = [base, *(f"{base} ({n})" for n in range(2, len(precoders) + 2))]
            taken.append(label := next(option for option in options if option not in taken))
        named.append(precoder.model_copy(update={"label": label}))
    return tuple(named)


Precoders = Annotated[
    tuple[_Entry, ...],
    Field(min_length=1, max_length=100, validate_default=True),
    BeforeValidator(_entries, json_schema_input_type=_Entry | list[_Entry]),
    AfterValidator(_labelled),
]
