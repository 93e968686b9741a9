"""A study's outcome in a sentence, and the notes that qualify it.

``excess_db`` is, for each row, the gain that came from radiating more than was fed. A verdict that
ranks takes it off first, so that no precoder wins by it. The others say that it is there.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ..antenna.pattern import FLOOR_DB
from ..core.shapes import as_shape
from ..core.types import Array
from .tables import Table, distinct

FLAT_DB = 1e-6
FEW_TRIALS = 100

SINGLE_CARRIER_NOTE = (
    "Peak powers are those of a single carrier at the symbol rate. OFDM hides the split feed's "
    "gain: its own peaks, of about 10 dB, are much the same under every feed."
)
_TWICE = "twice the amplifiers"


def pattern_verdict(table: Table, excess_db: Array, has_region: bool) -> str:
    """Precoders by the gain that 95% of directions get, and what that gain costs."""
    entries, gains = [], table["p5_gain_db"] - excess_db
    for label, rows in _by_precoder(table):
        worst = rows[gains[rows].argmin()]
        gain, use = gains[worst], table["amplifier_utilisation"][rows].min()
        rate = table["code_rate"][rows].min()
        remarks = [_flatness(table, rows[table["ripple_db"][rows].argmax()])]
        remarks += [f"{100 * use:.2g}% of the amplifiers' power"] * bool(use < 0.99)
        remarks += [f"code rate {rate:.3g}"] * bool(rate < 1)
        remarks += [_TWICE] * _is_doubled(table, rows[0])
        remarks += _discounted(excess_db[worst])
        rank = round(gain, 1), round(use, 2), rate
        level = f"{gain:z.1f} dBi" if gain > FLOOR_DB else "no signal"
        entries.append((rank, f"{label} {level} ({', '.join(remarks)})"))
    entries.sort(key=lambda entry: entry[0], reverse=True)
    where = "the region" if has_region else "the sphere"
    sizes = " and each precoder's worst size" if len(set(table["size"])) > 1 else ""
    return (
        f"By 5th-percentile gain over {where}, at equal total power{sizes}, best first: "
        f"{'; '.join(text for _, text in entries)}."
    )


def impairment_verdict(table: Table, excess_db: Array) -> str:
    """The range of the gain that 95% of directions get, and the point where it is lowest."""
    gains = table["p5_gain_db"]
    row, highest = int(gains.argmin()), _bracketed(_flattered(excess_db[gains.argmax()]))
    doubled = [label for label, rows in _by_precoder(table) if _is_doubled(table, rows[0])]
    return (
        f"The median transmitter's 5th-percentile gain runs from {gains.max():z.2f} dBi{highest} "
        f"down to {gains.min():z.2f} dBi, for {table['precoder'][row]} at {table['size'][row]} "
        f"with {table['impairment'][row]} {table['value'][row]:g} ({_flatness(table, row)})."
        + "".join(f" {label} has {_TWICE}." for label in doubled)
    )


def rate_verdict(
    table: Table, excess_db: Array, name: str, words: str, axis: str = "ebno_db"
) -> str:
    """Each precoder's worst rate, over sizes and angles, at the highest Eb/N0 or SNR."""
    top = table[axis].max()
    rates_differ = np.ptp(table["bits_per_use"]) > 1e-9
    parts = []
    for label, rows in _by_precoder(table):
        rows = rows[table[axis][rows] == top]
        # A measured rate outranks a bound, but any point's upper end may be the worst.
        row = max(rows, key=lambda row: (not table["upper_bound"][row], table[name][row]))
        rate, low = table[name][row], table[f"{name}_low"][row]
        high = table[f"{name}_high"][rows].max()
        is_bound = bool(table["upper_bound"][row])
        remarks = [f"{low:.1e} to {high:.1e}"] * (not is_bound)
        remarks += [f"{table['bits_per_use'][row]:.3g} bit/use"] * bool(rates_differ)
        remarks += [_TWICE] * _is_doubled(table, row)
        remarks += _flattered(excess_db[row])
        parts.append(f"{label} {'under ' * is_bound}{rate:.1e}{_bracketed(remarks)}")
    level = "Eb/N0" if axis == "ebno_db" else "SNR"
    return f"At an {level} of {top:g} dB, the worst {words} is: {'; '.join(parts)}."


def efficiency_verdict(table: Table, excess_db: Array, outage: float) -> str:
    """Precoders by their worst outage rate, over sizes and angles, at the highest SNR."""
    top, entries = table["snr_db"].max(), []
    # The outage rate is R log2(1 + x), where x is in proportion to the power.
    code_rates = table["code_rate"]
    snrs = np.expm1(np.log(2) * table["outage_rate_theory"] / code_rates) / 10 ** (excess_db / 10)
    floors = code_rates * np.log1p(snrs) / np.log(2)
    for label, rows in _by_precoder(table):
        rows = rows[table["snr_db"][rows] == top]
        lowest = rows[floors[rows].argmin()]
        floor, mean = floors[lowest], table["ergodic_rate_theory"][rows].min()
        remarks = _discounted(excess_db[lowest]) or [f"ergodic {mean:.2f}"]
        remarks += _costs(table, rows[0])
        entries.append((-round(floor, 2), f"{label} {floor:.2f}{_bracketed(remarks)}"))
    worst = "worst " * (len(rows) > 1)
    return (
        f"At an SNR of {top:g} dB, the {worst}rate at {100 * outage:g}% outage in bit/s/Hz is, "
        f"best first: {'; '.join(text for _, text in sorted(entries, key=lambda entry: entry[0]))}."
    )


def detection_verdict(served: Table, excess_db: Array, has_region: bool) -> str:
    """Every case by the burst's energy that reaches its users, with the time that it takes.

    The SNRs and times in ``served`` must already allow for the excess.
    """
    parts, several = [], len(distinct(served["size"])) > 1
    for row in np.argsort(served["snr_db"].round(1), kind="stable"):
        name = served["precoder"][row] + f" at {served['size'][row]}" * several
        slots = served["time_slots"][row]
        remarks = [_TWICE] * _is_doubled(served, row) + _discounted(excess_db[row])
        time = f"{slots:,.0f} slot{'s' * bool(slots != 1)}"
        needs = f"{served['snr_db'][row]:.1f} dB{_bracketed([time, *remarks])}"
        otherwise = "not known" if np.isnan(slots) else "never"
        parts.append(f"{name} {needs if np.isfinite(slots) else otherwise}")
    whom = f"{served['share'][0]:.0%} of the directions" if has_region else "the user"
    return (
        f"To reach {whom} with a miss of {served['target_miss'][0]:g}, the burst's SNR, and its "
        f"time at {served['slot_snr_db'][0]:g} dB a slot, are, best first: {'; '.join(parts)}."
    )


def _costs(table: Table, row: int) -> list[str]:
    rate = table["code_rate"][row]
    return [f"code rate {rate:.3g}"] * bool(rate < 1) + [_TWICE] * _is_doubled(table, row)


def radio_map_verdict(
    table: Table, excess_db: Array, amplifier_dbm: float, peak_dbm: float | None
) -> str:
    """Every case by the power that 95% of the reached cells get."""
    floors, medians = table["power_p5_dbm"] - excess_db, table["power_median_dbm"] - excess_db
    parts = (
        f"{table['precoder'][row]} at {table['size'][row]} {floors[row]:.1f} dBm"
        + _bracketed(
            [
                f"median {medians[row]:.1f}",
                *[_TWICE] * _is_doubled(table, row),
                *_discounted(excess_db[row]),
            ]
        )
        for row in np.argsort(-floors.round(1), kind="stable")
    )
    return (
        f"With {amplifier_budget(amplifier_dbm, peak_dbm)}, the 5th-percentile power over the "
        f"{table['cells_reached'][0]:.0%} of cells that rays reached is, best first: "
        f"{'; '.join(parts)}."
    )


def amplifier_budget(mean_dbm: float, peak_dbm: float | None) -> str:
    """What each amplifier may give."""
    if peak_dbm is None:
        return f"{mean_dbm:g} dBm from each amplifier"
    return f"up to {mean_dbm:g} dBm mean and {peak_dbm:g} dBm peak from each amplifier"


def few_trials_notes(table: Table, budget: str, spent: str) -> tuple[str, ...]:
    """Say when a budget bought few independent trials, and what would buy enough."""
    few = (table["trials"] < FEW_TRIALS) & (table["stopped_by"] == "budget")
    if not few.any():
        return ()
    needed = FEW_TRIALS * (table[spent] // table["trials"])[few].max()
    return (
        f"The budget left a point with few independent trials ({table['trials'][few].min()}), "
        f"so read the intervals and not the rates. For {FEW_TRIALS}, set {budget} to {needed}.",
    )


def excess_notes(excess_db: Mapping[str, float]) -> tuple[str, ...]:
    """Name every case, by its title, that radiates more than it is fed."""
    amounts = [f"{title} by {excess:.2f} dB" for title, excess in excess_db.items() if excess]
    if not amounts:
        return ()
    return (
        f"The power radiated exceeds the power fed, for {'; '.join(amounts)}. The standards' "
        "pattern formula allows that, but no passive array does. Tables and figures keep the "
        "formula's values, and a verdict that ranks takes off what was gained by it.",
    )


def silence_notes(table: Table, port: str | None) -> tuple[str, ...]:
    """Say when the element, and not the precoder, leaves directions with nothing."""
    if not port or (table["p5_gain_db"] > FLOOR_DB).any():
        return ()
    return (
        f"The {port} sends nothing toward part of the region, so the gains there read "
        f"{FLOOR_DB:g} dB for every precoder. To compare them, set a region in front of the array.",
    )


def idle_key_notes(keys: Sequence[str], channel: str) -> tuple[str, ...]:
    """For keys that describe the system truly, but on which this channel does not depend."""
    return tuple(f"{key} does not enter the {channel} channel here." for key in keys)


def element_notes(port: str | None, channel: str) -> tuple[str, ...]:
    """For a channel whose scatter is independent at each antenna, and so has no direction."""
    if not port:
        return ()
    if channel == "rayleigh":
        return (
            f"The {port} pattern does not enter the rayleigh channel, which has no "
            "directions: these are the numbers for isotropic elements.",
        )
    return (
        f"The {port} pattern shapes only the direct path of the {channel} channel. "
        "It does not enter the scatter, which has no direction.",
    )


def settings_note(what: str, values: Mapping[str, Any]) -> str:
    """Keys and their values, as a config would spell them."""

    def text(value: Any) -> str:
        if isinstance(value, tuple):
            return f"[{', '.join(map(text, value))}]"
        return f"{value:.4g}" if isinstance(value, float) else str(value).lower()

    return f"{what}: {', '.join(f'{key} {text(value)}' for key, value in values.items())}."


def _is_doubled(table: Table, row: int) -> bool:
    """Whether a row's transmitter has two polarisations, unless all of several have."""
    if "amplifiers" not in table:
        return False
    antennas = {size: math.prod(as_shape(size)) for size in distinct(table["size"])}
    is_dual = table["amplifiers"] > [antennas[size] for size in table["size"]]
    return bool(is_dual[row] and not (is_dual.all() and len(distinct(table["precoder"])) > 1))


def _discounted(excess_db: float) -> list[str]:
    """The remark beside a figure from which excess power was taken, where that shows."""
    return [f"without {excess_db:.1f} dB of excess power"] if excess_db >= 0.05 else []


def _flattered(excess_db: float) -> list[str]:
    """The remark beside a figure that still holds it."""
    return [f"helped by {excess_db:.1f} dB of excess power"] if excess_db >= 0.05 else []


def _bracketed(remarks: list[str]) -> str:
    """Remarks in brackets, or nothing."""
    return f" ({', '.join(remarks)})" if remarks else ""


def _by_precoder(table: Table) -> Iterator[tuple[str, Array]]:
    for label in dict.fromkeys(table["precoder"].tolist()):
        yield label, np.flatnonzero(table["precoder"] == label)


def _flatness(table: Table, row: int) -> str:
    ripple = table["ripple_db"][row]
    if table["has_nulls"][row]:
        return "has nulls"
    return "flat" if ripple < FLAT_DB else f"ripple {ripple:.2g} dB"
