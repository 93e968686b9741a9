"""Turn a config's sizes and precoders into weights: the cases that a study compares."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import product
from typing import Any

import numpy as np

from ..antenna.geometry import URA, as_streams
from ..antenna.impairments import Impairments, coupled, without_coupling
from ..antenna.pattern import beampattern, decibels
from ..antenna.radiation import EXCESS_DB, Radiation
from ..baseband.codes import SpaceTimeCode, check_modulation, space_time_code
from ..baseband.envelope import peak_to_average
from ..baseband.modulation import Modulation
from ..config.comparison import ComparisonConfig
from ..config.faults import ImpairmentsSection
from ..config.precoder import PrecoderSection, Site
from ..core.errors import InputError, blaming
from ..core.seeds import Purpose, seeded
from ..core.shapes import size_text
from ..core.types import Array
from ..core.weights import BeamSweep, WeightsLike
from ..precoders.schemes import Scheme
from ..precoders.sweeps import gain_at_power_fed
from ..results.tables import Table, as_table
from ..results.verdicts import excess_notes
from .runner import Runner

PERCENTILES = {"p5": 5, "median": 50, "p95": 95}  # of received power, by their names in a column


@dataclass(frozen=True, eq=False)
class Case:
    """One precoder at one size. ``weights`` are what is radiated, at total power 1.

    ``driven`` is what the amplifiers give, before any coupling. ``radiated_powers`` is the power
    radiated over the power fed: one number, or one for each beam if a receiver takes the best.
    """

    array: URA
    precoder: PrecoderSection
    ideal_weights: Array
    impairments: Impairments
    weights: Array
    code: SpaceTimeCode
    recipe: str
    notes: tuple[str, ...]
    driven: Array
    design: dict[str, Any] | None
    radiated_powers: Array

    @property
    def names(self) -> dict[str, str]:
        """The first columns of every row."""
        return {"size": size_text(self.array.shape), "precoder": str(self.precoder.label)}

    @property
    def title(self) -> str:
        """The case in a sentence."""
        return "{precoder} at {size}".format(**self.names)

    @property
    def most_excess_db(self) -> float:
        """How much more it radiates than it is fed, in its strongest beam; 0 if that is slight."""
        excess_db = float(decibels(self.radiated_powers.max()))
        return excess_db if excess_db > EXCESS_DB else 0.0

    def excess_db(self, directions: tuple[Array, Array], direct_share: float) -> float:
        """What that excess adds to the 5th-percentile gain over some azimuths and elevations.

        Only the ``direct_share`` of a channel's power has a direction, and so meets the pattern.
        """
        if not self.most_excess_db:
            return 0.0
        excess = self.radiated_powers.max()
        if self.radiated_powers.size > 1:  # the beams that serve the weakest users may have none
            credited = beampattern(self.array, self.sent, *directions)
            fair = gain_at_power_fed(self.array, self.weights, self.radiated_powers, *directions)
            credited_db, fair_db = decibels([np.percentile(credited, 5), np.percentile(fair, 5)])
            excess = 10 ** ((credited_db - fair_db) / 10)
        return float(decibels(1 + direct_share * (excess - 1)))

    @property
    def scheme(self) -> Scheme:
        """How the matrices share the air."""
        return self.precoder.sharing

    @property
    def sent(self) -> WeightsLike:
        """The radiated weights, as a sweep if they are one."""
        combining = self.precoder.sweeps
        return BeamSweep(self.weights, combining) if combining else self.weights

    @property
    def slots(self) -> int:
        """How many slots it takes to send every matrix once."""
        asked = self.precoder.sweeps or "repeat" in (self.precoder.stbc, self.precoder.default_code)
        return self.code.slots if asked and self.code.name == "repeat" else 1

    @property
    def amplifier_shares(self) -> Array:
        """Each amplifier's share of the power. Two polarisations have twice the amplifiers."""
        shares = np.abs(self.driven) ** 2
        return shares if self.scheme.is_dual_polarised else shares.sum(axis=0)

    @property
    def amplifiers(self) -> int:
        """How many amplifiers the transmitter has."""
        return self.array.rows * self.array.columns * self.scheme.amplifiers_an_antenna

    def modulation(self, default: str) -> Modulation:
        """The precoder's own modulation or the study's, once the code has accepted it."""
        with blaming(self.title):
            return check_modulation(self.code, self.precoder.modulation or default)


def envelope(weights: Array, scheme: Scheme, code: SpaceTimeCode, modulation: Modulation) -> Array:
    """The peak-to-average power at each antenna, (rows, columns); NaN where it is silent."""
    if scheme.is_dual_polarised:  # each amplifier carries one stream
        return peak_to_average(np.abs(weights).max(axis=0), None, modulation)
    return peak_to_average(weights, "repeat" if scheme.cycles else code, modulation)


def build_cases(config: ComparisonConfig, runner: Runner, only: int | None = None) -> list[Case]:
    """Every size with every precoder that fits it, or ``only`` the one so numbered."""
    fitting = [precoder.fitting(config.sizes) for precoder in config.precoders]
    if empty := [size for size in config.sizes if not any(size in own for own in fitting)]:
        raise InputError(
            f"no precoder's weights fit the size {size_text(empty[0])}: remove it from sizes"
        )
    cases: list[Case] = []
    radiation_at = lru_cache(maxsize=1)(lambda size: Radiation.of(config.array.of_size(size)))
    for size, (number, precoder) in product(config.sizes, enumerate(config.precoders)):
        if size not in fitting[number] or only not in (None, number):
            continue
        title = f"{precoder.label} at {size_text(size)}"
        runner.say(f"Building {title}")
        array = config.array.of_size(size)
        with blaming(title):
            own_faults = precoder.impairments or ImpairmentsSection()
            faults, read = own_faults.over(config.array.impairments).of_array(array)
            rng = seeded(config.seed, Purpose.WEIGHTS, *size, number)
            kept = partial(runner.kept, f"weights-{len(cases)}")
            ideal, recipe, notes, design = precoder.build(
                Site(array, rng, runner.say, faults, config.covered, kept)
            )
            streams = precoder.sharing.streams(len(ideal))
            usual = "repeat" if precoder.sweeps else precoder.default_code
            code = space_time_code(precoder.stbc or usual, streams)
            # The precoders of one size share their hardware's luck.
            luck = seeded(config.seed, Purpose.HARDWARE, *size)
            driven = without_coupling(faults).apply(
                array, ideal, luck, precoder.sharing.is_dual_polarised
            )
            radiated = coupled(array, faults, driven)
            actual = as_streams(radiated)
            driven = actual if radiated is driven else as_streams(driven)
        if len(fitting[number]) < len(config.sizes):
            own = ", ".join(map(size_text, fitting[number]))
            notes += (f"{precoder.label} takes part only at {own}, which its weights fit.",)
        if precoder.sweeps and streams > 1:
            notes += (
                f"{precoder.label} takes {streams} slots, and each beam has 1/{streams} of "
                f"the energy ({-decibels(streams):.1f} dB). Every result counts both.",
            )
        notes += config.array.notes() + read
        if precoder.sweeps == "best":
            powers = radiation_at(size).beam_powers(actual)
        else:
            powers = np.array([radiation_at(size).power(actual)])
        cases.append(
            Case(
                array, precoder, ideal, faults, actual, code, recipe, notes, driven, design, powers
            )
        )
    return cases


def recipes_of(cases: Sequence[Case]) -> dict[str, str]:
    """The recipe of each case that has one."""
    return {case.title: case.recipe for case in cases if case.recipe}


def design_table(cases: Sequence[Case]) -> dict[str, Table]:
    """The table of what each design reached, if there are any."""
    rows = [case.names | case.design for case in cases if case.design]
    return {"designs": as_table(rows)} if rows else {}


def case_notes(cases: Sequence[Case]) -> tuple[str, ...]:
    """How files were read, where a precoder could not do as asked, and any excess power."""
    notes = tuple(dict.fromkeys(note for case in cases for note in case.notes))
    excess_db = {}
    for case in cases:
        title = f"a beam of {case.title}" if case.radiated_powers.size > 1 else case.title
        excess_db[title] = case.most_excess_db
    return notes + excess_notes(excess_db)


def excess_by_row(config: ComparisonConfig, cases: Sequence[Case], table: Table) -> Array:
    """For each row of a table, the dB that its case gains by radiating more than it is fed."""
    directions = config.user_directions()
    excess_db = {
        tuple(case.names.values()): case.excess_db(directions, config.direct_share)
        for case in cases
    }
    return np.array(
        [excess_db[names] for names in zip(table["size"], table["precoder"], strict=True)]
    )


def amplifier_column(cases: Sequence[Case]) -> list[str]:
    """The terminal shows the amplifiers wherever they are not one an antenna."""
    return ["amplifiers"] if any(case.scheme.is_dual_polarised for case in cases) else []


def code_label(code: SpaceTimeCode) -> str:
    """A code's name in a table."""
    return code.name if code.streams > 1 else "none"
