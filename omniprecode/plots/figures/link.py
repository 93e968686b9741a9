"""Figures of the link study."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from ...results.result import Result
from ..power import power_cdf
from .layout import by_size
from .rates import rate_figures


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """Block and bit error rates, and the power that dropped users receive."""
    config = result.config
    note = (
        f"Channel: {config['channel']['kind']}. Coding: {config['coding']['kind']}. "
        f"CSI: {config['csi']}. Bars: 95% intervals."
    )
    yield from rate_figures(result, "bler", note)
    yield from rate_figures(result, "ber", note)
    table = result.tables.get("power", {})
    for name, figure in by_size("power_cdf", result, power_cdf) if table else ():
        if "users" in table:
            figure.suptitle(
                f"{table['users'][0]:,} users over the sector. Bars: 95% intervals.", fontsize=9
            )
        yield name, figure
