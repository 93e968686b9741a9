"""The uncoded link from Python, against closed forms."""

import numpy as np
import oracles
import pytest
from oracles import db, within_interval
from scipy import stats

import omniprecode as op

ARRAY = op.URA(2, 3, (0.6, 0.4))
BEAM = op.precoders.steered(ARRAY, 30, -20)
GAIN = oracles.gain(oracles.beam((2, 3), (0.6, 0.4), 30, -20), (0.6, 0.4), 10, 5)


def test_a_curve_toward_a_user():
    link = {"channel": op.LineOfSight(10, 5), "modulation": "16QAM", "receive_antennas": 2}
    expected = oracles.ber_in_noise("16qam", np.array([-3, 2]) + db(2 * GAIN))
    curve = op.simulate_ber(ARRAY, BEAM, [-3, 2], precision=0.05, **link)
    assert within_interval(vars(curve), expected, relative_width=0.11)
    np.testing.assert_allclose(
        [curve.ber_theory, op.exact_ber(ARRAY, BEAM, [-3, 2], **link)], [expected] * 2
    )


def test_a_curve_has_the_numbers_of_its_study():
    keys = {"ebno_db": [0, 5], "channel": op.Rician(10, 5, 3), "pilots": op.Pilots(4, 2), "seed": 7}
    keys |= {"modulation": "bpsk", "max_bits": 1e5}
    quad = op.golay_set((2, 3), 4)
    curve = op.simulate_ber(op.URA(2, 3), quad, code="real", **keys)
    config = {"study": "ber", "sizes": "2x3", "precoders": {"weights": quad, "stbc": "real"}}
    table = op.run_study(config | keys | {"csi": "estimated"}, workers=1).table
    columns = {name: values for name, values in vars(curve).items() if name != "smooth_theory"}
    np.testing.assert_equal(columns, {name: table[name] for name in columns})
    assert np.isnan(curve.ber_theory).all() and curve.bits_per_use.tolist() == [16 / 24] * 2
    with pytest.raises(op.InputError, match="no exact rate"):
        op.exact_ber(ARRAY, quad, 0, pilots=op.Pilots())


def test_importance_sampling_and_the_ebno_that_serves():
    pair = op.golay_set((4, 4))
    curve = op.simulate_ber(op.URA(4, 4), pair, 40, op.Rayleigh(), estimator="importance")
    assert within_interval(vars(curve), oracles.qpsk_in_rayleigh(40, 2))
    sector = op.SectorOfUsers((0, 50), (-30, 0))
    gains = oracles.gain(BEAM, (0.6, 0.4), *oracles.directions((0, 50), (-30, 0)))
    served = op.ebno_to_serve(ARRAY, BEAM, sector, 1e-2, share=0.8)
    assert oracles.ber_in_noise("qpsk", served + db(np.percentile(gains, 20))) == pytest.approx(
        1e-2, rel=0.02
    )


def test_drawn_channels_have_their_distribution():
    h = op.Rician(10, 5, k_factor_db=3).draw(ARRAY, BEAM, 4000, receive_antennas=2, seed=3)
    k = 10**0.3
    law = stats.ncx2(2, 2 * k * GAIN, scale=1 / (2 + 2 * k))
    assert h.shape == (4000, 2, 1) and stats.kstest(np.abs(h.ravel()) ** 2, law.cdf).pvalue > 1e-3
    direct = op.LineOfSight(10, 5).draw(ARRAY, BEAM, 1)
    np.testing.assert_allclose(direct[0, 0], oracles.fields(BEAM, (0.6, 0.4), 10, 5), atol=1e-6)


@pytest.mark.parametrize("name", ["bpsk", "qpsk", "8psk", "4pam", "16qam", "256qam"])
def test_bits_through_noise_err_at_the_exact_rate(name):
    scheme, rng = op.modulation(name), np.random.default_rng(1)
    bits = rng.integers(2, size=(3, 120_000))
    symbols = scheme.modulate(bits)
    noise = oracles.random_weights(*symbols.shape) * np.sqrt(op.noise_power(4, scheme.bits) / 2)
    expected = oracles.ber_in_noise(name, 4)
    assert np.mean(scheme.demodulate(symbols + noise) != bits) == pytest.approx(
        expected, rel=4 / (bits.size * expected) ** 0.5
    )
    counting = np.arange(2**scheme.bits)[:, None] >> np.arange(scheme.bits)[::-1] & 1
    np.testing.assert_array_equal(scheme.modulate(counting)[:, 0], scheme.points)


def test_the_share_that_a_sector_is_served_is_as_near_as_promised():
    """Among a beam's nulls that is some tenths of a dB, but the share is right to about 0.002."""
    array, beam = op.URA(8, 8), np.ones((1, 8, 8))
    turn, height = np.random.default_rng(0).random((2, 200_000))
    gains = op.beampattern(array, beam, 120 * turn - 60, -np.degrees(np.arcsin(height / 2)))
    ebno_db = op.ebno_to_serve(array, beam, op.SectorOfUsers())
    served = np.mean(oracles.q(np.sqrt(2 * gains * 10 ** (ebno_db / 10))) <= 1e-3)
    assert served == pytest.approx(0.95, abs=3 * (0.95 * 0.05 / 2**14) ** 0.5)
