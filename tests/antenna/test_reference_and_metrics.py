import numpy as np
import oracles
import pytest

import omniprecode as op
from omniprecode.antenna import reference

GRID = np.arange(-90.0, 91), np.arange(-90.0, 91)[:, None]


def test_a_steered_beam_peaks_where_it_points_at_the_antenna_count():
    array = op.URA(6, 10)
    gain = op.beampattern(array, reference.steered(array, 30, -14), *GRID)
    assert np.subtract(np.unravel_index(gain.argmax(), gain.shape), 90).tolist() == [-14, 30]
    assert gain.max() == pytest.approx(60)


@pytest.mark.parametrize(("size", "root"), [((7, 9), 2), ((8, 10), 3), ((4, 5), 1)])
def test_zadoff_chu_is_perfect_periodically_but_not_flat(size, root):
    weights = reference.zadoff_chu(op.URA(*size), root)
    np.testing.assert_allclose(np.abs(np.fft.fft2(weights)) ** 2, weights.size)
    assert op.pattern_metrics(op.URA(*size), weights).ripple_db > 3


def test_zadoff_chu_refuses_a_shared_factor():
    with pytest.raises(op.InputError, match="share no factor"):
        reference.zadoff_chu(op.URA(4, 5), 2)


def test_one_antenna_and_a_full_sweep_are_flat():
    array = op.URA(3, 4)
    alone = op.pattern_metrics(array, reference.single_antenna(array))
    assert alone.amplifier_utilisation == pytest.approx(1 / 12)
    assert alone.ripple_db < 1e-9
    assert op.pattern_metrics(array, reference.dft_sweep(array)).ripple_db < 1e-9


def test_a_sector_has_its_subarrays_beam_at_full_power():
    beam = reference.steered(op.URA(2, 3), 20, -10)
    weights = reference.sector(op.golay_set((5, 4)).arrays, beam)
    np.testing.assert_allclose(np.abs(weights), 1)
    expected = np.abs(oracles.fields(beam, 0.5, *GRID)[0]) ** 2
    np.testing.assert_allclose(op.beampattern(op.URA(10, 12), weights, *GRID), expected, atol=1e-9)


@pytest.mark.parametrize("shape", [(2, 1), (1, 2)])
def test_statistics_are_weighted_by_solid_angle(shape):
    # Two elements give 1 + cos(pi u) / 1.25, and u is uniform over the sphere on either axis.
    metrics = op.pattern_metrics(op.URA(*shape), np.reshape([1, 0.5], shape))
    inside = np.arccos(1.25 * (10 ** np.array([-0.1, 0.1]) - 1)) / np.pi
    assert metrics.ripple_db == pytest.approx(10 * np.log10(9))
    assert metrics.p5_gain_db == pytest.approx(
        10 * np.log10(1 + 0.8 * np.cos(0.95 * np.pi)), abs=0.05
    )
    assert metrics.within_1db == pytest.approx(inside[0] - inside[1], abs=0.011)
    assert metrics.amplifier_utilisation == pytest.approx(0.625)


def test_ripple_leaves_out_the_element_and_gain_keeps_it():
    metrics = op.pattern_metrics(op.URA(8, 8, element="tr38901"), op.golay_set("8x8").arrays)
    assert metrics.ripple_db < 1e-9
    assert (metrics.min_gain_db, metrics.peak_gain_db) == pytest.approx((-22, 8))


def test_the_grid_is_dense_enough_for_fine_ripple():
    weights = np.zeros((1, 1000))
    weights[0, [0, -1]] = 1, 0.5
    metrics = op.pattern_metrics(op.URA(1, 1000), weights, (0.02, 0.5), (0, 0))
    assert metrics.ripple_db == pytest.approx(10 * np.log10(9), abs=0.05)
