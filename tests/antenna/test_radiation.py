"""The power radiated over the power fed, beside closed forms and sums over the sphere."""

import numpy as np
import oracles
import pytest
from config_keys import run
from hypothesis import given
from hypothesis import strategies as st
from oracles import db
from scipy import special

import omniprecode as op
from omniprecode.antenna.response import response_of


def radiated_db(array, weights):
    return op.pattern_metrics(array, weights, (0, 1), (0, 1)).radiated_power_db


@pytest.mark.parametrize(
    ("array", "weights", "expected"),
    [
        (op.URA(8, 8), np.ones((8, 8)), -1.68),
        (op.URA(8, 8, 0.25), np.ones((8, 8)), 4.10),
        (op.URA(8, 8, element="tr38901"), np.ones((8, 8)), 2.62),
        (op.URA(8, 8, element="tr38901"), op.golay_set((8, 8)), -1.83),
        (op.URA(5, 6, 0.3, "cosine"), op.golay_set((5, 6)), 0),
    ],
)
def test_reference_values(array, weights, expected):
    assert radiated_db(array, weights) == pytest.approx(expected, abs=0.006)


@given(st.integers(1, 5), st.integers(1, 5), st.floats(0.05, 3), st.floats(0.05, 3))
def test_isotropic_and_cosine_elements_have_closed_forms(rows, columns, down, across):
    weights = oracles.random_weights(2, rows, columns)
    z, y = (np.indices((rows, columns)).reshape(2, -1).T * [down, across]).T
    x = 2 * np.pi * np.hypot(z - z[:, None], y - y[:, None]).clip(1e-9)
    flat = weights.reshape(2, -1) / np.linalg.norm(weights)
    for element, matrix in ("isotropic", np.sin(x) / x), ("cosine", 2 * special.j1(x) / x):
        found = response_of(op.URA(rows, columns, (down, across), element)).radiation.power(weights)
        assert found == pytest.approx(np.vdot(flat, flat @ matrix).real, abs=1e-4)


def test_a_tilted_panel_of_subarrays_through_a_study():
    weights = oracles.beam((3, 5), (2.1, 0.5), 25, -6)
    table = run("beampattern", "3x5", array=oracles.PANEL, precoders=[weights], grid_step_deg=30)
    expected = oracles.sphere_mean(lambda az, el: oracles.panel_gain(weights, az, el))
    assert table.table["radiated_power_db"] == pytest.approx([db(expected)], abs=0.002)


def lopsided(azimuth_deg, elevation_deg):
    """Stronger to the left and downward, and strong in the panel's own plane."""
    az, el = np.radians(azimuth_deg), np.radians(elevation_deg)
    return 1 + 0.6 * np.cos(el) * np.sin(az) - 0.3 * np.sin(el)


@pytest.mark.parametrize("spacing", [0.4, 70.3], ids=["near lags", "far lags too"])
def test_an_element_with_no_symmetry_at_any_aperture(spacing):
    """For G = 1 + c . u, the mean of G exp(j x . u) is j0(|x|) + j j1(|x|) c . x / |x|."""
    weights = oracles.beam((9, 12), spacing, 70, -35)
    row, column = np.indices((9, 12)).reshape(2, -1)
    z, y = -spacing * (row[:, None] - row), spacing * (column[:, None] - column)
    distance = np.hypot(z, y).clip(1e-9)
    j0, j1 = (special.spherical_jn(order, 2 * np.pi * distance) for order in (0, 1))
    matrix = j0 + 1j * j1 * (0.6 * y - 0.3 * z) / distance
    flat = weights.ravel() / np.linalg.norm(weights)
    found = response_of(op.URA(9, 12, spacing, lopsided)).radiation.power(weights)
    assert found == pytest.approx((flat @ matrix @ flat.conj()).real, rel=1e-5)


def test_a_large_aperture_radiates_what_its_area_allows():
    """A uniform aperture's directivity tends to 4 pi times its area in square wavelengths."""
    array, weights = op.URA(800, 900, element="tr38901"), np.ones((1, 800, 900))
    peak = 800 * 900 * (10**0.8 + 10**-2.2)  # the beam in front, and its image behind
    assert peak / response_of(array).radiation.power(weights) == pytest.approx(
        np.pi * 800 * 900, rel=0.005
    )


@pytest.mark.parametrize("size", [(3, 4), (13, 20)])
def test_the_matrix_itself_and_its_largest_eigenvalue(size):
    radiation = response_of(op.URA(*size, 0.3, lopsided)).radiation
    weights = oracles.random_weights(2, *size)
    quadratic = np.vdot(weights, radiation.times(weights)) / np.vdot(weights, weights)
    expected = oracles.sphere_mean(
        lambda az, el: lopsided(az, el) * oracles.gain(weights, 0.3, az, el), count=40
    )
    assert quadratic == pytest.approx(expected, rel=1e-6)
    matrix = radiation.times(np.eye(weights[0].size).reshape(-1, *size)).reshape(
        weights[0].size, -1
    )
    assert np.linalg.eigvalsh(matrix).max() <= radiation.most_power
