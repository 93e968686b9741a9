"""The scores by which each study ranks its cases. `ranking` puts them in words.

The standards' pattern formula lets an array radiate more power than it is fed. ``excess_db`` is,
for each row of a table, the gain that came from that. It is taken off first, so that none wins by
it. A simulated error rate cannot be corrected so, and a remark then says how much it was helped.

A remark is a phrase in the brackets after a figure. The functions that make one return a list,
which is empty if there is nothing to say.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core.messages import list_text
from ..core.shapes import as_shape
from ..core.types import Array
from ..pattern.band import band_text
from ..pattern.emission import PER_AMPLIFIER
from ..pattern.gain import FLOOR_DB
from ..pattern.wanted_shape import LEVEL
from .ranking import Ranking, Score
from .tables import FLAT_DB, Table, distinct, rows_where

_VISIBLE_EXCESS_DB = 0.05  # any less would be printed as 0.0 dB
_MOST_SILENT = 0.05  # of trials, as a 5th percentile gives up that share of directions


def pattern_ranking(
    table: Table, eirps_dbm: Array, has_region: bool, power: str, bandwidth: float, shape: str
) -> Ranking:
    """By the gain that 95% of directions get, with what that gain costs.

    ``eirps_dbm`` is each row's same figure as an EIRP, with any excess taken off.
    """
    excess_db = table["excess_db"]
    scores, gains_db = [], table["p5_gain_db"] - excess_db
    for case, (row,) in _by_case(table):
        utilisation, code_rate = table["amplifier_utilisation"][row], table["code_rate"][row]
        remarks = _flatness_remark(table, row, shape)
        if utilisation < 0.99:
            remarks.append(f"{100 * utilisation:.2g}% of the amplifiers' power")
        remarks += _code_rate_remark(code_rate) + _amplifiers_remark(table, row)
        remarks += _excess_remark("without", excess_db[row])
        thrift = round(utilisation, 2), code_rate
        merit, text = _gain(gains_db[row], 1, shape)
        scores.append(Score(*case, merit, text, remarks, thrift=thrift, eirp_dbm=eirps_dbm[row]))
    where = "the region" if has_region else "the sphere"
    what = f"the 5th-percentile gain over {where}{_terms(shape, bandwidth)}"
    return Ranking(scores, f"That is {what}, at equal {power} power.")


def impairment_ranking(table: Table, power: str, bandwidth: float, shape: str) -> Ranking:
    """By the gain that 95% of directions get under the fault that costs the most.

    A median hides silent transmitters, so a case with more than 5% of them ranks last.
    """
    excess_db, silent = table["excess_db"], table["silent_share"]
    is_out = silent > _MOST_SILENT
    scores, gains_db = [], np.where(is_out, FLOOR_DB - silent, table["p5_gain_db"] - excess_db)
    for case, rows in _by_case(table):
        worst = rows[gains_db[rows].argmin()]
        remarks = [f"with {table['impairment'][worst]} {table['value'][worst]:g}"]
        trials = f"in {100 * silent[worst]:.3g}% of trials"
        if is_out[worst]:
            scores.append(Score(*case, gains_db[worst], f"no signal {trials}", remarks))
            continue
        remarks += _flatness_remark(table, worst, shape) + _amplifiers_remark(table, worst)
        remarks += _code_rate_remark(table["code_rate"][worst])
        remarks += [f"silent {trials}"] if silent[worst] else []
        remarks += _excess_remark("without", excess_db[worst])
        scores.append(Score(*case, *_gain(gains_db[worst], 2, shape), remarks))
    what = f"the median transmitter's 5th-percentile gain{_terms(shape, bandwidth)}"
    measure = f"That is {what}, under its worst fault and at equal {power} power."
    if is_out.any():
        measure += f" One that is silent in over {_MOST_SILENT:.0%} of trials ranks last."
    return Ranking(scores, measure)


def error_ranking(
    table: Table, excess_db: Array, name: str, words: str, power: str, axis: str = "ebno_db"
) -> Ranking:
    """By the worst error rate over any angles, at the highest Eb/N0 or SNR.

    ``name`` is the rate's column, such as ``ber``, and ``words`` is what the sentence calls it.
    """
    top_db, scores = table[axis].max(), []
    for case, rows in _by_case(table, **{axis: top_db}):
        # A measured rate counts as worse than any bound.
        worst = max(rows, key=lambda row: (not table["upper_bound"][row], table[name][row]))
        rate, bits = table[name][worst], table["bits_per_use"][worst]
        # Another point may truly be the worst, so the interval ends at the highest of all.
        low, high = table[f"{name}_low"][worst], table[f"{name}_high"][rows].max()
        merit, text, remarks = -rate, f"{rate:.1e}", [f"{low:.1e} to {high:.1e}"]
        if table["upper_bound"][worst]:
            merit, text, remarks = 0.0, f"under {text}", []  # since no error was seen
        if np.ptp(table["bits_per_use"]) > 1e-9:
            remarks.append(f"{bits:.3g} bit/use")
        remarks += _amplifiers_remark(table, worst) + _excess_remark("helped by", excess_db[worst])
        scores.append(Score(*case, merit, text, remarks, merit_range=(-high, -low), thrift=(bits,)))
    what = f"the {words} toward the worst angle" if len(rows) > 1 else f"the {words}"
    level = "Eb/N0" if axis == "ebno_db" else "SNR"
    return Ranking(
        scores, f"That is {what}, at an {level} of {top_db:g} dB and equal {power} power."
    )


def efficiency_ranking(
    table: Table, outage_rates: Array, excess_db: Array, outage: float, power: str
) -> Ranking:
    """By the worst of the rows' ``outage_rates``, less their excess, at the highest SNR."""
    top_db, scores, code_rates = table["snr_db"].max(), [], table["code_rate"]
    for case, rows in _by_case(table, snr_db=top_db):
        lowest = rows[outage_rates[rows].argmin()]
        rate = outage_rates[lowest]
        remarks = _code_rate_remark(code_rates[lowest]) + _amplifiers_remark(table, lowest)
        remarks += _excess_remark("without", excess_db[lowest])
        scores.append(Score(*case, round(rate, 2), f"{rate:.2f} bit/s/Hz", remarks))
    what = f"the rate at {100 * outage:g}% outage"
    if len(rows) > 1:
        what += " toward the worst angle"
    return Ranking(scores, f"That is {what}, at an SNR of {top_db:g} dB and equal {power} power.")


def detection_ranking(served: Table, excess_db: Array, whom: str, power: str) -> Ranking:
    """By the SNR that a burst needs to reach ``whom``, with the time that it takes.

    The SNRs and times in ``served`` must already allow for the excess.
    """
    scores, unknown = [], []
    for case, (row,) in _by_case(served):
        snr_db, slots = served["snr_db"][row], served["time_slots"][row]
        if np.isfinite(slots):
            remarks = ["1 slot" if slots == 1 else f"{slots:,.0f} slots"]
            remarks += _amplifiers_remark(served, row) + _excess_remark("without", excess_db[row])
            scores.append(
                Score(*case, -round(snr_db, 1), f"{snr_db:.1f} dB", remarks, thrift=(-slots,))
            )
        elif np.isnan(slots):
            unknown.append(case[1])
        else:
            scores.append(Score(*case, -math.inf, "no finite SNR"))
    measure = (
        f"That is the burst's SNR that reaches {whom} with a miss of {served['target_miss'][0]:g}, "
        f"at equal {power} power and {served['slot_snr_db'][0]:g} dB a slot."
    )
    if unknown:
        measure += f" For {list_text(dict.fromkeys(unknown))} it is not known."
    return Ranking(scores, measure)


def radio_map_ranking(table: Table, excess_db: Array, budget: str) -> Ranking:
    """By the power that 95% of the reached cells get."""
    scores, p5_dbm = [], table["power_p5_dbm"] - excess_db
    for case, (row,) in _by_case(table):
        remarks = [f"median {table['power_median_dbm'][row] - excess_db[row]:.1f}"]
        remarks += _amplifiers_remark(table, row) + _excess_remark("without", excess_db[row])
        scores.append(Score(*case, round(p5_dbm[row], 1), f"{p5_dbm[row]:.1f} dBm", remarks))
    cells = f"the {table['cells_reached'][0]:.0%} of cells that rays reached"
    return Ranking(scores, f"That is the 5th-percentile power over {cells}, with {budget}.")


def amplifier_budget(power: str, mean_dbm: float, peak_dbm: float | None) -> str:
    """What the amplifiers may give."""
    if power != PER_AMPLIFIER:
        return f"equal {power} power, of {mean_dbm:g} dBm for each antenna"
    if peak_dbm is None:
        return f"{mean_dbm:g} dBm from each amplifier"
    return f"up to {mean_dbm:g} dBm mean and {peak_dbm:g} dBm peak from each amplifier"


def _gain(gain_db: float, decimals: int, shape: str) -> tuple[float, str]:
    """A gain as it is printed, so that two which read alike tie."""
    unit = "dBi" if shape == LEVEL else "dB"
    text = f"{gain_db:z.{decimals}f} {unit}" if gain_db > FLOOR_DB else "no signal"
    return round(max(gain_db, FLOOR_DB), decimals), text


def _terms(shape: str, bandwidth: float) -> str:
    relative = "" if shape == LEVEL else f" relative to a {shape} shape"
    return f"{relative} at the worst frequency of {band_text(bandwidth)}" if bandwidth else relative


def _amplifiers_remark(table: Table, row: int) -> list[str]:
    """Remark on a dual-polarised transmitter, unless it is compared only with others like it."""
    if "amplifiers" not in table:
        return []
    antennas = {size: math.prod(as_shape(size)) for size in distinct(table["size"])}
    is_dual = table["amplifiers"] > [antennas[size] for size in table["size"]]
    is_like_for_like = is_dual.all() and len(distinct(table["precoder"])) > 1
    return ["twice the amplifiers"] if is_dual[row] and not is_like_for_like else []


def _code_rate_remark(code_rate: float) -> list[str]:
    return [f"code rate {code_rate:.3g}"] if code_rate < 1 else []


def _excess_remark(relation: str, excess_db: float) -> list[str]:
    """Remark that a figure is "without" its excess power, or is "helped by" it."""
    if excess_db >= _VISIBLE_EXCESS_DB:
        return [f"{relation} {excess_db:.1f} dB of excess power"]
    return []


def _by_case(table: Table, **wanted: Any) -> Iterator[tuple[tuple[str, str], Array]]:
    """Each size and precoder, and the numbers of its rows that hold the ``wanted`` values."""
    for case in dict.fromkeys(zip(table["size"].tolist(), table["precoder"].tolist(), strict=True)):
        yield case, rows_where(table, size=case[0], precoder=case[1], **wanted)


def _flatness_remark(table: Table, row: int, shape: str) -> list[str]:
    """A row's ripple, in words. It is no fault in a pattern that should not be level."""
    ripple = table["ripple_db"][row]
    if shape != LEVEL:
        return []
    if table["has_nulls"][row]:
        return ["has nulls"]
    if ripple >= FLAT_DB:
        return [f"ripple {ripple:.2g} dB"]
    varies = (
        "peak_gain_db" in table and table["peak_gain_db"][row] > table["p5_gain_db"][row] + 0.05
    )
    return ["flat array factor" if varies else "flat"]
