"""Draw faulty transmitters, and measure each at its worst frequency."""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from ...antenna.response import Response, response_of
from ...config.comparison import USER_DIRECTIONS
from ...core.seeds import Purpose, seeded
from ...core.types import Array, Tally
from ...pattern.band import Band, Frequency
from ...pattern.emission import Emission
from ...pattern.excess_power import ExcessPower
from ...pattern.keep_out import KeepOut, keep_out_gains_db
from ...pattern.region import Region
from ...pattern.survey import batch_size, survey, survey_batch
from ...pattern.wanted_shape import LEVEL, shape_function
from ...results.tables import stacked
from ...sending.precoder import Airtime, Precoder

FLATNESS = "ripple_db", "min_gain_db", "rms_ripple", "p5_gain_db"
# Over a band, these figures are at their worst when lowest, and the others when highest.
_WORST_IS_LOWEST = "min_gain_db", "p5_gain_db", "fair_p5_gain_db"


@dataclass(frozen=True, eq=False)
class Trials:
    """One precoder under one set of faults, which the ``band`` holds.

    Trial n has the same random numbers at every frequency, and at every point of a size, so that
    curves differ by their cause alone.
    """

    band: Band
    ideal: Precoder
    airtime: Airtime
    is_flat: bool
    region: Region
    shape: str
    keep_outs: tuple[KeepOut, ...]
    power: str
    seed: int

    def measure(self, trials: range, unit: int) -> Tally:
        """The figures of the transmitter in each of some trials, with the trials first.

        ``fair_p5_gain_db`` has any excess of radiated power taken off, and ``region_gains_db`` has
        a column for each keep-out region.
        """
        tallies = [self._at(frequency, trials) for frequency in self.band.frequencies]
        return {
            name: (np.min if name in _WORST_IS_LOWEST else np.max)([t[name] for t in tallies], 0)
            for name in tallies[0]
        }

    def _at(self, frequency: Frequency, trials: range) -> Tally:
        _, array, faults = frequency
        rngs = (seeded(self.seed, Purpose.TRIALS, *array.shape, trial) for trial in trials)
        drawn = (
            Emission.drawn(array, faults, self.ideal, self.airtime, self.power, rng) for rng in rngs
        )
        response, size = response_of(array), 0
        if (self.is_flat or faults.is_random) and self.shape == LEVEL:
            size = batch_size(response, self.ideal, self.region)
        batches = (list(islice(drawn, size or 1)) for _ in trials[:: size or 1])
        return stacked([self._figures(response, batch, is_batched=size > 0) for batch in batches])

    def _figures(self, response: Response, batch: list[Emission], is_batched: bool) -> Tally:
        radiated = [emission.radiated for emission in batch]
        changes = np.array([emission.power_change for emission in batch])
        is_silent = np.array([emission.is_silent for emission in batch])
        wanted = shape_function(self.shape, self.region)
        if is_batched:
            found = survey_batch(response, radiated, self.region, self.is_flat)
            found = found.unless_silent(is_silent).scaled(changes)
        else:
            found = survey(response, radiated[0], self.region, wanted)
            found = found.unless_silent(is_silent[0]).scaled(changes[0])
        figures = {name: np.array(getattr(found, name), float, ndmin=1) for name in FLATNESS}
        excesses = [ExcessPower.of(emission, response) for emission in batch]
        gained_db = [
            each.most_db and each.gained_db(self._directions, shape=wanted) for each in excesses
        ]
        return figures | {
            "rms_ripple": np.where(is_silent, np.nan, figures["rms_ripple"]),
            "is_silent": is_silent,
            "fair_p5_gain_db": figures["p5_gain_db"] - gained_db,
            "most_excess_db": np.array([each.most_db for each in excesses]),
            "region_gains_db": np.array([keep_out_gains_db(e, self.keep_outs) for e in batch]),
        }

    @cached_property
    def _directions(self) -> tuple[Array, Array]:
        return self.region.sample(USER_DIRECTIONS)
