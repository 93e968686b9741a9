"""The tables that people keep: a name that says what the numbers are is obeyed."""

import json
from pathlib import Path

import h5py
import hdf5storage
import numpy as np
import openpyxl
import oracles
import pytest
from config_keys import covers, run
from scipy import sparse
from scipy.io import savemat

import omniprecode as op
from omniprecode.cli import main

TABLES = Path(__file__).parents[1] / "fixtures/tables"
BEAM = [1, -1j, -1, 1j]


@pytest.fixture
def load(tmp_path):
    def load(content, name="w.csv", **options):
        (tmp_path / name).write_text(content.replace(" / ", "\n"), "utf-8")
        return op.load_weights(tmp_path / name, **options)

    return load


@pytest.mark.parametrize(
    "name",
    [
        "plain.csv",
        "amplitude_phase.csv",
        "real_imag.csv",
        "index_columns.csv",
        "titled_blocks.csv",
        "frame_index.csv",
        "real_imag.mat",
    ],
)
def test_one_beam_has_its_error_rate_however_it_is_kept(name):
    keys = {"channel": {"azimuth_deg": 30}, "ebno_db": 0, "max_bits": 100}
    result = run("ber", "1x4", precoders={"kind": "file", "path": TABLES / name}, **keys)
    assert result.table["ber_theory"] == pytest.approx([2.34e-3], abs=5e-6)
    assert f"{name} was read as 1 stream of 1x4" in " ".join(result.notes)
    for size in ("1x4", "4x1"):
        assert op.load_weights(TABLES / name, size=size).arrays.ravel().tolist() == BEAM
    assert main(["verify", str(TABLES / name)]) == 1


def test_verify_says_how_it_read_a_table(capsys):
    assert main(["verify", str(TABLES / "one_qpsk_beam.csv"), "--size=1x4"]) == 1
    said = capsys.readouterr().out
    assert "streams: 1 of 1x4, from the columns real and imag\ncomplementary: no" in said


@pytest.mark.parametrize("name", ["struct.mat", "plain.txt"])
def test_a_pair_in_a_struct_or_in_plain_text(name):
    assert op.load_weights(TABLES / name).arrays.tolist() == [[[1, 1]], [[1, -1]]]


@pytest.mark.parametrize("name", ["own_without_headings.csv", "streams_from_one.csv"])
def test_our_table_with_no_headings_or_counting_from_one(name):
    assert oracles.is_golay(op.load_weights(TABLES / name), (7, 8), 2, 1e-12)


def test_two_parts_that_are_asked_for_make_one_stream():
    saved = op.load_weights(TABLES / "real_imag.mat", variables=["w_real", "w_imag"])
    assert saved.arrays.tolist() == [[BEAM]]


def test_a_negative_amplitude_is_refused_until_it_is_known_to_be_in_db(load):
    text = (TABLES / "db_amplitude.csv").read_text()
    with pytest.raises(op.InputError, match=r"may be in dB.*--amplitude-unit"):
        load(text)
    for saved in (
        load(text.replace("amplitude", "amplitude (dB)")),
        load(text, amplitude_unit="dB"),
    ):
        assert oracles.db(op.beampattern(op.URA(1, 4), saved, 0)) == pytest.approx(5.57, abs=0.005)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("I,Q / 1,0 / 0,-1", [[1, -1j]]),
        ("# re,im / 1,0 / 0,-1", [[1, -1j]]),
        ("# re im / 1 0 / 0 -1", [[1, -1j]]),
        ("Real part  Imag part / 1 0 / 0 -1", [[1, -1j]]),
        ("Mag (dB) Phase (deg) / 0 0 / 20 -90", [[1, -10j]]),
        ("Weights of site 7 / Port;Gain;Phase / -;dB;° / 2;20,0;-90 / 1;0;0", [[1, -10j]]),
        ("name,|w|,∠w (rad) / A1,1,0 / A2,2,3.14159265", [[1, -2]]),
        ("weight,phase / 1,0 / 2,90", [[1, 2j]]),
        ("power,phase/pi / 4,0 / 9,0.5", [[2, 3j]]),
        ("attenuation,deg / 0,0 / 20,180", [[1, -0.1]]),
        ("Phase (deg) / 0 / 90", [[1], [1j]]),
        ("real,1,0 / imag,0,-1", [[1, -1j]]),
        ("I / 1,0 / Q / 0,-1", [[1, -1j]]),
        ("amp,phase1_deg,phase2_deg / 1,0,90 / 2,0,180", [[[1, 2]], [[1j, -2]]]),
        ("re,im,re,im / 1,0,0,1 / 2,0,0,2 / 3,0,0,3", [[[1, 2, 3]], [[1j, 2j, 3j]]]),
        ("re,im / 1,0 / 2,0 /  / 0,1 / 0,2", [[[1, 2]], [[1j, 2j]]]),
        ("pol,re,im / H,1,0 / V,0,1 / H,2,0 / V,0,2", [[[1, 2]], [[1j, 2j]]]),
        ("element,a,b / 2,1,-1 / 1,1,1", [[[1, 1]], [[1, -1]]]),
        (",0,1,2 / 0,1,1,-1 / 1,1,i,1", [[1, 1, -1], [1, 1j, 1]]),
        ("row,a,b,c / 2,1,i,1 / 1,1,1,-1", [[1, 1, -1], [1, 1j, 1]]),
        ("i,j,re,im / 1,1,1,0 / 1,2,0,1", [[1, 1j]]),
        ("col,re,im / 1,1,0 / 2,2,0 / 3,3,0 / 3,6,0 / 2,5,0 / 1,4,0", [[1, 2, 3], [4, 5, 6]]),
        ("row,re,im / 1,1,0 / 2,4,0 / 2,5,0 / 1,2,0 / 1,3,0 / 2,6,0", [[1, 2, 3], [4, 5, 6]]),
        ("amp,phase_mrad / 1,0 / 2,500", [[1, 2 * np.exp(0.5j)]]),
        ("Phase-only weights / 1,-1", [[1, -1]]),
        ("Theta (deg),Amplitude,Phase (deg) / 30,1,0 / 30,1,90", [[1, 1j]]),
        ("Steering angle (deg),Amplitude,Phase (deg) / 30,1,0 / 30,1,90", [[1, 1j]]),
        ("ant_row,ant_col,re,im / 0,0,1,0 / 0,1,2,0 / 1,0,3,0 / 1,1,4,0", [[1, 2], [3, 4]]),
        (
            "Re +45,Im +45,Re -45,Im -45 / 1,0,0,1 / 2,0,0,2 / 3,0,0,3",
            [[[1, 2, 3]], [[1j, 2j, 3j]]],
        ),
        ("pol,re,im / 45,1,0 / -45,0,1 / 45,2,0 / -45,0,2", [[[1, 2]], [[1j, 2j]]]),
        ("LogMag,Phase/(2π) / 20,0.25 / 0,0.5", [[10j, -1]]),
        ("element,coeffreal,coeffimag / Ant2,0,1 / Ant1,1,0", [[1, 1j]]),
        ("Weight I [Q15],Weight Q [Q15] / 1,0 / 0,1", [[1, 1j]]),
        ("real / ,0,1 / 0,5,6 / 1,7,8 / imag / ,0,1 / 0,1,0 / 1,0,0", [[5 + 1j, 6], [7, 8]]),
    ],
)
def test_spellings_and_layouts(load, text, expected):
    expected = np.array(expected, complex, ndmin=3)
    np.testing.assert_allclose(load(text).arrays, expected, atol=1e-7, strict=True)


def test_other_headings_read_as_a_matrix_and_are_quoted(load):
    saved = load("left,right / 0.3,1 / 1,-2 / 2,1", size="1x3")
    assert saved.read_as == "2 streams of 1x3, passing over 'left right'"


@pytest.mark.parametrize(
    ("text", "said", "options", "expected"),
    [
        (
            "mag,phase / 1,0 / 1,3",
            "--phase-unit deg or rad",
            {"phase_unit": "rad"},
            [1, np.exp(3j)],
        ),
        (
            "mag,phase / 1,0 / 1,3.1 / 1,6.2 / 1,9.3",
            "--phase-unit",
            {"phase_unit": "rad"},
            np.exp(3.1j * np.arange(4)),
        ),
        ("mag,phase / 0,0 / 0,90", "may be in dB", {"amplitude_unit": "db"}, [1, 1j]),
        ("Betrag,Phase / 2,0 / 2,90", "'Betrag' does not say", {"variables": "Phase"}, [1, 1j]),
        ("re,im,mag,deg / 1,0,1,90 / 1,0,1,0", "disagree", {"variables": ["mag", "deg"]}, [1j, 1]),
        (
            "0.6 0.8 / 0.3 -0.4 / 0.1 0",
            "--pairs.*--no-pairs",
            {"pairs": True},
            [0.6 + 0.8j, 0.3 - 0.4j, 0.1],
        ),
        ("1,0.6,0.8 / 2,1,0 / 3,0,1", "first column only numbers", None, None),
        ("dB,deg / inf,0 / 0,90", "NaN or infinity", None, None),
        (
            "Amp,Phase (deg),Phase error (deg) / 1,0,3 / 1,90,2",
            "half of a further stream.*'Amp,Phase .deg.'",
            {"variables": ["Amp", "Phase (deg)"]},
            [1, 1j],
        ),
        (
            '{"amp": [20, 40], "phase_deg": [0, 90], "amplitude_unit": "dB"}',
            "--amplitude-unit",
            {"amplitude_unit": "db"},
            [10, 100j],
        ),
        ('{"amp_phase": [[1, 0], [1, 90], [1, 45]]}', "holds two parts", None, None),
        ("amp,Phase code (6 bit) / 1,0 / 1,48", "device's codes", None, None),
        ("TRX,re,im / 2,1,0 / 1,0,1 / 3,1,1", "TRX seems to number", None, None),
        ("tx,rx,re,im / 1,1,1,0 / 1,2,2,0 / 2,1,3,0 / 2,2,4,0", "rename them row and", None, None),
        ("Real,,Imag, / A,B,A,B / 1,2,3,4", "not the row of headings", None, None),
        ("real / 0,1,2 / 5,6,7 / imag / 0,1,2 / 1,0,0", "first row numbers", None, None),
        ("imag / 1 / 2", "no real part", None, None),
        ("re,im / 1,0 / 1,x", "line 3: 'x' is not a number", None, None),
        ("re,im / 1,0 / 1", "line 3: a cell is empty", None, None),
        ("re,im / 0,5,0,5 / 1,0,1,5", "do not line up", None, None),
        ("row,col,re,im / 0,0,1,0 / 1,1,1,0", "row 0, column 1 .* missing", None, None),
    ],
)
def test_two_readings_are_refused_with_the_option_that_settles_them(
    load, text, said, options, expected
):
    size = (1, len(expected)) if options else None
    with pytest.raises(op.InputError, match=said):
        load(text, size=size)
    if options:
        np.testing.assert_allclose(
            load(text, size=size, **options).arrays, [[expected]], atol=1e-12
        )


def test_positions_that_run_along_the_rows_ask_for_transpose(load):
    text = "x,y,re,im / " + " / ".join(f"{n % 3},{n // 3},{n + 1},0" for n in range(6))
    with pytest.raises(op.InputError, match="along its rows: add --transpose"):
        load(text, size="2x3")
    with pytest.raises(op.InputError, match="do not make this array"):
        load(text, size="3x2")
    assert load(text, size="2x3", transpose=True).arrays.tolist() == [[[4, 5, 6], [1, 2, 3]]]


@pytest.mark.parametrize("version", ["7", "7.3"])
def test_matlab_structs_and_integers(tmp_path, version):
    path = str(tmp_path / "w.mat")
    parts = {"I": np.array([[3, 0, 250]], np.uint8), "Q": np.array([[0, -3, 4]], np.int16)}
    hdf5storage.savemat(
        path,
        {"site": {"beam": parts, "f": np.array([[3.5]])}},
        format=version,
        store_python_metadata=False,
    )
    assert op.load_weights(path).arrays.tolist() == [[[3, -3j, 250 + 4j]]]
    records = np.array(
        [[(np.array([[2.0]]), np.array([[p]])) for p in (0.0, 90.0)]], [("amp", "O"), ("deg", "O")]
    )
    hdf5storage.savemat(
        path, {"s": records}, format=version, store_python_metadata=False, truncate_existing=True
    )
    assert op.load_weights(path).arrays.tolist() == [[[2, 2j]]]


def test_sparse_matrices(tmp_path, load):
    matrix = np.array([[0, 2j, 0], [1, 0, -1]])
    stored = sparse.csc_array(matrix)
    savemat(tmp_path / "v7.mat", {"w": stored})
    hdf5storage.savemat(
        str(tmp_path / "v73.mat"), {"n": np.ones((1, 1))}, store_python_metadata=False
    )
    with h5py.File(tmp_path / "v73.mat", "a") as file:
        group = file.create_group("w")
        group.attrs["MATLAB_sparse"] = 2
        group["data"] = stored.data.view([("real", float), ("imag", float)])
        group["ir"], group["jc"] = stored.indices.astype("u8"), stored.indptr.astype("u8")
    octave = "# name: w / # type: sparse complex matrix / # nnz: 3 / # rows: 2 / # columns: 3 / "
    for saved in (
        *map(op.load_weights, tmp_path.glob("*.mat")),
        load(octave + "2 1 (1,0) / 1 2 (0,2) / 2 3 (-1,0)"),
    ):
        assert saved.arrays.tolist() == [matrix.tolist()]


@pytest.mark.parametrize(
    "tree",
    [
        [[1, 0], [0, -1], [-1, 0], [0, 1]],
        [{"re": w.real, "im": w.imag} for w in map(complex, BEAM)],
        {"beam": {"mag": [1] * 4, "phase_deg": [0, -90, 180, 90]}, "name": "x"},
        {
            "real": dict(zip("0123", (1, 0, -1, 0), strict=True)),
            "imag": dict(zip("0123", (0, -1, 0, 1), strict=True)),
        },
        {"columns": ["I", "Q"], "index": [0, 1, 2, 3], "data": [[1, 0], [0, -1], [-1, 0], [0, 1]]},
    ],
)
def test_json(load, tree):
    assert load(json.dumps(tree), "w.json", size="1x4").arrays.tolist() == [[BEAM]]


def test_rows_of_json_records_make_a_matrix(load):
    rows = [[{"re": column, "im": row} for column in (1, 2, 3)] for row in (1, 2)]
    saved = load(json.dumps(rows), "w.json")
    assert saved.arrays.tolist() == [[[1 + 1j, 2 + 1j, 3 + 1j], [1 + 2j, 2 + 2j, 3 + 2j]]]


def test_contents_decide_where_the_ending_misleads(tmp_path, load):
    ascii_file = "   1.0000000e+00   1.0000000e+00 /    1.0000000e+00  -1.0000000e+00"
    assert load(ascii_file, "w.mat", size="1x2").arrays.tolist() == [[[1, 1]], [[1, -1]]]
    for ending in (".npz", ".npy", ".mat", ".csv", ".json"):
        op.save_weights(tmp_path / f"ours{ending}", [BEAM])
        for other in (".dat", ".csv", ".mat", ".npy"):
            (tmp_path / f"x{other}").write_bytes((tmp_path / f"ours{ending}").read_bytes())
            assert op.load_weights(tmp_path / f"x{other}").arrays.tolist() == [[BEAM]]


def test_a_workbook_with_a_sheet_for_each_part(tmp_path):
    book = openpyxl.Workbook()
    for title, values in (("Amplitude", (1, 2)), ("Phase (deg)", (90, 180))):
        sheet = book.create_sheet(title)
        sheet["C2"], sheet["D2"] = values
    book.save(tmp_path / "w.xlsx")
    assert op.load_weights(tmp_path / "w.xlsx").arrays.tolist() == [[[1j, -2]]]


@pytest.mark.parametrize(
    "is_coupling",
    [
        pytest.param(
            False,
            marks=covers("precoders.file.{phase_unit,amplitude_unit,pairs,transpose,conjugate}"),
        ),
        pytest.param(
            True,
            marks=covers(
                "precoders.impairments.coupling_matrix.{path,variables,stream_axis,pairs}",
                "precoders.impairments.coupling_matrix.{phase_unit,amplitude_unit,transpose,conjugate}",
            ),
        ),
    ],
)
def test_every_option_reaches_a_study(tmp_path, is_coupling):
    shape = (6, 6) if is_coupling else (2, 3)
    matrix, beam = oracles.random_weights(*shape), np.ones((2, 3))
    other = matrix.T.conj()
    np.savez(
        tmp_path / "polar.npz", mag=oracles.db(abs(other) ** 2), ang=np.angle(other), extra=other
    )
    np.save(tmp_path / "pairs.npy", np.stack([matrix.real, matrix.imag], -1)[:, :, None])
    polar = {"variables": ["mag", "ang"], "phase_unit": "rad", "amplitude_unit": "db"}
    for keys in (
        polar | {"path": tmp_path / "polar.npz", "transpose": True, "conjugate": True},
        {"path": tmp_path / "pairs.npy", "pairs": True, "stream_axis": "last"},
    ):
        precoder = (
            {"weights": beam, "impairments": {"coupling_matrix": keys}}
            if is_coupling
            else {"kind": "file", **keys}
        )
        result = run("beampattern", "2x3", precoders=precoder, grid_step_deg=30)
        expected = matrix.sum(axis=1).reshape(2, 3, order="F") if is_coupling else matrix
        np.testing.assert_allclose(
            result.arrays["weights_0"][0], expected / np.linalg.norm(expected)
        )
        assert keys["path"].name + " was read as" in result.notes[0]
        assert op.load_config(result.config).resolved() == result.config


def test_a_coupling_table(tmp_path):
    (tmp_path / "c.csv").write_text("row,col,real,imag\n1,1,1,0\n1,2,0,0.5\n2,1,0,0\n2,2,1,0\n")
    precoder = {"kind": "steered", "impairments": {"coupling_matrix": tmp_path / "c.csv"}}
    weights = run("beampattern", "1x2", precoders=precoder, grid_step_deg=30).arrays["weights_0"]
    assert weights[0, 0, 0] / weights[0, 0, 1] == pytest.approx(1 + 0.5j)


@pytest.mark.parametrize("study", ["beampattern", "ber", "impairments"])
def test_files_of_different_sizes_share_a_study(tmp_path, study):
    np.savetxt(tmp_path / "large.txt", np.ones((4, 3)))  # which could be cut into two of 2x3
    op.save_weights(tmp_path / "small.npz", op.golay_set("2x3"))
    files = [{"kind": "file", "path": tmp_path / name} for name in ("large.txt", "small.npz")]
    keys = {"beampattern": {"grid_step_deg": 30}, "ber": {"channel": "sector", "max_bits": 10}}
    keys = keys.get(study, {"trials": 1}) | {"precoders": [*files, np.ones((2, 3))]}
    result = run(study, ["2x3", "4x3"], **keys)
    cases = dict.fromkeys(
        zip(result.table["size"].tolist(), result.table["precoder"].tolist(), strict=True)
    )
    assert list(cases) == [("2x3", "small"), ("2x3", "Own weights"), ("4x3", "large")]
    assert "large takes part only at 4x3, which its weights fit." in result.notes
    assert op.make_figures(result)
    with pytest.raises(op.InputError, match="no precoder's weights fit the size 5x5"):
        run(study, ["2x3", "4x3", "5x5"], **keys)
