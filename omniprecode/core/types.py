"""The types that every layer uses."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import numpy.typing as npt
from typing_extensions import TypeAliasType

# These have names of their own, which help() shows in the place of NumPy's long unions.
Array = TypeAliasType("Array", npt.NDArray[Any])
ComplexArray = TypeAliasType("ComplexArray", npt.NDArray[np.complex128])
ArrayLike = TypeAliasType("ArrayLike", npt.ArrayLike)
Arrays = Sequence[Array]
Span = tuple[float, float]  # low, high
Tally = dict[str, Array]  # the named counts and sums that a unit of work gives back

StatusCallback = Callable[[str], None]  # takes a line on what is going on
ProgressCallback = Callable[[str, int, int], None]  # takes that, the work done and its total
