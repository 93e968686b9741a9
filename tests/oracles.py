"""Slow, plain versions of the definitions. They share no code with the package."""

import numpy as np
from scipy import signal, special


def autocorrelation(array):
    """R[d] = sum over i of A[i] conj A[i - d], term by term."""
    array = np.asarray(array, complex)
    return signal.correlate(array, array, method="direct")


def is_complementary(arrays, tolerance=0.0):
    """The arrays may differ in size."""
    largest = np.max([np.shape(array) for array in arrays], axis=0)
    padded = [np.pad(a, [(0, n) for n in largest - np.shape(a)]) for a in arrays]
    total = np.abs(sum(map(autocorrelation, padded))).ravel()
    middle = total.size // 2
    return bool(np.delete(total, middle).max(initial=0) <= tolerance * total[middle])


def is_golay(arrays, shape, count, tolerance=0.0):
    """Complementary, of the right size, and with every entry on the unit circle."""
    arrays = np.asarray(arrays, complex)
    sized = arrays.shape == (count, *shape)
    return (
        sized and np.abs(np.abs(arrays) - 1).max() <= 1e-12 and is_complementary(arrays, tolerance)
    )


def steering(shape, spacing, azimuth_deg, elevation_deg):
    """Each antenna's phase toward each direction, as (*angles, rows, columns)."""
    rows, columns = shape
    down, across = np.broadcast_to(spacing, 2)
    z = -down * (np.arange(rows)[:, None] - (rows - 1) / 2)
    y = across * (np.arange(columns) - (columns - 1) / 2)
    az, el = (np.radians(angle)[..., None, None] for angle in (azimuth_deg, elevation_deg))
    return np.exp(2j * np.pi * (y * np.cos(el) * np.sin(az) + z * np.sin(el)))


def fields(weights, spacing, azimuth_deg, elevation_deg):
    """Each stream's field as one sum over all antennas, at total power 1."""
    phases = steering(weights.shape[1:], spacing, azimuth_deg, elevation_deg)
    return np.einsum("nrc,...rc->n...", weights / np.linalg.norm(weights), phases)


def q(x):
    return special.erfc(x / np.sqrt(2)) / 2


def qpsk_in_rayleigh(ebno_db, branches):
    """Maximum-ratio combining of equal branches that share the bit's energy (Proakis)."""
    snr = 10 ** (ebno_db / 10) / branches
    p = (1 - np.sqrt(snr / (1 + snr))) / 2
    terms = (special.comb(branches - 1 + k, k) * (1 - p) ** k for k in range(branches))
    return p**branches * sum(terms)


def random_weights(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal((*shape, 2)) @ [1, 1j]


def within_interval(table, expected, name="ber", widths=2.0):
    """Whether each row's 95% interval, widened to about four deviations, holds its value."""
    rate, low, high = (table[name + end] for end in ("", "_low", "_high"))
    return np.all(
        (rate - widths * (rate - low) <= expected) & (expected <= rate + widths * (high - rate))
    )
