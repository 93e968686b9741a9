"""The types that every layer uses."""

from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Arrays = Sequence[Array]
Span = tuple[float, float]  # low, high
Tally = dict[str, Array]  # the named counts and sums that a unit of work gives back

StatusCallback = Callable[[str], None]  # takes a line on what is going on
ProgressCallback = Callable[[str, int, int], None]  # takes that, the work done and its total
