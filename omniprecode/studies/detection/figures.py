"""Figures of the detection study."""

from collections.abc import Iterator

from ...plots.efficiency import detection_time
from ...plots.figures.rate_sheets import SIMULATED, rate_sheets, served_sheets
from ...plots.figures.sheet import Sheet, by_size
from ...plots.live import live_rates
from ...results.result import Result


def sheets(result: Result) -> Iterator[Sheet]:
    """Misses, and the energy and the time that reach most directions."""
    config = result.config
    note = f"Channel: {config['channel']['kind']}. False alarms: {config['false_alarm']:g}. "
    yield from rate_sheets(result, "miss", "The chance of missing a burst", note + SIMULATED)
    goal = f"a miss of {config['target_miss']:g}"
    yield from served_sheets(result, goal)
    caption = (
        f"The time in which 95% of directions reach {goal}. With little power, time follows "
        "energy. With much, a sweep still needs a slot for each beam."
    )
    yield from by_size("time_to_serve", caption, result, detection_time)


live = live_rates
