"""Each theorem by itself, judged by a term-by-term autocorrelation."""

import numpy as np
import pytest
from oracles import is_complementary, is_golay

import omniprecode as op
from omniprecode.golay import pairs, quads, seeds, sets


def pair(*shape):
    return list(op.golay_set(shape, 2).arrays)


def quad(*shape):
    return list(op.golay_set(shape, 4).arrays)


def tile(*arrays):
    """Whether exactly one of the arrays is nonzero, at unit modulus, in each position."""
    return (sum(a != 0 for a in arrays) == 1).all() and (np.abs(sum(arrays)) == 1).all()


def is_sparse_quad(arrays, shape):
    e, f, g, h = arrays
    symmetric = ((e != 0) == np.flip(e != 0)).all() and ((e != 0) == (g != 0)).all()
    return e.shape == shape and symmetric and tile(e, f) and tile(g, h) and is_complementary(arrays)


@pytest.mark.parametrize("length", [1, 2, 10, 26, 3, 5, 11, 13])
def test_seed_pairs(length):
    assert is_golay(seeds.exact_pair(length), (length,), 2)


def test_base_sequences():
    known = [k for k in range(60) if seeds.has_base_sequences(k)]
    assert set(range(1, 40)) - set(known) == {1, 2, 4, 8, 10, 16, 20, 26, 32}
    for k in known:
        sequences = seeds.base_sequences(k)
        assert list(map(len, sequences)) == [k + 1, k + 1, k, k]
        assert is_complementary(sequences)


def test_pair_constructions():
    assert is_golay(pairs.multiply_by_binary(pair(3, 1, 2), pair(2, 10, 1)), (6, 10, 2), 2)
    assert is_golay(pairs.stack_outer_products(pair(3), pair(5)), (6, 5), 2)
    assert is_golay(pairs.concatenate_pairs(pair(3, 2), pair(3, 2), 1), (9, 8), 2)
    assert is_golay(pairs.concatenate_pairs(pair(1, 3, 1), pair(1, 1, 5), 0), (2, 3, 5), 2)
    assert is_golay(pairs.glue_pairs(pair(1, 10), pair(3, 1), pair(3, 1)), (9, 10), 2)
    assert is_golay(pairs.glue_pairs(pair(26, 1), pair(1, 3), pair(1, 5)), (26, 15), 2)


@pytest.mark.parametrize("shape", [(2,), (10,), (26,), (2, 10), (4, 2, 2)])
def test_quarters_tile_the_array_and_give_a_binary_pair_back(shape):
    p, q = pairs.quarter_pair(pair(*shape))
    assert tile(p, q, np.flip(p), np.flip(q))
    assert is_complementary([p, q])
    x, y = p + q, np.flip(q) - np.flip(p)
    back = x + y, x - y
    assert is_golay(back, shape, 2)
    assert not np.imag(back).any()


def test_disjoint_pair():
    x, y = pairs.disjoint_pair(pair(1, 10), pair(3, 1))
    assert x.shape == (3, 10)
    assert tile(x, y)
    assert is_complementary([x, y])


def test_the_three_layouts_of_zeros():
    uneven = quads.two_pairs(pair(2, 3), pair(2, 2))
    assert is_sparse_quad(quads.interleave_with_zeros(uneven, 1), (2, 5))
    assert is_sparse_quad(quads.concatenate_with_zeros(uneven, 1), (2, 10))
    assert is_sparse_quad(quads.centre_with_zeros(pair(3, 2), pair(5, 2), 0), (13, 2))


def test_a_pair_extends_to_base_sequences():
    extended = quads.extend_pair(pair(1, 11), 1)
    assert [a.shape for a in extended] == [(1, 12), (1, 12), (1, 11), (1, 11)]
    assert is_complementary(extended)


def test_quad_constructions():
    tall = quads.interleave_with_zeros(quads.two_pairs(pair(4, 1), pair(3, 1), 0), 0)
    wide = quads.centre_with_zeros(pair(1, 3), pair(1, 5), 1)
    assert is_golay(quads.multiply_sparse_quads(tall, wide), (7, 13), 4)
    assert is_golay(quads.multiply_sparse_quads(tall, quads.pair_with_zeros(pair(1, 3))), (7, 3), 4)
    disjoint = pairs.disjoint_pair(pair(2, 1), pair(1, 3))
    assert is_golay(sets.multiply_by_disjoint(quad(3, 7), disjoint), (6, 21), 4)
    uneven = quads.two_pairs(pair(2, 9), pair(2, 5))
    assert is_golay(sets.join_uneven_quad(uneven, pair(3, 1), 1), (6, 14), 4)
    assert is_golay(sets.cross_sets(pair(3, 6), pair(3, 6)), (9, 36), 4)


def test_larger_sets():
    sparse = quads.centre_with_zeros(pair(1, 3), pair(1, 2), 1)
    assert is_golay(sets.cross_sets(pair(3, 1), quad(1, 7)), (3, 7), 8)
    assert is_golay(sets.cross_sets(quad(7, 1), quad(1, 7)), (7, 7), 16)
    assert is_golay(sets.join_sparse_quad(sparse, quad(3, 3)), (3, 21), 8)
