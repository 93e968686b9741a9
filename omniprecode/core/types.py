"""The types that every layer uses."""

from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Arrays = Sequence[Array]
Span = tuple[float, float]  # low, high
Tally = dict[str, Array]  # what a unit of work gives back

Say = Callable[[str], None]  # is told what is going on
Progress = Callable[[str, int, int], None]  # is told that, with the work done and its total
