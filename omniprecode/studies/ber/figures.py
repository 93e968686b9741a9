"""Figures of the ber study."""

from collections.abc import Iterator

import numpy as np

from ...plots.figures.rate_sheets import rate_sheets, served_sheets
from ...plots.figures.sheet import Sheet
from ...plots.live import live_rates
from ...results.result import Result


def sheets(result: Result) -> Iterator[Sheet]:
    """Error rates, and the Eb/N0 that serves most directions."""
    config = result.config
    method = "simulated" if config["estimator"] == "plain" else "importance sampling"
    note = f"Channel: {config['channel']['kind']}. Points: {method}, with 95% intervals."
    has_theory = ~np.isnan(result.table["ber_theory"])
    if has_theory.any():
        note += " Lines: theory." if has_theory.all() else " Lines: theory, where known."
    yield from rate_sheets(result, "ber", "The uncoded bit error rate", note)
    yield from served_sheets(result, f"a bit error rate of {config['target_ber']:g}")


live = live_rates
