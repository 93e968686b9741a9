import json
import pickle
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import is_golay

import omniprecode as op
from omniprecode.golay.pair_search import SeedFamily, find_two_pairs
from omniprecode.golay.planner import find
from omniprecode.golay.recipe import set_name

# What the paper's rules and the centred layout reach, from an independent program.
COVERAGE = json.loads((Path(__file__).parents[1] / "fixtures/coverage.json").read_text())


@pytest.mark.parametrize(
    ("size", "count"),
    [
        *product([(1, 1), (9, 8), (9, 10), (26, 15), (2, 3, 5), (13,)], [2]),
        *product([(1, 1), (3, 3), (9, 36), (1, 799), (3, 3, 2)], [4]),
        *product([(1, 1), (7, 9), (8, 8), (3, 3, 7)], [8, 16]),
    ],
)
def test_named_sizes_by_brute_force(size, count):
    built = op.golay_set(size, count)
    assert is_golay(built.arrays, size, count)
    assert built.recipe == op.plan(size, count)
    assert not built.arrays.flags.writeable


@pytest.mark.parametrize("size", [(36, 87), (77, 73), (24, 799), (24, 959)])
def test_large_named_quads(size):
    arrays = op.golay_set(size, 4).arrays
    assert arrays.shape == (4, *size)
    spectrum = (np.abs(np.fft.fft2(arrays, [2 * n for n in size])) ** 2).sum(axis=0)
    np.testing.assert_allclose(spectrum, arrays.size, rtol=1e-12)
    assert set(np.unique(arrays)) <= {1, -1, 1j, -1j}


@pytest.mark.parametrize(("alphabet", "count"), list(product(["binary", "quaternary"], [2, 4])))
def test_every_size_of_the_reference_map_is_planned(alphabet, count):
    rows = COVERAGE[f"{alphabet}_{set_name(count)}"]
    sizes = np.argwhere(np.array(list(map(list, rows))) == "#") + 1
    assert len(sizes) >= 256
    assert [s for s in map(tuple, sizes.tolist()) if not find(s, count, alphabet)] == []


def steps(recipe):
    """What each step of a recipe does, but for its size. A seed keeps its size."""
    if recipe.parts:
        yield recipe.rule, recipe.axis, tuple((part.rule, part.axis) for part in recipe.parts)
    else:
        yield recipe.rule, recipe.shape
    for part in recipe.parts:
        yield from steps(part)


def size_made(recipe):
    """The size that a recipe makes by its theorems, from the sizes of its seeds alone."""
    if not recipe.parts:
        return np.array(recipe.shape)
    sizes = [size_made(part) for part in recipe.parts]
    if recipe.rule in ("two_pairs", "centre_with_zeros"):
        first, second = sizes
        axis = recipe.axis
        if axis is None:
            axis = np.argmax(first != recipe.shape)
        assert (np.delete(first, axis) == np.delete(second, axis)).all()
        first[axis] += second[axis] if recipe.rule == "two_pairs" else 2 * second[axis]
        return first
    size = np.prod(sizes, axis=0)
    takes_uneven_quad = recipe.rule in ("concatenate_with_zeros", "join_uneven_quad")
    if takes_uneven_quad and recipe.parts[0].form != "uneven":
        size[recipe.axis] *= 2  # an ordinary quad stands in, with u = v
    if recipe.rule in ("concatenate_pairs", "concatenate_with_zeros"):
        size[recipe.axis] *= 2
    elif recipe.rule == "extend_pair":
        size[recipe.axis] = 2 * size[recipe.axis] + 1
    return size


def test_every_binary_quad_within_88_is_planned_and_every_kind_of_step_is_built():
    built_steps = set()
    for size in product(range(1, 89), repeat=2):
        recipe = op.plan(size, 4, "binary")
        assert recipe.alphabet == "binary"
        assert tuple(size_made(recipe)) == size
        if not built_steps.issuperset(steps(recipe)):
            built_steps.update(steps(recipe))
            arrays = op.golay_set(size, 4, "binary").arrays
            report = op.verify(arrays)
            assert arrays.shape == (4, *size)
            assert report.complementary and report.unit_modulus and report.alphabet == "binary"


@given(
    st.lists(st.integers(1, 140), min_size=1, max_size=2)
    | st.lists(st.integers(1, 12), min_size=3, max_size=4),
    st.sampled_from([None, 2, 4, 8, 16]),
    st.sampled_from(["binary", "quaternary"]),
)
def test_a_plan_is_built_as_promised_or_refused(size, count, alphabet):
    try:
        built = op.golay_set(size, count, alphabet)
    except op.NoConstruction as refusal:
        assert refusal.status in str(refusal)
        return
    report = op.verify(built.arrays)
    assert built.arrays.shape == (count or built.recipe.count, *size)
    assert report.complementary and report.unit_modulus and report.exact
    assert report.alphabet == built.recipe.alphabet
    assert report.alphabet in ("binary", alphabet)


@pytest.mark.parametrize("copies", [1, 2])
def test_a_length_is_shared_between_two_pairs_as_evenly_as_can_be(copies):
    golay_numbers = [1, 2, 4, 8, 10, 16, 20, 26, 32, 40, 52, 64, 80]
    for total in range(1, 100):
        options = [(u, v) for u, v in product(golay_numbers, repeat=2) if u + copies * v == total]
        pairs = find_two_pairs((total,), 0, copies, SeedFamily.BINARY)
        assert bool(pairs) == bool(options)
        if pairs:
            (first,), (second,) = (pair.shape for pair in pairs)
            assert (first, second) in options
            assert abs(first - copies * second) == min(abs(u - copies * v) for u, v in options)


def test_with_no_count_a_pair_comes_before_a_quad_and_the_alphabet_never_widens():
    assert [op.plan(size).count for size in ("9x10", "7x8", "3x3")] == [2, 4, 4]
    assert op.plan("9x10", alphabet="binary").count == 4


@pytest.mark.parametrize(
    ("size", "alphabet", "status"),
    [
        ("18x5", "quaternary", "not known"),
        ("36x9", "quaternary", "not known"),
        ("3x5", "quaternary", "impossible"),
        ("1x28", "quaternary", "impossible"),
        ("1x29", "quaternary", "not known"),
        ("2x5", "binary", "impossible"),
        ("13x2", "binary", "impossible"),
        ("1x98", "binary", "impossible"),
        ("1x106", "binary", "not known"),
        ("3x3", "any", "not known"),
    ],
)
def test_a_refusal_says_whether_it_is_proved_and_what_works(size, alphabet, status):
    with pytest.raises(op.NoConstruction, match=f"is {status}:") as caught:
        op.plan(size, 2, alphabet)
    refusal = pickle.loads(pickle.dumps(caught.value))
    assert refusal.status == status
    assert "a quad (count 4" in str(refusal)
    for near in str(refusal).rpartition("nearest sizes ")[2].rstrip(".").split(", "):
        assert op.plan(near, 2, alphabet).count == 2


@pytest.mark.parametrize(("size", "offered"), [("18x5", True), ("1x15", True), ("3x5", False)])
def test_a_refusal_names_any_phase_only_where_it_works(size, offered):
    with pytest.raises(op.NoConstruction) as caught:
        op.plan(size, 2)
    assert ("any-phase pair (alphabet any)" in str(caught.value)) == offered


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (((0, 4),), "1 or more"),
        (("-3x4",), "1 or more"),
        (((2.5, 4),), "whole numbers"),
        (("2.5x4",), "whole numbers"),
        (((True, 4),), "whole numbers"),
        (((4097, 4096),), "2\\^24"),
        (((10**30, 1),), "2\\^24"),
        (((),), "axes"),
        (("8x8", 3), "2, 4, 8 or 16, not 3"),
        (("8x8", 2, "ternary"), "binary, quaternary or any"),
    ],
)
def test_bad_requests(arguments, message):
    with pytest.raises(ValueError, match=message):
        op.golay_set(*arguments)


def test_numpy_integers_are_sizes():
    assert op.plan(np.array([9, 10], np.uint8), np.int64(2)) == op.plan("9x10")
