"""The computation of the impairments study."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from ...antenna.geometry import lines_of
from ...antenna.impairments import Impairments
from ...antenna.lines import lattice_shape
from ...antenna.response import Response, response_of
from ...baseband.envelope import peak_to_average
from ...config.comparison import USER_DIRECTIONS
from ...core.modulation import MODULATIONS
from ...core.randomness import Purpose, seeded
from ...core.types import Array, Tally
from ...core.weights import without_negative_zeros
from ...execution.runner import Job, Runner
from ...golay.verification import is_complementary
from ...pattern.band import Band, Frequency, band_of
from ...pattern.emission import Emission
from ...pattern.excess_power import EXCESS_DB, ExcessPower
from ...pattern.gain import decibels
from ...pattern.grids import checked_grid_size
from ...pattern.keep_out import KeepOut, keep_out_gains_db
from ...pattern.metrics import NULL_DB
from ...pattern.region import Region
from ...pattern.ripple_theory import ripple_theory
from ...pattern.survey import batch_size, survey, survey_batch
from ...pattern.wanted_shape import LEVEL, shape_function
from ...results.notes import excess_notes, ripple_notes, shape_notes, silence_notes
from ...results.result import Result
from ...results.scores import impairment_ranking
from ...results.tables import Table, as_table, columns, stacked
from ...sending.precoder import Airtime, Precoder, with_uncorrelated_streams
from ...stbc import BUILT_IN
from ...stbc.code import SpaceTimeCode
from ..shared.cases import Case, code_label
from ..shared.comparison import Comparison, keep_out_table
from .config import ImpairmentsConfig

_TRIALS_A_JOB = 50
# So few jobs, of arrays small enough for such batches, are not worth starting workers for.
_LIGHT_JOBS, _LIGHT_BATCH = 200, 12
_KEEP_OUT_NOTE = (
    "The verdict and keep_out.csv judge each ceiling under the worst swept fault, by the median "
    "transmitter, and before any."
)

# A code for real symbols takes the PAM with as many bits to a word as the modulation asked for.
_PAM_BY_WORD_BITS = {pam.word_bits: pam for pam in MODULATIONS.values() if pam.family == "pam"}

_FLATNESS = "ripple_db", "min_gain_db", "rms_ripple", "p5_gain_db"
# Over a band, these figures are at their worst when lowest, and the others when highest.
_WORST_IS_LOWEST = "min_gain_db", "p5_gain_db", "fair_p5_gain_db"


class _Point(NamedTuple):
    """One case with one fault at one value. ``names`` holds the first columns of its row."""

    case: Case
    faults: Impairments
    names: dict[str, Any]
    rms_ripple_theory: float | None
    jobs: list[Job]

    @property
    def setting(self) -> str:
        """The fault and its value, in words."""
        return "{impairment} {value:g}".format(**self.names)


def run(config: ImpairmentsConfig, runner: Runner) -> Result:
    """Draw transmitters at every point of every sweep."""
    for size in config.sizes:
        checked_grid_size(response_of(config.array.layout(size)), config.covered)
    comparison = Comparison.build(config, runner)
    papr_tables = _papr_tables(comparison.cases, config.modulation)

    points = [point for case in comparison.cases for point in _sweep(config, case, runner)]
    jobs = [job for point in points for job in point.jobs]
    is_plain = not (config.bandwidth or config.all_keep_outs or config.is_changed("shape"))
    is_light = (
        is_plain
        and len(jobs) <= _LIGHT_JOBS
        and all(
            batch_size(response_of(case.array), case.precoder, config.covered) >= _LIGHT_BATCH
            and not case.precoder.combining
            for case in comparison.cases
        )
    )
    tallies = iter(runner.run("Trials", jobs, is_light))
    draws = [stacked(list(islice(tallies, len(point.jobs)))) for point in points]
    table = as_table([_row(config, *each) for each in zip(points, draws, strict=True)])
    if config.all_keep_outs:
        comparison = replace(comparison, keep_out=_keep_out_table(comparison, points, draws))

    tables = {"results": table} | papr_tables | comparison.design_table
    shown = ["size", "precoder", "impairment", "value", "ripple_db", "min_gain_db", "p5_gain_db"]
    shown += ["keep_out_gain_db"] if config.all_keep_outs else []
    shown += ["silent_share"] if table["silent_share"].any() else []
    summary = columns(table, *shown, *comparison.amplifier_column)

    ranking = impairment_ranking(table, config.power, comparison.judged_bandwidth, config.shape)
    unswept_db = dict(zip(comparison.cases, comparison.most_excess_db(), strict=True))
    notes = (
        *silence_notes(table, config.array.port_name),
        *comparison.notes_with_excess(list(unswept_db.values())),
        *shape_notes(config.shape),
        *ripple_notes(config.array.port_patterns is not None),
        *excess_notes(_swept_excess_db(points, draws, unswept_db)),
        *([_KEEP_OUT_NOTE] if config.all_keep_outs else []),
    )
    return comparison.result(ranking, tables, summary, notes, _arrays(config, draws))


def _sweep(config: ImpairmentsConfig, case: Case, runner: Runner) -> Iterator[_Point]:
    """A case's points. Faults that are not random take only one trial."""
    runner.say(f"Computing the theory for {case.title}")
    sent = with_uncorrelated_streams(case.ideal)
    on_lattice = sent.weights.reshape(-1, *lattice_shape(lines_of(case.array)))
    is_flat = not case.ideal.takes_best and is_complementary(on_lattice)
    has_theory = is_flat and not config.bandwidth  # the worst of several frequencies has none
    theory = ripple_theory(case.array, sent, config.covered) if has_theory else None
    for name, value in config.sweep.points():
        faults = replace(case.impairments, **{name: value})  # type: ignore[arg-type]
        trials = range(config.trials if faults.is_random else 1)
        draw = Trials(
            band=band_of(case.array, faults, config.bandwidth),
            ideal=case.ideal,
            airtime=case.emission.airtime,
            is_flat=is_flat,
            region=config.covered,
            shape=config.shape,
            keep_outs=config.all_keep_outs,
            power=config.power,
            seed=config.seed,
        ).measure
        yield _Point(
            case,
            faults,
            case.names | {"impairment": name, "value": value, "trials": len(trials)},
            theory.rms_ripple(faults) if theory else None,
            [Job(partial(draw, trials[n : n + _TRIALS_A_JOB])) for n in trials[::_TRIALS_A_JOB]],
        )


def _arrays(config: ImpairmentsConfig, draws: list[Tally]) -> Tally:
    """Every trial's metrics, at each point."""
    arrays: Tally = {}
    for row, drawn in enumerate(draws):
        metrics = {name: drawn[name] for name in _FLATNESS}
        metrics |= _against_ceilings(config, drawn["region_gains_db"])
        arrays |= {f"{name}_{row}": values for name, values in metrics.items()}
    return arrays


def _against_ceilings(config: ImpairmentsConfig, gains_db: Array) -> Tally:
    """The highest gain and the least margin, from a last axis with a gain for each region."""
    if not config.all_keep_outs:
        return {}
    margins_db = [keep_out.max_gain_db for keep_out in config.all_keep_outs] - gains_db
    return {
        "keep_out_gain_db": gains_db.max(axis=-1),
        "keep_out_margin_db": margins_db.min(axis=-1),
    }


def _percentile(drawn: Tally, name: str, percent: Any = 50) -> Any:
    """A figure's percentile over the trials.

    The mean of a silent transmitter and a live one means nothing. So where any is silent, it is
    the worse of the two nearest trials.
    """
    method: Any = "linear"
    if drawn["is_silent"].any():
        method = "higher" if name in ("ripple_db", "region_gains_db") else "lower"
    return np.percentile(drawn[name], percent, axis=0, method=method)


def _row(config: ImpairmentsConfig, point: _Point, drawn: Tally) -> dict[str, Any]:
    """The median transmitter at a point, and the spread about it."""
    row = dict(point.names)
    for name in ("ripple", "min_gain"):
        median, low, high = _percentile(drawn, f"{name}_db", [50, 5, 95])
        row |= {f"{name}_db": median, f"{name}_p5_db": low, f"{name}_p95_db": high}
    rms_ripples = drawn["rms_ripple"][~drawn["is_silent"]]
    return row | {
        "rms_ripple": np.sqrt(np.mean(rms_ripples**2)) if rms_ripples.size else None,
        "rms_ripple_theory": point.rms_ripple_theory,
        "amplifiers": point.case.precoder.amplifiers,
        "p5_gain_db": _percentile(drawn, "p5_gain_db"),
        "has_nulls": bool(row["ripple_db"] > NULL_DB),
        **_against_ceilings(config, _percentile(drawn, "region_gains_db")),
        "excess_db": np.median(drawn["p5_gain_db"] - drawn["fair_p5_gain_db"]),
        "silent_share": drawn["is_silent"].mean(),
        "code_rate": point.case.precoder.rate,
    }


def _keep_out_table(comparison: Comparison, points: list[_Point], draws: list[Tally]) -> Table:
    """Each case at its worst in each region: before any swept fault, or at the median with one."""
    assert comparison.keep_out
    cases, unswept_db = comparison.cases, comparison.keep_out["keep_out_gain_db"]
    medians_db = np.array([_percentile(drawn, "region_gains_db") for drawn in draws])
    regions = medians_db.shape[1]
    # As (cases, settings, regions). Every case has the same sweep, and the first setting is none.
    gains_db = np.hstack(
        [each.reshape(len(cases), -1, regions) for each in (unswept_db, medians_db)]
    )
    settings = ["none", *(point.setting for point in points if point.case is cases[0])]
    return keep_out_table(cases, comparison.config.all_keep_outs, gains_db.max(axis=1)) | {
        "worst_fault": np.array(settings)[gains_db.round(6).argmax(axis=1).ravel()],
        "unswept_gain_db": unswept_db,
    }


def _swept_excess_db(
    points: list[_Point], draws: list[Tally], unswept_db: dict[Case, float]
) -> dict[str, float]:
    """Where a swept fault makes a case's median transmitter radiate more of an excess."""
    excess_db = {}
    for case, least_db in unswept_db.items():
        amounts_db = {
            point.setting: float(np.median(drawn["most_excess_db"]))
            for point, drawn in zip(points, draws, strict=True)
            if point.case is case
        }
        setting, highest_db = max(amounts_db.items(), key=itemgetter(1))
        if highest_db > least_db + EXCESS_DB:
            excess_db[f"{case.title} with {setting}"] = highest_db
    return excess_db


def _papr_tables(cases: list[Case], default_modulation: str) -> dict[str, Table]:
    """The peak-to-average power of ideal weights under every code that could drive them."""
    rows, by_antenna = [], []
    for case in cases:
        asked = MODULATIONS[case.entry.modulation or default_modulation]
        for code in _possible_codes(case.ideal):
            modulation = _PAM_BY_WORD_BITS[asked.word_bits] if code.real_only else asked
            precoder = replace(case.ideal, code=code) if case.entry.is_coded else case.ideal
            ratios = peak_to_average(precoder, modulation=modulation)
            papr_db = without_negative_zeros(decibels(ratios).round(6))
            names = case.names | {"stbc": code_label(code), "modulation": modulation.name}
            low, median, high = np.nanpercentile(papr_db, [0, 50, 100])
            rows.append(names | {"papr_min_db": low, "papr_median_db": median, "papr_max_db": high})
            row, column = np.indices(papr_db.shape).reshape(2, -1)
            by_antenna.append(
                {name: np.full(papr_db.size, text) for name, text in names.items()}
                | {"row": row, "column": column, "papr_db": papr_db.ravel()}
            )
    return {"papr": as_table(rows), "papr_antennas": stacked(by_antenna)}


def _possible_codes(precoder: Precoder) -> list[SpaceTimeCode]:
    """The precoder's code, and unless it is a sweep, every other one for as many streams."""
    code = precoder.space_time_code
    codes = [
        other for other in BUILT_IN if other.streams == code.streams and not precoder.combining
    ]
    # A built-in code may be here in the form that it takes for real symbols.
    is_listed = any(code in (other, other.for_modulation("bpsk")) for other in codes)
    return codes if is_listed else [*codes, code]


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
        figures = {name: np.array(getattr(found, name), float, ndmin=1) for name in _FLATNESS}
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
