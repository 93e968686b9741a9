"""A user's own rays and samples, as the channel of a link."""

import numpy as np
import oracles
import pytest
from cells import gains, random_rays, random_users
from codes import QUASI
from hypothesis import given
from hypothesis import strategies as st
from oracles import random_weights
from ports import ideal_patterns

import omniprecode as op

ARRAY, WEIGHTS, PAIR = op.URA(2, 3), random_weights(2, 2, 3), op.golay_set((2, 3))
from_rays, from_channels = op.Users.from_rays, op.Users.from_channels


def holds(curve, expected):
    """Within about four deviations, of a narrow interval."""
    width = curve.ber_high - curve.ber_low
    return (np.abs(curve.ber - expected) < width).all() and (width < 0.25 * expected).all()


@given(st.integers(1, 3), st.integers(1, 5), st.integers(0, 999))
def test_gains_equal_a_direct_sum(streams, rays, seed):
    weights, cell = random_weights(streams, 2, 3, seed=seed), random_rays(7, rays, seed)
    assert from_rays(*cell).gains(ARRAY, weights) == pytest.approx(gains(weights, *cell), 1e-6, 0)
    h = random_weights(4, rays, 2, 2, 3, seed=seed)
    heard = np.abs(np.einsum("usarc,nrc->usan", h, weights / np.linalg.norm(weights))) ** 2
    assert from_channels(h).gains(ARRAY, weights) == pytest.approx(heard.mean((1, 2)).sum(1), 1e-5)
    best = from_channels(h).gains(ARRAY, op.Precoder(weights, combining="best"))
    assert best == pytest.approx(heard.mean((1, 2)).max(1), 1e-5)


@pytest.mark.parametrize(
    "array",
    [
        op.URA(2, 4, (0.7, 0.5), "tr38901", "2x1", 3, 8, panels=(1, 2), panel_spacing=2.3),
        op.URA(
            2, 4, port_patterns=ideal_patterns(op.URA(2, 4), slants_deg=(45, -45)), downtilt_deg=8
        ),
    ],
)
@pytest.mark.parametrize("scheme", ["stbc", "dual-polarised"])
def test_one_ray_is_line_of_sight_on_any_array(array, scheme):
    sent = op.Precoder(random_weights(2, 2, 4), scheme)
    users, direct = from_rays([[25, np.nan]], -12, [[1e-11, np.nan]]), op.LineOfSight(25, -12)
    assert 1e11 * users.gains(array, sent)[0] == pytest.approx(op.beampattern(array, sent, 25, -12))
    for theory in op.exact_ber, op.exact_rate, op.exact_miss:
        found = theory(array, sent, 113, users, receive_antennas=2)
        assert found == pytest.approx(theory(array, sent, 3, direct, receive_antennas=2), rel=1e-4)
    needed_db = op.ebno_to_serve(array, sent, direct)
    assert op.ebno_to_serve(array, sent, users) == pytest.approx(110 + needed_db, abs=2e-3)


@pytest.mark.parametrize("scheme", ["stbc", "dual-polarised"])
def test_samples_of_rayleigh_fading_have_its_theory(scheme):
    h, sent = random_weights(50, 4000, 2, 2, 3) / 2**0.5, op.Precoder(WEIGHTS + 1, scheme)
    users, keys = from_channels(h), {"receive_antennas": 2}
    for theory in op.exact_ber, op.exact_rate, op.exact_miss:
        # A chance of about 0.03 or more, from 200,000 samples, has a deviation of at most 1.3%.
        expected = theory(ARRAY, sent, 1, op.Rayleigh(), **keys)
        assert theory(ARRAY, sent, 1, users, **keys) == pytest.approx(expected, rel=0.05)
    curve = op.simulate_ber(ARRAY, sent, 1, users, precision=0.05, **keys)
    assert holds(curve, op.exact_ber(ARRAY, sent, 1, op.Rayleigh(), **keys))


@pytest.mark.parametrize("scheme", ["stbc", "dual-polarised"])
@pytest.mark.parametrize("antennas", [1, 2])
def test_rays_fade_with_random_phases(scheme, antennas):
    azimuths, elevations, powers = random_rays(10, 4)
    fields = oracles.fields(WEIGHTS, 0.5, azimuths.ravel(), elevations.ravel()).reshape(2, 10, 4)
    phases = np.random.default_rng(1).random((5000, antennas, 1 + (scheme != "stbc"), 10, 4))
    h = (np.sqrt(powers) * fields * np.exp(2j * np.pi * phases)).sum(axis=-1)
    rates = oracles.q(np.sqrt(2 * 1e10 * (np.abs(h) ** 2).sum(axis=(1, 2)))).mean(axis=1)
    users, sent = from_rays(azimuths, elevations, powers), op.Precoder(WEIGHTS, scheme)
    curve = op.simulate_ber(ARRAY, sent, 100, users, receive_antennas=antennas, precision=0.03)
    assert abs(curve.ber_theory - rates.mean()) < 4 * rates.std() / 5000**0.5 < 0.05 * rates.mean()
    assert holds(curve, rates.mean())


def test_the_level_that_serves_most_of_many_users():
    """Each has two rays toward one direction, whose sum has one phase to integrate over."""
    rng = np.random.default_rng(0)
    powers = 10 ** rng.normal(-9, 0.7, (300, 1)) * np.column_stack([np.ones(300), rng.random(300)])
    turns = np.exp(2j * np.pi * (np.arange(500) + 0.5) / 500)
    heard = np.abs(np.sqrt(powers[:, :1]) + np.sqrt(powers[:, 1:]) * turns) ** 2
    found_db = op.ebno_to_serve(ARRAY, PAIR, from_rays(20, -5, powers), target_ber=0.01)
    served = [
        np.mean(oracles.q(np.sqrt(2 * 10 ** (level / 10) * heard)).mean(axis=1) <= 0.01)
        for level in (found_db - 0.1, found_db + 0.1)
    ]
    assert served[0] < 0.95 <= served[1]
    assert np.isnan(op.ebno_to_serve(ARRAY, PAIR, from_rays(20, -5, [[1] * 6]), target_ber=1e-9))


def test_pilots_a_long_sweep_and_a_searched_code_go_through():
    users, direct = from_rays([[25]], -12, 1), op.LineOfSight(25, -12)
    for sent, keys in (
        (op.Precoder(random_weights(20, 2, 3), combining="all"), {}),
        (op.Precoder(random_weights(4, 2, 3), code=QUASI), {"pilots": op.Pilots(2)}),
    ):
        expected = op.simulate_ber(ARRAY, sent, 3, direct, precision=0.02, **keys).ber
        assert holds(op.simulate_ber(ARRAY, sent, 3, users, **keys), expected)


def test_users_whom_nothing_reaches_are_counted(caplog):
    users = from_rays([[10], [np.nan], [30]], -5, [[1], [np.nan], [0]])
    assert users.gains(ARRAY, PAIR) == pytest.approx([1, 0, 0]) and not caplog.text
    assert op.exact_ber(ARRAY, PAIR, 3, users) == pytest.approx(
        oracles.ber_in_noise("qpsk", 3), 1e-5
    )
    assert caplog.messages == ["Nothing reaches 2 of the 3 users, who are left out."]
    op.exact_rate(ARRAY, PAIR, 3, from_channels(random_weights(3, 2, 4, 2, 3)))
    assert "4 receive antennas, of which the link takes the first 1" in caplog.messages[1]


def test_users_are_values_that_can_be_picked_from():
    h = random_weights(5, 2, 2, 3)
    users = from_channels(h)
    expected = users.gains(ARRAY, WEIGHTS)
    h[:] = 0
    assert users[1::2].gains(ARRAY, WEIGHTS) == pytest.approx(expected[1::2])
    assert (
        len(users[3]) == 1 and users != users[:] and users.draw(ARRAY, PAIR, 7).shape == (7, 1, 2)
    )


SAMPLED = from_channels(np.ones((3, 2, 2, 3)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: from_rays([1, 2], [0, 0], [1, 1]), r"\(users, rays\).*\[:, None\]"),
        (lambda: from_rays(np.ones((2, 3)), np.ones((3, 2)), 1), r"not \[\(2, 3\), \(3, 2\)"),
        (lambda: from_rays([[1]], 0, -90), "user 0.*negative power.*not dB"),
        (lambda: from_rays([[1], [2]], [[0], [100]], 1), "user 1.*from the zenith"),
        (lambda: from_rays([[1, np.nan]], 0, 1), "ray 1 of user 0.*no finite angles"),
        (lambda: from_rays([[1]], 0, np.inf), "a power outside"),
        (lambda: from_rays([[1]], 0, 1j), "power must be real"),
        (lambda: from_rays([[1]], 0, 0), "nothing reaches any"),
        (lambda: from_rays(np.ones((2**12, 1)), np.ones((1, 2**11)), 1), "over the limit"),
        (lambda: from_channels(np.ones((3, 4, 5))), r"\(users, samples, rows, columns\)"),
        (lambda: from_channels([[[[1, np.nan]]]]), "user 0 has some NaN"),
        (lambda: op.Users(), "make users with"),
        (lambda: SAMPLED[:0], "picks none"),
        (lambda: SAMPLED.gains(op.URA(3, 2), np.ones((3, 2))), "sampled at 2x3"),
        (lambda: op.exact_ber(ARRAY, PAIR, 3, SAMPLED, receive_antennas=2), "lower it to 1"),
        (lambda: op.simulate_ber(ARRAY, PAIR, 3, SAMPLED, estimator="importance"), "use plain"),
        (lambda: op.exact_ber(ARRAY, PAIR, 140, random_users()), "use simulate_ber"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(op.InputError, match=message):
        call()


def test_a_mask_is_padding():
    assert from_rays(0, 0, np.ma.masked_equal([[1, 5, 2]], 5)).path_gains == 3
