"""Far fields whose power, places or frequency are not what a plain reading takes them for."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from config_keys import run
from coupled_dipoles import FFS_HEADER, Dipoles
from far_field_files import METRES, PHI, THETA, VOLTS, Source, ffd, ffe, nec

import omniprecode as op

AHEAD = {"region": {"azimuth_deg": [0, 0], "elevation_deg": [0, 0]}, "precoders": "steered"}


def short_dipole(path, held_w, stated_w=(0.5, 0.5, 0.5), thetas=THETA, y=0.0):
    """A CST file whose field holds some watts, and which states radiated, accepted and fed."""
    phi, theta = (angles.ravel() for angles in np.meshgrid(PHI, thetas, indexing="ij"))
    sine = np.sin(np.radians(theta))
    turn = np.exp(2j * np.pi * y * sine * np.sin(np.radians(phi)))
    volts = VOLTS * np.sqrt(1.5 * held_w) * sine * turn
    header = FFS_HEADER.replace("{accepted:.6e}", str(stated_w[0]), 1).format(
        accepted=stated_w[1], fed=stated_w[2], hertz=3.5e9, phis=PHI.size, thetas=thetas.size
    )
    rows = np.column_stack([phi, theta, volts.real, volts.imag, 0 * phi, 0 * phi])
    np.savetxt(path, rows, "%g", header=header, comments="")
    return path


def as_element(path, **keys):
    return op.URA(1, 1, element=op.load_pattern(path, boresight="x", **keys))


def as_port(path, **keys):
    return op.URA(1, 1, port_patterns=op.load_port_patterns(path, boresight="x", **keys))


@pytest.mark.parametrize(
    ("array_of", "held_w", "stated_w", "said", "true_dbi"),
    [
        (as_element, 0.25, (0.5, 0.5, 0.5), "0.5 W radiated, but its field holds 0.249 W", 1.76),
        (as_port, 1 / 59.96, (1, 1 / 0.9, 1.25), "its field holds 0.0166 W", 0.79),
        (as_port, 0.4, (0.2, 0.4, 0.5), "3.0 dB too high", -2.22),
    ],
)
def test_a_stated_power_is_held_against_the_field(
    tmp_path, caplog, array_of, held_w, stated_w, said, true_dbi
):
    path = short_dipole(tmp_path / "dipole.ffs", held_w, stated_w)
    array_of(path)
    (warning,) = caplog.messages
    assert said in warning
    array_of(path, power_w=stated_w[2])  # which settles nothing
    assert caplog.messages == [warning] * 2

    caplog.clear()
    array = array_of(path, power_w=float(re.search(r"power_w to (.*)\.$", warning)[1]))
    assert 10 * np.log10(op.beampattern(array, [[1]], 0, 0)) == pytest.approx(true_dbi, abs=0.03)
    assert not caplog.messages


@pytest.mark.parametrize("key", ["element", "port_patterns"])
def test_a_study_notes_a_power_that_the_field_does_not_hold(tmp_path, key):
    file = {"path": short_dipole(tmp_path / "rms.ffs", 0.25), "boresight": "x"}
    notes = " ".join(run("beampattern", "1x1", array={key: file}, **AHEAD).notes)
    assert notes.count("rms.ffs states 0.5 W radiated, but its field holds 0.249 W") == 1
    assert "directivity -1" not in notes


@pytest.mark.parametrize(("share", "thetas"), [(0.88, THETA), (1.04, THETA), (1, THETA[:7])])
def test_a_solvers_usual_miss_and_half_a_sphere_load_quietly(tmp_path, caplog, share, thetas):
    as_port(short_dipole(tmp_path / "a.ffs", 0.4 * share, (0.4, 0.45, 0.5), thetas))
    assert not caplog.messages


def test_one_power_is_not_offered_for_ports_that_need_different_ones(tmp_path, caplog):
    for number, held_w in enumerate([0.5, 0.25, 0.5]):
        short_dipole(tmp_path / f"port_{number}.ffs", held_w, y=number / 2)
    op.load_port_patterns(tmp_path, boresight="x")
    (warning,) = caplog.messages
    assert warning.startswith("port_1.ffs states") and "power_w" not in warning


# Voltage sources.

DIPOLES, SOURCE_VOLTS = Dipoles(2, 3), 2.0


def driven_by_volts(port, own_load_ohms):
    """One port's field with 50 ohms on the others, at the level that the writers take."""
    loads = np.where(np.arange(6) == port, own_load_ohms, 50) - 1j * DIPOLES.lone.impedances[0].imag
    currents = np.linalg.solve(DIPOLES.impedances + np.diag(loads), SOURCE_VOLTS * np.eye(6)[port])
    waves = np.linalg.solve(DIPOLES.currents(np.eye(6)), currents)  # that give those currents
    return SimpleNamespace(
        parts=lambda theta, phi, ghz: (
            (DIPOLES.far_field(waves, theta[:, None], phi) + 1e-12) / (VOLTS * 0.02**0.5)
        )
    )


def solver_files(folder, write, own_load_ohms):
    for port in range(6):
        (folder / f"port_{port}.out").write_text(write(driven_by_volts(port, own_load_ohms)))
    return folder


@pytest.mark.parametrize(
    "write",
    [nec, lambda port: ffe(port, result="Gain"), lambda port: ffe(port, result="Directivity")],
    ids=["nec", "feko gain", "feko directivity"],
)
def test_the_advice_for_voltage_sources_gives_the_true_gain(tmp_path, write):
    advice = "50 ohms in series at every port, the driven one too, and set power_w to V^2 / 400"
    keys = {"boresight": "x", "power_w": SOURCE_VOLTS**2 / 400}
    with pytest.raises(op.InputError, match=re.escape(advice)):
        op.load_port_patterns(solver_files(tmp_path, write, own_load_ohms=0), **keys)
    assert advice in op.load_port_patterns(solver_files(tmp_path, write, 50), boresight="x").read_as

    weights = np.exp(1j * np.array([[0, -1, -2.2], [0.7, 0, -1.4]]))
    array = op.URA(2, 3, DIPOLES.spacing, port_patterns=op.load_port_patterns(tmp_path, **keys))
    true_gain = DIPOLES.gain([weights.ravel("F")], 30, -15)
    assert op.beampattern(array, weights, 30, -15) == pytest.approx(true_gain, rel=1e-3)


def test_feko_is_asked_for_a_result_that_it_offers(tmp_path):
    (path := tmp_path / "a.ffe").write_text(ffe(Source(), result="RCS"))
    with pytest.raises(op.InputError, match="export the gain or the directivity"):
        op.load_port_patterns(path)


# Places.

PLACES = np.array([(0, y, z) for y in (-0.5, 0, 0.5) for z in (0.35, -0.35)])


def indexed_ports(folder, headings, metres_in_unit):
    lines = [f"Source Name File Name {headings}"]
    for number, place in enumerate(PLACES * METRES / metres_in_unit):
        (folder / f"el_{number}.ffd").write_text(ffd(Source((0, 0, 0))))
        lines.append(f"P{number} el_{number} {' '.join(map(str, place))}")
    (folder / "index.txt").write_text("\n".join(lines))
    return op.load_port_patterns(folder / "index.txt", boresight="x")


@pytest.mark.parametrize(
    ("headings", "metres"),
    [
        ("X Y Z", 1),
        ("X[mm] Y[mm] Z[mm]", 1e-3),
        ("x_cm y_cm z_cm", 1e-2),
        ("X Y Z in mm", 1e-3),
        ("X (in) Y (in) Z (in)", 0.0254),
    ],
)
def test_an_index_gives_places_in_the_unit_of_its_headings(tmp_path, headings, metres):
    array = op.URA(2, 3, (0.7, 0.5), port_patterns=indexed_ports(tmp_path, headings, metres))
    toward = np.array([3**0.5 / 2, 0.5, np.tan(np.radians(-15))]) * np.cos(np.radians(15))
    weights = np.exp(-2j * np.pi * PLACES @ toward).reshape(2, 3, order="F")
    in_phase = 6 * np.linalg.norm(Source().vector(toward)) ** 2
    assert op.beampattern(array, weights, 30, -15) == pytest.approx(in_phase, rel=1e-4)


@pytest.mark.parametrize("headings", ["X[ft] Y[ft] Z[ft]", "X[m] Y[mm] Z[mm]", "X Z Y"])
def test_an_index_in_other_units_or_another_order_is_refused(tmp_path, headings):
    with pytest.raises(op.InputError, match=r"head them as in X\[mm\]"):
        indexed_ports(tmp_path, headings, 1)


def test_too_wide_an_array_is_refused_before_any_sum_over_the_sphere(tmp_path, monkeypatch):
    monkeypatch.setattr("omniprecode.antenna.solved.placement.sphere_means", None)
    in_millimetres = indexed_ports(tmp_path, "X Y Z", 1e-3)
    with pytest.raises(op.InputError, match=r"1221 wavelengths across, .* 256 .* X\[mm\]"):
        op.beampattern(op.URA(2, 3, (0.7, 0.5), port_patterns=in_millimetres), np.ones((2, 3)), 0)
    with pytest.raises(op.InputError, match="give the spacing in wavelengths"):
        op.beampattern(
            op.URA(2, 3, (700, 500), port_patterns=indexed_ports(tmp_path, "X Y Z", 1)),
            np.ones((2, 3)),
            0,
        )


# Frequencies.


@pytest.mark.parametrize("load", [op.load_pattern, op.load_port_patterns])
def test_hertz_under_the_name_of_gigahertz_are_refused(tmp_path, load):
    path = tmp_path / "port.npz"
    np.savez(path, **Source().arrays(), frequency_ghz=3.5e9)
    with pytest.raises(op.InputError, match=r"gives 3\.5e\+09 GHz, .* such as frequency_hz"):
        load(path, boresight="z")
    np.savez(path, **Source().arrays(), frequency_hz=3.5e9)
    assert load(path, boresight="z").frequency_ghz == pytest.approx(3.5)
    np.savez(path, **Source().arrays(), frequency_hz=3.5)
    with pytest.raises(op.InputError, match=r"only 3\.5 Hz"):
        load(path, boresight="z")


def test_hertz_are_refused_in_a_dict_a_constructor_and_a_touchstone_file(tmp_path):
    with pytest.raises(op.InputError, match="such as frequency_hz"):
        op.load_port_patterns(Source().arrays() | {"freq_mhz": 3.5e9})
    with pytest.raises(op.InputError, match="frequency_ghz must"):
        op.PortPatterns(THETA, PHI, Source().parts()[None], frequency_ghz=3.5e9)
    path, rest = tmp_path / "two.s2p", " S RI R 50\n3.5e9 0 0 0.1 0 0.1 0 0 0\n"
    path.write_text("# GHz" + rest)
    with pytest.raises(op.InputError, match="such as # Hz"):
        op.load_coupling(path, "1x2")
    path.write_text("# Hz" + rest)
    assert "at 3.5 GHz" in op.load_coupling(path, "1x2").read_as
