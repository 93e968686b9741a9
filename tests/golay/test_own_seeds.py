"""The public constructions, on seeds that are not ours."""

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st

import omniprecode as op
from omniprecode import golay

BINARY, TRIPLE = [[1, 1], [1, -1]], [[1, 1, -1], [1, 1j, 1]]
BASE = [[1, 1], [1, -1], [1], [1]]
SPARSE = [[1, 0, 1], [0, 1, 0], [1, 0, -1], [0, 1, 0]]


def rephased(length, turns):
    """Another pair: each array gets a phase of its own, and both the same phase ramp."""
    first, second, ramp = 2j * np.pi * np.array(turns)
    return op.golay_set(length, 2).arrays * np.exp([[first], [second]] + ramp * np.arange(length))


TURNS = st.tuples(*[st.floats(0, 1)] * 3)


@given(st.sampled_from([1, 2, 3, 5]), st.sampled_from([2, 3, 4]), TURNS, TURNS)
def test_every_theorem_holds_for_any_phases(m, n, first_turns, second_turns):
    a, b = rephased(m, first_turns), rephased(n, second_turns)
    sparse = golay.centre_with_zeros(a, b)
    made = {
        (2, 2 * m): golay.multiply_by_binary(a, BINARY),
        (2, 2 * m, n): golay.stack_outer_products(a, b),
        (2, 2 * m * n): golay.concatenate_pairs(a, b),
        (2, 10 * m * n): golay.glue_pairs(op.golay_set(10), a, b),
        (4, m * n): golay.cross_sets(a, b),
        (4, (m + n) * n): golay.join_uneven_quad(golay.two_pairs(a, b), b),
        (4, (m + 2 * n) * m, 1): golay.join_sparse_quad(sparse[..., None], a[..., None]),
        (2, 2 * m * n, 1): golay.multiply_by_disjoint(
            a[..., None], golay.disjoint_pair(BINARY, b)[..., None]
        ),
        (4, 2 * m + 1, 2 * (m + n)): golay.multiply_sparse_quads(
            golay.interleave_with_zeros(golay.extend_pair(a))[:, :, None],
            golay.concatenate_with_zeros(golay.two_pairs(a, b))[:, None, :],
        ),
    }
    for (count, *shape), found in made.items():
        assert oracles.is_golay(found, shape, count, 1e-9)


def rebuilt(recipe):
    """Follow a recipe with the public constructions."""
    if recipe.rule == "base_sequences":
        along_its_axis = [-1 if side > 1 else 1 for side in recipe.shape]
        return [s.reshape(along_its_axis) for s in golay.base_sequences(max(recipe.shape) // 2)]
    if not recipe.parts:
        return op.golay_set(recipe.shape, 2, "any")
    parts = list(map(rebuilt, recipe.parts))
    if recipe.rule == "two_pairs":
        differs = np.not_equal(parts[0].recipe.shape, parts[1].recipe.shape)
        return golay.two_pairs(*parts, axis=int(differs.argmax()))
    along = {} if recipe.axis is None else {"axis": recipe.axis}
    return getattr(golay, recipe.rule)(*parts, **along)


@given(st.integers(1, 40), st.integers(1, 40), st.sampled_from([None, 4, 8]))
def test_a_recipe_can_be_followed_by_hand(rows, columns, count):
    built = op.golay_set((rows, columns), count, "any")
    np.testing.assert_allclose(rebuilt(built.recipe), built, atol=1e-12)


def test_the_result_keeps_its_recipe_and_is_exact_on_nearly_exact_seeds(tmp_path):
    made = golay.glue_pairs(
        np.exp(1j * np.pi * np.array([[0, 0], [0, 1]])), op.golay_set(5), TRIPLE
    )
    assert op.verify(made).exact and made.recipe.alphabet == "quaternary"
    assert op.save_weights(tmp_path / "w.mat", made).recipe.splitlines() == [
        "pair 30: glue_pairs",
        "|- pair 2: own_binary",
        "|- pair 5: quaternary_seed",
        "`- pair 3: own_quaternary",
    ]


@pytest.mark.parametrize(
    ("name", "seeds", "said"),
    [
        (
            "glue_pairs",
            (TRIPLE, BINARY, BINARY),
            r"binary must be a binary .* array 1 has 0\+1j at \(1,\)",
        ),
        ("glue_pairs", ([[1], [1]], TRIPLE, TRIPLE), "it has just one element"),
        (
            "glue_pairs",
            (BINARY, TRIPLE, [[1, 1], [1, 1]]),
            r"second .* not complementary.* 0.5 .* lag \(1,\)",
        ),
        ("glue_pairs", (BINARY, op.golay_set((3, 1)), TRIPLE), "same number of axes.* first has 2"),
        ("glue_pairs", (BINARY, TRIPLE), "takes each set as one argument"),
        ("multiply_by_binary", (BINARY, TRIPLE), "not .1 or -1"),
        ("multiply_by_binary", (2 * np.array(TRIPLE), BINARY), "has 2 at .* not of modulus 1"),
        (
            "concatenate_pairs",
            (op.golay_set(7), BINARY),
            "first must be a Golay pair, but it has 4 arrays",
        ),
        ("concatenate_pairs", ([[1, 1], [1]], BINARY), "differ in size: 2, 1"),
        ("concatenate_pairs", (BINARY, BINARY, 1), "axis must be a whole number from -1 to 0"),
        ("stack_outer_products", ([1, 1], [1, -1]), "first must be a set of finite arrays"),
        ("disjoint_pair", (BINARY, [[1, np.nan], [1, 1]]), "pair must be a set of finite arrays"),
        ("two_pairs", (op.golay_set((2, 3)), op.golay_set((4, 2))), "only on axis 1"),
        ("centre_with_zeros", (op.golay_set((2, 3)), op.golay_set((4, 2))), "2x3 and 4x2"),
        ("extend_pair", (op.golay_set((2, 2)),), "pair of sequences"),
        ("interleave_with_zeros", (BASE[::-1],), "k . 1, k . 1, k, k .* sizes are 1, 1, 2, 2"),
        ("concatenate_with_zeros", ([[1, 1], [1], [1, -1], [1]],), "u, u, v, v"),
        ("multiply_sparse_quads", (SPARSE, op.golay_set(7)), "arrays 0 and 1 are both nonzero"),
        (
            "multiply_sparse_quads",
            (SPARSE, [SPARSE[n] for n in (0, 1, 3, 2)]),
            "zeros in the same places",
        ),
        ("multiply_sparse_quads", (SPARSE, [[1, 0], [0, 1]] * 2), "move when it is flipped"),
        ("multiply_by_disjoint", (TRIPLE, BINARY), "disjoint must be a disjoint pair"),
        ("join_uneven_quad", (BASE, [[1], [1], [1]]), "odd number of arrays"),
        ("cross_sets", (rephased(3, (0.1, 0.2, 0.3)).round(3), BINARY), "not of modulus 1"),
        ("base_sequences", (50,), "k up to 43"),
    ],
)
def test_a_wrong_seed_is_named(name, seeds, said):
    with pytest.raises(op.InputError, match=said):
        getattr(golay, name)(*seeds)


def test_rounded_seeds_pass_with_a_tolerance():
    rounded = rephased(3, (0.1, 0.2, 0.3)).round(3)
    assert op.verify(golay.cross_sets(rounded, BINARY, tolerance=1e-2), 1e-2).complementary


def test_autocorrelation_equals_its_definition():
    weights = oracles.random_weights(3, 2, 4)
    np.testing.assert_allclose(
        op.autocorrelation(weights), sum(map(oracles.autocorrelation, weights))
    )
    spike = np.zeros((17, 19))
    spike[8, 9] = 180
    np.testing.assert_array_equal(op.autocorrelation(op.golay_set((9, 10))), spike)
