"""The definition of Eb/N0."""

from ..core.checks import check_number


def noise_power(ebno_db: float, bits_per_use: float) -> float:
    """N0, when every channel use carries unit energy over all its streams and antennas.

    Eb is all transmitted energy per information bit, so ``bits_per_use`` must count every code's
    rate and any pilots: N0 = 1 / (Eb/N0 x bits_per_use).

    >>> noise_power(10, bits_per_use=2)
    0.05
    """
    ebno_db = check_number("ebno_db", ebno_db, -300, 300)
    bits_per_use = check_number("bits_per_use", bits_per_use, 1e-12)
    return 10 ** (-ebno_db / 10) / bits_per_use
