"""Figures of the ber study."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from ...results.result import Result
from ..rates import EBNO, level_of
from .rates import rate_figures, served_figures


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """Error rates, and the Eb/N0 that serves most directions."""
    config = result.config
    method = "simulated" if config["estimator"] == "plain" else "importance sampling"
    has_theory = not np.isnan(result.table["ber_theory"]).all()
    note = f"Channel: {config['channel']['kind']}. Points: {method}, with 95% intervals."
    if has_theory:
        note += " Lines: theory" + (", where known." if config["csi"] != "perfect" else ".")
    yield from rate_figures(result, "ber", note)
    level = EBNO if level_of(result) == "ebno_db" else "SNR"
    title = f"{level} at which 95% of directions reach a BER of {config['target_ber']:g}"
    yield from served_figures(result, title)
