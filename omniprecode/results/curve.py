"""One simulated error-rate curve."""

from dataclasses import dataclass

from ..core.types import Array


@dataclass(frozen=True, eq=False)
class BerCurve:
    """A bit error rate against Eb/N0, as `simulate_ber` returns it.

    Each field but ``smooth_theory`` has a value for each Eb/N0, like a column of the ber study.

    Parameters
    ----------
    ebno_db : ndarray
        Eb/N0, in dB.
    ber : ndarray
        The bit error rate. Where no error was seen, it is the upper end of the interval.
    ber_low, ber_high : ndarray
        The ends of the rate's 95% interval.
    ber_theory : ndarray
        The exact rate, or NaN where none is known.
    bits, errors : ndarray
        The number of bits sent, and of bit errors seen. Only the plain estimator counts errors.
    stopped_by : ndarray of str
        ``precision``, or ``budget`` if ``max_bits`` ran out first.
    upper_bound : ndarray of bool
        True where no error was seen, so that ``ber`` is only an upper bound.
    bits_per_use : ndarray
        The bits that each channel use carries.
    trials : ndarray
        The number of independent trials behind the interval.
    smooth_theory : ndarray
        The exact rate at finer steps, of shape (2, steps): a row of Eb/N0 in dB, and one of rates.

    Examples
    --------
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
