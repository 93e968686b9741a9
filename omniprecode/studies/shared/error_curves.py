"""Monte Carlo points of error rates, for the ber and detection studies and for `simulate_ber`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...antenna.geometry import URA, check_array
from ...baseband.coupling import coupling_note
from ...baseband.intervals import Estimate
from ...baseband.link import Link, Pilots, check_ebno, make_link
from ...baseband.montecarlo import ESTIMATORS, check_estimator, samples_per_trial
from ...baseband.theory import mean_ber
from ...channels.models import Channel, Rayleigh
from ...core.checks import check_integer, check_number, choose
from ...core.messages import Aside, log
from ...core.modulation import Modulation
from ...core.randomness import Purpose, seeded
from ...core.types import Array, ArrayLike, Tally
from ...core.weights import WeightsLike
from ...execution.runner import Job, Runner
from ...execution.stopping import Schedule, stopped_by
from ...pattern.region import SPHERE
from ...results.curve import BerCurve
from ...results.tables import as_table, rate_columns
from ...sending.precoder import as_precoder, with_modulation
from ...stbc.code import SpaceTimeCode

_FIRST_TRIALS = 2**12  # in the first unit of a point's work, after which it may already stop
_UNIT_SAMPLES = 2**22  # in the largest unit, which bounds the work that an interruption loses

# Runs a number of trials, and gives (trials, sum of errors, sum of squared errors).
Simulation = Callable[[int, np.random.Generator], Array]


def point_job(
    simulation: Simulation,
    is_precise: Callable[[Tally], bool],
    *,
    first_trials: int,
    max_trials: int,
    samples_a_trial: int,
    seed: int,
    number: int,
) -> Job:
    """Trials in growing units, until their tally ``is_precise`` or ``max_trials`` are spent.

    The ``simulation`` must be picklable. The point's ``number`` sets its random numbers.
    """
    largest = max(1, _UNIT_SAMPLES // samples_a_trial)
    schedule = Schedule(min(first_trials, largest), largest, max_trials)
    return Job(partial(_simulate, simulation, schedule, seed, number), schedule.units, is_precise)


def _simulate(
    simulation: Simulation, schedule: Schedule, seed: int, number: int, unit: int
) -> Tally:
    rng = seeded(seed, Purpose.TRIALS, number, unit)
    return {"moments": simulation(schedule.trials(unit), rng)}


@dataclass(frozen=True)
class Budget:
    """How each point of a bit error rate is simulated, and when it stops."""

    estimator: str
    precision: float
    max_bits: int
    seed: int

    def job(self, link: Link, number: int) -> Job:
        """The work of a point, whose number sets its random numbers."""
        check_estimator(self.estimator, link)
        estimator = ESTIMATORS[self.estimator]
        return point_job(
            partial(estimator.simulate, link),
            lambda tally: self._estimate(link, tally).is_within(self.precision),
            first_trials=_FIRST_TRIALS,
            max_trials=max(estimator.fewest_trials, self.max_bits // link.bits),
            samples_a_trial=samples_per_trial(link),
            seed=self.seed,
            number=number,
        )

    def outcome(self, link: Link, tally: Tally) -> dict[str, Any]:
        """A finished point, as the fields of a `BerCurve`."""
        (trials, errors, _), estimate = tally["moments"], self._estimate(link, tally)
        return {
            "ebno_db": float(link.ebno_db),
            **rate_columns("ber", estimate),
            "ber_theory": mean_ber(link),
            "bits": int(trials) * link.bits,
            "errors": int(errors) if self.estimator == "plain" else None,
            "stopped_by": stopped_by(estimate, self.precision),
            "upper_bound": estimate.is_bound,
            "bits_per_use": link.bits_per_use,
            "trials": int(trials),
        }

    def _estimate(self, link: Link, tally: Tally) -> Estimate:
        return ESTIMATORS[self.estimator].estimate(link, tally["moments"].tolist())


def simulate_ber(
    array: URA,
    weights: WeightsLike,
    ebno_db: ArrayLike,
    channel: Channel | None = None,
    *,
    modulation: str | Modulation = "qpsk",
    code: str | SpaceTimeCode | None = None,
    receive_antennas: int = 1,
    pilots: Pilots | None = None,
    dual_polarised: bool | None = None,
    detector: str = "ml",
    estimator: str = "plain",
    precision: float = 0.1,
    max_bits: float = 1e7,
    seed: int = 1,
    workers: int | None = 1,
) -> BerCurve:
    """Send random bits through the code, the channel and noise, and count the wrong ones.

    The link is that of `exact_ber`, whose theory comes back beside the counts if the code is
    orthogonal.

    Parameters
    ----------
    array : URA
        The antenna array.
    weights : array_like, GolaySet or Precoder
        Of shape (streams, rows, columns). They are used at a total power of 1.
    ebno_db : array_like
        All transmitted energy per information bit, over the noise density, in dB.
    channel : LineOfSight, Rician, Rayleigh, Cluster, SectorOfUsers or Users, optional
        By default line of sight at boresight.
    modulation : str or Modulation
        The constellation.
    code : str or SpaceTimeCode, optional
        By default a `Precoder`'s own, or else the usual one for the number of streams.
    receive_antennas : int
        They are combined by maximum ratio.
    pilots : Pilots, optional
        The receiver then estimates the channel. Without them it knows it.
    dual_polarised : bool, optional
        Makes a pair one stream on two polarisations, which fade apart and are both received. A
        `Precoder` says so itself.
    detector : {"ml", "mmse"}
        For a code that is not orthogonal: maximum likelihood, which takes up to 65,536 candidates
        for a group of symbols, or linear MMSE.
    estimator : {"plain", "importance"}
        Whether to count errors, or to reach an orthogonal code's rare ones by importance sampling.
    precision : float
        A point stops once its 95% interval's half-width is this fraction of its rate.
    max_bits : float
        A point also stops once it has sent this many bits.
    seed : int
        The same seed gives the same numbers, on any number of workers.
    workers : int or None
        How many processes. None uses every core.

    Returns
    -------
    BerCurve
        At each Eb/N0, the measured rate, its 95% interval, the theory and the counts.

    Examples
    --------
    >>> curve = simulate_ber(op.URA(9, 10), op.golay_set((9, 10)), [0, 4], op.LineOfSight(40))
    >>> bool(np.allclose(curve.ber, curve.ber_theory, rtol=0.2))
    True
    """
    precoder = as_precoder(
        weights, check_array(array).shape, code=code, dual_polarised=dual_polarised
    )
    link = make_link(array, precoder, channel, modulation, receive_antennas, pilots, detector)
    if not (link.code.is_orthogonal or isinstance(channel, Rayleigh)):
        note = coupling_note(array, with_modulation(precoder, link.modulation), SPHERE)
        if not isinstance(note, Aside):
            log.warning("On these weights, %s", note)
    budget = Budget(
        choose("estimator", estimator, ESTIMATORS),
        check_number("precision", precision, 0, 1),
        check_integer("max_bits", max_bits, 1, 1e15),
        check_integer("seed", seed, 0),
    )
    links = [replace(link, ebno_db=value) for value in check_ebno(ebno_db).flat]
    jobs = [budget.job(point_link, number) for number, point_link in enumerate(links)]
    tallies = Runner(workers).run("Error rates", jobs)
    table = as_table(list(map(budget.outcome, links, tallies)))
    fine_db = np.linspace(table["ebno_db"].min(), table["ebno_db"].max(), 33)
    rates = [mean_ber(replace(link, ebno_db=value)) for value in fine_db]
    return BerCurve(**table, smooth_theory=np.array([fine_db, rates], float))
