"""Weights as we save them, and as MATLAB, Octave, NumPy and spreadsheets do."""

import json
import pickle
from pathlib import Path

import hdf5storage
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import random_weights
from scipy.io import loadmat, savemat

import omniprecode as op

OCTAVE = Path(__file__).parents[1] / "fixtures/octave"
ENDINGS = (".npz", ".npy", ".mat", ".csv", ".json")
A, B = PAIR = np.array([[[1, 1, -1], [-1, -1j, -1]], [[-1, -1, 1], [-1, -1j, -1]]])
QUAD = np.array([A, B, -A, 1j * B])


def load(path, **options):
    return op.load_weights(path, **options).arrays.tolist()


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(
    ("size", "count"),
    [((9, 10), 2), ((2, 2), 2), ((4, 4), 4), ((1, 1), 2), ((3, 1), 8), ((7, 8), 2)],
)
def test_our_files_keep_weights_recipe_version_and_conventions(tmp_path, ending, size, count):
    built, path = op.golay_set(size, count, "any"), tmp_path / f"w{ending}"
    op.save_weights(path, built)
    saved = op.load_weights(path)
    is_rounded = ending == ".csv" and built.recipe.alphabet == "any"  # by the polar form
    tolerance = 1e-15 if is_rounded else 0
    np.testing.assert_allclose(saved.arrays, built.arrays, rtol=0, atol=tolerance, strict=True)
    assert saved.recipe == str(built.recipe)
    raw = str(loadmat(path)).encode() if ending == ".mat" else path.read_bytes().replace(b"\0", b"")
    assert b"format_version" in raw and b"row 0 on top" in raw


def test_other_programs_read_our_files(tmp_path):
    for ending in ENDINGS:
        op.save_weights(tmp_path / f"w{ending}", PAIR)
    np.testing.assert_array_equal(np.load(tmp_path / "w.npy"), PAIR)
    np.testing.assert_array_equal(np.load(tmp_path / "w.npz")["weights"], PAIR)
    np.testing.assert_array_equal(loadmat(tmp_path / "w.mat")["weights"], np.dstack(PAIR))
    lines = [line for line in (tmp_path / "w.csv").read_text().splitlines() if line[0] != "#"]
    assert lines[0] == "stream,row,column,amplitude,phase_deg"
    assert lines[11] == "1,1,1,1.0,-90.0"


@pytest.mark.parametrize("name", ["a_b", "cells", "stack", "a_b_text", "cells_text", "stack_text"])
def test_what_octave_saves(name):
    assert load(OCTAVE / f"{name}.mat") == PAIR.tolist()


def test_octaves_quad_and_csv():
    assert load(OCTAVE / "q1_q4.mat") == QUAD.tolist()
    assert load(OCTAVE / "stacked.csv", size="2x3") == PAIR.tolist()


@pytest.mark.parametrize("version", ["7", "7.3"])
@pytest.mark.parametrize("weights", [QUAD, QUAD.real.astype(np.int8)], ids=["complex", "real"])
@pytest.mark.parametrize("layout", ["variables", "cells", "stack"])
def test_matlab_layouts(tmp_path, version, weights, layout):
    cells = np.empty((1, 4), object)
    cells[0] = list(weights)
    variables = {
        "variables": {f"q{n}": matrix for n, matrix in enumerate(weights, 1)},
        "cells": {"w": cells},
        "stack": {"w": np.dstack(weights)},
    }[layout]
    path = tmp_path / "w.mat"
    hdf5storage.savemat(str(path), variables, format=version, store_python_metadata=False)
    assert load(path) == weights.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "1+0i,1+0i,-1+0i\n-1+0i,0-1i,-1+0i\n\n-1+0i,-1+0i,1+0i\n-1+0i,-0-1i,-1+0i\n",
        "Weights for the mast\n\n1,1,-1\n-1,-i,-1\n,,\n,,\n-1,-1,1\n-1,-i,-1\n\n\n",
        "A\n(1+0j),1,-1\n-1,-1j,-1\nB\n-1,-1,1\n-1,-j,-1",
        "1,0;1,0;−1,0\r\n-1,0;0,0-1,0i;-1,0\r\n;;\r\n-1;-1;1\r\n-1;-1,0i;-1\r\n",
        '"1"\t"1"\t"-1"\n-1\t0 - 1i\t-1\n\n-1\t-1\t1\n-1\t-1*i\t-1\n',
        "  1 + 0i   1 + 0i  -1 + 0i\n -1 + 0i   0 - 1i  -1 + 0i\n\n-1 -1 1\n-1 -i -1\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_csv_matrices(tmp_path, text, encoding):
    (tmp_path / "w.csv").write_bytes(text.encode(encoding))
    assert load(tmp_path / "w.csv") == PAIR.tolist()


def test_our_csv_after_a_german_spreadsheet_saved_it(tmp_path):
    path, weights = tmp_path / "w.csv", random_weights(2, 2, 3)
    op.save_weights(path, weights)
    path.write_text(path.read_text().replace(",", ";").replace(".", ","))
    np.testing.assert_allclose(load(path), weights, rtol=1e-14)


def test_a_csv_that_lost_its_last_stream_is_refused(tmp_path):
    path = tmp_path / "w.csv"
    op.save_weights(path, PAIR)
    path.write_text("\n".join(path.read_text().splitlines()[:-6]))
    with pytest.raises(op.InputError, match="restore the missing rows"):
        load(path)


def test_an_ambiguous_stream_axis_names_the_option_that_settles_it(tmp_path):
    path, stack = tmp_path / "w.npy", random_weights(2, 3, 4)
    np.save(path, stack)
    with pytest.raises(op.InputError, match=r"ambiguous.*--stream-axis"):
        load(path)
    assert load(path, stream_axis="first") == load(path, size="3x4") == stack.tolist()
    assert load(path, stream_axis="last") == np.moveaxis(stack, -1, 0).tolist()


def test_ambiguous_variables_name_the_option_that_settles_them(tmp_path):
    savemat(tmp_path / "w.mat", {"left": A, "right": B, "channel": np.ones((2, 3))})
    with pytest.raises(op.InputError, match=r"ambiguous.*--variables"):
        load(tmp_path / "w.mat")
    assert load(tmp_path / "w.mat", variables=["left", "right"]) == PAIR.tolist()


def test_a_column_a_stream_is_in_antenna_order(tmp_path):
    savemat(tmp_path / "w.mat", {"W": np.column_stack([A.ravel("F"), B.ravel("F")])})
    assert load(tmp_path / "w.mat", size="2x3") == PAIR.tolist()


def test_streams_side_by_side_are_read_from_the_left(tmp_path):
    savemat(tmp_path / "w.mat", {"W": np.hstack([A, B])})
    assert load(tmp_path / "w.mat", size="2x3", stream_axis="last") == PAIR.tolist()


class LeavesAMark:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(tmp_path):
    objects = np.array([LeavesAMark(tmp_path / "mark")])
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "b.npz", objects)
    (tmp_path / "c.npy").write_bytes(pickle.dumps(objects))
    for name in ("a.npy", "b.npz", "c.npy"):
        with pytest.raises(op.InputError, match=r"pickled|damaged"):
            load(tmp_path / name)
    assert not (tmp_path / "mark").exists()


@pytest.mark.parametrize(
    ("name", "content", "named"),
    [
        ("w.csv", "1,NaN\n1,1", "NaN"),
        ("w.csv", "1,#N/A\n1,1", "NaN"),
        ("w.csv", "1,1,1\n1,1", "ragged: line 2"),
        ("w.csv", "1,1\n1,one", "line 2: 'one' is not a number"),
        ("w.csv", "1,1\n1,(1)", "is not a number"),
        ("w.csv", "0,0\n0,0", "all zero"),
        ("w.csv", "a title alone\n", "empty"),
        ("w.mat", "", "empty"),
        ("w.json", "[[1, 1], [1]]", "ragged"),
        ("w.json", "[[1, null]]", "NaN"),
        ("w.json", "[]", "empty"),
        ("w.json", json.dumps({"format_version": 2, "weights": [[[1]]]}), "upgrade omniprecode"),
        ("w.mat", {"a": A, "b": B[:1]}, "ragged"),
        ("w.mat", {"a": np.zeros((0, 0))}, "empty"),
        ("w.mat", {"a": A * np.nan}, "NaN"),
    ],
)
def test_bad_weights_are_named(tmp_path, name, content, named):
    path = tmp_path / name
    if isinstance(content, dict):
        savemat(path, content)
    else:
        path.write_text(content)
    with pytest.raises(op.InputError, match=named):
        load(path)


def test_a_bad_type_code_in_a_mat_file_is_an_error_not_a_crash(tmp_path):
    path = tmp_path / "w.mat"
    savemat(path, {"a": np.ones((2, 3))})
    path.write_bytes(path.read_bytes().replace(b"\x09\0\0\0\x30", b"\x08\0\0\0\x30"))
    with pytest.raises(op.InputError, match="damaged"):
        load(path)


def is_result_or_clear_error(path):
    try:
        arrays = op.load_weights(path).arrays
    except op.InputError as error:
        return str(error).startswith(str(path)) and "\n" not in str(error)
    return arrays.ndim >= 3 and np.isfinite(arrays).all() and arrays.any()


@given(
    st.sampled_from([".csv", ".json"]),
    st.lists(st.sampled_from([*'01-+.,;\t\n\n ij"e#[]{}:', "nan", "1e999", "row,column\n"]))
    | st.text(),
)
def test_any_text_gives_weights_or_a_clear_error(tmp_path_factory, ending, pieces):
    path = tmp_path_factory.getbasetemp() / f"typed{ending}"
    path.write_text("".join(pieces), encoding="utf-8")
    assert is_result_or_clear_error(path)


@pytest.mark.parametrize("ending", ENDINGS)
@given(st.floats(0, 1, exclude_max=True), st.none() | st.integers(0, 255))
def test_a_cut_or_altered_file_gives_weights_or_a_clear_error(
    tmp_path_factory, ending, where, byte
):
    path = tmp_path_factory.getbasetemp() / f"damaged{ending}"
    op.save_weights(path, PAIR)
    data = path.read_bytes()
    at = int(where * len(data))
    path.write_bytes(data[:at] + (b"" if byte is None else bytes([byte]) + data[at + 1 :]))
    assert is_result_or_clear_error(path)
