"""Seeded simulations, each judged by its own confidence interval."""

import tracemalloc
from itertools import product

import numpy as np
import oracles
import pytest
from codes import CODES, H4, TURNED
from oracles import random_weights
from scipy import stats

import omniprecode as op
from omniprecode.antenna.response import response_of
from omniprecode.baseband.intervals import averaged_rate, counted_rate, moments_of
from omniprecode.baseband.kernels import complex_normal, random_words, send_and_combine
from omniprecode.baseband.link import Link, Pilots
from omniprecode.baseband.montecarlo import count_errors, sample_fades
from omniprecode.baseband.theory import mean_ber
from omniprecode.channels import fading
from omniprecode.core.modulation import MODULATIONS

ARRAY, RNG = op.URA(3, 2), np.random.default_rng
CHANNELS = {
    "los": lambda w: fading.rician(response_of(ARRAY), w, np.array(30), np.array(-10)),
    "rician": lambda w: fading.rician(response_of(ARRAY), w, np.array(30), np.array(-10), 2),
    "rayleigh": fading.rayleigh,
    "cluster": lambda w: fading.cluster(response_of(ARRAY), w, (30, -10), (10, 5)),
    "sector": lambda w: fading.rician(
        response_of(ARRAY), w, *op.Region((-60, 60), (-30, 0)).sample(fading.SECTOR_USERS)
    ),
}
ALAMOUTI, QPSK = CODES["alamouti"], MODULATIONS["qpsk"]


def simulate(link, trials, seed=1):
    return counted_rate(count_errors(link, trials, RNG(seed)), link.bits)


def deviation(estimate):
    return (estimate.high - estimate.low) / (2 * 1.96)


def agree(first, second):
    margin = 4 * np.hypot(deviation(first), deviation(second))
    return abs(first.rate - second.rate) < margin < 0.3 * second.rate


@pytest.mark.parametrize("channel", ["los", "rayleigh"])
@pytest.mark.parametrize(
    ("code", "modulation"),
    [
        (c, m)
        for c, m in product(CODES, MODULATIONS)
        if c != "real" or MODULATIONS[m].family == "pam"
    ],
)
def test_every_code_and_modulation_agrees_with_theory(code, modulation, channel):
    weights = np.eye(6)[: CODES[code].streams].reshape(-1, *ARRAY.shape)
    link = Link(CODES[code], MODULATIONS[modulation], CHANNELS[channel](weights), 5)
    estimate = simulate(link, 100_000)
    assert estimate.is_within(0.06)
    expected = oracles.ber_in_noise(modulation, 5)
    if channel == "rayleigh":
        expected = oracles.ber_in_rayleigh(modulation, 5, branches=len(weights))
    assert abs(estimate.rate - expected) < 4 * deviation(estimate)
    assert mean_ber(link) == pytest.approx(expected, rel=1e-5)


def antenna_channels(name, trials, antennas, rng):
    """Every antenna's channel, (trials, receive antennas, rows, columns), by definition."""

    def scatter(*shape):
        return rng.standard_normal((trials, antennas, *shape, 2)) @ [0.5**0.5, 0.5**0.5 * 1j]

    if name == "cluster":  # the Gaussian vector with the rays' covariance
        rays = oracles.steering(ARRAY.shape, 0.5, *rng.normal([30, -10], [10, 5], (400_000, 2)).T)
        root = np.linalg.qr(rays.reshape(len(rays), -1) / len(rays) ** 0.5, mode="r")
        return (scatter(6) @ root).reshape(trials, antennas, *ARRAY.shape)
    azimuth, elevation = np.full((trials, 1), 30), np.full((trials, 1), -10)
    if name == "sector":
        azimuth = rng.uniform(-60, 60, (trials, 1))
        elevation = np.degrees(np.arcsin(rng.uniform(-0.5, 0, (trials, 1))))
    share = {"rician": 2 / 3, "rayleigh": 0}.get(name, 1)
    direct = oracles.steering(ARRAY.shape, 0.5, azimuth, elevation)
    return share**0.5 * direct + (1 - share) ** 0.5 * scatter(*ARRAY.shape)


@pytest.mark.parametrize("name", CHANNELS)
@pytest.mark.parametrize(("code", "antennas"), [(ALAMOUTI, 1), (CODES["rate-3/4"], 2)])
def test_the_effective_channel_agrees_with_sending_every_antennas_signal(name, code, antennas):
    trials, rng, weights = 60_000, RNG(2), random_weights(code.streams, *ARRAY.shape)
    a = antenna_channels(name, trials, antennas, rng)
    signs = rng.choice([-1, 1], (trials, code.symbols, 2))
    signals = code.antenna_signals(signs @ [1, 1j] / 2**0.5, weights)
    energy_per_bit = (np.abs(signals) ** 2).sum() / signs.size
    noise = random_weights(trials, antennas, code.slots, seed=3) * (energy_per_bit / 2) ** 0.5
    h = np.einsum("warc,nrc->wan", a, weights / np.linalg.norm(weights))
    symbols = code.combine(np.einsum("warc,wtrc->wat", a, signals) + noise, h)
    wrong = (np.sign(np.stack([symbols.real, symbols.imag], -1)) != signs).sum(axis=(1, 2))
    every_antenna = counted_rate(moments_of(wrong), 2 * code.symbols)

    link = Link(code, QPSK, CHANNELS[name](weights), 0, antennas)
    assert agree(simulate(link, trials), every_antenna) and every_antenna.is_within(0.1)
    assert abs(every_antenna.rate - mean_ber(link)) < 4 * deviation(every_antenna)


@pytest.mark.parametrize("pilots", [None, Pilots(10, 1)])
def test_intervals_cover_the_truth_95_times_in_100_in_fading(pilots):
    channel = fading.rayleigh(op.golay_set("8x8").arrays)
    link = Link(ALAMOUTI, QPSK if pilots else MODULATIONS["16qam"], channel, 8, pilots=pilots)
    truth, runs = mean_ber(link), [simulate(link, 1500, seed) for seed in range(1000)]
    covered = sum(run.low <= truth <= run.high for run in runs)
    assert stats.binomtest(covered, len(runs), 0.95).pvalue > 1e-3
    bits = 1500 * link.bits
    naive = sum(abs(run.rate - truth) < 1.96 * (truth * (1 - truth) / bits) ** 0.5 for run in runs)
    # Counting bits as the trials would not pass.
    assert stats.binomtest(naive, len(runs), 0.95).pvalue < 1e-3


@pytest.mark.parametrize("code", [*CODES.values(), op.space_time_code(streams=3), H4, TURNED])
def test_the_compiled_loop_equals_the_plain_encoder_and_combiner(code):
    shapes = (code.symbols, 3), (code.streams, 2), (code.streams, 2), (code.slots, 2, 3)
    drawn = [random_weights(*s, 300, seed=n).astype(np.complex64) for n, s in enumerate(shapes)]
    if code.real_only:
        drawn[0].imag = 0
    symbols, channel, known, noise = (array.T for array in drawn)
    received = channel[:, None] @ code.encode(symbols).swapaxes(-1, -2) + 0.3 * noise
    found = send_and_combine(code, *drawn, 0.3).T
    expected = code.combine(received, known[:, None])
    np.testing.assert_allclose(found.real if code.real_only else found, expected, atol=1e-4)


def test_the_compiled_draws_are_numpys():
    expected = RNG(1).standard_normal((3, 5000, 2)) @ [1, 1j]
    np.testing.assert_array_equal(complex_normal(RNG(1), 3, 5000), expected.astype(np.complex64))


@pytest.mark.parametrize("levels", [2, 16])
def test_neighbouring_words_are_uniform_and_independent(levels):
    words = random_words(RNG(1), levels, 50_001, 2).astype(int)
    assert stats.chisquare(np.bincount(words @ [levels, 1], minlength=levels**2)).pvalue > 1e-3


def test_no_errors_is_an_upper_bound_on_codewords():
    estimate = counted_rate([1000, 0, 0], 4)
    assert estimate.is_bound and not estimate.is_within(1)
    assert estimate == pytest.approx((1 - 0.025**0.001, 0, 1 - 0.025**0.001))


def test_estimated_channels_agree_with_sending_the_pilots():
    trials, rng, codewords = 40_000, RNG(4), 3
    h = random_weights(trials, 1, 2, seed=5) / 2
    signs = rng.choice([-1, 1], (codewords, trials, 2, 2))
    data = ALAMOUTI.encode(signs @ [1, 1j] / 2**0.5)
    frame = np.concatenate([np.broadcast_to(2**0.5 * np.eye(2), (1, trials, 2, 2)), data])
    n0 = (np.abs(frame) ** 2).sum() / 2 / signs.size / 10**0.8
    y = h @ frame.swapaxes(-1, -2) + random_weights(4, trials, 1, 2, seed=6) * (n0 / 2) ** 0.5
    symbols = ALAMOUTI.combine(y[1:], y[0] / 2**0.5)
    wrong = (np.sign(np.stack([symbols.real, symbols.imag], -1)) != signs).sum(axis=(0, 2, 3))
    link = Link(ALAMOUTI, QPSK, fading.rayleigh(op.golay_set("8x8").arrays), 8, 1, Pilots(3, 1))
    assert agree(simulate(link, trials), counted_rate(moments_of(wrong), 12))


@pytest.mark.parametrize("name", CHANNELS)
@pytest.mark.parametrize("modulation", ["8psk", "16qam"])
def test_importance_sampling_agrees_with_counting_and_theory(name, modulation):
    link = Link(ALAMOUTI, MODULATIONS[modulation], CHANNELS[name](random_weights(2, 3, 2)), 5, 2)
    weighted = averaged_rate(sample_fades(link, 20_000, RNG(1)), link.bits)
    assert agree(weighted, simulate(link, 100_000)) and weighted.is_within(0.1)
    assert abs(weighted.rate - mean_ber(link)) < 4 * deviation(weighted)


def test_importance_sampling_reaches_1e_9_with_few_trials():
    link = Link(ALAMOUTI, QPSK, fading.rayleigh(op.golay_set("8x8").arrays), 45)
    estimate = averaged_rate(sample_fades(link, 5000, RNG(1)), link.bits)
    assert estimate.rate < 1e-9 and estimate.is_within(0.1)
    assert abs(estimate.rate - oracles.qpsk_in_rayleigh(45, 2)) < 4 * deviation(estimate)


def test_memory_does_not_grow_with_the_bits():
    link, peaks = Link(ALAMOUTI, QPSK, fading.rayleigh(np.eye(2)[:, None]), 5), []
    for trials in (200_000, 4_000_000):
        tracemalloc.start()
        simulate(link, trials)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.05 * peaks[0]
