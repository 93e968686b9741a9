"""An element's file gives its true gain, or a message that names the cause.

The fixtures describe one patch, with a gain of 6 cos^2 from its peak.
"""

import gzip
from pathlib import Path

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from hypothesis import given
from hypothesis import strategies as st
from oracles import db

import omniprecode as op

FIXTURES = Path(__file__).parents[1] / "fixtures/elements"
VOLTS = {"column": "Abs(V )[V ]", "gain_unit": "linear"}


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("hfss_retotal.csv", {}, r"rETotal\) \[\] is a field.* set gain_dbi"),
        ("cst_abs_v.txt", {}, r"Abs\(V \)\[V \] is a field"),
        ("cst_abs_v.txt", VOLTS, "is a field"),
        ("cst_abs_e.txt", {}, r"Abs\(E \)\[V/m \] is a field"),
        (
            "too_much_gain.csv",
            {},
            "over the sphere is about 10, where at most 1 .* gain_dbi .* 7.8",
        ),
        ("start_of_patch.ffs", {}, "cut short"),
        ("start_of_patch.ffd", {}, "cut short"),
        ("start_of_dipole_nec.out", {"boresight": "x"}, "holds no radiation pattern"),
    ],
)
def test_refusals_name_the_cause(name, options, said):
    with pytest.raises(op.InputError, match=said):
        op.load_pattern(FIXTURES / name, **options)


@pytest.mark.parametrize(
    "name", ["hfss_retotal.csv", "cst_abs_v.txt", "cst_abs_e.txt", "too_much_gain.csv"]
)
def test_with_its_peak_gain_a_field_or_an_impossible_gain_gives_the_shape(name):
    table = op.load_pattern(FIXTURES / name, gain_dbi=db(6))
    assert table([0, 60, 0], [0, 0, -30]) == pytest.approx([6, 1.5, 4.5], rel=0.002)


def patch_text(heading, written=lambda gain: gain):
    """The patch along x, with its linear gain as a function writes it."""
    az, el = (angles.ravel() for angles in np.mgrid[-180:181:15, -90:91:15])
    gain = 6 * (np.cos(np.radians(az)).clip(0) * np.cos(np.radians(el))) ** 2
    return "\n".join([f"az,el,{heading}", *map("{},{},{}".format, az, el, written(gain))])


@pytest.mark.parametrize(
    "heading",
    [
        "mag(rETotal) [mV]",
        "E_total",
        "|E|",
        "Etot (V)",
        "Level (dBuV/m)",
        "volts",
        "Field (dB)",
        "E (dB)",
        "E_dB",
        "normE (dB)",
        "dB(NearETotal)",
        "Directional field (dB)",
        "V",
        "Vrms",
        "E_V_per_m",
        "abs(Efar)",
        "emw.normEfar",
    ],
)
def test_a_field_by_any_name_is_no_gain_even_at_a_plausible_level(heading, tmp_path):
    (tmp_path / "e.csv").write_text(patch_text(heading))
    with pytest.raises(op.InputError, match="is a field"):
        op.load_pattern(tmp_path / "e.csv")


@pytest.mark.parametrize("heading", ["Far field gain (lin)", "Realized Gain (linear)", "Dir lin"])
def test_a_gain_that_is_a_little_too_high_is_read_and_said(heading, tmp_path):
    (tmp_path / "e.csv").write_text(patch_text(heading, lambda gain: 1.5 * gain))
    table = op.load_pattern(tmp_path / "e.csv")
    assert table(0, 0) == pytest.approx(9) and "a mean gain of 1.4" in table.read_as


@pytest.mark.parametrize(
    ("heading", "decade_db", "options"),
    [
        ("gain_dbi_v", 10, {}),
        ("Gain [V] dBi", 10, {}),
        ("Gain dB V-pol", 10, {}),
        ("Gain dB (mag)", 10, {}),
        ("Gain dB with radome", 10, {}),
        ("Far-field pattern (dB)", 10, {}),
        ("dB20(GainTotal)", 20, {}),
        ("dB10(rETotal)", 5, {"gain_dbi": db(6)}),
        ("dB20(rETotal)", 10, {"gain_dbi": db(6)}),
    ],
)
def test_gains_in_db_under_other_headings(heading, decade_db, options, tmp_path):
    text = patch_text(heading, lambda gain: decade_db * np.log10(gain + 1e-9))
    (tmp_path / "e.csv").write_text(text)
    assert op.load_pattern(tmp_path / "e.csv", **options)([0, 60], 0) == pytest.approx([6, 1.5])


def test_our_own_export_reads_back_whatever_it_radiates(tmp_path):
    op.save_pattern(tmp_path / "p.csv", op.URA(2, 2, 0.01), np.ones((2, 2)), step_deg=10)
    assert op.load_pattern(tmp_path / "p.csv")(0, 0) == pytest.approx(4, rel=1e-4)


def test_a_compressed_file_is_read_and_dropped_phases_are_named(tmp_path):
    (tmp_path / "p.gz").write_bytes(gzip.compress((FIXTURES / "patch.ffe").read_bytes()))
    table = op.load_pattern(tmp_path / "p.gz", column="Gain(Total)")
    assert table(0, 0) == pytest.approx(6, rel=1e-4) and "leaving out its phase" in table.read_as
    with pytest.raises(op.InputError, match="unpack it"):
        op.load_coupling(tmp_path / "p.gz", "1x2")


@pytest.mark.parametrize(
    ("name", "peak", "gain_dbi", "said"),
    [
        ("patch.ffs", (15, 0), 6.35, "realised gain 6.35 dBi, gain 6.81 dBi, directivity 7.78 dBi"),
        ("patch.ffd", (0, 15), 7.78, "assuming 1 W"),
        ("patch.ffe", (0, 0), 7.78, "gives gain and leaves out mismatch"),
    ],
)
def test_a_solvers_complex_field_is_an_element(name, peak, gain_dbi, said):
    table = op.load_pattern(FIXTURES / name)
    assert db(table(*peak)) == pytest.approx(gain_dbi, abs=0.005)
    assert said in table.read_as and "azimuth {}, elevation {}".format(*peak) in table.read_as


def test_an_element_keeps_its_phase():
    table = op.load_pattern(FIXTURES / "patch.ffe")
    assert np.degrees(table.phase([0, 30, -30], 0)) == pytest.approx([0, 45, -45], abs=0.01)


def test_necs_dipole_is_even_round_the_horizon():
    table = op.load_pattern(FIXTURES / "dipole_nec.out", boresight="x")
    assert db(table(np.arange(-180, 180, 7), 0)) == pytest.approx(2.15, abs=0.005)


def test_csts_azimuth_and_elevation():
    table = op.load_pattern(FIXTURES / "cst_azim_elev.txt")
    assert table([15, -45, 15], [0, 0, 30]) == pytest.approx([6, 1.5, 4.5], rel=0.002)


@pytest.mark.parametrize(("boresight", "peak"), [(None, (60, 30)), ("x", (-30, 30))])
def test_csts_elevations_round_the_circle_and_its_other_axes(boresight, peak, tmp_path):
    el, az = (np.radians(angles.ravel()) for angles in np.mgrid[0:360:15, 0:181:15])
    toward = np.array([np.cos(el) * np.sin(az), np.sin(el), np.cos(el) * np.cos(az)])
    gain = 1 + np.array([0.75, 0.5, 3**0.5 / 4]) @ toward  # strongest at azimuth 60, elevation 30
    lines = map("{:.0f} {:.0f} {}".format, np.degrees(el), np.degrees(az), db(gain + 1e-9))
    (tmp_path / "e.txt").write_text(
        "Elev. [deg.] Azim. [deg.] Abs(Dir.)[dBi ]\n" + "\n".join(lines)
    )
    table = op.load_pattern(tmp_path / "e.txt", boresight=boresight, up="y")
    assert table(*peak) == pytest.approx(2)
    assert table(peak[0] + 180, peak[1]) == pytest.approx(0.5)


def test_an_msi_pole_has_one_value():
    table = op.load_pattern(FIXTURES / "wide.msi")
    azimuths = np.arange(-180, 180, 15)
    assert db(table(azimuths, 90)) == pytest.approx(-6) and np.ptp(table(azimuths, -90)) < 1e-12
    assert np.ptp(db(table(azimuths, 89))) < np.ptp(db(table(azimuths, 0))) / 10  # and no step


@pytest.mark.parametrize(
    ("stated", "keys", "written"),
    [
        ("FREQUENCY 791", {}, "791"),
        ("FREQUENCY\t2,45 GHz", {}, "2450"),
        pytest.param(
            "FREQUENCY 791",
            {"carrier_ghz": 27.55},
            "27550",
            marks=covers("beampattern.carrier_ghz"),
        ),
        ("FREQUENCY 1710-2170", {}, "3500"),
        ("FREQUENCY 2450000000", {}, "3500"),  # in hertz
    ],
)
def test_an_exported_msi_has_its_frequency(stated, keys, written, tmp_path, caplog):
    text = (FIXTURES / "wide.msi").read_text().replace("FREQUENCY 3500", stated)
    (tmp_path / "e.msi").write_text(text)
    array = op.URA(1, 1, element=op.load_pattern(tmp_path / "e.msi"))
    op.save_pattern(tmp_path / "p.msi", array, [[1]], **keys)
    assert f"\nFREQUENCY {written}\n" in (tmp_path / "p.msi").read_text()
    assert ("set carrier_ghz" in caplog.text) == (written == "3500")
    config = {
        "array": {"element": {"path": tmp_path / "e.msi"}},
        "precoders": "steered",
        "export": "msi",
        "details": False,
        "figures": {"dpi": 30},
    }
    result = run("beampattern", "1x1", tmp_path, **config, **keys)
    assert f"\nFREQUENCY {written}\n" in (tmp_path / "pattern_1x1_1.msi").read_text()
    assert any("set carrier_ghz" in note for note in result.notes) == (written == "3500")


@given(st.permutations(range(5)), st.permutations(range(3)))
def test_a_table_sorts_its_axes(columns, rows):
    azimuths, elevations = np.array([-80, -20, 0, 30, 70]), np.array([-40, 0, 25])
    gain = abs(oracles.random_weights(3, 5))
    table = op.PatternTable(azimuths[columns], list(elevations[rows]), gain[rows][:, columns])
    assert table(azimuths, elevations[:, None]) == pytest.approx(gain)


def test_a_table_that_stops_a_step_short_of_the_circle_has_no_notch():
    table = op.PatternTable(np.arange(0, 360, 10), [-90, 90], np.ones((2, 36)))
    assert table(-5, 0) == pytest.approx(1)


@pytest.mark.parametrize(
    ("azimuths", "elevations", "gain", "said"),
    [
        ([0, 10, 20], [0, 10], np.ones((3, 2)), r"shape \(2, 3\), not \(3, 2\)"),
        ([0, 10], [0, 10], [[3, -3], [3, -3]], "linear power"),
        ([0, 10], [0, 10], [[1, np.nan], [1, 1]], "finite"),
        ([0, 10], [0, 10], [[1, 1j], [1, 1]], "real numbers"),
        ([0, 0], [0, 10], np.ones((2, 2)), "twice"),
        ([0, 10], [0, 180], np.ones((2, 2)), "90 - theta"),
        (np.ones((2, 2)), [0, 10], np.ones((2, 2)), "a list of two or more"),
    ],
)
def test_a_table_checks_its_shape_and_sign(azimuths, elevations, gain, said):
    with pytest.raises(op.InputError, match=said):
        op.PatternTable(azimuths, elevations, gain)
