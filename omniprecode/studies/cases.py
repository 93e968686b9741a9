"""Turn a config's sizes and precoders into weights: the cases that a study compares."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import IntEnum
from itertools import product

import numpy as np

from ..antenna.geometry import URA, as_streams
from ..antenna.impairments import Impairments
from ..errors import InputError
from ..golay.errors import GolayError
from ..golay.ring import Array
from ..golay.shapes import size_text
from ..link.codes import SpaceTimeCode, check_modulation, space_time_code
from ..link.modulation import MODULATIONS, Modulation
from ..result import Table
from .config.precoders import ComparisonConfig, Precoder, Site


class Purpose(IntEnum):
    """The first word of a seed's key, so that no two uses share random numbers."""

    WEIGHTS = 0
    HARDWARE = 1
    TRIALS = 2
    DROPS = 3


def seeded(seed: int, *key: int) -> np.random.Generator:
    """The generator of one unit of work."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


@dataclass(frozen=True, eq=False)
class Case:
    """One precoder at one size. ``weights`` are what is radiated, at total power 1."""

    array: URA
    precoder: Precoder
    ideal_weights: Array
    impairments: Impairments
    weights: Array
    code: SpaceTimeCode
    recipe: str

    @property
    def names(self) -> dict[str, str]:
        """The first columns of every row."""
        return {"size": size_text(self.array.shape), "precoder": str(self.precoder.label)}

    @property
    def title(self) -> str:
        """The case in a sentence."""
        return "{precoder} at {size}".format(**self.names)

    def modulation(self, default: str) -> Modulation:
        """The precoder's own modulation or the study's, once the code has accepted it."""
        modulation = MODULATIONS[self.precoder.modulation or default]
        with blaming(self.title):
            check_modulation(self.code, modulation)
        return modulation


@contextmanager
def blaming(what: str) -> Iterator[None]:
    """Say which case a user's mistake belongs to."""
    try:
        yield
    except (InputError, GolayError) as error:
        raise InputError(f"{what}: {error}") from error


def build_cases(config: ComparisonConfig, progress: Callable[[str], None]) -> list[Case]:
    """Every size with every precoder, sizes outermost."""
    cases = []
    for size, (number, precoder) in product(config.sizes, enumerate(config.precoders)):
        title = f"{precoder.label} at {size_text(size)}"
        progress(f"Building {title}")
        array = config.array.of_size(size)
        with blaming(title):
            site = Site(array, seeded(config.seed, Purpose.WEIGHTS, *size, number), progress)
            ideal, recipe = precoder.build(site)
            faults = precoder.impairments.of_array(array) if precoder.impairments else Impairments()
            # The precoders of one size share their hardware's luck.
            actual = faults.apply(array, ideal, seeded(config.seed, Purpose.HARDWARE, *size))
            code = _code(precoder, len(ideal))
            cases.append(Case(array, precoder, ideal, faults, as_streams(actual), code, recipe))
    return cases


def recipes_of(cases: Sequence[Case]) -> dict[str, str]:
    """The recipe of each case that has one."""
    return {case.title: case.recipe for case in cases if case.recipe}


def code_label(code: SpaceTimeCode) -> str:
    """A code's name in a table."""
    return code.name if code.streams > 1 else "none"


def percentile_columns(unit: str, power: Array) -> Table:
    """The 5th, 50th and 95th percentiles of each case's row of received powers."""
    names = (f"power_{name}_{unit}" for name in ("p5", "median", "p95"))
    return dict(zip(names, np.percentile(power, [5, 50, 95], axis=1), strict=True))


def _code(precoder: Precoder, streams: int) -> SpaceTimeCode:
    if precoder.scheme == "dual-polarised" and streams != 2:
        raise InputError(f"two polarisations need a pair, not {streams} streams: set count to 2")
    name = precoder.stbc or precoder.default_code
    return space_time_code(name, streams if precoder.scheme == "stbc" else 1)
