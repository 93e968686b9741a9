"""Balanced and split sets, against sums taken term by term."""

from itertools import product

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st

import omniprecode as op
from omniprecode.cli import main

ODD = st.integers(1, 11).map(lambda k: 2 * k + 1)


def exists(size, **keys):
    try:
        return bool(op.plan(size, **keys))
    except op.NoConstruction:
        return False


@given(ODD, ODD)
def test_a_balanced_pair_is_complementary_level_and_orthogonal(rows, columns):
    pair = op.golay_set((rows, columns), feed="balanced").arrays
    assert pair.shape == (2, rows, columns) and oracles.is_complementary(pair, 1e-12)
    np.testing.assert_allclose((abs(pair) ** 2).sum(axis=0), 2, rtol=1e-12)
    gram = np.einsum("mrc,nrc->mn", pair, pair.conj()) / (rows * columns)
    assert np.allclose(gram, np.eye(2), rtol=0, atol=1e-12) == (max(rows, columns) > 5)


@pytest.mark.parametrize("size", [(127, 127), (3, 131), (259, 5), (3, 5, 1)])
def test_long_balanced_pairs(size):
    pair = op.golay_set(size, feed="balanced").arrays
    axes = range(1, pair.ndim)
    pattern = (abs(np.fft.fftn(pair, [2 * side for side in size], axes)) ** 2).sum(axis=0)
    assert np.ptp(pattern) < 1e-12 * pattern.mean() and np.ptp((abs(pair) ** 2).sum(0)) < 1e-12


def test_a_seed_that_is_solved_on_demand_gives_orthogonal_streams():
    streams = op.golay_set((3, 131), feed="balanced").arrays.reshape(2, -1)
    np.testing.assert_allclose(streams @ streams.conj().T / (3 * 131), np.eye(2), atol=1e-12)


def test_every_size_within_512_has_a_balanced_pair():
    sides = [*range(1, 513, 7), 509, 510, 511, 512]
    assert all(op.plan(size, feed="balanced").count == 2 for size in product(sides, sides))
    with pytest.raises(op.OutOfTime, match="balanced seed of length 511"):
        op.golay_set((511, 509), feed="balanced", time_budget_s=0)


@pytest.mark.parametrize("size", ["8x8", "9x10", "7x8", "1x7"])
def test_balanced_gives_the_ordinary_pair_where_there_is_one(size):
    ordinary = op.golay_set(size, 2, "any").arrays
    np.testing.assert_array_equal(op.golay_set(size, feed="balanced").arrays, ordinary)


@pytest.mark.parametrize(
    ("alphabet", "sizes"), [("binary", 255), ("quaternary", 1845), ("any", 8634)]
)
def test_how_many_sizes_have_a_split_pair(alphabet, sizes):
    everything = product(range(1, 129), repeat=2)
    assert sum(exists(size, alphabet=alphabet, feed="split") for size in everything) == sizes


@pytest.mark.parametrize(
    ("size", "count", "alphabet", "are_halves"),
    [
        ((4, 8), 2, "binary", True),
        ((10, 3), 2, "quaternary", False),
        ((10, 10), 2, "quaternary", True),
        ((10, 10), 2, "binary", False),
        ((14, 6), 2, "any", True),
        ((4, 6), 4, "quaternary", False),
    ],
)
def test_split_sets(size, count, alphabet, are_halves):
    arrays = op.golay_set(size, count, alphabet, feed="split").arrays
    assert oracles.is_complementary(arrays, 1e-12) and op.verify(arrays).feed == "split"
    assert (np.count_nonzero(arrays, axis=0) == 1).all() and np.allclose(abs(arrays.sum(0)), 1)
    rows, columns = np.nonzero(arrays[0])
    assert (2 * (np.ptp(rows) + 1) * (np.ptp(columns) + 1) == arrays[0].size) == are_halves
    if count == 2:
        symbols = np.exp(2j * np.pi / 8 * np.array(list(product(range(8), repeat=2))))
        sent = op.space_time_code("alamouti").antenna_signals(symbols, arrays)
        assert np.ptp(abs(sent)) < 1e-12


@pytest.mark.parametrize(
    ("size", "keys", "said"),
    [
        ("2x7", {"feed": "split"}, r"impossible.*\n.*any-phase split pair \(alphabet any\)"),
        ("7x7", {"feed": "split"}, r"not known.*\n.*balanced pair \(feed balanced\).*6x6"),
        ("1x1", {"feed": "split"}, "an antenna of its own"),
        ("7x7", {"count": 2}, r"balanced pair \(feed balanced\); a quad \(count 4\)"),
        ("7x7", {"feed": "balanced", "alphabet": "binary"}, r"balanced pair \(alphabet any\)"),
        ("7x7", {"feed": "balance"}, "did you mean 'balanced'"),
    ],
)
def test_a_refusal_names_what_would_work(size, keys, said):
    with pytest.raises(op.InputError, match=said):
        op.golay_set(size, **keys)


@pytest.mark.parametrize(
    ("weights", "feed"),
    [
        ([[1, 1j], [1, -1]], "uniform"),
        ([[2, 0], [0, 2j]], "split"),
        ([[0.6, 1], [0.8, 0]], "balanced"),
        ([[1, 0], [0, 0.9]], None),
        ([[1, 0], [1, 0]], None),
    ],
)
def test_verify_names_the_feed(weights, feed):
    assert op.verify(weights).feed == feed


def test_verify_compares_antenna_powers_across_a_large_array():
    # Large weights are read in blocks. Each half is level, but the two differ.
    assert op.verify([np.repeat([1, 0.5], 2**17)]).feed is None


@pytest.mark.parametrize("ending", [".npz", ".npy", ".mat", ".csv", ".json"])
@pytest.mark.parametrize(("size", "feed"), [("6x2", "split"), ("3x7", "balanced")])
def test_feeds_pass_through_files_and_commands(size, feed, ending, tmp_path, capsys):
    path = str(tmp_path / f"w{ending}")
    assert main(["explain", size, "--feed", feed]) == 0
    assert f" {feed} pair exists" in capsys.readouterr().out
    assert main(["build", size, "--feed", feed, "-o", path]) == main(["verify", path]) == 0
    assert capsys.readouterr().out.count(f"feed: {feed}\n") == 2
    built, loaded = op.golay_set(size, feed=feed).arrays, op.load_weights(path).arrays
    assert np.allclose(loaded, built, rtol=0, atol=1e-14) and ((loaded == 0) == (built == 0)).all()


def test_the_theorem_checks_its_seed():
    with pytest.raises(op.InputError, match="balanced seed, but its power"):
        op.golay.balance_pair([[1, 1, -1], [1, 1j, 1]], [[1], [1]])
    with pytest.raises(op.InputError, match="changes when it is flipped"):
        op.golay.balance_pair(np.array([[1, 1], [1, -1]]) / 2**0.5, [[1], [1]])
