"""Our conventions against Sionna's own arrays and channel models."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from sionna.phy import config
from sionna.phy.channel import cir_to_ofdm_channel, subcarrier_frequencies, tr38901

import omniprecode as op
from omniprecode.precoders import steered
from omniprecode.sionna import phy_weights
from omniprecode.sionna.channels import ChannelSampler
from omniprecode.sionna.settings import Grid, Propagation

GRID = Grid(12, 14, 30e3, ())
LINE_OF_SIGHT = Propagation("los", op.URA(6, 10), False, 1, 3.5e9, 100e-9, 0, 0, 0)
DIRECTIONS = [(30, -14), (-30, -14), (30, 14), (0, 0), (57, -41), (-130, 25)]


def gains(array, weights, **changes):
    settings = (
        replace(LINE_OF_SIGHT, array=array, azimuth_deg=az, elevation_deg=el, **changes)
        for az, el in DIRECTIONS
    )
    sent = op.Precoder(weights, "dual-polarised" if changes.get("dual_polarised") else None)
    responses = (ChannelSampler(setting, GRID).draw(sent, 1)[..., 0, 0] for setting in settings)
    return np.array([float(h.abs().square().sum()) for h in responses])


@pytest.mark.parametrize("spacing", [0.5, (0.8, 0.4)])
def test_a_steered_6x10_beam_lands_where_it_should(spacing):
    array = op.URA(6, 10, spacing)
    weights = steered(array, 30, -14)
    found = gains(array, weights)
    assert 10 * np.log10(found[0]) == pytest.approx(17.78, abs=0.01)
    np.testing.assert_allclose(
        found, op.beampattern(array, weights, *np.transpose(DIRECTIONS)), atol=1e-3
    )


@pytest.mark.parametrize(("size", "count"), [((9, 10), 2), ((7, 7), 4)])
def test_golay_sets_are_flat_in_line_of_sight(size, count):
    np.testing.assert_allclose(gains(op.URA(*size), op.golay_set(size, count).arrays), 1, atol=1e-4)


def test_a_pair_on_two_polarisations_is_flat_in_total_power():
    found = gains(
        op.URA(9, 10), op.golay_set("9x10").arrays, dual_polarised=True, receive_antennas=2
    )
    np.testing.assert_allclose(found, 1, atol=1e-4)


def test_our_38901_element_equals_sionnas():
    azimuth, elevation = np.meshgrid(np.linspace(-180, 180, 73), np.linspace(-90, 90, 37))
    element = tr38901.AntennaElement("38.901", precision="double")
    fields = element.field(*map(torch.tensor, np.radians([90 - elevation, azimuth])))
    ours = op.beampattern(op.URA(1, 1, element="tr38901"), [[1]], azimuth, elevation)
    np.testing.assert_allclose(ours, sum(field.square() for field in fields), rtol=1e-6)


@pytest.mark.parametrize("model", ["cdl-d", "umi"])
def test_the_best_beam_for_a_user_points_at_its_azimuth(model):
    array, powers = op.URA(1, 8), {}
    for toward in range(-60, 61, 15):
        config.seed = 1
        channel = ChannelSampler(
            replace(LINE_OF_SIGHT, model=model, array=array, azimuth_deg=30), GRID
        )
        powers[toward] = float(channel.draw(steered(array, toward), 64).abs().square().mean())
    assert max(powers, key=powers.get) == 30
    assert powers[30] > 3 * powers[-30]


@pytest.mark.parametrize("speed_kmh", [3, 120, 500])
def test_precoding_first_and_interpolating_equal_sionnas_full_channel(speed_kmh):
    setting = replace(LINE_OF_SIGHT, model="cdl-c", array=op.URA(2, 3), speed_m_s=speed_kmh / 3.6)
    weights = op.golay_set("2x3").arrays
    quick, full = ChannelSampler(setting, GRID), ChannelSampler(setting, GRID)
    full._timing = GRID.symbols, GRID.spacing_hz
    config.seed = 1
    found = quick.draw(weights, 3)
    config.seed = 1
    h = cir_to_ofdm_channel(subcarrier_frequencies(12, 30e3), *full.impulse_responses(3))
    expected = np.einsum("bruxatf,an->bruxntf", h.numpy(), phy_weights(weights))
    np.testing.assert_allclose(found, expected, atol=5e-4)
