from itertools import product

import numpy as np
import oracles
import pytest
from codes import CODES
from hypothesis import given
from hypothesis import strategies as st
from oracles import random_weights

import omniprecode as op
from omniprecode.baseband.envelope import peak_to_average
from omniprecode.core.modulation import MODULATIONS

ALL_CODES = [*CODES.values(), op.space_time_code(streams=1), op.space_time_code(streams=8)]


def symbols_for(code, *batch, seed=0):
    symbols = random_weights(*batch, code.symbols, seed=seed)
    return symbols.real if code.real_only else symbols


def test_sizes_and_rates():
    assert {name: (c.slots, c.streams, c.rate) for name, c in CODES.items()} == {
        "alamouti": (2, 2, 1),
        "rate-3/4": (4, 4, 0.75),
        "real": (4, 4, 1),
        "rate-1/2": (8, 4, 0.5),
    }


@given(st.sampled_from(ALL_CODES), st.integers(0, 999))
def test_every_codeword_is_orthogonal(code, seed):
    symbols = symbols_for(code, seed=seed)
    x = code.encode(symbols)
    energy = np.vdot(symbols, symbols) / code.rate
    np.testing.assert_allclose(x.conj().T @ x, energy * np.eye(code.streams), atol=1e-12)


@given(st.sampled_from(ALL_CODES), st.integers(1, 3), st.integers(0, 999))
def test_the_combiner_undoes_any_channel(code, antennas, seed):
    symbols = symbols_for(code, 2, 3, seed=seed)
    channel = random_weights(2, 3, antennas, code.streams, seed=seed + 1)
    received = channel @ code.encode(symbols).swapaxes(-1, -2)
    np.testing.assert_allclose(code.combine(received, channel), symbols, atol=1e-9)


@pytest.mark.parametrize("code", CODES.values(), ids=list(CODES))
def test_each_codewords_energy_is_flat_though_each_slots_is_not(code):
    symbols = symbols_for(code, 20)
    signals = code.antenna_signals(symbols, op.golay_set("9x10", code.streams).arrays)
    toward = oracles.steering((9, 10), 0.5, *np.random.default_rng(1).uniform(-90, 90, (2, 500)))
    power = np.abs(np.einsum("wtrc,drc->wtd", signals, toward)) ** 2
    sent = (np.abs(symbols) ** 2).sum(axis=1, keepdims=True) / code.rate
    np.testing.assert_allclose(power.sum(axis=1) / sent, 1, atol=1e-9)
    assert (power.max(axis=2) > 10 * power.min(axis=2)).all()


def test_the_real_code_refuses_complex_symbols():
    with pytest.raises(op.InputError, match="real symbols only"):
        op.space_time_code("real").encode([1, 1, 1j, 1])


@pytest.mark.parametrize(
    ("name", "modulation"),
    [("alamouti", "16qam"), ("rate-3/4", "8psk"), ("real", "4pam"), ("rate-1/2", "qpsk")],
)
def test_peak_to_average_equals_a_search_of_every_codeword(name, modulation):
    code, modulation = CODES[name], MODULATIONS[modulation]
    weights = op.golay_set("7x8", code.streams, "any").arrays
    every = list(product(modulation.points, repeat=code.symbols))
    power = np.abs(code.antenna_signals(every, weights)) ** 2
    expected = power.max(axis=(0, 1)) / power.mean(axis=(0, 1))
    np.testing.assert_allclose(peak_to_average(weights, code, modulation), expected, rtol=1e-5)


@pytest.mark.parametrize("modulation", MODULATIONS.values(), ids=list(MODULATIONS))
def test_constellations_are_gray_at_unit_energy_and_decide_for_the_nearest(modulation):
    points = modulation.points
    assert np.mean(np.abs(points) ** 2) == pytest.approx(1)
    distance = np.abs(points - points[:, None]) + 9 * np.eye(points.size)
    first, second = np.nonzero(distance < 1.01 * distance.min())
    assert (np.bitwise_count(first ^ second) == 1).all()
    noisy = random_weights(2000).astype(np.complex64)
    nearest = points[np.abs(noisy[:, None] - points).argmin(axis=1)]
    np.testing.assert_array_equal(modulation.from_words(modulation.to_words(noisy)), nearest)
