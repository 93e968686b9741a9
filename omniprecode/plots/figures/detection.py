"""Figures of the detection study."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from ...results.result import Result
from ..efficiency import detection_time
from .layout import by_size
from .rates import SIMULATED, rate_figures, served_figures


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """Misses, and the energy and the time that reach most directions."""
    config = result.config
    note = f"Channel: {config['channel']['kind']}. False alarms: {config['false_alarm']:g}. "
    yield from rate_figures(result, "miss", note + SIMULATED)
    goal = f"to reach 95% of directions with a miss of {config['target_miss']:g}"
    yield from served_figures(result, f"The burst's SNR {goal}")
    for name, figure in by_size("time_to_serve", result, detection_time):
        figure.suptitle(f"The time {goal}")
        yield name, figure
