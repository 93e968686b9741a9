"""Weights that other tools write, which a plain reading would turn into another beam."""

import numpy as np
import pytest
from config_keys import run
from scipy.io import savemat

import omniprecode as op

AZIMUTH, ELEVATION = 20, -12


def beam(across, up):
    """The weights that steer there, from each antenna's own place in wavelengths."""
    azimuth, elevation = np.radians([AZIMUTH, ELEVATION])
    path = across * np.cos(elevation) * np.sin(azimuth) + up * np.sin(elevation)
    return np.exp(-2j * np.pi * path)


def places(shape, up_step, across_step):
    """Across and up, as matrices in the file's own order."""
    return np.meshgrid(across_step * np.arange(shape[1]), up_step * np.arange(shape[0]))


def table(path, order="F", **columns):
    rows = np.column_stack([np.ravel(column, order) for column in columns.values()])
    np.savetxt(path, rows, "%.8g", ",", header=",".join(columns), comments="")
    return path


def parts(across, up):
    return {"real": beam(across, up).real, "imag": beam(across, up).imag}


def gain(shape, weights):
    return op.beampattern(op.URA(*shape), weights, AZIMUTH, ELEVATION)


@pytest.mark.parametrize("names", [("y", "z"), ("x", "y"), ("x (wl)", "z_coord")])
@pytest.mark.parametrize("up_step", [0.5, -0.5])
@pytest.mark.parametrize("across_step", [0.5, -0.5])
@pytest.mark.parametrize("shape", [(8, 4), (5, 1), (1, 5)])
def test_positions_say_which_way_up_a_list_is(tmp_path, names, up_step, across_step, shape):
    at = places(shape, up_step, across_step)
    path = table(tmp_path / "w.csv", **dict(zip(names, at, strict=True)), **parts(*at))
    saved = op.load_weights(path, size=shape)
    assert gain(shape, saved) == pytest.approx(np.prod(shape))
    assert ("rows reversed" in saved.read_as) == (up_step > 0 and shape[0] > 1)
    assert ("columns reversed" in saved.read_as) == (across_step < 0 and shape[1] > 1)


def test_a_study_keeps_the_downtilt_of_a_file_that_starts_at_the_bottom(tmp_path):
    y, z = places((8, 4), 0.5, 0.5)
    path = table(tmp_path / "w.csv", x=0 * y, y=y, z=z, **parts(y, z))
    region = {"azimuth_deg": [AZIMUTH, AZIMUTH], "elevation_deg": [ELEVATION, ELEVATION]}
    result = run("beampattern", "8x4", precoders={"kind": "file", "path": path}, region=region)
    assert result.table["min_gain_db"][0] == pytest.approx(10 * np.log10(32))
    assert "with its rows reversed so that z is up" in " ".join(result.notes)


def test_positions_decide_in_any_form_of_file(tmp_path):
    y, z = places((3, 4), 0.5, -0.5)
    row, column = np.indices((3, 4))
    files = [
        table(tmp_path / "indexed.csv", "C", row=row, column=column, y=y, z=z, **parts(y, z)),
        table(tmp_path / "tilted.csv", x=0.2 * z, y=y, z=z, **parts(y, z)),
        table(tmp_path / "noisy.csv", x=1e-17 * row * column, y=y, z=z, **parts(y, z)),
        table(tmp_path / "staggered.csv", y=y, z=z + 0.25 * (column % 2), **parts(y, z)),
        table(tmp_path / "no_depth.csv", x=np.nan * y, y=y, z=z, **parts(y, z)),
        tmp_path / "lists.mat",
        tmp_path / "grids.npz",
    ]
    savemat(files[-2], {"w": beam(y, z).ravel("F"), "y": y.ravel("F"), "z": z.ravel("F")})
    np.savez(files[-1], w=beam(y, z), y=y, z=z)
    for path in files:
        assert gain((3, 4), op.load_weights(path, size="3x4")) == pytest.approx(12), path.name


def test_heights_alone_turn_an_array_or_a_line_with_no_size(tmp_path):
    y, z = places((3, 4), 0.5, 0.5)
    path = table(tmp_path / "w.csv", z=z, **parts(y, z))
    assert gain((3, 4), op.load_weights(path, size="3x4")) == pytest.approx(12)
    path = table(tmp_path / "line.csv", z=z[:, 0], **parts(0, z[:, 0]))
    assert gain((3, 1), op.load_weights(path).arrays.reshape(3, 1)) == pytest.approx(3)


def test_positions_that_contradict_the_layout_name_a_remedy_that_works(tmp_path):
    y, z = places((3, 4), 0.5, 0.5)
    row, column = np.indices((3, 4))
    along_rows = table(tmp_path / "rows.csv", "C", y=y, z=z, **parts(y, z))
    swapped = table(tmp_path / "swapped.csv", row=column, column=row, y=y, z=z, **parts(y, z))
    for path in along_rows, swapped:
        with pytest.raises(op.InputError, match="add --transpose"):
            op.load_weights(path, size="3x4")
        assert gain((3, 4), op.load_weights(path, size="3x4", transpose=True)) == pytest.approx(12)
    with pytest.raises(op.InputError, match="add --transpose"):
        op.load_weights(swapped)

    for gap in np.nan, np.inf:
        path = table(tmp_path / "gap.csv", y=y, z=np.where(row + column, z, gap), **parts(y, z))
        with pytest.raises(op.InputError, match="do not make this array"):
            op.load_weights(path, size="3x4")

    mixed = [1, 0, 2]
    path = table(tmp_path / "mixed.csv", y=y, z=z[mixed], **parts(y, z[mixed]))
    with pytest.raises(op.InputError, match=r"delete x, y and z .* row 0 on top"):
        op.load_weights(path, size="3x4")
    path = table(path, row=2 - row[mixed], column=column, **parts(y, z[mixed]))
    assert gain((3, 4), op.load_weights(path, size="3x4")) == pytest.approx(12)


BROAD = 13.6425 + 9.37 * (np.arange(-6.5, 7) ** 2 - 0.25)  # degrees, up to 407


@pytest.mark.parametrize("degrees", [BROAD, -BROAD, BROAD.round(), 77 * np.arange(14)])
def test_unnamed_degrees_past_a_turn_are_not_taken_for_amplitudes(tmp_path, degrees):
    np.savetxt(path := tmp_path / "w.txt", degrees, "%.7g")
    with pytest.raises(op.InputError, match=r"--phase-unit deg .* --amplitude-unit linear"):
        op.load_weights(path, size="1x14")
    saved = op.load_weights(path, size="1x14", phase_unit="deg")
    assert saved.arrays[0, 0] == pytest.approx(np.exp(1j * np.radians(degrees)))
    if degrees is BROAD:
        assert op.beampattern(op.URA(1, 14), saved, 0, 0) == pytest.approx(1.987, abs=1e-3)
    as_they_stand = op.load_weights(path, size="1x14", amplitude_unit="linear")
    assert as_they_stand.arrays[0, 0] == pytest.approx(degrees)


def test_a_fixed_point_taper_is_still_weights(tmp_path):
    taper = [211, 678, 1023, 678, 211]
    np.savetxt(path := tmp_path / "w.txt", taper, "%d")
    assert op.load_weights(path, size="1x5").arrays.tolist() == [[taper]]


@pytest.mark.parametrize("name", ["phase_idx", "Phase Index", "phase_word", "phaseReg"])
def test_a_shifters_states_are_not_taken_for_degrees(tmp_path, name):
    states = (7 - 16 * np.arange(16)) % 64  # a quarter turn back at each antenna
    path = table(tmp_path / "w.csv", element=np.arange(16), **{name: states})
    with pytest.raises(op.InputError, match=r"--phase-unit 6-bit .* --phase-unit deg"):
        op.load_weights(path, size="1x16")
    saved = op.load_weights(path, size="1x16", phase_unit="6-bit")
    assert op.beampattern(op.URA(1, 16), saved, 30, 0) == pytest.approx(16)
    in_degrees = op.load_weights(path, size="1x16", phase_unit="deg")
    assert np.angle(in_degrees.arrays[0, 0], deg=True) == pytest.approx(states)


def test_an_attenuators_states_are_not_taken_for_decibels(tmp_path):
    path = table(tmp_path / "w.csv", att_reg=[0, 20, 40], phase_deg=[0, 0, 180])
    with pytest.raises(op.InputError, match=r"att_reg may hold .* --amplitude-unit"):
        op.load_weights(path)
    assert op.load_weights(path, amplitude_unit="db").arrays[0, 0] == pytest.approx([1, 0.1, -0.01])


@pytest.mark.parametrize("up_step", [0.5, -0.5])
def test_z_is_up_however_steep_the_tilt(tmp_path, up_step):
    y, up = places((3, 4), up_step, 0.5)
    path = table(tmp_path / "w.csv", x=up * np.sin(1.2), y=y, z=up * np.cos(1.2), **parts(y, up))
    assert gain((3, 4), op.load_weights(path, size="3x4")) == pytest.approx(12)


def test_rows_and_columns_decide_where_x_and_y_cannot(tmp_path):
    across, up = places((3, 4), -0.5, 0.5)
    row, column = np.indices((3, 4))
    path = table(tmp_path / "w.csv", row=row, column=column, x=-up, y=across, **parts(across, up))
    saved = op.load_weights(path)
    assert gain((3, 4), saved) == pytest.approx(12) and "with row 0 on top" in saved.read_as
