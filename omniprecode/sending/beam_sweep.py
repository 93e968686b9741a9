"""The value that `beam_sweep` returns. Public functions turn it into a `Precoder`."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ..core.checks import choose
from ..core.errors import InputError
from ..core.types import ComplexArray
from ..core.weights import HoldsWeights, checked_weights, described
from .precoder import COMBININGS, Precoder


@dataclass(frozen=True, eq=False, repr=False)
class BeamSweep(HoldsWeights):
    """Beams that are sent in turn.

    It is accepted wherever weights are, and means the same as a `Precoder` with this
    ``combining``. The n beams share the total energy, so every gain is 1 / n of a beam's own. A
    file, or an array made from it, keeps the beams alone: to save the combining too, save
    ``Precoder(sweep)``.

    Parameters
    ----------
    arrays : array_like
        The beams, of shape (beams, rows, columns).
    combining : {"best", "all"}
        Whether the receiver takes the best beam or combines all.
    recipe : str
        How the beams were made.

    Examples
    --------
    >>> sweep = BeamSweep([[[1, 1]], [[1, -1]]])
    >>> op.beampattern(op.URA(1, 2), sweep, azimuth_deg=[0, 30]).round(9)
    array([1. , 0.5])
    """

    arrays: ComplexArray
    combining: str = "best"
    recipe: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "combining", choose("combining", self.combining, COMBININGS))
        given = self.arrays
        if isinstance(given, Precoder) and Precoder(given, combining=self.combining) != given:
            raise InputError(f"{given!r} says how it is sent: set its own combining instead")
        object.__setattr__(self, "arrays", checked_weights(self.arrays))
        if self.arrays.ndim != 3:
            raise InputError(f"a sweep has the shape (beams, rows, columns), not {self.shape}")

    def __repr__(self) -> str:
        return f"BeamSweep({described(self.shape)}, combining {self.combining})"


class SweepArray(BeamSweep, NDArrayOperatorsMixin):
    """A sweep that also does all that its array does.

    `Impairments.apply` promises an array, and a sweep must not lose its combining there. Copies
    and multiples of this are sweeps too.
    """

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "arrays":
            raise AttributeError(name)
        return getattr(self.arrays, name)

    def __setitem__(self, index: Any, value: Any) -> None:
        self.arrays[index] = value

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if "out" in options:
            options["out"] = _plain_arrays(options["out"])
        result = getattr(ufunc, method)(*_plain_arrays(inputs), **options)
        if result is self.arrays:  # as after w /= 2
            return self
        are_weights = np.iscomplexobj(result) and np.shape(result) == self.shape
        if are_weights and result.any() and np.isfinite(result).all():
            return replace(self, arrays=result)
        return result

    def copy(self) -> "SweepArray":
        """The same sweep, in an array of its own."""
        return replace(self, arrays=self.arrays.copy())

    def conj(self) -> "SweepArray":
        """The sweep of the conjugate beams."""
        return replace(self, arrays=self.arrays.conj())


def _plain_arrays(values: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(value.arrays if isinstance(value, SweepArray) else value for value in values)
