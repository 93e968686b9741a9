"""The definition of Eb/N0."""

from ..core.checks import check_number


def noise_power(ebno_db: float, bits_per_use: float) -> float:
    r"""The noise density $N_0$ at a given $E_b / N_0$.

    Every channel use carries unit energy over all its streams and antennas, and $E_b$ is all
    transmitted energy per information bit. So with $b$ bits to a use,

    $$N_0 = \frac{1}{b \, (E_b / N_0)}$$

    Parameters
    ----------
    ebno_db : float
        $E_b / N_0$ in dB.
    bits_per_use : float
        Information bits per channel use. It must count every code's rate and any pilots.

    Returns
    -------
    float
        $N_0$, linear and relative to the energy of one channel use.

    Examples
    --------
    >>> noise_power(10, bits_per_use=2)
    0.05
    """
    ebno_db = check_number("ebno_db", ebno_db, -300, 300)
    bits_per_use = check_number("bits_per_use", bits_per_use, 1e-12)
    return 10 ** (-ebno_db / 10) / bits_per_use
