import numpy as np
import oracles
import pytest

import omniprecode as op

GRID = np.arange(-90.0, 91), np.arange(-90.0, 91)[:, None]


def test_a_steered_beam_peaks_where_it_points_at_the_antenna_count():
    array = op.URA(6, 10)
    gain = op.beampattern(array, op.precoders.steered(array, 30, -14), *GRID)
    assert np.subtract(np.unravel_index(gain.argmax(), gain.shape), 90).tolist() == [-14, 30]
    assert gain.max() == pytest.approx(60)


@pytest.mark.parametrize(("size", "root"), [((7, 9), 2), ((8, 10), 3), ((4, 5), 1)])
def test_zadoff_chu_is_perfect_periodically_but_not_flat(size, root):
    weights = op.precoders.zadoff_chu(op.URA(*size), root)
    np.testing.assert_allclose(np.abs(np.fft.fft2(weights)) ** 2, weights.size)
    assert op.pattern_metrics(op.URA(*size), weights).ripple_db > 3


def test_zadoff_chu_refuses_a_shared_factor():
    with pytest.raises(op.InputError, match="share no factor"):
        op.precoders.zadoff_chu(op.URA(4, 5), 2)


def test_one_antenna_and_a_full_sweep_are_flat():
    array = op.URA(3, 4)
    alone = op.pattern_metrics(array, op.precoders.single_antenna(array))
    assert alone.amplifier_utilisation == pytest.approx(1 / 12)
    assert alone.ripple_db < 1e-9
    assert op.pattern_metrics(array, op.precoders.dft_sweep(array)).ripple_db < 1e-9


def test_a_sector_has_its_subarrays_beam_at_full_power():
    beam = op.precoders.steered(op.URA(2, 3), 20, -10)
    weights = op.precoders.sector(op.URA(10, 12), (2, 3), 20, -10)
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


@pytest.mark.parametrize(
    ("region", "said"),
    [
        ({"azimuth_deg": np.arange(-60, 61)}, "two ends .* not a list of angles"),
        ({"elevation_deg": [-10, 0, 10]}, "two ends"),
        ({"azimuth_deg": 30}, "two ends"),
        ({"azimuth_deg": (0, np.nan)}, "two ends"),
        ({"azimuth_deg": (150, -150)}, r"\[150, 210\] for the way round"),
        ({"azimuth_deg": (-200, 200)}, "over 360"),
        ({"elevation_deg": (0, 100)}, "between -90 and 90"),
    ],
)
def test_a_region_is_its_two_ends(region, said):
    with pytest.raises(op.InputError, match=said):
        op.pattern_metrics(op.URA(2, 2), np.ones((2, 2)), **region)


def test_many_streams_give_the_same_pattern_as_their_sum():
    weights = oracles.random_weights(40, 3, 5)
    found = op.beampattern(op.URA(3, 5, (0.7, 0.4)), weights, *GRID)
    np.testing.assert_allclose(found, oracles.gain(weights, (0.7, 0.4), *GRID), rtol=1e-9)


def test_statistics_add_up_across_the_blocks_of_a_large_grid():
    weights = np.zeros((200, 200), complex)
    weights[:2, 0] = 1, 0.5j  # 1 + 0.8 sin(pi u), with u even between 0 and 1
    metrics = op.pattern_metrics(op.URA(200, 200), weights, elevation_deg=(0, 90))
    mean = 1 + 1.6 / np.pi
    assert metrics.rms_ripple == pytest.approx(0.8 * (0.5 - 4 / np.pi**2) ** 0.5 / mean, rel=1e-4)


@pytest.mark.parametrize("shape", [(9, 10), (4, 1), (1, 6)])
def test_percentiles_hold_where_rows_of_a_grid_would_fall_in_nulls(shape):
    gain = oracles.gain(np.ones((1, *shape)), 0.5, *oracles.scattered(100_000))
    found = op.pattern_metrics(op.URA(*shape), np.ones(shape)).p5_gain_db
    assert np.mean(oracles.db(gain) < found) == pytest.approx(0.05, abs=0.003)
