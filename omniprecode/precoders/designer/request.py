"""What a design is asked for, and the problem that this poses on a grid of directions."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...antenna.impairments import Impairments
from ...antenna.interfaces import Samples
from ...antenna.response import Response, response_of
from ...core.errors import InputError
from ...core.types import Array
from ...pattern.band import Band
from ...pattern.keep_out import KeepOut
from ...pattern.region import Region
from ...pattern.wanted_shape import wanted_gain
from ...sending.precoder import Airtime
from .for_users import Audience
from .problem import Coverage, Excess, Problem, Sampled

COARSE_DENSITY, FINE_DENSITY = 4, 7  # samples to a beamwidth
_COARSE_USERS = 2**11  # that stand for them all, below the fine density


class Setup(NamedTuple):
    """How a request is posed to the search. Each round of refining may amend it."""

    density: float  # samples to a beamwidth
    frequencies: tuple[int, ...]  # which of the band's are searched at
    aims_db: tuple[float, ...]  # the gain to stay under, in each keep-out region
    penalty: float  # the cost of each neper of overshoot


@dataclass(frozen=True, eq=False)
class Request:
    """An array with its known faults, the shape that its gain should follow, and its limits.

    The ``response`` and the ``faults`` are those of the band's centre. The ceilings bind each slot
    or resource block of the ``airtime``, while the shape is for the mean over them. A design
    for an ``audience`` takes only its starts from the region.
    """

    response: Response
    region: Region
    count: int
    feed: str
    goal: str
    shape: str | Callable[[Array], Array]
    faults: Impairments
    scheme: str
    airtime: Airtime
    band: Band
    keep_outs: tuple[KeepOut, ...]
    audience: Audience | None = None
    _users_sampled: dict[tuple[int, int], Sampled] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        if self.feed == "split" and self.live.sum() < self.count:
            raise InputError(
                f"a split feed needs an antenna for each stream: use fewer than {self.count}"
            )

    @cached_property
    def responses(self) -> list[Response]:
        """The response at each of the band's frequencies."""
        is_dual = self.response.is_dual_polarised
        responses = [response_of(frequency.array, is_dual) for frequency in self.band.frequencies]
        responses[self.band.centre] = self.response
        return responses

    @property
    def ceilings_db(self) -> Array:
        """The ceiling of each keep-out region."""
        return np.array([keep_out.max_gain_db for keep_out in self.keep_outs])

    @property
    def copies(self) -> int:
        """2 if one matrix drives the port patterns of both polarisations, and else 1."""
        return self.response.matrices_a_stream if self.count == 1 else 1

    @property
    def is_flat(self) -> bool:
        """Whether the goal is to lower the ripple."""
        return self.goal == "flat"

    @property
    def is_smooth(self) -> bool:
        """Whether the cost is a mean over users, with no ceiling or band to give it corners."""
        return bool(self.audience) and not self.keep_outs and len(self.responses) == 1

    @property
    def level_db(self) -> float:
        """What is added to the search's levels, to report them."""
        return self.audience.level_db if self.audience else 0.0

    @cached_property
    def live(self) -> Array:
        """Which antennas are not known to be dead, as (rows, columns)."""
        dead = Impairments(dead_antennas=self.faults.dead_antennas)
        return dead.apply(self.response.array, np.ones(self.response.shape))[0] != 0

    @property
    def is_coupled(self) -> bool:
        """Whether the antennas are known to couple."""
        return self.faults.coupling_db is not None or self.faults.coupling_matrix is not None

    @property
    def is_level(self) -> bool:
        """Whether the shape is the same in every direction, so that a level is a gain in dBi."""
        return self.shape == "level" or (self.shape == "element" and self.response.has_plain_ports)

    def problem(self, setup: Setup) -> Problem:
        """The problem on a grid of directions, at some of the frequencies."""
        coverages = [
            Coverage(
                self.coverage(number, setup.density), None if self.is_flat else self.excess(number)
            )
            for number in setup.frequencies
        ]
        ceilings = [
            self._ceiling(number, setup.density, keep_out.region, aim_db)
            for number in setup.frequencies
            for keep_out, aim_db in zip(self.keep_outs, setup.aims_db, strict=True)
        ]
        return Problem(tuple(coverages), tuple(ceilings), setup.penalty, self.copies)

    def excess(self, number: int) -> Excess:
        """The radiated power at one of the band's frequencies."""
        return Excess(self.responses[number], self.band.frequencies[number].faults)

    def coverage(self, number: int, density: float) -> Sampled:
        """The region at one of the band's frequencies, at so many samples to a beamwidth."""
        if self.audience:
            return self._users(self.audience, number, density)
        response, faults = self.responses[number], self.band.frequencies[number].faults
        samples = response.samples(self.region, density, self.shape == "element")
        if self.shape == "element":
            factors = np.ones(samples.elevation_deg.shape)
        else:
            wanted = wanted_gain(self.shape, self.region, samples.elevation_deg)
            factors = _port_gain(response, samples) * wanted.max() / wanted
        return Sampled(
            response,
            faults,
            samples,
            factors.astype(np.float32),
            raises_lowest=True,
            lowers_highest=self.is_flat,
        )

    def _users(self, audience: Audience, number: int, density: float) -> Sampled:
        """Their fields take time and memory, so every stage shares them."""
        count = len(audience.users)
        key = number, min(count, _COARSE_USERS) if density < FINE_DENSITY else count
        if key not in self._users_sampled:
            faults = self.band.frequencies[number].faults
            self._users_sampled[key] = audience.sampled(self.responses[number], faults, key[1])
        return self._users_sampled[key]

    def _ceiling(self, number: int, density: float, region: Region, aim_db: float) -> Sampled:
        response, faults = self.responses[number], self.band.frequencies[number].faults
        samples = response.samples(region, density)
        gains = response.port_gain(samples.azimuth_deg, samples.elevation_deg)
        factors = (gains / 10 ** (aim_db / 10)).astype(np.float32)
        airtime = None if self.airtime.is_steady else self.airtime
        return Sampled(
            response,
            faults,
            samples,
            factors,
            raises_lowest=False,
            lowers_highest=True,
            airtime=airtime,
        )


def _port_gain(response: Response, samples: Samples) -> Array:
    """One port's gain toward each sample, unless it has a null among them."""
    azimuths, elevations = samples.azimuth_deg, samples.elevation_deg
    field = response.port_field(azimuths, elevations)
    gain = np.broadcast_to(field**2, elevations.shape)
    # A subarray's field changes sign at a null, wherever the samples fall.
    if field.min() < 0 < field.max() or gain.min() <= 1e-6 * gain.max():
        weakest = gain.argmin()
        raise InputError(
            f"a port sends almost nothing toward azimuth {azimuths[weakest]:.0f}, "
            f"elevation {elevations[weakest]:.0f}, and no weights can mend that: "
            "narrow the region, or use the shape element"
        )
    return gain
