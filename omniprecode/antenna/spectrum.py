"""What a file holds at frequencies other than the one at which it was read."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np


class Spectrum:
    """A file's frequencies, and ``read``, which gives its contents at one. It must be picklable.

    ``read`` gives None between two frequencies that are too far apart to interpolate. ``digest``
    names the contents at all frequencies, where they stay in their files until they are needed.
    """

    def __init__(
        self,
        centre_ghz: float,
        frequencies_ghz: Iterable[float],
        read: Callable[[float], Any],
        digest: str = "",
    ) -> None:
        self.centre_ghz, self.frequencies_ghz = centre_ghz, np.array(list(frequencies_ghz))
        self._read, self.digest = read, digest
        self._contents: dict[float, Any] = {}

    def at(self, frequency_ghz: float) -> Any:
        """The contents at a frequency, which are read once."""
        if frequency_ghz not in self._contents:
            self._contents[frequency_ghz] = self._read(frequency_ghz)
        return self._contents[frequency_ghz]

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy for a worker leaves behind what has been read."""
        return Spectrum, (self.centre_ghz, self.frequencies_ghz, self._read, self.digest)
