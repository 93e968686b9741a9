"""Figures of the link study."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from ..result import Result
from .rates import rate_figures
from .style import cdf_figures


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """Block and bit error rates, and the power that dropped users receive."""
    config = result.config
    note = (
        f"Channel: {config['channel']['kind']}. Coding: {config['coding']['kind']}. "
        f"CSI: {config['csi']}. Bars: 95% intervals."
    )
    yield from rate_figures(result.table, "bler", "Block error rate", note)
    yield from rate_figures(result.table, "ber", "Bit error rate", note)
    if "power" in result.tables:
        yield from cdf_figures(
            "power_cdf",
            result.tables["power"],
            list(result.arrays["power_db"]),
            "Received over transmitted power (dB)",
            "Fraction of users below",
        )
