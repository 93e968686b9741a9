import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import autocorrelation, random_weights

import omniprecode as op
from omniprecode.golay import ring
from omniprecode.golay.verification import summed_autocorrelation

J = 1j
PAPER_PAIR = np.array([[[1, 1, -1], [-1, -J, -1]], [[-1, -1, 1], [-1, -J, -1]]])
PRINTED = [
    [[-1, -1 + J, J, -1 - J, 1], [0, 0, 6, 0, 0], [1, -1 + J, -J, -1 - J, -1]],
    [[1, 1 - J, -J, 1 + J, -1], [0, 0, 6, 0, 0], [-1, 1 - J, J, 1 + J, 1]],
]


def test_the_papers_2x3_example():
    for array, printed in zip(PAPER_PAIR, PRINTED, strict=True):
        np.testing.assert_allclose(summed_autocorrelation(array[None]), printed, atol=1e-12)
    report = op.verify(PAPER_PAIR)
    assert (report.complementary, report.exact, report.alphabet) == (True, True, "quaternary")
    assert (report.worst_sidelobe, report.worst_lag) == (0, None)


@given(st.integers(0, 179), st.sampled_from([-1, J, -J, 0]))
def test_one_changed_entry_fails(position, factor):
    arrays = op.golay_set("9x10").arrays.copy()
    arrays.flat[position] *= factor
    assert not op.verify(arrays).complementary


def test_an_exact_verdict_ignores_the_tolerance_even_in_a_large_set():
    arrays = op.golay_set("512x512").arrays.copy()
    arrays[0, 100, 200] *= -1
    assert not op.verify(arrays, tolerance=0.1).complementary


def test_a_dropped_conjugate_passes_binary_sets_and_fails_quaternary_ones(monkeypatch):
    monkeypatch.setattr(ring, "star", np.flip)
    assert op.verify(op.golay_set("8x10").arrays).complementary
    assert not op.verify(op.golay_set("9x10").arrays).complementary


@given(st.lists(st.integers(1, 5), min_size=1, max_size=3), st.integers(0, 99))
def test_the_worst_sidelobe_and_its_lag_match_brute_force(size, seed):
    size[0] += 1
    arrays = random_weights(2, *size, seed=seed)
    report, total = op.verify(arrays), np.abs(sum(map(autocorrelation, arrays)))
    second, peak = np.sort(total, axis=None)[-2:]
    assert report.worst_sidelobe == pytest.approx(second / peak)
    assert total[*(np.add(report.worst_lag, size) - 1)] == pytest.approx(second)


def test_inexact_sets_take_the_tolerance():
    noisy = PAPER_PAIR + 1e-6 * random_weights(2, 2, 3)
    assert [op.verify(noisy, t).complementary for t in (1e-9, 1e-4)] == [False, True]
    assert (op.verify(noisy).exact, op.verify(noisy).alphabet) == (False, "any")


@pytest.mark.parametrize("scale", [1e-300, 12**-0.5, 1e300])
def test_scale_does_not_matter(scale):
    report = op.verify(PAPER_PAIR * scale)
    assert report.complementary and report.exact and report.unit_modulus


def test_complementary_is_not_orthogonal():
    assert op.verify(op.golay_set("1x3").arrays).gram_eigenvalues == pytest.approx([2 / 3, 4 / 3])
    assert op.verify(op.golay_set("8x8").arrays).gram_eigenvalues == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("arrays", "named"),
    [([], "empty"), ([[1, 1], [1]], "ragged"), ([[1, np.nan]], "NaN"), ([[0, 0]], "all zero")],
)
def test_bad_weights_are_named(arrays, named):
    with pytest.raises(ValueError, match=named):
        op.verify(arrays)
