"""Figures of the rate study."""

from collections.abc import Iterator
from functools import partial

from matplotlib.figure import Figure

from ...results.result import Result
from ..efficiency import rate_cdf, spectral_efficiency
from .layout import by_size
from .rates import SIMULATED, rate_figures


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """Both rates, and their spread over users at the middle SNR."""
    config = result.config
    note = f"Channel: {config['channel']['kind']}. {SIMULATED}"
    yield from rate_figures(result, "ergodic", note, spectral_efficiency)
    yield from rate_figures(
        result, "outage", f"{100 * config['outage']:g}% outage. {note}", spectral_efficiency
    )
    snr_db = sorted(config["snr_db"])[len(config["snr_db"]) // 2]
    for name, figure in by_size("rate_cdf", result, partial(rate_cdf, snr_db=snr_db)):
        figure.suptitle(f"SNR {snr_db:g} dB")
        yield name, figure
