"""Figures of the link study."""

from collections.abc import Iterator

from ...plots.figures.rate_sheets import rate_sheets
from ...plots.figures.sheet import Sheet, by_size
from ...plots.live import live_rates
from ...plots.received_power import power_cdf
from ...results.result import Result


def sheets(result: Result) -> Iterator[Sheet]:
    """Block and bit error rates, and the power that dropped users receive."""
    config = result.config
    note = (
        f"Channel: {config['channel']['kind']}. Coding: {config['coding']['kind']}. "
        f"CSI: {config['csi']}. Bars: 95% intervals."
    )
    yield from rate_sheets(result, "bler", "The block error rate", note)
    yield from rate_sheets(result, "ber", "The bit error rate after decoding", note)
    if table := result.tables.get("power"):
        caption = "The power that dropped users receive."
        if "users" in table:
            caption += f" There are {table['users'][0]:,} over the sector. Bars: 95% intervals."
        yield from by_size("power_cdf", caption, result, power_cdf)


live = live_rates
