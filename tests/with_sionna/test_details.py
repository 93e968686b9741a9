"""An op.Precoder in each of Sionna's entry points, and details that other tests pass over."""

import numpy as np
import oracles
import pytest
import torch

import omniprecode as op
from omniprecode.sionna import (
    Precoder,
    SpaceTimeCombiner,
    SpaceTimeEncoder,
    phy_weights,
    prepare_ray_tracing,
    rt_precoding_vectors,
)
from omniprecode.sionna.ofdm import Modem
from omniprecode.sionna.radio_map import MapUsers, _direct_rays
from omniprecode.sionna.rt_arrays import _port_pattern
from omniprecode.sionna.settings import Grid, Transmission

# Two unlike beams, off centre on an array that is not square, so that any swap shows.
PAIR = np.vstack([oracles.beam((2, 3), 0.5, 25, -15), 0.5 * oracles.beam((2, 3), 0.5, -40, -30)])
DUAL = op.Precoder(PAIR, scheme="dual-polarised")
BY_VALUE_AND_BY_KEYS = [DUAL, {"weights": PAIR, "scheme": "dual-polarised"}, {"weights": PAIR}]


def tensor(*shape, seed=0):
    return torch.tensor(oracles.random_weights(*shape, seed=seed))


def in_sionnas_order(weights):
    """A row for each matrix, at a total power of 1, running down each column in turn."""
    return np.array([matrix.T.ravel() for matrix in weights]) / np.linalg.norm(weights)


def test_phy_weights_takes_the_scheme_of_a_precoder():
    np.testing.assert_array_equal(phy_weights(DUAL), phy_weights(PAIR, dual_polarised=True))
    np.testing.assert_allclose(phy_weights(DUAL), in_sionnas_order(PAIR).reshape(12, 1))


@pytest.mark.parametrize("settings", [{}, {"scheme": "cycling"}, {"combining": "best"}], ids=str)
def test_the_matrices_of_any_other_precoder_are_columns(settings):
    found = phy_weights(op.Precoder(PAIR, **settings))
    np.testing.assert_allclose(found, in_sionnas_order(PAIR).T)


@pytest.mark.ray_tracing
def test_rt_precoding_vectors_takes_the_scheme_of_a_precoder():
    for vectors in rt_precoding_vectors(DUAL), rt_precoding_vectors(PAIR, dual_polarised=True):
        ((real, imag),) = vectors
        found = real.numpy() + 1j * imag.numpy()
        np.testing.assert_allclose(found, in_sionnas_order(PAIR).ravel(), atol=1e-7)


def test_the_precoder_block_takes_the_scheme_of_a_precoder():
    by_value, by_argument = Precoder(DUAL), Precoder(PAIR, dual_polarised=True)
    stream, a = tensor(3, 1, 5), tensor(3, 12, 4)[:, None, None, None]
    assert by_value(stream).shape == (3, 12, 5)
    assert torch.equal(by_value(stream), by_argument(stream))
    assert torch.equal(by_value.effective_channel(a), by_argument.effective_channel(a))


@pytest.mark.parametrize(
    ("precoder", "code"),
    [
        (DUAL, op.space_time_code(streams=1)),
        (op.Precoder(PAIR), op.space_time_code("alamouti")),
        (op.Precoder(PAIR, combining="all"), op.space_time_code("repeat", 2)),
        (op.Precoder(op.golay_set("2x3", 4), code="rate-1/2"), op.space_time_code("rate-1/2")),
    ],
    ids=["dual-polarised", "default", "sweep", "named"],
)
def test_the_encoder_and_combiner_take_the_code_of_a_precoder(precoder, code):
    symbols, h = tensor(1, 1, 2 * code.symbols)[0, 0], tensor(2, code.streams, 1, seed=1)
    streams = SpaceTimeEncoder(precoder)(symbols)
    assert torch.equal(streams, SpaceTimeEncoder(code)(symbols))
    y = (h * streams).sum(-2)
    estimates, variances = SpaceTimeCombiner(precoder)(y, h, 0.1)
    torch.testing.assert_close((estimates, variances), SpaceTimeCombiner(code)(y, h, 0.1))
    np.testing.assert_allclose(estimates, symbols, atol=1e-5)
    np.testing.assert_allclose(variances, code.rate * 0.1 / h.abs().square().sum(), rtol=1e-5)


def test_the_combiner_refuses_a_sweep_whose_receiver_takes_the_best_beam():
    sweep = op.precoders.BeamSweep(np.ones((2, 1, 2)))
    assert SpaceTimeEncoder(sweep).code.name == "repeat"
    for best in (sweep, op.Precoder(sweep)):
        with pytest.raises(op.InputError, match="combines every beam"):
            SpaceTimeCombiner(best)


def test_a_precoder_in_a_link_study_equals_its_keys():
    study = {"study": "link", "sizes": "2x3", "precoders": BY_VALUE_AND_BY_KEYS, "coding": "none"}
    channel = {"kind": "los", "elevation_deg": -15}
    result = op.run_study(
        study | {"channel": channel, "ebno_db": 0, "max_blocks": 20, "drops": 8}, workers=1
    )
    for name, column in result.table.items():
        if name != "precoder":
            np.testing.assert_equal(column[0], column[1], err_msg=name)
    assert list(result.table["amplifiers"]) == [12, 12, 6] and result.table["errors"][0] > 0
    np.testing.assert_array_equal(*result.arrays["power_db"][:2])


@pytest.mark.ray_tracing
def test_a_precoder_in_a_coverage_study_equals_its_keys():
    study = {"study": "coverage", "sizes": "2x3", "precoders": BY_VALUE_AND_BY_KEYS}
    result = op.run_study(study | {"map": {"cell_m": 8}, "rays": 1e4}, workers=1)
    np.testing.assert_allclose(*result.arrays["power_dbm"][:2], atol=1e-3)
    # On two polarisations the second matrix has amplifiers of its own, at a quarter of the power.
    expected_dbm = 10 + oracles.db(np.array([6 * 1.25, 6 * 1.25, 6]))
    assert result.table["total_power_dbm"] == pytest.approx(expected_dbm)


def test_the_error_of_a_channel_estimate_counts_as_noise():
    """Least squares on a pilot of unit energy errs by the noise's variance, which doubles it."""
    grid, code = Grid(12, 2, 30e3, pilot_symbols=(0,)), op.space_time_code(streams=1)
    modem = Modem(Transmission(grid, code, op.modulation("qpsk"), "none", 24, 24))
    variances, combine = [], modem._detect

    def watched(y, h, no):
        variances.append(no)
        return combine(y, h, no)

    modem._detect = watched
    modem.bit_errors(torch.ones(1, 1, 1, 1, 1, 2, 12, dtype=torch.complex64), 0.1)
    np.testing.assert_allclose(variances[0], 0.2, rtol=1e-5)


@pytest.mark.parametrize(("on_plane", "area"), [(True, 2 * 2 * 40 / 50), (False, 2 * 1.5)])
def test_a_cell_gets_the_share_of_rays_that_its_solid_angle_gives(on_plane, area):
    """The cell is 2 m wide, and 50 m from a mast that is 40 m above it."""
    user = MapUsers(np.array([[[30, 0, 1.5]]]), np.array([[[0, 0, 1]]]), cell_m=2, height_m=1.5)
    found = _direct_rays(user, np.array([0, 0, 41.5]), 10**6, on_plane)
    assert found.item() == pytest.approx(10**6 * area / (4 * np.pi * 50**2))


@pytest.mark.ray_tracing
def test_the_ray_tracer_gets_a_lopsided_element_the_right_way_round():
    prepare_ray_tracing()
    import mitsuba as mi
    import sionna.rt  # noqa: F401  (it selects Mitsuba's variant)

    def lopsided(azimuth_deg, elevation_deg):
        return 3 + np.sin(np.radians(azimuth_deg)) + elevation_deg / 90

    azimuths, elevations = np.array([[40.1, -40.1, 170.3], [-20.2, 55.6, 5.4]])
    pattern = _port_pattern(op.URA(1, 1, element=lopsided))
    field = pattern(mi.Float(np.radians(90 - elevations)), mi.Float(np.radians(azimuths)))
    np.testing.assert_allclose(field.real.numpy() ** 2, lopsided(azimuths, elevations), rtol=1e-4)
