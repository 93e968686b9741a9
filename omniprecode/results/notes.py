"""Sentences that qualify a study's verdict: what it assumed, and what its model leaves out."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ..antenna.geometry import stream_covariance
from ..antenna.port_patterns import SILENT_DB
from ..core.messages import Aside
from ..core.types import Array
from ..pattern.gain import FLOOR_DB
from ..pattern.wanted_shape import LEVEL
from .tables import Table

FEW_TRIALS = 100  # with fewer independent trials, a note warns of the rates
_FAR_FROM_ORTHOGONAL = 1.2  # times the errors of orthogonal streams: twice the usual precision
SINGLE_CARRIER_NOTE = (
    "Peak powers are those of a single carrier at the symbol rate. OFDM hides the split feed's "
    "gain: its own peaks, of about 10 dB, are much the same under every feed."
)


def few_trials_notes(table: Table, budget: str, spent: str) -> tuple[str, ...]:
    """Say when a budget bought few independent trials, and what would buy enough.

    ``budget`` is the config's key, such as ``max_bits``, and ``spent`` the column that it limits.
    """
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


def shape_notes(shape: str) -> tuple[str, ...]:
    """Say which figures a shape changes."""
    if shape == LEVEL:
        return ()
    return (
        f"The lowest gain and the percentiles are relative to the {shape} shape, which is 0 dB at "
        "the top of the region. Ripples, peaks, EIRP, maps and cuts are not.",
    )


def ripple_notes(has_port_patterns: bool) -> tuple[str, ...]:
    """Say what ripple means where the ports differ, and so have no array factor in common."""
    if not has_port_patterns:
        return ()
    note = (
        "Ripple is that of the gain over the mean of the ports' own gains, wherever that mean is "
        f"within {SILENT_DB} dB of its peak."
    )
    return (Aside(note),)


def idle_key_notes(keys: Sequence[str], channel: str) -> tuple[str, ...]:
    """Say which of the keys that a user set have no effect in this channel."""
    return tuple(f"{key} does not enter the {channel} channel here." for key in keys)


def element_notes(port: str | None, channel: str) -> tuple[str, ...]:
    """Say that the element's pattern does not shape scatter that is independent at each antenna.

    ``port`` names the element or the subarray, and is None for one isotropic antenna.
    """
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


def diversity_notes(weights: Mapping[str, Array]) -> Iterator[str]:
    """Name each set of streams, by its title, that is far from orthogonal. It is for fading.

    In Rayleigh fading, rare errors go as the product of the Gram matrix's inverse eigenvalues.
    """
    for title, streams in weights.items():
        eigenvalues = np.linalg.eigvalsh(stream_covariance(streams)).clip(0)
        eigenvalues /= eigenvalues.mean()
        factor = 1 / np.prod(eigenvalues.clip(1e-9))
        if factor < _FAR_FROM_ORTHOGONAL:
            continue
        cost = f"multiplies rare errors by up to {factor:,.1f}"
        yield (
            f"{title}: the streams are far from orthogonal (Gram eigenvalues {eigenvalues[0]:.2f} "
            f"to {eigenvalues[-1]:.2f}). In fading that "
            f"{cost if eigenvalues[0] > 1e-6 else 'loses an order of diversity'}. It is an effect "
            "of these weights, and not of the size."
        )


def settings_note(what: str, values: Mapping[str, Any]) -> str:
    """Keys and their values, as a config would spell them."""

    def text(value: Any) -> str:
        if isinstance(value, tuple):
            return f"[{', '.join(map(text, value))}]"
        return f"{value:.4g}" if isinstance(value, float) else str(value).lower()

    return Aside(f"{what}: {', '.join(f'{key} {text(value)}' for key, value in values.items())}.")
