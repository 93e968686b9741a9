import numpy as np
import oracles
import pytest
from scipy import integrate, optimize, stats

import omniprecode as op
from omniprecode.antenna.response import response_of
from omniprecode.baseband.link import Link
from omniprecode.baseband.theory import least_ebno, mean_ber
from omniprecode.channels import fading
from omniprecode.core.modulation import MODULATIONS


def link(size, modulation, ebno_db, k_factor, count=2, **options):
    """A Golay set's link to one user, at 30 degrees azimuth and -10 degrees elevation."""
    weights = op.golay_set(size, count).arrays
    channel = fading.rician(
        response_of(op.URA(*size)), weights, np.array(30), np.array(-10), k_factor
    )
    return Link(
        op.space_time_code(streams=count), MODULATIONS[modulation], channel, ebno_db, **options
    )


@pytest.mark.parametrize(
    ("modulation", "ebno_db", "k_factor", "printed"),
    [
        ("qpsk", 6, np.inf, "2.388e-03"),
        ("qpsk", 6, 0, "2.39e-02"),
        ("16qam", 10, np.inf, "1.754e-03"),
    ],
)
def test_known_rates_to_their_printed_digits(modulation, ebno_db, k_factor, printed):
    found = mean_ber(link((8, 8), modulation, ebno_db, k_factor))
    decimals = len(printed.partition("e")[0]) - len("0.")
    assert f"{found:.{decimals}e}" == printed


@pytest.mark.parametrize("ebno_db", [-20, 0, 10, 40])
@pytest.mark.parametrize("antennas", [1, 3])
def test_equal_rayleigh_branches(ebno_db, antennas):
    found = mean_ber(link((8, 8), "qpsk", ebno_db, 0, receive_antennas=antennas))
    expected = oracles.qpsk_in_rayleigh(ebno_db + 10 * np.log10(antennas), 2 * antennas)
    assert found == pytest.approx(expected, rel=1e-6, abs=0)


def test_the_1x3_pair_follows_its_own_eigenvalues():
    # Partial fractions for branches with a third and two thirds of the energy.
    weak, strong = (oracles.qpsk_in_rayleigh(10 + 10 * np.log10(s), 1) for s in (1 / 3, 2 / 3))
    found = mean_ber(link((1, 3), "qpsk", 10, 0))
    assert found == pytest.approx(2 * strong - weak, rel=1e-8)
    assert found > 1.05 * oracles.qpsk_in_rayleigh(10, 2)


def test_rician_against_the_noncentral_chi_square():
    k, snr = 3.0, 10**0.8
    power = stats.ncx2(4, 4 * k, scale=1 / (4 * (1 + k)))
    expected, _ = integrate.quad(lambda x: oracles.q(np.sqrt(2 * snr * x)) * power.pdf(x), 0, 20)
    assert mean_ber(link((8, 8), "qpsk", 8, k)) == pytest.approx(expected, rel=1e-6)


def test_the_ebno_that_serves_a_share_of_users():
    weights, array = oracles.random_weights(1, 3, 4), op.URA(3, 4)
    users = op.Region((-60, 60), (-30, 0)).sample(fading.SECTOR_USERS)
    channel = fading.rician(response_of(array), weights, *users)
    served = least_ebno(
        [Link(op.space_time_code(streams=1), MODULATIONS["qpsk"], channel, 0)], 1e-3, 0.95
    )
    needed = optimize.brentq(lambda snr: oracles.q(np.sqrt(2 * snr)) - 1e-3, 1, 100)
    weakest = np.percentile(np.abs(oracles.fields(weights, 0.5, *users)) ** 2, 5)
    assert served == pytest.approx(10 * np.log10(needed / weakest), abs=0.02)


def test_sector_users_are_even_in_solid_angle():
    azimuths, elevations = op.Region((-60, 60), (0, 90)).sample(fading.SECTOR_USERS)
    assert np.mean(elevations < 30) == pytest.approx(0.5, abs=1e-3)
    assert np.mean((azimuths < -30) & (elevations < 30)) == pytest.approx(0.125, abs=1e-3)
