"""Figures of the rate study."""

from collections.abc import Iterator
from functools import partial

from ...plots.efficiency import rate_cdf, spectral_efficiency
from ...plots.figures.rate_sheets import SIMULATED, rate_sheets
from ...plots.figures.sheet import Sheet, by_size
from ...plots.live import live_rates
from ...results.result import Result


def sheets(result: Result) -> Iterator[Sheet]:
    """The mean and outage rates, and the rate's spread over users at the middle SNR."""
    config = result.config
    note = f"Channel: {config['channel']['kind']}. {SIMULATED}"
    outage = f"{100 * config['outage']:g}% outage"
    yield from rate_sheets(
        result, "ergodic", "The mean spectral efficiency", note, spectral_efficiency
    )
    yield from rate_sheets(
        result, "outage", f"The spectral efficiency at {outage}", note, spectral_efficiency
    )
    snr_db = sorted(config["snr_db"])[len(config["snr_db"]) // 2]
    counted = result.tables["users"]["over"][0]
    yield from by_size(
        "rate_cdf",
        f"How the rate is spread over {counted}, at an SNR of {snr_db:g} dB.",
        result,
        partial(rate_cdf, snr_db=snr_db),
    )


live = live_rates
