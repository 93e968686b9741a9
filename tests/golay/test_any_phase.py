from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import is_golay

import omniprecode as op
from omniprecode.golay import seeds, solvers
from omniprecode.golay.pair_search import SeedFamily
from omniprecode.golay.planner import find
from omniprecode.golay.set_search import _sparse_quad, find_set


def is_flat(arrays):
    report = op.verify(arrays, 1e-12)
    return report.complementary and report.unit_modulus


@pytest.fixture
def no_solver(monkeypatch):
    monkeypatch.setattr(seeds, "_solved", {})
    for table in seeds.SOLVERS:
        monkeypatch.setitem(seeds.SOLVERS, table, lambda *_: pytest.fail("a seed is not shipped"))


@pytest.mark.parametrize("size", [(7, 8), (14, 14), (18, 5), (1, 15), (127, 1)])
def test_named_pairs_by_brute_force(size, no_solver):
    built = op.golay_set(size, alphabet="any")
    assert built.recipe.alphabet == "any"
    assert is_golay(built.arrays, size, 2, 1e-12)


def test_every_row_and_the_widest_pairs_come_from_shipped_seeds(no_solver):
    for size in product((1, 126), range(1, 129)):
        assert is_flat(op.golay_set(size, 2, "any").arrays), size


def test_pairs_are_planned_for_all_but_odd_by_odd_sizes():
    for rows, columns in product(range(1, 129), repeat=2):
        expected = rows * columns % 2 == 0 or 1 in (rows, columns)
        assert bool(find((rows, columns), 2, "any")) == expected


def test_every_size_within_512_has_a_quad_from_shipped_seeds():
    # A sparse quad down a column times one along a row is a quad (Theorem V.3). So the sides settle
    # every size, and only a sample needs the whole search. Its stride meets every side.
    family, sides = SeedFamily.SHIPPED, range(1, 513)
    assert [n for n in sides if not _sparse_quad((n, 1), family)] == []
    assert [n for n in sides if not _sparse_quad((1, n), family)] == []
    sample = list(product(sides, sides))[::37]
    assert [size for size in sample if not find_set(size, 4, family)] == []


@pytest.mark.parametrize("size", [(127, 127), (509, 503), (511, 511)])
def test_named_quads(size):
    assert is_flat(op.golay_set(size, 4, "any").arrays)


@given(st.integers(1, 512), st.integers(1, 128))
def test_any_quad_is_flat(rows, columns):
    assert is_flat(op.golay_set((rows, columns), 4, "any").arrays)


@pytest.mark.parametrize(("size", "smallest"), [("8x8", "binary"), ("9x10", "quaternary")])
def test_an_exact_alphabet_wins(size, smallest):
    assert op.verify(op.golay_set(size, alphabet="any").arrays).alphabet == smallest


def test_a_long_seed_is_solved_with_progress_and_the_same_every_time(monkeypatch):
    lines, results = [], []
    for _ in range(2):
        monkeypatch.setattr(seeds, "_solved", {})
        results.append(op.golay_set((1, 131), 2, "any", progress=lines.append).arrays)
    assert is_golay(results[0], (1, 131), 2, 1e-12)
    np.testing.assert_array_equal(*results)
    assert "length 131" in lines[0]


def test_running_out_of_time_is_an_error():
    with pytest.raises(op.OutOfTime, match="time_budget_s"):
        op.golay_set((1, 509), 2, "any", time_budget_s=0.001)


def test_the_jacobian_matches_finite_differences():
    phases = np.random.default_rng(1).uniform(-3, 3, 6)
    steps = [
        solvers._sidelobes(phases + d) - solvers._sidelobes(phases - d) for d in 1e-6 * np.eye(6)
    ]
    np.testing.assert_allclose(solvers._jacobian(phases), np.transpose(steps) / 2e-6, atol=1e-7)
