"""Any linear code: what it finds out about itself, its detectors, and what is refused."""

import pickle
from itertools import combinations

import numpy as np
import oracles
import pytest
from codes import (
    FSTD,
    GOLDEN,
    H4,
    JAFARKHANI,
    LOPSIDED,
    QUASI,
    TURNED,
    codebook,
    distances,
    golden,
    jafarkhani,
    lopsided,
)
from hypothesis import given
from hypothesis import strategies as st
from oracles import random_weights

import omniprecode as op

from_table, from_function = op.SpaceTimeCode.from_table, op.SpaceTimeCode.from_function
ARRAY, PAIR, QUAD = op.URA(2, 2), op.golay_set((2, 2)), op.golay_set((2, 2), matched=True)
UNTURNED = from_table(JAFARKHANI, "unturned")


def random_code(symbols, slots, streams, seed):
    plain, conjugate = random_weights(2, slots, streams, symbols, seed=seed)
    return lambda s: plain @ s + conjugate @ s.conj()


def weights_for(code):
    return QUAD if code.streams == 4 else PAIR


# Making a code.


@given(st.integers(1, 3), st.integers(2, 3), st.integers(2, 3), st.integers(0, 999))
def test_a_function_becomes_the_same_code_at_unit_power(symbols, slots, streams, seed):
    encode = random_code(symbols, slots, streams, seed)
    code = from_function(encode, symbols)
    _, points, words = codebook(encode, symbols, "qpsk")
    expected = words / np.sqrt(np.mean(np.abs(words) ** 2))
    np.testing.assert_allclose(code.encode(points), expected, atol=1e-5)
    assert from_table(code.table) == code == pickle.loads(pickle.dumps(code))
    real_words = code.for_modulation("4pam").encode(codebook(encode, symbols, "4pam")[1])
    assert np.mean(np.abs(real_words) ** 2) == pytest.approx(1)


@pytest.mark.parametrize(
    "table",
    [
        "1 2; -2* 1*",
        "1 2\n-2* 1*\n",
        [[1, 2], ["-2*", "1*"]],
        ["s1, s2", "\N{MINUS SIGN}s2*, +s1*"],
        ["(3)1 (3)2", "(-3 + 0i)2* (1)1*+(2)1*"],
    ],
)
def test_ways_to_write_a_table(table):
    symbols = random_weights(5, 2)
    expected = op.space_time_code("alamouti").encode(symbols)
    np.testing.assert_allclose(from_table(table).encode(symbols), expected)


def test_factors_and_turns_are_as_written():
    found = from_table(["j1 0", "(0.6+0.8j)2* 1-i2"], turn_deg=[0, 30]).encode([2 + 1j, 1 - 3j])
    a, b = 2 + 1j, (1 - 3j) * np.exp(1j * np.pi / 6)
    np.testing.assert_allclose(found, [[1j * a, 0], [(0.6 + 0.8j) * np.conj(b), a - 1j * b]])


def fails(symbols):
    raise RuntimeError("mine")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: from_table(["1 2", "-2*"]), "ragged, with 2 entries in row 1 and 1 in row 2"),
        (lambda: from_table(["1 2j"]), "row 1 of the table has '2j'"),
        (lambda: from_table(["1", "0.5*2"]), r"row 2 of the table has '0.5\*2'"),
        (lambda: from_table(["1*2"]), r"has '1\*2'"),
        (lambda: from_table(["(nan)1"]), "write a symbol's number"),
        (lambda: from_table(None), "a table is a list of rows"),
        (lambda: from_table([""]), "never used"),
        (lambda: from_table(["1 3"]), "symbol 2 of 3 is never sent, so no receiver"),
        (lambda: from_table(["1 .", "2 ."]), "stream 2 of 2 is never used"),
        (lambda: from_table(["1 2", ". ."]), "slot 2 of 2 is never used"),
        (lambda: from_table(["1"] * 65), "65 slots, over the limit of 64"),
        (lambda: from_table(["1+2 3", "3 1+2"]), "no receiver.*symbols 1 and 2 give the same"),
        (lambda: from_table(["1+1*"]), "symbol 1 give the same codeword.*real_only"),
        (lambda: from_table(["1 2"], turn_deg=[45]), "an angle for each of the 2 symbols"),
        (lambda: from_table(["1"], name="repeat"), "a code's name"),
        (lambda: from_table(["1"], name="a\nb"), "a code's name"),
        (lambda: from_function(lambda s: [s * abs(s)], 2), "not linear"),
        (lambda: from_function(lambda s: [[s[0], s[0] * s[1]]], 2), "not linear, since the code"),
        (lambda: from_function(lambda s: [s + 1], 2), "zeros give a signal"),
        (lambda: from_function(lambda s: [s.real.clip(-3, 3) + 1j * s.imag], 2), "not linear"),
        (lambda: from_function(lambda s: [s * np.nan], 2), "NaN or infinity"),
        (lambda: from_function(lambda s: s, 2), r"\(slots, streams\), but gave \(2,\)"),
        (lambda: from_function(fails, 2), "RuntimeError: mine"),
        (lambda: from_function(golden, 5), "symbol 5 of 5 is never sent"),
        (lambda: from_function("golden", 4), "must be a function"),
        (lambda: GOLDEN.diversity("64qam"), "over the limit.*smaller modulation"),
        (lambda: op.space_time_code("alamouti", 8), "8 streams take real or rate-1/2"),
        (lambda: op.space_time_code("golden"), "4 streams take rate-3/4, real, rate-1/2, quasi"),
    ],
)
def test_what_is_no_code_is_refused_by_its_cause(make, message):
    with pytest.raises(op.InputError, match=message):
        make()


# What a code knows of itself.


def test_orthogonality_and_groups():
    for code in H4, TURNED, op.space_time_code("real", 8), op.space_time_code("rate-1/2", 8):
        symbols = (
            random_weights(code.symbols).real if code.real_only else random_weights(code.symbols)
        )
        x = code.encode(symbols)
        energy = np.vdot(symbols, symbols) / code.rate
        np.testing.assert_allclose(x.conj().T @ x, energy * np.eye(code.streams), atol=1e-12)
        assert code.is_orthogonal and code.groups == tuple((k,) for k in range(code.symbols))
    assert not any(code.is_orthogonal for code in (QUASI, FSTD, GOLDEN, LOPSIDED))
    assert QUASI.groups == ((0, 3), (1, 2)) and GOLDEN.groups == ((0, 1, 2, 3),)
    assert FSTD.groups == ((0,), (1,), (2,), (3,))
    chain = from_table(
        ["1 2 . .", ". . 2 3", "3 . . 4", ". 5 . ."]
    )  # 1 meets 4 only by way of others
    assert chain.groups == ((0, 1, 2, 3), (4,))
    assert op.space_time_code(streams=8).name == "repeat" and (QUASI.rate, GOLDEN.rate) == (1, 2)


def test_the_golden_code_has_its_published_determinant():
    """That is 1/5 where neighbouring points are 1 apart, and goes as their distance to the 4th."""
    assert GOLDEN.diversity() == 2
    assert GOLDEN.least_determinant("qpsk") == pytest.approx(2**2 / 5)


@pytest.mark.parametrize(
    ("code", "modulation"),
    [(QUASI, "qpsk"), (UNTURNED, "qpsk"), (FSTD, "bpsk"), (LOPSIDED, "8psk")],
)
def test_diversity_and_determinant_equal_a_search_of_all_pairs(code, modulation):
    words = codebook(code.for_modulation(modulation).encode, code.symbols, modulation)[2]
    d = np.array([a - b for a, b in combinations(words, 2)])
    assert code.diversity(modulation) == np.linalg.matrix_rank(d, 1e-4).min()
    least = np.linalg.det(d.conj().swapaxes(1, 2) @ d).real.min()
    assert code.least_determinant(modulation) == pytest.approx(least, rel=1e-4, abs=1e-9)


@pytest.mark.parametrize(("modulation", "best"), [("bpsk", 90), ("qpsk", 45), ("8psk", 22.5)])
def test_no_other_turn_has_a_larger_determinant(modulation, best):
    turned = [from_table(JAFARKHANI, turn_deg=[0, 0, a, a]) for a in np.arange(0, 91, 3.75)]
    most = max(code.least_determinant(modulation) for code in turned)
    assert QUASI.least_determinant(modulation) == pytest.approx(most) and most > 0
    symbols = op.modulation(modulation).points[[0, 1, 1, 0]]
    found = QUASI.for_modulation(modulation).encode(symbols)
    np.testing.assert_allclose(found, jafarkhani(symbols, best), atol=1e-6)


def test_every_modulation_has_full_diversity():
    for modulation in "4pam", "16pam", "16qam", "64qam":
        assert QUASI.diversity(modulation) == 4
    assert UNTURNED.diversity() == FSTD.diversity() == 2


def test_ltes_code_is_that_of_the_standard():
    """TS 36.211 sends x0 and x1 from port 0, and their conjugates from port 2."""
    a, b, c, d = symbols = random_weights(4)
    by_port = [[a, b, 0, 0], [0, 0, c, d], np.conj([-b, a, 0, 0]), np.conj([0, 0, -d, c])]
    np.testing.assert_allclose(FSTD.encode(symbols).T, 2**0.5 * np.array(by_port))


# Detectors.


@pytest.mark.parametrize(
    ("code", "modulation", "antennas"),
    [
        (QUASI, "qpsk", 1),
        (QUASI, "8psk", 2),
        (QUASI, "4pam", 1),
        (FSTD, "qpsk", 1),
        (GOLDEN, "qpsk", 1),
        (H4, "qpsk", 1),
        (LOPSIDED, "16qam", 1),
        (LOPSIDED, "64qam", 2),
    ],
)
def test_the_detector_equals_a_search_of_every_codeword(code, modulation, antennas):
    _, points, words = codebook(code.encode, code.symbols, modulation)
    sent = np.random.default_rng(0).integers(len(words), size=100)
    channel = random_weights(100, antennas, code.streams, seed=1)
    received = channel @ words[sent].swapaxes(1, 2)
    received += 2 * random_weights(*received.shape, seed=2)
    nearest = distances(words, received, channel).argmin(axis=1)
    np.testing.assert_allclose(code.detect(received, channel, modulation), points[nearest], 1e-6)
    assert (nearest != sent).sum() > 10


def sent_from_every_antenna(encode, symbols, weights, modulation, antennas, pilots, detector):
    """The wrong bits of each trial at 2 dB in Rayleigh fading, with nothing but definitions."""
    trials, (bits, _, words) = 4000, codebook(encode, symbols, modulation)
    flat = weights.reshape(len(weights), -1)
    flat = flat / np.sqrt((np.abs(words @ flat) ** 2).sum(axis=2).mean())  # unit power a slot
    slots = words.shape[1] + (len(flat) if pilots else 0)
    sigma = np.sqrt(slots / bits.shape[1] / 10**0.2 / 2)
    sent = np.random.default_rng(0).integers(len(words), size=trials)
    known = channel = random_weights(trials, antennas, flat.shape[1], seed=1) @ flat.T / 2**0.5
    received = channel @ words[sent].swapaxes(1, 2)
    received += sigma * random_weights(*received.shape, seed=2)
    if pilots:
        known = channel + sigma / len(flat) ** 0.5 * random_weights(*channel.shape, seed=3)
    if detector == "ml":
        return (bits[distances(words, received, known).argmin(axis=1)] != bits[sent]).mean(axis=1)
    units = np.array([encode(s) for s in np.kron(np.eye(symbols), [[1], [1j]])])
    g = np.einsum("ptn,kan->kpat", units, known).reshape(trials, len(units), -1)
    gram = (g.conj() @ g.swapaxes(1, 2)).real
    inverse = np.linalg.inv(gram + 2 * sigma**2 * (1 + bool(pilots)) * np.eye(len(units)))
    parts = (inverse @ (g.conj() @ received.reshape(trials, -1, 1)).real)[..., 0]
    parts /= (inverse @ gram).diagonal(axis1=1, axis2=2)
    decided = op.modulation(modulation).demodulate(parts[:, ::2] + 1j * parts[:, 1::2])
    return (decided != bits[sent]).mean(axis=1)


@pytest.mark.parametrize(
    ("encode", "symbols", "modulation", "antennas", "pilots", "detector"),
    [
        (jafarkhani, 4, "qpsk", 1, op.Pilots(1), "ml"),
        (golden, 4, "qpsk", 2, None, "ml"),
        (golden, 4, "qpsk", 2, op.Pilots(1), "mmse"),
        (lopsided, 2, "16qam", 1, None, "mmse"),
        (lopsided, 2, "4pam", 1, None, "ml"),
        (lopsided, 2, "8psk", 1, None, "ml"),
    ],
)
def test_the_link_agrees_with_sending_from_every_antenna(
    encode, symbols, modulation, antennas, pilots, detector
):
    code = from_function(encode, symbols)
    weights = random_weights(code.streams, 2, 2) + 1  # neither orthogonal nor of equal power
    wrong = sent_from_every_antenna(
        encode, symbols, weights, modulation, antennas, pilots, detector
    )
    keys = {"receive_antennas": antennas, "pilots": pilots, "detector": detector, "precision": 0.02}
    curve = op.simulate_ber(
        ARRAY, weights, 2, op.Rayleigh(), code=code, modulation=modulation, **keys
    )
    margin = 4 * wrong.std() / wrong.size**0.5 + curve.ber_high - curve.ber_low
    assert abs(curve.ber - wrong.mean()) < margin < 0.25 * wrong.mean()
    assert np.isnan(curve.ber_theory).all() and np.isnan(curve.smooth_theory[1]).all()


@pytest.mark.parametrize("detector", ["ml", "mmse"])
def test_a_frames_codewords_share_its_channel(detector):
    """Long pilots leave no error in the estimate, and cost only their energy."""
    keys = {"code": QUASI, "detector": detector, "max_bits": 1e6, "precision": 0}
    framed = op.simulate_ber(
        ARRAY, QUAD, 6 + oracles.db(1003 / 3), op.Rayleigh(), pilots=op.Pilots(3, 1000), **keys
    )
    known = op.simulate_ber(ARRAY, QUAD, 6, op.Rayleigh(), **keys)
    assert abs(framed.ber - known.ber) < 2 * (framed.ber_high - framed.ber_low) < 0.2 * known.ber


def test_too_long_a_search_names_the_other_detector():
    with pytest.raises(op.InputError, match=r"2\^24 candidates.*65,536: set detector to mmse"):
        op.simulate_ber(ARRAY, PAIR, 8, code=GOLDEN, modulation="64qam")
    keys = {"code": GOLDEN, "modulation": "64qam", "receive_antennas": 4, "max_bits": 1e4}
    assert op.simulate_ber(ARRAY, PAIR, 60, op.Rayleigh(), detector="mmse", **keys).errors == 0


# Theory.


@pytest.mark.parametrize(
    "call",
    [
        lambda code: op.exact_ber(ARRAY, QUAD, 8, code=code),
        lambda code: op.exact_ber(ARRAY, op.Precoder(QUAD, code=code), 8, modulation="bpsk"),
        lambda code: op.simulate_ber(ARRAY, QUAD, 8, code=code, estimator="importance"),
        lambda code: op.ebno_to_serve(ARRAY, QUAD, code=code),
        lambda code: code.combine(np.ones((1, 4)), np.ones((1, 4))),
        pytest.param(lambda code: op.sionna.SpaceTimeCombiner(code), marks=pytest.mark.sionna),
    ],
)
def test_whatever_assumes_orthogonality_refuses_another_code(call):
    with pytest.raises(op.InputError, match="unturned code is not orthogonal"):
        call(UNTURNED)
    call(H4)


@pytest.mark.parametrize(
    ("code", "modulation"),
    [
        (H4, "qpsk"),
        (TURNED, "qpsk"),
        (QUASI, "bpsk"),  # the turn of 90 degrees parts real symbols
        (from_table(["1 2", "-2 1"]), "bpsk"),
        (op.space_time_code("real", 8), "bpsk"),
        (op.space_time_code("rate-1/2", 8), "qpsk"),
    ],
)
def test_an_orthogonal_code_has_the_theory_whoever_wrote_it(code, modulation):
    weights = np.eye(8)[: code.streams].reshape(-1, 2, 4)
    keys = {"code": code, "modulation": modulation, "precision": 0.05}
    curve = op.simulate_ber(op.URA(2, 4), weights, 3, op.Rayleigh(), **keys)
    expected = oracles.qpsk_in_rayleigh(3, code.streams)
    assert curve.ber_theory == pytest.approx(expected)
    assert abs(curve.ber - expected) < curve.ber_high - curve.ber_low < 0.11 * expected


def test_the_rate_is_the_codes_own_mutual_information():
    """The Golden code loses none of the channel's capacity, log det(I + snr H H^H)."""
    h = random_weights(200_000, 2, 2) / 2
    rates = np.log2(np.linalg.det(np.eye(2) + 10 * h @ h.conj().swapaxes(1, 2)).real)
    keys = {"code": GOLDEN, "receive_antennas": 2}
    found = op.exact_rate(ARRAY, PAIR, 10, op.Rayleigh(), **keys)
    assert found == pytest.approx(rates.mean(), rel=0.005)
    found = op.exact_rate(ARRAY, PAIR, 10, op.Rayleigh(), outage=0.1, **keys)
    assert found == pytest.approx(np.quantile(rates, 0.1), rel=0.02)
    with pytest.raises(op.InputError, match="so rare an outage is not known"):
        op.exact_rate(ARRAY, PAIR, 10, op.Rayleigh(), outage=1e-3, **keys)


@pytest.mark.parametrize(
    ("code", "modulation"),
    [(QUASI, "qpsk"), (QUASI, "8psk"), (QUASI, "bpsk"), (LOPSIDED, "16qam"), (LOPSIDED, "4pam")],
)
def test_peaks_equal_a_search_of_every_codeword(code, modulation):
    weights, sent = random_weights(code.streams, 2, 3), code.for_modulation(modulation)
    points = codebook(sent.encode, code.symbols, modulation)[1]
    powers = np.abs(sent.antenna_signals(points, weights)) ** 2
    expected = powers.max(axis=(0, 1)) / powers.mean(axis=(0, 1))
    assert op.peak_to_average(weights, code, modulation) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("code", [LOPSIDED, from_table(["1 j1"]), from_table(["1 1", "2 -2"])])
def test_patterns_are_those_of_the_signals_that_are_sent(code):
    weights, azimuths = random_weights(2, 2, 3), np.arange(-90.0, 91)
    sent, array = op.Precoder(weights, code=code), op.URA(2, 3)
    signals = code.antenna_signals(codebook(code.encode, code.symbols, "qpsk")[1], weights)
    expected = oracles.gain(signals.reshape(-1, 2, 3), 0.5, azimuths, 10)
    assert op.beampattern(array, sent, azimuths, 10) == pytest.approx(expected, rel=1e-5)

    loads = np.mean(np.abs(signals) ** 2, axis=(0, 1))
    beside = op.KeepOut(op.Region((20, 21), (10, 10.1)), 0)
    metrics = op.pattern_metrics(array, sent, keep_out=[beside])
    assert metrics.amplifier_utilisation == pytest.approx(loads.mean() / loads.max())
    by_slot = np.mean(
        np.abs(np.tensordot(signals, oracles.steering((2, 3), 0.5, 20, 10), 2)) ** 2, 0
    )
    assert metrics.keep_out_gain_db[0] >= oracles.db(by_slot.max() / loads.sum()) - 1e-4


def test_a_method_that_would_never_be_called_is_refused(tmp_path):
    class Shadowed(op.Rayleigh):
        def draw(self, *arguments, **keys):
            return 0.1 * super().draw(*arguments, **keys)

    class Turned(op.SpaceTimeCode):
        def encode(self, symbols):
            return super().encode(symbols * np.array([1, 1j]))

    assert Shadowed().draw(ARRAY, PAIR, 3).shape == (3, 1, 2)
    for call in (
        lambda: op.exact_ber(ARRAY, PAIR, 8, Shadowed()),
        lambda: op.simulate_ber(ARRAY, PAIR, 8, Shadowed()),
        lambda: op.load_config({"study": "ber", "sizes": "2x2", "channel": Shadowed()}),
    ):
        with pytest.raises(op.InputError, match="Shadowed has its own draw"):
            call()
    sent = op.Precoder(PAIR, code=Turned("mine", op.space_time_code("alamouti").cells))
    for call in (
        lambda: op.simulate_ber(ARRAY, sent, 8),
        lambda: op.save_weights(tmp_path / "w.npz", sent),
        lambda: op.load_config({"study": "ber", "sizes": "2x2", "precoders": [sent]}),
    ):
        with pytest.raises(op.InputError, match=r"Turned has its own encode.*from_function"):
            call()


def test_a_quad_that_does_not_suit_the_code_is_warned_of(caplog):
    (a, b), keys = PAIR, {"channel": op.LineOfSight(40, 10), "precision": 0.05}
    curve = op.simulate_ber(ARRAY, [a, a, b, b], 4, code=FSTD, **keys)
    assert abs(curve.ber - oracles.ber_in_noise("qpsk", 4)) < curve.ber_high - curve.ber_low
    assert not caplog.text
    op.simulate_ber(ARRAY, QUAD, 4, code=FSTD, **keys)
    op.simulate_ber(ARRAY, [a, b, -b, a], 4, code=QUASI, **keys)
    assert "[a, a, b, b]" in caplog.messages[0] and "1.00 in every direction" in caplog.messages[1]
