"""Turn a config's sizes and precoders into weights: the cases that a study compares."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..antenna.geometry import URA, as_streams
from ..antenna.impairments import Impairments
from ..baseband.codes import SpaceTimeCode, check_modulation, space_time_code
from ..baseband.envelope import peak_to_average
from ..baseband.modulation import Modulation
from ..config.comparison import ComparisonConfig
from ..config.faults import ImpairmentsSection
from ..config.precoders import PrecoderSection, Site
from ..core.errors import InputError, blaming
from ..core.seeds import Purpose, seeded
from ..core.shapes import size_text
from ..core.types import Array, Say
from ..precoders.schemes import Scheme

PERCENTILES = {"p5": 5, "median": 50, "p95": 95}  # of received power, by their names in a column


@dataclass(frozen=True, eq=False)
class Case:
    """One precoder at one size. ``weights`` are what is radiated, at total power 1."""

    array: URA
    precoder: PrecoderSection
    ideal_weights: Array
    impairments: Impairments
    weights: Array
    code: SpaceTimeCode
    recipe: str
    notes: tuple[str, ...]

    @property
    def names(self) -> dict[str, str]:
        """The first columns of every row."""
        return {"size": size_text(self.array.shape), "precoder": str(self.precoder.label)}

    @property
    def title(self) -> str:
        """The case in a sentence."""
        return "{precoder} at {size}".format(**self.names)

    @property
    def scheme(self) -> Scheme:
        """How the matrices share the air."""
        return self.precoder.sharing

    @property
    def amplifier_shares(self) -> Array:
        """Each amplifier's share of the power. Two polarisations have twice the amplifiers."""
        shares = np.abs(self.weights) ** 2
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


def build_cases(config: ComparisonConfig, progress: Say) -> list[Case]:
    """Every size with every precoder that fits it, sizes outermost."""
    fitting = [precoder.fitting(config.sizes) for precoder in config.precoders]
    if empty := [size for size in config.sizes if not any(size in own for own in fitting)]:
        raise InputError(
            f"no precoder's weights fit the size {size_text(empty[0])}: remove it from sizes"
        )
    cases = []
    for size, (number, precoder) in product(config.sizes, enumerate(config.precoders)):
        if size not in fitting[number]:
            continue
        title = f"{precoder.label} at {size_text(size)}"
        progress(f"Building {title}")
        array = config.array.of_size(size)
        with blaming(title):
            site = Site(array, seeded(config.seed, Purpose.WEIGHTS, *size, number), progress)
            ideal, recipe, notes = precoder.build(site)
            streams = precoder.sharing.streams(len(ideal))
            code = space_time_code(precoder.stbc or precoder.default_code, streams)
            faults, read = (precoder.impairments or ImpairmentsSection()).of_array(array)
            # The precoders of one size share their hardware's luck.
            luck = seeded(config.seed, Purpose.HARDWARE, *size)
            actual = as_streams(
                faults.apply(array, ideal, luck, precoder.sharing.is_dual_polarised)
            )
        if len(fitting[number]) < len(config.sizes):
            own = ", ".join(map(size_text, fitting[number]))
            notes += (f"{precoder.label} takes part only at {own}, which its weights fit.",)
        cases.append(Case(array, precoder, ideal, faults, actual, code, recipe, notes + read))
    return cases


def recipes_of(cases: Sequence[Case]) -> dict[str, str]:
    """The recipe of each case that has one."""
    return {case.title: case.recipe for case in cases if case.recipe}


def case_notes(cases: Sequence[Case]) -> tuple[str, ...]:
    """How files were read, and where a precoder could not do as asked."""
    return tuple(dict.fromkeys(note for case in cases for note in case.notes))


def amplifier_column(cases: Sequence[Case]) -> list[str]:
    """The terminal shows the amplifiers wherever they are not one an antenna."""
    return ["amplifiers"] if any(case.scheme.is_dual_polarised for case in cases) else []


def code_label(code: SpaceTimeCode) -> str:
    """A code's name in a table."""
    return code.name if code.streams > 1 else "none"
