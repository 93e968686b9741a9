"""Arrays of panels, against direct sums over the ports' positions."""

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import db, random_weights
from ports import direct_fields, places

import omniprecode as op
from omniprecode.antenna.lattice import sums
from omniprecode.antenna.response import response_of
from omniprecode.pattern.steering import aim_of

TILED = op.URA(4, 9, (0.7, 0.5), panels=(2, 3), panel_spacing=(2.3, 1.9))
Z, Y = -places(4, 0.7, 2, 2.3), places(9, 0.5, 3, 1.9)
SECTOR = (-20, 60), (-30, -5)
GRID = np.arange(-180, 181, 7.5), np.arange(-90, 91, 10)[:, None]

# Panels, the ports in each, their step, and the gap from one panel's last port to the next's first.
LINES = st.tuples(st.integers(1, 3), st.integers(1, 5), st.floats(0.2, 1.1), st.floats(0.1, 3))


def direct_gain(weights, *angles, z=Z, y=Y):
    return (np.abs(direct_fields(np.asarray(weights), z, y, *angles)) ** 2).sum(axis=0)


def distances(z, y):
    """Between every two ports, which are taken row by row."""
    flat = np.add.outer(1j * z, y).ravel()
    return np.abs(flat[:, None] - flat)


def sinc_power(weights, z=Z, y=Y):
    flat = np.reshape(weights, (len(weights), -1)) / np.linalg.norm(weights)
    return np.vdot(flat, flat @ np.sinc(2 * distances(z, y))).real


def test_ports_lie_in_panels_about_the_middle():
    array = op.URA(4, 6, (0.7, 0.5), panels="2x3", panel_spacing=(2, 1.5))
    assert array.z == pytest.approx([1.35, 0.65, -0.65, -1.35])
    assert array.y == pytest.approx([-1.75, -1.25, -0.25, 0.25, 1.25, 1.75])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"panels": (3, 2), "panel_spacing": 9}, "3x2 panels do not divide 8x8"),
        ({"panels": (2, 2), "panel_spacing": (3, 1.5)}, "overlap: each one's columns span 1.5"),
        ({"panels": (2, 1), "panel_spacing": 5, "subarray": "3x1"}, "rows span 5.5.*abut at 6"),
        ({"panel_spacing": 3}, "needs several panels"),
        ({"panels": (2, 2), "panel_spacing": -3}, "panel_spacing must be one or two positive"),
        ({"panels": 0}, "panels"),
    ],
)
def test_impossible_panels_are_refused(keys, words):
    with pytest.raises(op.InputError, match=words):
        op.URA(8, 8, **keys)


@given(LINES, LINES, st.sampled_from([1, 2, 5, 17]))
def test_any_layout_gives_the_direct_sum(down, across, streams):
    panels, counts, steps, gaps = np.transpose([down, across])
    panels, shape = panels.astype(int), (panels * counts).astype(int)
    strides = (counts - 1) * steps + gaps
    spacing = tuple(strides) if panels.max() > 1 else None
    array = op.URA(*shape, tuple(steps), panels=tuple(panels), panel_spacing=spacing)
    z, y = map(places, shape, steps * [-1, 1], panels, strides * [-1, 1])
    weights = random_weights(streams, *shape)
    for angles in GRID, oracles.scattered(40):
        fields = direct_fields(weights, z, y, *angles)
        np.testing.assert_allclose(op.stream_fields(array, weights, *angles), fields, atol=1e-9)
        powers = np.abs(fields) ** 2
        np.testing.assert_allclose(op.beampattern(array, weights, *angles), powers.sum(0), 0, 1e-9)
        sweep = op.Precoder(weights, combining="best")
        np.testing.assert_allclose(op.beampattern(array, sweep, *angles), powers.max(0), 0, 1e-9)
    assert response_of(array).radiation.power(weights) == pytest.approx(sinc_power(weights, z, y))


def test_the_nufft_of_large_arrays_obeys_the_gaps(monkeypatch):
    monkeypatch.setattr(sums, "_separable", sums._nufft)
    weights, angles = random_weights(2, 4, 9), oracles.scattered(50)
    expected = direct_fields(weights, Z, Y, *angles)
    np.testing.assert_allclose(op.stream_fields(TILED, weights, *angles), expected, atol=1e-9)


def test_subarrays_and_both_tilts_work_on_panels():
    keys = {"subarray": "2x1", "subarray_tilt_deg": 5, "downtilt_deg": 10}
    array = op.URA(4, 9, (0.6, 0.5), "cosine", panels=(2, 3), panel_spacing=(3.1, 1.9), **keys)
    weights = random_weights(1, 4, 9)
    elements = np.kron(weights, oracles.beam((2, 1), 0.6, 0, -5))

    def untilted(azimuth_deg, elevation_deg):
        element = oracles.gain(np.ones((1, 1, 1)), 0.5, azimuth_deg, elevation_deg, "cosine")
        z = -places(8, 0.6, 2, 3.1)
        return element * direct_gain(elements, azimuth_deg, elevation_deg, z=z)

    elevations = np.arange(-70, 60, 3)
    assert op.beampattern(array, weights, 0, elevations) == pytest.approx(
        untilted(0, elevations + 10)
    )
    radiated_db = op.pattern_metrics(array, weights).radiated_power_db
    assert radiated_db == pytest.approx(db(oracles.sphere_mean(untilted)), abs=0.01)


def test_coupling_by_distance_reaches_across_the_gaps():
    weights, apart = random_weights(2, 4, 9), distances(Z, Y)
    matrix = 0.1 * 0.5 * np.exp(-2j * np.pi * apart) / np.where(apart, apart, 0.05)
    coupled = op.Impairments(coupling_db=-20).apply(TILED, weights)
    np.testing.assert_allclose(coupled.reshape(2, -1), weights.reshape(2, -1) @ matrix.T)


def test_a_steered_beam_is_in_phase_and_the_strongest_lobe_is_found():
    assert direct_gain(op.precoders.steered(TILED, 35, -20), 35, -20) == pytest.approx(36)
    array = op.URA(4, 9, (0.7, 0.5), "tr38901", panels=(2, 3), panel_spacing=(2.3, 1.9))
    beam, aim = op.precoders.steered(array, 70, -10), aim_of(array, 70, -10)
    angles = np.arange(-90, 90, 0.25), np.arange(-60, 60, 0.25)[:, None]
    gains = direct_gain(beam, *angles) * oracles.gain(np.ones((1, 1, 1)), 0.5, *angles, "tr38901")
    assert db(aim.peak_gain) == pytest.approx(db(gains.max()), abs=0.02)


@pytest.mark.search
def test_a_design_obeys_the_gaps_and_its_bound_holds():
    design, angles = op.design(TILED, *SECTOR), oracles.directions(*SECTOR)
    lowest_db = db(direct_gain(design, *angles).min() / max(1, sinc_power(np.asarray(design))))
    assert design.min_gain_db == pytest.approx(lowest_db, abs=0.02)
    assert 0 < lowest_db < design.bound_db  # a Golay set gives 0
    for_no_gaps = op.design(op.URA(4, 9, (0.7, 0.5)), *SECTOR)
    assert db(direct_gain(for_no_gaps, *angles).min()) < 0


def test_the_bound_toward_one_direction_is_the_largest_directivity_allowed():
    """No weights pass the number of ports, and uniform ones reach it less any excess power."""
    design = op.design(TILED, (35, 35), (-20, -20), count=1)
    uniform = op.precoders.steered(TILED, 35, -20)
    assert db(36 / max(1, sinc_power(uniform))) - 0.01 < design.min_gain_db
    assert design.min_gain_db - 1e-3 < design.bound_db < db(36) + 0.01


def test_panels_that_stand_close_keep_the_coupling_within_each():
    array, first = op.URA(1, 8, panels=(1, 2), panel_spacing=1.75), np.eye(1, 8)
    assert db(
        abs(op.Impairments(coupling_db=-15).apply(array, first)[0, 0, 1]) ** 2
    ) == pytest.approx(-15)


@pytest.mark.parametrize("panel_spacing", [5.5, 8, 20])
def test_a_chirp_that_knows_the_gaps_is_no_worse_than_one_that_does_not(panel_spacing):
    array, sector = op.URA(4, 16, panels=(1, 2), panel_spacing=panel_spacing), ((-60, 60), (-30, 0))
    layout = {"z": -places(4, 0.5), "y": places(16, 0.5, 2, panel_spacing)}
    aware, blind = (
        np.percentile(
            direct_gain(op.precoders.chirp(each, *sector), *oracles.directions(*sector), **layout),
            5,
        )
        for each in (array, op.URA(4, 16))
    )
    assert aware > blind - 1e-9  # the two may be the same
