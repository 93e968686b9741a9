"""The model that stands in for a solver is itself held to textbook values and to energy."""

import numpy as np
import oracles
import pytest
from coupled_dipoles import Dipoles


def test_the_impedances_are_the_textbooks():
    side_by_side = Dipoles(1, 3, reflector=None).impedances[0]
    assert side_by_side == pytest.approx([73.1 + 42.5j, -12.5 - 29.9j, 4.0 + 17.7j], abs=0.07)
    end_to_end = Dipoles(2, 1, (1.0, 0.5), reflector=None).impedances[0, 1]
    assert end_to_end == pytest.approx(-4.1 - 0.7j, abs=0.07)


def test_a_lone_dipole_has_its_directivity_less_its_mismatch():
    accepted = 1 - ((73.08 - 50) / (73.08 + 50)) ** 2
    gain = Dipoles(1, 1, reflector=None).gain([[1]], 25, 0)
    assert oracles.db(gain / accepted) == pytest.approx(2.15, abs=0.005)


def test_a_lag_toward_y_and_toward_the_ground_steers_there():
    dipoles = Dipoles(4, 6)
    _, y, z = dipoles.centres.T
    assert (y[0], z[0], y[1], z[1]) == pytest.approx((-1.25, 0.9, -1.25, 0.3))
    waves = np.exp(-2j * np.pi * (0.5 * y - 0.25 * z))
    azimuths, elevations = np.meshgrid(np.arange(-90, 91), np.arange(-90, 91))
    peak = dipoles.gain([waves], azimuths, elevations).argmax()
    assert (azimuths.flat[peak], elevations.flat[peak]) == pytest.approx((31, -14.5), abs=2)


@pytest.mark.parametrize("reflector", [None, 0.25])
@pytest.mark.parametrize("slants_deg", [(0,), (45, -45)])
def test_the_power_that_the_ports_accept_is_radiated(slants_deg, reflector):
    """The circuit knows only near fields, and the integral only far ones."""
    dipoles = Dipoles(2, 3, slants_deg=slants_deg, reflector=reflector)
    waves = np.random.default_rng(1).normal(size=(len(dipoles), 2)) @ (1, 1j)
    waves /= np.linalg.norm(waves)
    nodes, weights = np.polynomial.legendre.leggauss(40)
    azimuths, elevations = 90 * nodes, 90 * nodes[:, None]
    areas = np.outer(weights, weights) * np.cos(np.radians(elevations)) * (np.pi / 2) ** 2
    gains = sum(dipoles.gain([waves], azimuths + turn, elevations) for turn in (0, 180))
    accepted = dipoles.accepted_watts(waves)
    assert (gains * areas).sum() / (4 * np.pi) == pytest.approx(accepted, rel=1e-6)
    assert 0.5 < accepted < 1
    np.testing.assert_allclose(dipoles.impedances, dipoles.impedances.T, atol=1e-6)
