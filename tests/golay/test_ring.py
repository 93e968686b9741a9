"""The four identities hold for any arrays, complementary or not."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from oracles import autocorrelation
from scipy import signal

from omniprecode.golay import ring

GAUSSIAN_INTEGERS = st.builds(complex, st.integers(-3, 3), st.integers(-3, 3))


def convolve(a, b):
    return signal.convolve(a, b, method="direct")


@st.composite
def two_sets(draw, m, n):
    rank = draw(st.integers(1, 3))
    shapes = array_shapes(min_dims=rank, max_dims=rank, max_side=3)
    return [
        list(draw(arrays(complex, (count, *draw(shapes)), elements=GAUSSIAN_INTEGERS)))
        for count in (m, n)
    ]


@pytest.mark.parametrize(
    ("identity", "m", "n", "count"),
    [
        (ring.two_square, 2, 2, 2),
        (ring.four_square, 4, 4, 4),
        (ring.all_products, 2, 3, 6),
        (ring.paired_products, 4, 2, 4),
        (ring.paired_products, 4, 4, 8),
    ],
)
@given(data=st.data())
def test_the_norm_of_the_product_is_the_product_of_the_norms(identity, m, n, count, data):
    first, second = data.draw(two_sets(m, n))
    result = identity(first, second, convolve)
    norms = [sum(map(autocorrelation, group)) for group in (first, second, result)]
    assert len(result) == count
    np.testing.assert_array_equal(norms[2], convolve(norms[0], norms[1]))


@given(two_sets(1, 1))
def test_kron_equals_numpys(sets):
    (a,), (b,) = sets
    np.testing.assert_array_equal(ring.kron(a, b), np.kron(a, b))


def test_kron_refuses_to_pad_axes():
    with pytest.raises(ValueError, match="same rank"):
        ring.kron(np.ones((2, 2)), np.ones(3))


def test_star_flips_every_axis_and_conjugates():
    assert ring.star(np.array([[1, 2j], [3, 4]])).tolist() == [[4, 3], [-2j, 1]]
