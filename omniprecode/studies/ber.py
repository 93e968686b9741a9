"""The ber study: uncoded error rates, with theory and confidence intervals beside them."""

import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..errors import KeyProblem
from ..files.checkpoints import Tally
from ..golay.shapes import size_text
from ..link.intervals import Estimate
from ..link.model import Link, Pilots
from ..link.montecarlo import ESTIMATORS, samples_per_trial
from ..link.theory import ebno_to_serve, exact_ber
from ..result import Result, Table, as_table
from .cases import Case, Purpose, blaming, build_cases, case_notes, code_label, recipes_of, seeded
from .config.channels import AnyChannel, Direction
from .config.precoders import ComparisonConfig
from .config.sections import EbN0s, Knowledge, ModulationName, Precision, Section, check_points
from .config.values import Choice, Integer, Number, within
from .runner import Job, Runner
from .stopping import Schedule, rate_columns, rate_summary, stopped_by
from .verdicts import element_notes, few_trials_notes, idle_key_notes, rate_verdict

SERVED_SHARE = 0.95
MAX_USER_STREAMS = 2**24  # of one case

_FIRST_TRIALS = 2**12
_UNIT_SAMPLES = 2**22


class PilotsSection(Section):
    """The frame that is sent when the channel is estimated."""

    codewords: Annotated[Integer, within(1, 1000)] = 10
    """Codewords that share one channel and one estimate."""
    repeats: Annotated[Integer, within(1, 1000)] = 1
    """Pilot slots for each stream."""


class Config(ComparisonConfig):
    """What is the uncoded bit error rate, at any angle?"""

    study: Literal["ber"] = "ber"
    modulation: ModulationName = "qpsk"
    """For every precoder that names none of its own."""
    channel: AnyChannel = Field(default="los", validate_default=True)
    """The channel, and the user's direction."""
    ebno_db: EbN0s = (0, 2, 4, 6, 8)
    """All transmitted energy per information bit, over the noise density."""
    receive_antennas: Annotated[Integer, within(1, 64)] = 1
    """They are combined by maximum ratio."""
    csi: Knowledge = "perfect"
    """The receiver's knowledge of the channel."""
    pilots: PilotsSection | None = None
    """The frame, for csi: estimated."""
    estimator: Annotated[str, Choice("estimator", ESTIMATORS)] = "plain"
    """Count errors, or use importance sampling for rare ones."""
    precision: Precision = 0.1
    """A point stops once its 95% interval's half-width is this fraction of the rate."""
    max_bits: Annotated[Integer, within(1, 10**15)] = 10**7
    """Or once it has sent this many bits."""
    target_ber: Annotated[Number, within(1e-15, 0.4)] = 1e-3
    """The rate at which a direction counts as served."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_points(self.case_count, len(self.ebno_db), *map(len, self.channel.sweeps()))
        if self.pilots and self.csi == "perfect":
            raise KeyProblem("pilots", "pilots are sent only with csi: estimated; add that")
        if self.estimator != "plain" and self.csi != "perfect":
            raise KeyProblem("estimator", "importance sampling needs csi: perfect; use plain")
        if any(precoder.scheme != "stbc" for precoder in self.precoders):
            raise KeyProblem("precoders", "this study runs the stbc scheme only: use study: link")
        if not self.has_served_table:
            when = "without csi: perfect and several directions"
            self.refuse_changed("target_ber", when, "use a sector channel or a sweep of angles")
        users = self.channel.users * math.prod(map(len, self.channel.sweeps()))
        for size, precoder in product(self.sizes, self.precoders):
            if users * (streams := precoder.fewest_streams(size)) > MAX_USER_STREAMS:
                raise KeyProblem(
                    "precoders",
                    f"{precoder.label} at {size_text(size)} has {streams:,} streams, over the "
                    f"limit of {MAX_USER_STREAMS // users:,} for this channel's {users:,} users: "
                    "sweep fewer, as in beams: 8x8",
                )
        return self

    @property
    def has_served_table(self) -> bool:
        """Whether theory can tell what share of the directions a precoder serves."""
        several = self.channel.users > 1 or any(len(own) > 1 for own in self.channel.sweeps())
        return several and self.csi == "perfect"


@dataclass(frozen=True)
class _Point:
    case: Case
    direction: Direction
    link: Link


def run(config: Config, runner: Runner) -> Result:
    """Simulate every case toward every direction at every Eb/N0."""
    cases = build_cases(config, runner.say)
    directions = config.channel.directions()
    links = {case: _links(config, case) for case in cases}
    points = [
        _Point(case, direction, replace(link, ebno_db=ebno_db))
        for case in cases
        for direction, link in zip(directions, links[case], strict=True)
        for ebno_db in config.ebno_db
    ]
    jobs = [_job(config, point.link, number) for number, point in enumerate(points)]
    tallies = runner.run("Error rates", jobs)
    runner.say("Computing the theory")
    table = as_table([_row(config, *pair) for pair in zip(points, tallies, strict=True)])
    tables = {"results": table}
    if config.has_served_table:
        tables["served"] = _served(links, directions, config.target_ber)
    angles = [name for name in Direction._fields if np.unique(table[name]).size > 1]
    summary = rate_summary(table, *angles, "ebno_db", "ber", "ber_theory")
    method = "" if config.estimator == "plain" else " by importance sampling"
    verdict = rate_verdict(table, "ber", f"bit error rate{method}")
    notes = case_notes(cases) + few_trials_notes(table, "max_bits", "bits")
    if config.channel.has_white_scatter:
        notes += element_notes(config.array.element, config.channel.kind)
    if config.channel.kind == "rayleigh" and config.is_changed("array.spacing"):
        notes += idle_key_notes(["array.spacing"], "rayleigh")
    return Result(config.resolved(), verdict, tables, summary, {}, recipes_of(cases), notes)


def _links(config: Config, case: Case) -> list[Link]:
    """The case's link toward each direction, with its Eb/N0 still to be set."""
    pilots = Pilots(**vars(config.pilots or PilotsSection())) if config.csi != "perfect" else None
    modulation = case.modulation(config.modulation)
    with blaming(case.title):
        toward = partial(config.channel.effective, case.array, case.weights)
        channels = list(map(toward, config.channel.directions()))
    return [Link(case.code, modulation, c, 0, config.receive_antennas, pilots) for c in channels]


def _job(config: Config, link: Link, number: int) -> Job:
    largest = max(1, _UNIT_SAMPLES // samples_per_trial(link))
    budget = max(ESTIMATORS[config.estimator].fewest_trials, config.max_bits // link.bits)
    schedule = Schedule(min(_FIRST_TRIALS, largest), largest, budget)
    work = partial(_simulate, link, config.estimator, schedule, config.seed, number)
    return Job(
        work, schedule.units, lambda t: _estimate(config, link, t).is_within(config.precision)
    )


def _simulate(
    link: Link, estimator: str, schedule: Schedule, seed: int, point: int, unit: int
) -> Tally:
    rng = seeded(seed, Purpose.TRIALS, point, unit)
    return {"moments": ESTIMATORS[estimator].simulate(link, schedule.trials(unit), rng)}


def _estimate(config: Config, link: Link, tally: Tally) -> Estimate:
    return ESTIMATORS[config.estimator].estimate(link, tally["moments"].tolist())


def _row(config: Config, point: _Point, tally: Tally) -> dict[str, Any]:
    link, (trials, errors, _) = point.link, tally["moments"]
    estimate = _estimate(config, link, tally)
    return {
        **point.case.names,
        "ebno_db": float(link.ebno_db),
        **rate_columns("ber", estimate),
        "ber_theory": exact_ber(link),
        "bits": int(trials) * link.bits,
        "errors": int(errors) if config.estimator == "plain" else None,
        "stopped_by": stopped_by(estimate, config.precision),
        "upper_bound": estimate.is_bound,
        **{name: float(angle) for name, angle in point.direction._asdict().items()},
        "modulation": link.modulation.name,
        "stbc": code_label(link.code),
        "bits_per_use": link.bits_per_use,
        "estimator": config.estimator,
        "trials": int(trials),
    }


def _served(links: dict[Case, list[Link]], directions: list[Direction], target_ber: float) -> Table:
    # A sweep's directions crowd toward the poles; a sector's users are already even.
    areas = np.cos(np.radians(np.nan_to_num([d.elevation_deg for d in directions]))).tolist()
    rows = [
        {
            **case.names,
            "ebno_db": round(ebno_to_serve(own, target_ber, SERVED_SHARE, areas), 3),
            "target_ber": target_ber,
            "share": SERVED_SHARE,
            "bits_per_use": own[0].bits_per_use,
        }
        for case, own in links.items()
    ]
    return as_table(rows)
