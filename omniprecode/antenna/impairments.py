"""What real hardware does to weights.

A fault is a function in `fault_effects` and one field of `Impairments`. Its config key, its sweep,
its place in the theory and its figure all follow from that field.
"""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass, field, fields
from typing import Any

import numpy as np

from ..core.checks import check_integer, check_number, check_type
from ..core.errors import errors_about
from ..core.randomness import generator
from ..core.types import Array, Span
from ..core.weights import WeightsLike, as_streams
from ..sending.beam_sweep import BeamSweep, SweepArray
from ..sending.precoder import Precoder, as_precoder, keeping_scheme, with_weights
from . import fault_effects as effects
from .geometry import URA, check_array
from .spectrum import Spectrum

_Generator = np.random.Generator
_NO_GENERATOR: Any = None  # for a fault that is not random


@dataclass(frozen=True)
class Fault:
    """One kind of fault. Without ``limits`` it is not swept, and ``check`` reads its value.

    A random fault multiplies each antenna by its own factor f. Its ``moments`` give E|f|^2 and
    E[f^2], each over the squared mean of f.
    """

    apply: Callable[[URA, Array, Any, _Generator], Array]
    meaning: str
    axis_label: str = ""
    limits: Span | None = None
    is_whole: bool = False
    moments: Callable[[float], tuple[float, float]] | None = None
    check: Callable[[Any], Any] | None = None
    couples: bool = False  # so it comes last, after the amplifiers


def _fault(default: float | None, *description: Any, **more: Any) -> Any:
    return field(default=default, metadata={"fault": Fault(*description, **more)})


@dataclass(frozen=True, eq=False)
class Impairments:
    r"""The faults of a transmitter, which `apply` draws in the order below.

    Stream $n$'s weights $w_n$ become $C \, \mathrm{diag}(f) \, Q(w_n)$, where $Q$ rounds the
    phases, $f$ holds each antenna's gain error, phase error and failure, and $C$ is the mutual
    coupling. All streams share $f$. On a panel of subarrays, an antenna here is a port.

    Parameters
    ----------
    phase_bits : int, optional
        Each stream's phases round to this many bits.
    gain_error_db, phase_error_deg : float
        The standard deviations of each antenna's Gaussian gain and phase errors.
    dead_fraction : float
        The chance that an antenna is dead.
    dead_antennas : array_like, optional
        Those known to be dead: pairs (row, column) from 0, or a Boolean mask of the array's shape.
    coupling_db : float, optional
        Between nearest neighbours in a panel. It falls as 1 / distance, with the phase of the path.
    coupling_matrix : array_like, optional
        $C$, of shape (antennas, antennas), in antenna order.
    coupling_spectrum : optional
        Leave it out. A matrix from `load_coupling` sets it to its file's other frequencies.

    Examples
    --------
    >>> array, pair = op.URA(8, 8), op.golay_set((8, 8))
    >>> radiated = Impairments(coupling_db=-20).apply(array, pair)
    >>> round(op.pattern_metrics(array, radiated).ripple_db)
    7
    """

    phase_bits: int | None = _fault(
        None,
        effects.round_phases,
        "Each stream's phases round to this many bits.",
        "Phase-shifter bits",
        (1, 32),
        is_whole=True,
    )
    gain_error_db: float = _fault(
        0,
        effects.add_gain_errors,
        "The standard deviation of each antenna's gain.",
        "Gain error (dB rms)",
        (0, 20),
        moments=effects.gain_error_moments,
    )
    phase_error_deg: float = _fault(
        0,
        effects.add_phase_errors,
        "The standard deviation of each antenna's phase.",
        "Phase error (degrees rms)",
        (0, 180),
        moments=effects.phase_error_moments,
    )
    dead_fraction: float = _fault(
        0,
        effects.fail_at_random,
        "The chance that an antenna is dead.",
        "Fraction of antennas dead",
        (0, 0.95),
        moments=effects.failure_moments,
    )
    coupling_db: float | None = _fault(
        None,
        effects.couple_by_distance,
        "The mutual coupling between nearest neighbours in a panel. It falls as 1 / distance.",
        "Coupling between neighbours (dB)",
        (-200, 0),
        couples=True,
    )
    coupling_matrix: Array | None = _fault(
        None,
        effects.couple_by_matrix,
        "An antennas x antennas matrix C, by which the weights w become C w.",
        check=effects.checked_matrix,
        couples=True,
    )
    dead_antennas: Sequence[Sequence[int]] | Array | None = _fault(
        None,
        effects.remove_dead,
        "The [row, column] of each antenna that is known to be dead, counting from 0.",
        check=effects.checked_places,
    )
    _: KW_ONLY
    coupling_spectrum: InitVar[Spectrum | None] = None

    def __post_init__(self, coupling_spectrum: Spectrum | None) -> None:
        spectrum = getattr(self.coupling_matrix, "spectrum", coupling_spectrum)
        for name, fault in FAULTS.items():
            value = getattr(self, name)
            if value is None and not fault.moments:
                continue
            if fault.limits:
                check = check_integer if fault.is_whole else check_number
                value = check(name, value, *fault.limits)
            elif fault.check:
                with errors_about(name):
                    value = fault.check(value)
            object.__setattr__(self, name, value)
        # A copy keeps the spectrum, unless it was given another matrix.
        if spectrum and np.array_equal(self.coupling_matrix, spectrum.at(spectrum.centre_ghz)):  # type: ignore[arg-type]
            object.__setattr__(self, "coupling_spectrum", spectrum)

    @property
    def is_random(self) -> bool:
        """Whether two transmitters with these figures differ."""
        return any(fault.moments and getattr(self, name) for name, fault in FAULTS.items())

    def apply(
        self,
        array: URA,
        weights: WeightsLike,
        seed: int | _Generator = 1,
        dual_polarised: bool | None = None,
    ) -> Any:
        """The weights that one such transmitter radiates.

        Patterns and links scale any weights back to a total power of 1: they show the change of
        shape, and not the power that dead antennas lose. If every antenna in use dies, the weights
        are all zero, and other functions refuse them. So count such draws yourself, or give these
        faults to `pattern_metrics` or a study, where a silent transmitter is an outcome.

        Parameters
        ----------
        array : URA
            The antenna array.
        weights : array_like, GolaySet or Precoder
            What is set at the ports, of shape (streams, rows, columns).
        seed : int or numpy.random.Generator
            The same seed gives the same transmitter, so pass a generator to draw many.
        dual_polarised : bool, optional
            Whether each stream has amplifiers, and so errors, of its own. A `Precoder` says so
            itself.

        Returns
        -------
        ndarray or Precoder
            Of shape (streams, rows, columns). A `Precoder` stays one. So does a `BeamSweep`, which
            then serves as an array too.

        Examples
        --------
        >>> sent = op.Precoder(op.golay_set((4, 8)), scheme="dual-polarised")
        >>> Impairments(phase_error_deg=5).apply(op.URA(4, 8), sent, seed=7)
        Precoder(2 matrices of 4x8, scheme dual-polarised)
        """
        streams, rng = as_streams(weights, check_array(array).shape), generator(seed)
        weights = keeping_scheme(weights)
        if isinstance(weights, Precoder) and dual_polarised is not None:
            weights = as_precoder(weights, dual_polarised=bool(dual_polarised))
        if isinstance(weights, Precoder):  # which may have put one matrix on two polarisations
            streams = as_streams(weights, array.shape)
        if dual_polarised or getattr(weights, "is_dual_polarised", False):
            faulty = np.concatenate([self._drawn(array, one[np.newaxis], rng) for one in streams])
        else:
            faulty = self._drawn(array, streams, rng)
        if isinstance(weights, Precoder):
            return with_weights(weights, faulty)
        if isinstance(weights, BeamSweep) and faulty.any():
            return SweepArray(faulty, weights.combining, weights.recipe)
        return faulty

    def _drawn(self, array: URA, weights: Array, rng: _Generator) -> Array:
        """Apply every fault to streams that share their amplifiers."""
        for name, fault in FAULTS.items():
            value = getattr(self, name)
            # Every random fault draws if any does, even at a value of 0. So each gets the same
            # random numbers at every point of a sweep.
            applies = self.is_random if fault.moments else value is not None
            if applies:
                weights = fault.apply(array, weights, value, rng)
        return weights


_IN_FIELD_ORDER = {each.name: each.metadata["fault"] for each in fields(Impairments)}
# In the order in which they act: coupling comes last.
FAULTS: dict[str, Fault] = {
    **{name: fault for name, fault in _IN_FIELD_ORDER.items() if not fault.couples},
    **{name: fault for name, fault in _IN_FIELD_ORDER.items() if fault.couples},
}
_COUPLINGS = [name for name, fault in FAULTS.items() if fault.couples]


def as_impairments(impairments: Impairments | None) -> Impairments:
    """A caller's faults, checked. None is an ideal transmitter."""
    if impairments is None:
        return Impairments()
    return check_type("impairments", impairments, Impairments, "op.Impairments(coupling_db=-20)")


def coupled(array: URA, faults: Impairments, weights: Array) -> Array:
    """The weights after coupling alone."""
    for fault, value in _couplings(faults):
        weights = fault.apply(array, weights, value, _NO_GENERATOR)
    return weights


def coupled_adjoint(array: URA, faults: Impairments, weights: Array) -> Array:
    """The conjugate transpose of `coupled`, which takes a gradient back to the ports."""
    for fault, value in reversed(_couplings(faults)):
        transposed = value.T if isinstance(value, np.ndarray) else value  # by distance is symmetric
        weights = fault.apply(array, weights.conj(), transposed, _NO_GENERATOR).conj()
    return weights


def _couplings(faults: Impairments) -> list[tuple[Fault, Any]]:
    return [
        (FAULTS[name], getattr(faults, name))
        for name in _COUPLINGS
        if getattr(faults, name) is not None
    ]


def error_moments(faults: Impairments) -> tuple[float, float] | None:
    """E|e|^2 and E[e^2], where an antenna's factor is its mean times 1 + e.

    None if there is quantisation or coupling, which are not independent errors.
    """
    moments = np.ones(2)
    for name, fault in FAULTS.items():
        if fault.moments:
            moments *= fault.moments(getattr(faults, name))
        elif getattr(faults, name) is not None:
            return None
    return float(moments[0] - 1), float(moments[1] - 1)
