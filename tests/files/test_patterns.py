"""MSI files and solvers' tables, written here in the forms that others use."""

import re

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import db

import omniprecode as op

PROBES = np.array([[25, 0, 60, -40], [-10, 0, 20, -30]])


def true_db(azimuth_deg, elevation_deg):
    """A beam that points left and down, and is wider than it is tall."""
    across = (np.asarray(azimuth_deg) - 25 + 180) % 360 - 180
    return 9 - 12 * (across / 110) ** 2 - 12 * ((elevation_deg + 10) / 70) ** 2


def msi(gain="9 dBi", at=(25, -10), between=" ", end="\n"):
    """That beam as an MSI file, whose cuts cross ``at`` an azimuth and an elevation."""
    turns = np.arange(360)
    down = (turns + 180) % 360 - 180
    is_behind = abs(down) > 90
    elevations = -np.where(is_behind, np.sign(down) * 180 - down, down)
    cuts = {
        "HORIZONTAL": true_db(-turns, at[1]),
        "VERTICAL": true_db(at[0] + 180 * is_behind, elevations),
    }
    lines = ["", "NAME x", f"GAIN{between}{gain}"]
    for name, cut in cuts.items():
        lines.append(f"{name}{between}360")
        lines += [f"{angle}{between}{9 - gain_db:.3f}" for angle, gain_db in enumerate(cut)]
    return end.join(lines)


@pytest.fixture
def load(tmp_path):
    def write_and_load(text, **options):
        (tmp_path / "p.txt").write_bytes(text.encode())
        return op.load_pattern(tmp_path / "p.txt", **options)

    return write_and_load


@pytest.mark.parametrize("at", [(25, -10), (0, 0), (0, -10), (25, 0)])
@pytest.mark.parametrize(
    "form", [{}, {"gain": "6.85", "between": "\t"}, {"gain": "6,85dBd", "end": "\r\n"}]
)
def test_msi_cuts_through_the_peak_or_boresight_give_the_same_element(load, at, form):
    assert db(load(msi(at=at, **form))(*PROBES)) == pytest.approx(true_db(*PROBES), abs=0.01)


def solver_rows(boresight):
    """Theta, phi and the gain, with the antenna along x and z up, or along z and y up."""
    theta, phi = (angles.ravel() for angles in np.radians(np.mgrid[0:181:3, 0:360:3]))
    x, y, z = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)
    ahead, left, up = {"x": (x, y, z), "z": (z, x, y), "-y": (-y, z, -x)}[boresight]
    gain = true_db(*np.degrees([np.arctan2(left, ahead), np.arcsin(up.clip(-1, 1))]))
    gain[abs(up) > 0.9999] = -30
    return np.column_stack([np.degrees(theta), np.degrees(phi), gain]).round(5)


def text_of(heading, rows, between=","):
    return "\n".join([heading, *(between.join(map(str, row)) for row in rows)])


def cst_table():
    theta, phi, gain = solver_rows("z").T
    heading = "Theta [deg.]  Phi [deg.]  Abs(Gain)[dBi   ]  Abs(Theta)[dBi ]  Phase(Theta)[deg.]"
    return text_of(f"{heading}\n-----", zip(theta, phi, gain, gain - 3, phi, strict=True), "   ")


def hfss_linear_in_radians():
    theta, phi, gain = solver_rows("x").T
    columns = [np.full(phi.size, 3.5), np.radians(phi), np.radians(theta), 10 ** (gain / 10)]
    return text_of('"Freq [GHz]","Phi [rad]","Theta [rad]","GainTotal []"', np.transpose(columns))


def hfss_column_for_each_cut():
    theta, _, gain = solver_rows("x").T
    cuts = ",".join(f"\"dB(GainTotal) [] - Freq='3GHz' Phi='{n}deg'\"" for n in range(0, 360, 3))
    return text_of(f'"Theta [deg]",{cuts}', np.column_stack([theta[::120], gain.reshape(61, 120)]))


def theta_from_minus_180():
    theta, phi, gain = solver_rows("x").T
    rows = np.column_stack([np.where(phi >= 180, -theta, theta), phi % 180, gain])
    return text_of('#Request: far\n# "Theta" "Phi" "Gain(Total)"', rows, " ")


def matrix_with_angles_on_its_edges():
    el, az = np.mgrid[-60:61:2, -90:91:2]
    heading = "el\\az," + ",".join(map(str, az[0]))
    return text_of(heading, np.column_stack([el[:, 0], true_db(az, el)]))


def partial_grid_with_decimal_commas():
    el, az = np.mgrid[-60:61:2, -90:91:2]
    rows = np.column_stack([az.ravel() % 360, el.ravel(), true_db(az, el).ravel()])[::-1]
    return text_of("Azimuth (°);Elevation (°);Gain (dBi)", rows, ";").replace(".", ",")


@pytest.mark.parametrize(
    ("form", "options"),
    [
        (cst_table, {}),
        (hfss_linear_in_radians, {"gain_unit": "linear"}),
        (hfss_column_for_each_cut, {}),
        (theta_from_minus_180, {}),
        (matrix_with_angles_on_its_edges, {}),
        (partial_grid_with_decimal_commas, {}),
    ],
)
def test_solvers_tables(load, form, options):
    assert db(load(form(), **options)(*PROBES)) == pytest.approx(true_db(*PROBES), abs=0.02)


def test_a_table_in_dbd_gains_a_dipoles_gain(load):
    table = load(partial_grid_with_decimal_commas().replace("dBi", "dBd"))
    assert db(table(25, -10)) == pytest.approx(11.15, abs=0.01)


def test_msi_cuts_that_nearly_agree_at_boresight_cross_there(load):
    head, cut = msi(at=(0, 0)).split("VERTICAL 360\n")
    lower = "\n".join(
        f"{n} {float(line.split()[1]) + 0.3}" for n, line in enumerate(cut.splitlines())
    )
    assert db(load(f"{head}VERTICAL 360\n{lower}")(25, -10)) == pytest.approx(9, abs=0.31)


def test_an_export_says_when_its_grid_misses_the_peak(tmp_path, caplog):
    op.save_pattern(tmp_path / "p.msi", op.URA(64, 1), oracles.beam((64, 1), 0.5, 0, -2.5))
    assert "misses the beam's peak by 1.1 dB" in caplog.text


def test_a_partial_grid_radiates_nothing_outside_it_and_says_so(load):
    table = load(partial_grid_with_decimal_commas())
    assert table([120, 0], [0, 70]).tolist() == [0, 0] and "no radiation outside" in table.read_as


@covers("element.file element.file.{path,column,gain_unit,boresight,up,gain_dbi}")
def test_every_option_reaches_a_study(tmp_path):
    theta, phi, gain = solver_rows("-y").T
    rows = zip(theta, phi, gain, 10 ** (gain / 10), strict=True)
    (tmp_path / "e.csv").write_text(text_of("theta,phi,directivity,gain", rows))
    element = {"path": tmp_path / "e.csv", "column": "gain", "gain_unit": "linear"}
    element |= {"boresight": "-y", "up": "-x", "gain_dbi": 4}
    result = run(
        "beampattern", "2x4", precoders="golay", array={"element": element}, grid_step_deg=5
    )
    found = result.arrays["gain_db_0"][(PROBES[1] + 90) // 5, (PROBES[0] + 180) // 5]
    assert found == pytest.approx(true_db(*PROBES) - 5, abs=0.02)
    assert "boresight -y, up -x, with a peak of 4.00 dBi" in result.notes[0]
    assert op.load_config(result.config).input_files() == [tmp_path / "e.csv"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (msi().replace("GAIN", "COMMENT"), "add a line such as GAIN"),
        (msi().rpartition("\n")[0], "VERTICAL 360 is followed by 359 angles"),
        (msi().replace("\n7 ", "\n7 x", 1), "line 12: write an angle and a loss"),
        (text_of("theta,phi,gain", abs(solver_rows("x"))), "set gain_unit"),
        (text_of("theta,phi,gain", solver_rows("-y")), "which axis is the boresight"),
        (text_of("theta,phi,gain", np.delete(solver_rows("x"), 500, 0)), "lacks a direction"),
        (text_of("theta,phi,gain", [*solver_rows("x"), [90, 0, -7]]), "two gains"),
        (text_of("az,el,gain", solver_rows("x")[:, [1, 0, 2]]), "name them theta"),
        ("az,el,gain_db,dir_db\n0,0,1,1", "say with column"),
        ("1,2,3", "no headings"),
        ("az,el,Attenuation (dB)\n0,0,1", "is not a gain"),
        ("az,el,gain_dbi\n0,0\n1,0,2", "line 2 has 2 cells"),
    ],
    ids=range(12),
)
def test_refusals(load, text, said):
    with pytest.raises(op.InputError, match=said):
        load(text)


@settings(max_examples=20)
@given(st.integers(-70, 70), st.integers(-40, 40))
def test_an_exported_msi_reads_back_along_its_cuts(tmp_path_factory, azimuth, elevation):
    path, array = tmp_path_factory.mktemp("msi") / "p.msi", op.URA(3, 5, element="tr38901")
    weights = oracles.beam((3, 5), 0.5, azimuth, elevation)
    op.save_pattern(path, array, weights)
    az, el = np.arange(-180, 181), np.arange(-90, 91)[:, None]
    true = oracles.gain(weights, 0.5, az, el, "tr38901")
    row, column = np.unravel_index(true.argmax(), true.shape)
    back = op.load_pattern(path)(az, el)
    for cut in (row, slice(None)), (slice(None), column):
        np.testing.assert_allclose(back[cut], true[cut], 3e-4, 1e-11)


@covers("beampattern.export")
def test_a_study_exports_and_says_what_msi_loses(tmp_path):
    weights = oracles.random_weights(2, 2, 3)
    keys = {
        "array": oracles.PANEL,
        "export": ["msi", "csv"],
        "details": False,
        "figures": {"dpi": 30},
    }
    result = run("beampattern", "2x3", tmp_path, precoders=[weights], **keys)
    angles = np.arange(-180, 181, 3), np.arange(-90, 91, 3)[:, None]
    true = oracles.panel_gain(weights, *angles)
    np.testing.assert_allclose(
        op.load_pattern(tmp_path / "pattern_2x3_1.csv")(*angles), true, 1e-4, 1e-11
    )
    assert db(op.load_pattern(tmp_path / "pattern_2x3_1.msi").gain.max()) == pytest.approx(
        result.table["peak_gain_db"][0], abs=0.05
    )
    assert "MSI holds two cuts" in result.notes[-1]


def test_msi_cuts_of_negative_values_are_taken_as_losses(load):
    table = load(re.sub(r"(?m)^(\d+) ", r"\1 -", msi()))
    assert db(table(*PROBES)) == pytest.approx(true_db(*PROBES), abs=0.01)
    assert "negative values taken as losses" in table.read_as


def test_a_grid_round_the_circle_closes_on_its_first_azimuth(load):
    fields = {0: 0.2, 90: 0.4, 180: 0.6, 270: 1.0}
    rows = [(az, el, field**2) for az, field in fields.items() for el in (-45, 0, 45)]
    table = load(text_of("az,el,gain (linear)", rows))
    # It is the field that is interpolated.
    assert np.sqrt(table([45, 135, -135, -45], 0)) == pytest.approx([0.3, 0.5, 0.8, 0.6])


def test_a_swept_variable_whose_name_starts_like_an_angle_gets_a_clear_error(tmp_path):
    cuts = ",".join(f"dB(GainTotal) [] - element='{turn}deg'" for turn in (0, 45))
    (tmp_path / "e.csv").write_text(f"Theta [deg],{cuts}\n0,1,2\n90,3,4\n180,5,6\n")
    with pytest.raises(op.InputError, match="which holds the total gain"):
        op.load_pattern(tmp_path / "e.csv")
