"""One simulated error-rate curve."""

from dataclasses import dataclass

from ..core.types import Array


@dataclass(frozen=True, eq=False)
class BerCurve:
    """What `simulate_ber` found. Each field has a value for each Eb/N0, as in the ber study.

    ``ber_low`` and ``ber_high`` are the 95% interval, from ``trials`` independent trials. Where
    no error was seen, ``upper_bound`` is true and ``ber`` is that interval's upper end.
    ``ber_theory`` is NaN where no exact rate is known. ``smooth_theory`` holds two rows, of
    Eb/N0 and of that rate, at finer steps.

    >>> op.simulate_ber(op.URA(2, 2), op.golay_set((2, 2)), [0, 20], max_bits=1e4).upper_bound
    array([False,  True])
    """

    ebno_db: Array
    ber: Array
    ber_low: Array
    ber_high: Array
    ber_theory: Array
    bits: Array
    errors: Array
    stopped_by: Array
    upper_bound: Array
    bits_per_use: Array
    trials: Array
    smooth_theory: Array
