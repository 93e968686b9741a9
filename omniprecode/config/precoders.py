"""The Golay and reference kinds of precoder, and how each gets its weights."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from ..antenna.geometry import URA, has_plain_ports
from ..core.errors import InputError, KeyProblem, NoConstruction
from ..core.messages import Aside, counted
from ..core.shapes import size_text
from ..core.types import Array, Tally
from ..golay.build import TIME_BUDGET_S
from ..golay.matched import two_flat_halves
from ..golay.panels import Layout, golay_set_on, plan_on, recipe_text
from ..golay.recipe import ALPHABETS, COUNTS, fed_name, set_name
from ..golay.verification import is_orthogonal, verify_built
from ..pattern.gain import FLOOR_DB, decibels
from ..pattern.region import Region
from ..precoders import broad, complementary, reference, sweeps
from ..stbc import QUASI_ORTHOGONAL, SFBC_FSTD
from .precoder import BuildContext, BuiltWeights, FeedName, PrecoderSection, Requirements
from .regions import RegionSection
from .sections import Azimuth, Elevation
from .values import Choice, Integer, Number, Size, parse_integer, parse_size, within

Alphabet = Annotated[str, Choice("alphabet", ALPHABETS)]

# How far a steered beam's peak may pass its gain in the direction asked for, without a note.
_GRATING_LOBE_DB, _MISSED_DB = 0.1, 1.0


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
    matched: bool | None = None
    """Whether to take a quad on which the quasi-orthogonal code is the same in every direction. By
    default that code gets one, and sfbc-fstd gets two pairs where the size has a pair. With false,
    both get the ordinary quad."""
    time_budget_s: Annotated[Number, within(0, 1e6)] = TIME_BUDGET_S
    """The time allowed for solving an any-phase seed that is not shipped."""

    @property
    def prefers_a_pair(self) -> bool:
        return not (self.count or self.needed_streams or self.matched)

    def has_balanced_pair(self, array: URA) -> bool:
        try:
            plan_on(self._layout(array), 2, self.alphabet, feed="balanced")
        except NoConstruction:
            return False
        return True

    def _layout(self, array: URA) -> Layout:
        """The places that its Golay set fills."""
        raise NotImplementedError

    @property
    def _is_matched(self) -> bool:
        return self.stbc == QUASI_ORTHOGONAL.name if self.matched is None else self.matched

    @model_validator(mode="after")
    def _suits_the_code(self) -> Self:
        count = self.count or self.needed_streams or 4
        if not self.count and count not in COUNTS:
            raise KeyProblem(
                "stbc",
                f"this code drives {counted(count, 'stream')}, but a Golay set has 2, 4, 8 or 16: "
                "use the kind zadoff-chu, or weights of your own",
            )
        if self.matched and self.stbc == SFBC_FSTD.name:
            raise KeyProblem("matched", "sfbc-fstd gets the quad that suits it: remove this key")
        if self.matched and count != 4:
            raise KeyProblem(
                "matched",
                f"a matched set is a quad, but these keys need {count}: remove it",
            )
        if self._is_matched and self.feed == "split":
            raise KeyProblem(
                "feed",
                "a matched quad is not split: remove feed, or set matched to false",
            )
        return self

    def _set(self, layout: Layout, context: BuildContext) -> tuple[Array, str]:
        """The set that suits the code, and its recipe."""
        count = self.count or self.needed_streams
        set_of = partial(
            golay_set_on,
            layout,
            alphabet=self.alphabet,
            feed=self.feed,
            time_budget_s=self.time_budget_s,
            progress=context.progress,
        )
        if self.stbc == SFBC_FSTD.name and self.matched is None and count == 4:
            with suppress(NoConstruction):
                pair = set_of(2)
                quad = two_flat_halves(layout.on_lattice(pair.arrays)).reshape(4, *layout.size)
                return quad, f"Two pairs in turn, from this:\n{recipe_text(pair.recipe, layout)}"
        # With another count, the code itself says what is wrong.
        built = set_of(count, matched=self._is_matched and count in (None, 4))
        return built.arrays, recipe_text(built.recipe, layout)

    def _golay(self, layout: Layout, context: BuildContext) -> BuiltWeights:
        try:
            arrays, recipe = self._set(layout, context)
        except NoConstruction as refusal:
            if self._is_matched:
                advice = "To see the code on a quad that is not matched, set matched to false."
                raise NoConstruction(f"{refusal} {advice}", refusal.status) from None
            if not self.needed_streams:
                raise
            key = "stbc" if self.stbc else "scheme"
            advice = f"For another count, remove {key} too: it needs {self.needed_streams} streams."
            raise NoConstruction(f"{refusal} {advice}", refusal.status) from None
        report = verify_built(layout.on_lattice(arrays))
        notes: list[str] = []
        if self.feed == "balanced" and not is_orthogonal(report):
            low, *_, high = report.gram_eigenvalues
            note = (
                f"{self.label} at {size_text(context.array.shape)}: the streams are not orthogonal "
                f"(Gram eigenvalues {low:.3f} to {high:.3f}), which costs a little diversity."
            )
            notes.append(Aside(note))  # where that matters, the study says how much
        notes += self._feed_notes(report.feed)
        return BuiltWeights(arrays, recipe, tuple(notes))


class _Aimed(PrecoderSection):
    azimuth_deg: Azimuth = 0
    """The azimuth at which the beam points."""
    elevation_deg: Elevation = 0
    """The elevation at which the beam points."""

    def tuned_for(self, asked: Requirements) -> Requirements:
        return Requirements(asked.region, keep_outs=(), bandwidth=0)

    def _aim_notes(self, context: BuildContext, size: tuple[int, int]) -> tuple[str, ...]:
        """Say when a uniform beam from so many of the panel's ports is stronger elsewhere."""
        array, is_whole = context.array, size == context.array.shape
        if has_plain_ports(array):
            return ()  # no lobe passes the beam, even with gaps between panels
        if array.port_patterns and not is_whole:
            return ()  # every subarray has a beam of its own
        from ..pattern.steering import aim_of  # it loads SciPy

        beam = array if is_whole else complementary.corner_of(array, size)
        aim = aim_of(beam, self.azimuth_deg, self.elevation_deg)
        gain_db, peak_db = decibels([aim.gain, aim.peak_gain])
        if peak_db - gain_db <= (_GRATING_LOBE_DB if aim.peak_is_grating_lobe else _MISSED_DB):
            return ()
        level = f"{gain_db:z.1f} dBi" if gain_db > FLOOR_DB else "no signal"
        note = (
            f"{self.label} at {size_text(context.array.shape)}: the beam asked for at azimuth "
            f"{self.azimuth_deg:g}, elevation {self.elevation_deg:g} has {level}, and peaks at "
            f"azimuth {aim.peak_azimuth_deg:+z.1f}, elevation {aim.peak_elevation_deg:+z.1f} with "
            f"{peak_db:z.1f} dBi."
        )
        if aim.peak_is_grating_lobe:
            return (f"{note} That is a grating lobe, {peak_db - gain_db:.1f} dB above the beam.",)
        if array.port_patterns:
            return (f"{note} It is steered by the ports' places, and not by their solved fields.",)
        return (f"{note} Each port's own pattern pulls it there.",)


class GolaySection(_Complementary):
    """A Golay complementary set: flat, with every amplifier at full power."""

    kind: Literal["golay"] = "golay"
    ignore_gaps: bool = False
    """On panels with gaps, take the 2-D set of the whole size, to compare. It is seldom flat."""

    def _layout(self, array: URA) -> Layout:
        if self.ignore_gaps:
            return Layout.of(array.shape, panels=(1, 1))
        return complementary.layout_of(array)

    def build(self, context: BuildContext) -> BuiltWeights:
        built = self._golay(self._layout(context.array), context)
        if not self.ignore_gaps:
            return built
        layout = complementary.layout_of(context.array)
        if not layout.has_gaps:
            effect = "ignore_gaps has no effect, as the ports are evenly spaced"
        elif layout.spoils(built.weights):
            effect = f"this 2-D set ignores the gaps, and is not complementary on {layout}"
        else:
            effect = f"this 2-D set happens to be complementary on {layout} too"
        note = f"{self.label} at {size_text(layout.size)}: {effect}."
        return built._replace(notes=(*built.notes, note))

    def title(self) -> str:
        name = "2-D Golay" if self.ignore_gaps else "Golay"
        if self.matched is not None and (self.matched or self.needed_streams == 4):
            return f"{name} {'matched' if self.matched else 'unmatched'} quad"
        if not self.count and self.feed == "uniform":
            return name
        return f"{name} {fed_name(self.count or self.needed_streams or 2, self.feed)}"


class SectorSection(_Complementary, _Aimed):
    """A Golay set times a steered subarray: that subarray's wide beam, at full power."""

    kind: Literal["sector"] = "sector"
    subarray: Size = (1, 2)
    """The subarray's size, which must divide the array's on both axes. On panels with gaps, each
    side lies within a panel or spans whole panels."""

    @model_validator(mode="after")
    def _subarray_can_turn(self) -> Self:
        if key := reference.idle_angle(self.subarray, self.azimuth_deg, self.elevation_deg):
            wider = "1x2" if key == "azimuth_deg" else "2x1"
            when = f"on a {size_text(self.subarray)} subarray, which cannot turn that way"
            self.refuse_changed(key, when, f"use a subarray such as {wider} or 2x2")
        return self

    def _layout(self, array: URA) -> Layout:
        return complementary.tiling(array, self.subarray)

    def build(self, context: BuildContext) -> BuiltWeights:
        tiles = self._layout(context.array)
        with complementary.counting_subarrays(context.array, self.subarray):
            golay, recipe, notes, *_ = self._golay(tiles, context)
        toward = self.azimuth_deg, self.elevation_deg
        notes += self._aim_notes(context, self.subarray)
        return BuiltWeights(
            complementary.sector(context.array, self.subarray, *toward, golay), recipe, notes
        )

    def title(self) -> str:
        name = "Sector" if self.feed == "uniform" else f"Sector, {self.feed}"
        return f"{name}, unmatched" if self.matched is False and self.needed_streams == 4 else name


class SteeredSection(_Aimed):
    """A uniform beam."""

    kind: Literal["steered"] = "steered"

    def build(self, context: BuildContext) -> BuiltWeights:
        toward, size = (self.azimuth_deg, self.elevation_deg), context.array.shape
        key = reference.idle_angle(size, *toward)
        note = f"{self.label} at {size_text(size)}: {key} has no effect, as the array is too thin."
        notes: tuple[str, ...] = (note,) if key else ()
        notes += self._aim_notes(context, size)
        return BuiltWeights(reference.steered(context.array, *toward), notes=notes)

    def title(self) -> str:
        return "Steered beam"


class SingleAntennaSection(PrecoderSection):
    """One antenna alone."""

    kind: Literal["single-antenna"] = "single-antenna"

    def build(self, context: BuildContext) -> BuiltWeights:
        return BuiltWeights(reference.single_antenna(context.array))


class ZadoffChuSection(PrecoderSection):
    """A Zadoff-Chu sequence on each axis."""

    kind: Literal["zadoff-chu"] = "zadoff-chu"
    root: Annotated[Integer, within(1, 2**24)] = 1
    """The root, which must share no factor with either side of the array."""
    count: Annotated[Integer, within(1, 16)] | None = None
    """The number of streams, which are orthogonal. By default, what the code needs, else 1."""

    def build(self, context: BuildContext) -> BuiltWeights:
        count = self.count or self.needed_streams or 1
        weights = reference.zadoff_chu(context.array, self.root, count)
        return BuiltWeights(weights, notes=self._gap_notes(context.array))

    def title(self) -> str:
        return f"Zadoff-Chu {set_name(self.count or 1)}" if (self.count or 1) > 1 else "Zadoff-Chu"

    def fewest_streams(self, size: tuple[int, int]) -> int:
        return self.count or self.needed_streams or 1


class RandomPhasesSection(PrecoderSection):
    """Independent uniform phases, drawn from the seed."""

    kind: Literal["random"] = "random"
    count: Annotated[Integer, within(1, 16)] = 1
    """The number of streams."""

    def build(self, context: BuildContext) -> BuiltWeights:
        return BuiltWeights(reference.random_phases(context.array, self.count, context.rng))

    def title(self) -> str:
        return "Random phases"


class DftSweepSection(PrecoderSection):
    """DFT beams, sent in turn: the code is repeat, for any number of them, unless stbc is set."""

    default_code = "repeat"

    kind: Literal["dft-sweep"] = "dft-sweep"
    beams: Size | None = None
    """The number of beams in elevation x azimuth. By default it is the array's size."""

    def build(self, context: BuildContext) -> BuiltWeights:
        weights = reference.dft_sweep(context.array, self.beams)
        return BuiltWeights(weights, notes=self._gap_notes(context.array))

    def title(self) -> str:
        return "DFT sweep"

    def fewest_streams(self, size: tuple[int, int]) -> int:
        return math.prod(self.beams or size)


class CoveringSection(PrecoderSection):
    """A kind that is made for a region."""

    region: RegionSection | None = None
    """The directions to cover. By default the study's region or sector, else the sphere."""

    def covered(self, study_region: Region) -> Region:
        """Its own region, or else the study's."""
        return self.region.value if self.region else study_region

    def tuned_for(self, asked: Requirements) -> Requirements:
        return Requirements(self.covered(asked.region), keep_outs=(), bandwidth=0)


class ChirpSection(CoveringSection):
    """One phase-only stream, spread over a region by a quadratic phase on each axis."""

    kind: Literal["chirp"] = "chirp"

    def build(self, context: BuildContext) -> BuiltWeights:
        region = self.covered(context.requirements.region)
        weights = broad.chirp(context.array, region=region)
        return BuiltWeights(weights, notes=(Aside(f"{self.label} covers {region}."),))


def _beams(value: Any) -> int | tuple[int, int]:
    is_size = isinstance(value, list | tuple | Mapping) or re.search("[xX×*]", str(value))
    beams = parse_size(value) if is_size else parse_integer(value)
    sweeps.layouts(beams)
    return beams


class BeamSweepSection(CoveringSection):
    """Widened beams tile a region and are sent in turn, as 5G's synchronisation blocks are."""

    has_search = True

    kind: Literal["beam-sweep"] = "beam-sweep"
    beams: Annotated[
        Any,
        PlainValidator(_beams, json_schema_input_type=Integer | Size),
    ] = 8
    """How many beams, up to 256, in the best layout; or the layout, as elevation x azimuth."""

    @property
    def sweep_combining(self) -> str:
        return self.combining or "best"

    def build(self, context: BuildContext) -> BuiltWeights:
        region, found = self.covered(context.requirements.region), context.found
        return BuiltWeights(
            found["arrays"], str(found["recipe"]), (Aside(f"{self.label} covers {region}."),)
        )

    def search(self, array: URA, requirements: Requirements) -> Tally:
        sweep = sweeps.beam_sweep(array, self.beams, region=self.covered(requirements.region))
        return {"arrays": sweep.arrays, "recipe": np.array(sweep.recipe)}

    def title(self) -> str:
        return f"Sweep of {self.fewest_streams((1, 1))}"

    def fewest_streams(self, size: tuple[int, int]) -> int:
        return math.prod(sweeps.layouts(self.beams)[0])
