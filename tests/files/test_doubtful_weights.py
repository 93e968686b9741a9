"""Where a file of weights could mean two things, it is refused, and an option settles it."""

import json
import re
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import openpyxl
import pytest
from config_keys import run
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

import omniprecode as op
from omniprecode.cli import main

TABLES = Path(__file__).parents[1] / "fixtures/tables"
BEAMS = np.array([[1, 1j, -1, -1j], [1, -1j, -1, 1j]])
TAPERED = np.array([0.5, 1j, -1, -0.5j])


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        (tmp_path / "w.txt").write_text(content.replace(" / ", "\n"))
        return op.load_weights(tmp_path / "w.txt", **options)

    return load


def test_phase_digits_are_a_beam_a_line_in_antenna_order():
    saved = op.load_weights(TABLES / "phase_digits.txt")
    np.testing.assert_array_equal(saved.arrays, np.tile(BEAMS, 8)[:, None])
    assert "from 2-bit phase digits" in saved.read_as
    file = {"kind": "file", "path": TABLES / "phase_digits.txt", "phase_unit": "3-bit"}
    weights = run("beampattern", "4x8", precoders=file, grid_step_deg=30).arrays["weights_0"]
    np.testing.assert_allclose(8 * weights[1, :, 5], np.exp(0.25j * np.pi * np.array([0, 3, 2, 1])))


@given(st.lists(st.text("01", min_size=8, max_size=8), min_size=1, max_size=3))
def test_bit_strings_are_never_numbers(tmp_path_factory, lines):
    path = tmp_path_factory.mktemp("bits") / "w.csv"
    path.write_text("# beams\n" + "\n".join(lines))
    with pytest.raises(op.InputError, match=f"such as {lines[0]}, .* --phase-unit 1-bit"):
        op.load_weights(path)
    signs = [[[1 - 2 * int(bit) for bit in line]] for line in lines]
    assert op.load_weights(path, phase_unit="1-bit").arrays.tolist() == signs


@pytest.mark.parametrize(
    ("content", "options", "said"),
    [
        ("01234567 / 76543210", {}, "digits up to 7: .* --phase-unit 3-bit"),
        ("01234567 / 76543210", {"phase_unit": "2-bit"}, "from 0 to 3, not 4"),
        ("123012301230 / 23012301230", {}, "from 11 to 12: restore any leading zeros"),
        ("1,01230123 / 2,03210321", {}, "line 1: '01230123' looks like phase digits"),
        ("beam,code / 0,10110100 / 1,11100001", {}, "line 2: '10110100' looks like phase digits"),
        ('["0123012301230123", "0321032103210321"]', {}, "looks like phase digits"),
        ("0 3 2 1 / 0 1 2 3", {}, "such as 0, 3, 2, 1, 0, 1, .* states.* --phase-unit 2-bit"),
        ("1110 / 1101", {}, "such as 1110, .* --phase-unit 1-bit"),
        ("1230 / 3210", {}, "--phase-unit 2-bit.* --amplitude-unit linear"),
        ("[1230123012301230, 3210321032103210]", {}, "looks like phase digits"),
        ("b1 12301230 / b2 32103210", {}, "looks like phase digits"),
        ("0 0 0 2 / 0 0 2 0", {}, "states.* --phase-unit 2-bit"),
        ("0 1.5708 3.1416 -1.5708", {}, "phases in radians"),
        ("0 135 270 405 540", {}, "phases in degrees"),
        ("1,0 / 1,300 / 1,600 / 1,900", {}, "amplitude and phase"),
        ("0,0.5 / 90,1 / 180,1 / 270,0.5", {"phase_unit": "deg"}, "phases seem to come before"),
        ("0 0.5 0.7 0.7 / 1 0.5 -0.7 0.7", {}, "first column only numbers"),
        ("[[1,1,0],[2,0,1],[3,-1,0],[4,0,-1]]", {}, "first column only numbers"),
        ("0,180,180 / 0,0,180", {}, "phases in degrees.* --phase-unit deg"),
        ("element,value / 0,12.5 / 1,-133.1 / 2,77", {}, "phases in degrees"),
        ("0.5,0 / 1,90 / 1,180 / 0.5,270", {}, "amplitude and phase.* --phase-unit deg or rad"),
        ("0.5,0 / 1,90 / 1,180 / 0.5,270", {"size": "2x2"}, "amplitude and phase"),
        ("0.5,0 / 1,1.5708 / 1,3.1416 / 0.5,-1.5708", {}, "amplitude and phase"),
        ("[[0.5, 0], [1, 90], [1, 180], [0.5, 270]]", {}, "amplitude and phase"),
        ("0.5,1,1,0.5 / 0,90,180,270", {}, "amplitude and phase"),
        ("0.5,0,1,90,1,180", {"phase_unit": "deg"}, "take turns"),
        ("10,80 / 170,200 / 90,20", {"phase_unit": "deg"}, "two numbers to a line"),
        ("1,0.2 / 1,0.4 / 1,0.6", {"size": "1x3"}, r"\[re, im\].* amplitude and phase"),
        ("(0.5,0);(1.0,90);(1.0,180)", {}, "look like amplitude and phase"),
        ("1,0;(1,0) / (1,0);(1,0)", {}, "is not a number"),  # a spreadsheet's negative numbers
        ("1,0,1,1+0i,0+1i,-1+0i,0-1i / 1,0,2,1+0i,0-1i,-1+0i,0+1i", {}, "first 3 columns"),
        ("0,1,i,-1,-i / 1,1,-i,-1,i", {}, "first column only numbers"),
        ("4,1,1,1,-1 / 4,1,1,-1,1", {}, "first column only numbers.* size 2x5"),
        ("17,0.3+0.1i,0.2i / 40,0.1,-0.7", {}, "first column only numbers"),
        ("4 / 1 / i / -1 / -i", {}, "first row, 4, seems to count"),
        ("2,2 / 1,0 / 0,1 / -1,0 / 0,-1", {"pairs": True}, "first row, 2, 2, seems to count"),
    ],
)
def test_refusals_show_what_was_seen_and_what_settles_it(load, content, options, said):
    with pytest.raises(op.InputError, match=said):
        load(content, **options)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("0 1 2 3 / 0 3 2 1", {"phase_unit": "2-bit"}, BEAMS),
        ("0,90,180,270 / 0,-90,180,90", {"phase_unit": "deg"}, BEAMS),
        ("0.5,0 / 1,90 / 1,180 / 0.5,270", {"phase_unit": "deg"}, TAPERED),
        (
            "-6.0206,0 / 0,90 / 0,180 / -6.0206,270",
            {"phase_unit": "deg", "amplitude_unit": "db"},
            TAPERED,
        ),
        ("0.5,0 /  / 1,90 / 1,180 / 0.5,270", {"phase_unit": "deg", "size": "1x4"}, TAPERED),
        ("0.5,0 / 1,1 / 1,2 / 0.5,3", {"phase_unit": "2-bit"}, TAPERED),
        ("port,a,b / 1,0.5,0 / 2,1,90 / 3,1,180 / 4,0.5,270", {"phase_unit": "deg"}, TAPERED),
        ("amp,phase code / 0.5,0 / 1,16 / 1,32 / 0.5,48", {"phase_unit": "6-bit"}, TAPERED),
        ("50,100,100,50", {"amplitude_unit": "linear"}, [50, 100, 100, 50]),
        ("127,127,-127 / 127,-127,127", {}, [127, 127, -127, 127, -127, 127]),
        ("1110 / 1101", {"phase_unit": "1-bit"}, [-1, -1, -1, 1, -1, -1, 1, -1]),
        ("1023 / 2047", {"amplitude_unit": "linear"}, [1023, 2047]),
        ("real,imag / 1000000000,0 / 0,1000000000", {}, [1e9, 1e9j]),
        ("1 1 1 -1 / 0 1 -1 1", {}, [1, 1, 1, -1, 0, 1, -1, 1]),
        ("1,1,1,-1", {"phase_unit": "deg"}, [1, 1, 1, -1]),
        ("4,1,1,1,-1", {"size": "1x5"}, [4, 1, 1, 1, -1]),
        ("1,2,1 / 2,4,2 / 1,2,1", {}, [1, 2, 1, 2, 4, 2, 1, 2, 1]),
        ("amp,phase_deg,time / 1,090,20260101120000 / 1,180,20260101120001", {}, [1j, -1]),
        ("(1,0) (0,1) (-1,0) (0,-1)", {}, BEAMS[0]),
        ("# from C++ / ( 5e-1, 0 ),(0,1.),(-1,0),(0,-.5)", {}, TAPERED),
    ],
)
def test_what_an_option_settles_and_what_needs_none(load, content, options, expected):
    np.testing.assert_allclose(
        load(content, **options).arrays.ravel(), np.ravel(expected), atol=1e-6
    )


def test_unnamed_variables_are_judged_as_text_is(tmp_path):
    savemat(tmp_path / "w.mat", {"w": np.array([[0.5, 0], [1, 90], [1, 180], [0.5, 270]])})
    with pytest.raises(op.InputError, match="amplitude and phase"):
        op.load_weights(tmp_path / "w.mat")
    saved = op.load_weights(tmp_path / "w.mat", size="2x2", phase_unit="deg")
    np.testing.assert_array_equal(saved[0], TAPERED.reshape(2, 2, order="F"))
    assert "as amplitudes and phases (deg)" in saved.read_as and "[re, im]" not in saved.read_as


def test_cells_in_brackets():
    saved = op.load_weights(TABLES / "bracket_cells.txt", size="1x4")
    np.testing.assert_array_equal(saved.arrays, BEAMS[:, None])


def test_flat_lists_of_beams_fill_the_array_in_antenna_order(tmp_path):
    saved = op.load_weights(TABLES / "flat_beams.json", size="2x2")
    np.testing.assert_array_equal(saved.arrays, [beam.reshape(2, 2, order="F") for beam in BEAMS])
    assert "down each column in turn" in saved.read_as
    beams = [{"weights": [f"{n}+{beam}i" for n in range(6)]} for beam in (1, 2)]
    (tmp_path / "w.json").write_text(json.dumps(beams))
    along = op.load_weights(tmp_path / "w.json", size="2x3", transpose=True)
    np.testing.assert_array_equal(along[1], np.arange(6).reshape(2, 3) + 2j)


def test_a_formula_that_was_never_calculated(capsys):
    assert main(["verify", str(TABLES / "uncached.xlsx")]) == 2
    assert re.search("cell D1 .* never calculated", capsys.readouterr().err)


def workbook(path, rows, cached=None, is_calculated=False):
    """``cached`` is the XML that stands in each formula's cell after the formula."""
    book = openpyxl.Workbook()
    book.calculation.fullCalcOnLoad = not is_calculated
    for row in rows:
        book.active.append(row)
    book.save(path)
    with ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, re.sub(rb"<v ?/>|<v></v>", cached or b"<v/>", content))
    return path


def test_a_writers_stand_in_zero_is_no_value_but_a_calculated_zero_is(tmp_path):
    rows = [[1, 1, "=-A1"], [1, -1, "=A1"]]
    with pytest.raises(op.InputError, match=r"cell C1 .* never calculated"):
        op.load_weights(workbook(tmp_path / "w.xlsx", rows, b"<v>0</v>"))
    saved = op.load_weights(workbook(tmp_path / "w.xlsx", rows, b"<v>0</v>", is_calculated=True))
    assert saved[0].real.tolist() == [[1, 1, 0], [1, -1, 0]]


def test_formulas_matter_only_where_the_weights_are(tmp_path):
    rows = [["real", "imag", "check"], [1, 0, "=A2"], [0, 1, "=A3"]]
    assert op.load_weights(workbook(tmp_path / "w.xlsx", rows)).arrays.tolist() == [[[1, 1j]]]
    with pytest.raises(op.InputError, match=r"cell C2 .* never calculated"):
        op.load_weights(workbook(tmp_path / "w.xlsx", [["real", "check", "imag"], *rows[1:]]))


def test_a_hidden_sheet_is_left_out_and_named(capsys):
    assert main(["verify", str(TABLES / "hidden_sheet.xlsx"), "--size", "1x4"]) == 0
    assert re.match("streams: 2 of 1x4.* leaving out the hidden sheet", capsys.readouterr().out)
