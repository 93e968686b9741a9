"""A set of ports: which files they are, their order, their phase origins, and arrays of them."""

from zipfile import ZipFile

import h5py
import numpy as np
import pytest
from far_field_files import METRES, PHI, THETA, VOLTS, Source, ffd, ffe, ffs, index
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import omniprecode as op
from omniprecode.files.far_fields import port_files

STEPS = THETA[::3], PHI[::3]
ONE = ffs(Source(), *STEPS)
PLACES = [(0, 0, 0), (0.5, 0, 0.1), (0, -0.6, 0)]
FIELDS = np.array([Source(place).parts() for place in PLACES])
ARRAYS = {"theta_deg": THETA, "phi_deg": PHI, "e_theta": FIELDS[..., 0], "e_phi": FIELDS[..., 1]}


def write(folder, names, text=ONE):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return [folder / name for name in names]


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("port_*.ffs", [f"port_{n}.ffs" for n in range(1, 12)]),
        ("", [f"farfield (f=3.5) [{n}].ffs" for n in range(12)]),
        ("name_[*].ffs", [f"name_[{n}].ffs" for n in range(1, 12)]),
        ("*", [f"A[{row},{column}].ffs" for row in (1, 2) for column in range(1, 12)]),
        ("*/far.ffs", [f"{n}/far.ffs" for n in range(1, 12)]),
        ("*.ffs", ["p1_A[1,1].ffs", "p2_A[1,2].ffs", "p3_A[2,1].ffs", "p4_A[2,2].ffs"]),
    ],
)
def test_files_come_in_natural_order(pattern, names, tmp_path):
    folder = tmp_path / "run [7]"
    paths = write(folder, names)
    write(folder, ["array.s11p", "notes.txt", "weights.npz"], "other")
    assert port_files(folder / pattern) == paths
    assert op.load_port_patterns(folder / pattern).names == tuple(names)


@pytest.mark.parametrize(
    ("names", "said"),
    [
        (["p_1", "p_2", "p_4"], r"missing port: .*p_3\.ffs"),
        (["p_02", "p_03", "p_04"], r"missing port: .*p_01\.ffs"),
        (["p_1", "p_10", "p_11"], r"missing port: .*p_2\.ffs"),
        (["A[1,1]", "A[1,2]", "A[2,1]"], r"missing port: .*A\[2,2\]\.ffs"),
        (["H1", "H2", "H3", "V1", "V3"], r"missing port: .*V2\.ffs"),
        (["p_1", "p_01"], "the same port"),
        (["(f=28) [1]", "(f=30) [1]"], r"several frequencies: .* \*\(f=28\)\*"),
        ([], "matches no file"),
    ],
)
def test_a_gap_in_the_numbers_is_a_missing_port(names, said, tmp_path):
    write(tmp_path, [f"{name}.ffs" for name in names])
    with pytest.raises(op.InputError, match=said):
        op.load_port_patterns(tmp_path / "*.ffs")


def test_a_list_keeps_its_order_and_its_source_reads_it_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, calls = ["p9.ffs", "p2.ffs", "p5.ffs"], []
    for name, place in zip(names, PLACES, strict=True):
        write(tmp_path, [name], ffs(Source(place), ghz=(3, 3.5)))
    ports = op.load_port_patterns(
        names, 3.5, up="-x", port_order="along rows", progress=lambda *call: calls.append(call[1:])
    )
    assert ports.fields == pytest.approx(FIELDS, abs=1e-5) and calls == [(1, 3), (2, 3), (3, 3)]
    assert ports.frame == pytest.approx(np.array([[0, 0, 1], [0, 1, 0], [-1, 0, 0]]).T)
    assert ports.read_as == (
        "3 ports from CST .ffs at 3.5 GHz, over the sphere on a grid of 13x25, for 0.5 W incident "
        "(as stated), with one phase origin, as stated, numbered along-rows in the order given "
        "from p9.ffs to p5.ffs, boresight z, up -x (the boresight is where the ports radiate most)"
    )
    monkeypatch.chdir(tmp_path.parent)
    options = dict(ports.source)
    assert op.load_port_patterns(options.pop("path"), **options) == ports
    assert options == {"frequency_ghz": 3.5, "up": "-x", "port_order": "along-rows"}


@pytest.mark.parametrize(
    ("other", "said"),
    [
        (ffs(Source(), THETA[::2], PHI[::3]), "mixed grids: a1.ffs has 5 thetas .* a2.ffs has 7"),
        (ffs(Source(), *STEPS, x="0 1 0"), "a1.ffs and a2.ffs .* different axes"),
        (ffs(Source(), *STEPS, ghz=[3.6]), "a1.ffs is at 3.5 GHz, and a2.ffs at 3.6"),
        (ffd(Source(), *STEPS), "stated for a1.ffs, and none for a2.ffs"),
    ],
    ids=range(4),
)
def test_ports_that_do_not_belong_together(other, said, tmp_path):
    write(tmp_path, ["a1.ffs"])
    write(tmp_path, ["a2.ffs"], other)
    with pytest.raises(op.InputError, match=said):
        op.load_port_patterns(tmp_path)


@pytest.mark.parametrize("ending", ["txt", "xml", "json"])
def test_an_index_gives_the_order_the_locations_and_the_power(ending, tmp_path):
    entries = list(
        zip(["A[1,1]:1", "B[1,2]:1", "A[1,3]:1"], ["e2", "e1", "e3"], PLACES, strict=True)
    )
    watts = 1 if ending == "txt" else 0.01
    for _, name, place in entries:
        write(tmp_path, [f"{name}.ffd"], ffd(Source(place), ghz=(3, 3.5), watts=watts))
    (path,) = write(tmp_path, [f"eep.{ending}"], index(ending, entries))
    for source, order in ((path, [0, 1, 2]), (tmp_path, [0, 1, 2]), (tmp_path / "e?.*", [1, 0, 2])):
        ports = op.load_port_patterns(source, 3.5)
        assert ports.fields == pytest.approx(FIELDS[order], abs=1e-5)
        assert ports.locations == pytest.approx(np.array(PLACES)[order], abs=1e-6)
        assert ports.phase_origin == "each-port" and path.name in ports.read_as
        assert ("assuming 1 W" in ports.read_as) == (ending == "txt")
        assert port_files(source)[3:] == [path]
    shared = op.load_port_patterns(path, 3.5, phase_origin="shared")
    assert shared.phase_origin == "shared" and shared.locations is None
    at = {"frequency_ghz": 3.5}
    assert "location" not in shared.read_as + op.load_pattern(tmp_path / "e1.ffd", **at).read_as
    assert "numbered" not in op.load_port_patterns(tmp_path / "e1.ffd", **at).read_as
    (tmp_path / "e3.ffd").unlink()
    for source in (path, tmp_path):
        with pytest.raises(op.InputError, match=r"missing port: .* names e3.ffd for A\[1,3\]"):
            op.load_port_patterns(source, 3.5)


def test_an_index_in_the_order_of_the_alphabet_is_put_in_natural_order(tmp_path):
    entries = [(f"A[1,{n}]", f"e{n}", (n, 0, 0)) for n in range(1, 12)]
    paths = write(tmp_path, [f"{name}.ffd" for _, name, _ in entries], "")
    (path,) = write(tmp_path, ["eep.txt"], index("txt", sorted(entries)))
    assert port_files(path) == [*paths, path]


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("i.xml", index("xml", [("A", "e", (0, 0, 0))]), "no incident power at its frequency"),
        ("i.xml", index("xml", [("A", "e", (0, 0, 0))])[:-30], "not metadata as HFSS"),
        ("i.json", '{"element_pattern": {"A": {}}}', "not metadata as HFSS"),
        ("i.txt", index("txt", []), "names no port"),
        ("i.txt", index("txt", []) + "A e 0 0\n", "location of A must be 3 numbers"),
        ("i.txt", index("txt", 2 * [("A", "e", (0, 0, 0))]), "names e.ffd for 2 ports"),
        (
            "i.xml",
            index("xml", [("A", "e", (0, 0, 0))], np.inf).replace("3.5GHz", "4GHz"),
            "no incident power at its frequency",
        ),
    ],
    ids=range(7),
)
def test_a_bad_index(name, text, said, tmp_path):
    write(tmp_path, ["e.ffd"], ffd(Source(), *STEPS, ghz=[4]))
    with pytest.raises(op.InputError, match=said):
        op.load_port_patterns(write(tmp_path, [name], text)[0])


def test_positions_that_differ_are_phase_origins_along_the_files_own_axes(tmp_path):
    for port, (x, y, z) in enumerate(METRES * np.array(PLACES)):
        # The files' x, y and z are the model's y, z and x.
        keys = f"#Origin: ({x}, {y}, {z})\n#U-Vector: (0, 1, 0)\n#V-Vector: (0, 0, 1)\n"
        write(tmp_path, [f"{port}.ffe"], ffe(Source(), *STEPS, keys=keys))
        text = ffs(Source(), *STEPS, position=f"{x} {y} {z}", z="1 0 0", x="0 1 0")
        write(tmp_path, [f"{port}.ffs"], text)
    for pattern in ("*.ffs", "*.ffe"):
        ports = op.load_port_patterns(tmp_path / pattern)
        assert ports.locations == pytest.approx(np.array(PLACES)[:, [1, 2, 0]])
        assert ports.phase_origin == "each-port" and "z its (1, 0, 0)" in ports.read_as
    with pytest.raises(op.InputError, match=r"both \.ffe and \.ffs"):
        op.load_port_patterns(tmp_path)


@pytest.mark.parametrize(
    ("writer", "given", "origin"),
    [(ffs, None, "shared"), (ffs, "each-port", "each-port"), (ffd, None, None), (ffe, None, None)],
)
def test_the_phase_origin_where_no_positions_differ(writer, given, origin, tmp_path):
    paths = write(tmp_path, ["a", "b"], writer(Source(), *STEPS))
    ports = op.load_port_patterns(paths, phase_origin=given)
    assert ports.phase_origin == origin and ports.locations is None


def test_one_polarisation_keeps_only_its_ports(tmp_path):
    write(tmp_path, [f"{n}.ffs" for n in range(1, 7)])
    assert op.load_port_patterns(tmp_path, dual_polarised="in-turn").polarisations == 2
    for layout, polarisation, kept in (
        ("in-turn", 1, "135"),
        ("in-turn", 2, "246"),
        ("in-blocks", 1, "123"),
        ("in-blocks", 2, "456"),
    ):
        ports = op.load_port_patterns(tmp_path, dual_polarised=layout, polarisation=polarisation)
        assert ports.names == tuple(f"{n}.ffs" for n in kept) and ports.polarisations == 1
    with pytest.raises(op.InputError, match="has 3 in all"):
        op.load_port_patterns(ARRAYS, dual_polarised="in-turn")


def test_a_boresight_is_guessed_only_where_it_is_clear():
    flipped = ARRAYS | {"theta_deg": 180 - THETA}
    assert op.load_port_patterns(flipped).frame[:, 0] == pytest.approx([0, 0, -1])
    assert "radiate most toward -z" in op.load_port_patterns(flipped, boresight="z").read_as
    theta = np.radians(THETA)[:, None] + 0 * PHI
    for dipoles in (np.sin(theta), np.sin(theta) * (1 - 0.8 * np.cos(theta))):  # level, and tilted
        with pytest.raises(op.InputError, match="set boresight"):
            op.load_port_patterns(ARRAYS | {"e_theta": dipoles, "e_phi": 0})


def test_a_silent_port_is_named_and_a_silent_set_refused():
    scales = np.array([1, 0, 1])[:, None, None]
    ports = op.load_port_patterns(
        ARRAYS | {"e_theta": scales * FIELDS[..., 0], "e_phi": scales * FIELDS[..., 1]}
    )
    assert ports.read_as.endswith("no field at all from port 2") and ports.source is None
    with pytest.raises(op.InputError, match="every port's field is zero"):
        op.load_port_patterns(ARRAYS | {"e_theta": 0 * FIELDS[..., 0], "e_phi": 0})


def test_too_much_is_refused_by_the_first_file(tmp_path):
    first = write(tmp_path, ["a.ffd"], ffd(Source(), np.arange(0, 181, 2), np.arange(0, 361, 2)))
    unread = write(tmp_path, ["b.ffd"], "")
    with pytest.raises(op.InputError, match=r"2040 ports of 16,471 directions .* 33,554,432"):
        op.load_port_patterns(first + 2039 * unread)
    with pytest.raises(op.InputError, match="2,049 ports are over the limit"):
        op.load_port_patterns(2049 * unread)


def declare_in_npz(path, shapes):
    with ZipFile(path, "w") as archive:
        for name, shape in shapes.items():
            with archive.open(f"{name}.npy", "w") as file:
                header = {"descr": "<c8", "fortran_order": False, "shape": shape}
                np.lib.format.write_array_header_1_0(file, header)


def declare_in_v7(path, shapes):
    savemat(path, {name: np.zeros((7, 11, 13)) for name in shapes})
    data = path.read_bytes()
    for shape in shapes.values():
        data = data.replace(np.int32([7, 11, 13]).tobytes(), np.int32(shape).tobytes(), 1)
    path.write_bytes(data)


def declare_in_hdf5(path, shapes):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, shape in shapes.items():
            file.create_dataset(f"measured/{name}", shape, "f4")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


@pytest.mark.parametrize(
    ("ending", "declare"),
    [("npz", declare_in_npz), ("mat", declare_in_v7), ("mat", declare_in_hdf5)],
)
def test_too_much_in_arrays_is_refused_by_their_headers_alone(ending, declare, tmp_path):
    path = tmp_path / f"all.{ending}"
    declare(path, {"E_Phi": (514, 181, 361)})
    with pytest.raises(op.InputError, match="are 33,585,274, over the limit of 33,554,432"):
        op.load_port_patterns(path)
    declare(path, {"e_theta": (5, 256, 181 * 361), "f_hz": (5, 1, 1)})
    with pytest.raises(op.InputError, match="save only the frequency that you need"):
        op.load_port_patterns(path)


@given(st.permutations(["frequency", "port", "angles"]), st.booleans(), st.booleans())
@settings(max_examples=20)
def test_arrays_in_any_order_of_axes(order, phi_first, is_meshed):
    angles = [3, 2] if phi_first else [2, 3]
    axes = np.hstack([{"frequency": 0, "port": 1, "angles": angles}[name] for name in order])
    both = np.array([0 * FIELDS, FIELDS]).transpose(*axes, 4)
    theta, phi = THETA, PHI
    if is_meshed:
        theta, phi = np.meshgrid(THETA, PHI, indexing="xy" if phi_first else "ij")
    arrays = {"Theta": theta, "phi_rad": np.radians(phi), "freq_MHz": [3000, 3500]}
    ports = op.load_port_patterns(arrays | {"Etheta": both[..., 0], "E_phi": both[..., 1]}, 3.5)
    assert np.allclose(ports.fields, FIELDS) and ports.frequencies_ghz == (3, 3.5)


def test_meshgrids_settle_a_square_grid():
    phi = PHI[::2]
    square = {"e_theta": FIELDS[:, :, ::2, 0].T, "e_phi": FIELDS[:, :, ::2, 1].T}
    with pytest.raises(op.InputError, match=r"could be .* meshgrids"):
        op.load_port_patterns(square | {"theta_deg": THETA, "phi_deg": phi})
    meshes = dict(zip(("theta_deg", "phi_deg"), np.meshgrid(THETA, phi), strict=True))
    assert np.allclose(op.load_port_patterns(square | meshes).fields, FIELDS[:, :, ::2])


def save_as_hdf5(path, arrays):
    """As MATLAB's version 7.3 does, with the axes reversed and complex numbers as records."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in arrays.items():
            stored = np.atleast_2d(value).T
            if np.iscomplexobj(stored):
                stored = np.rec.fromarrays([stored.real, stored.imag], names="real,imag")
            file[name] = stored
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


@pytest.mark.parametrize(
    ("ending", "save"),
    [
        ("npz", lambda path, arrays: np.savez(path, **arrays)),
        ("mat", savemat),
        ("mat", lambda path, arrays: savemat(path, {"measured": arrays})),
        ("mat", save_as_hdf5),
    ],
)
def test_arrays_in_volts_from_one_file_or_from_one_for_each_port(ending, save, tmp_path):
    watts = np.array([0.5, 2, 0.01])
    volts = FIELDS * VOLTS * np.sqrt(watts)[:, None, None, None]
    shared = {"theta_deg": THETA, "phi_deg": PHI, "frequency_hz": 3.5e9, "temperature": 20}
    each = {"e_theta": volts[..., 0], "e_phi": volts[..., 1], "power_w": watts}
    each["positions_mm"] = 1e3 * METRES * np.array(PLACES)
    save(tmp_path / f"all.{ending}", shared | each)
    for port in range(3):
        save(tmp_path / f"p{port}.{ending}", shared | {name: each[name][port] for name in each})
    for name in ("all", "p*"):
        ports = op.load_port_patterns(tmp_path / f"{name}.{ending}")
        assert np.allclose(ports.fields, FIELDS) and np.allclose(ports.locations, PLACES)
        assert "0.01 to 2 W" in ports.read_as and "temperature" in ports.read_as
    with pytest.raises(op.InputError, match="holds 3 ports, and is one of several"):
        op.load_port_patterns(tmp_path)
    with pytest.raises(op.InputError, match="holds 3 ports, and an element is one"):
        op.load_pattern(tmp_path / f"all.{ending}")
    (tmp_path / f"all.{ending}").write_bytes((tmp_path / f"all.{ending}").read_bytes()[:900])
    with pytest.raises(op.InputError, match="damaged"):
        op.load_port_patterns(tmp_path / f"all.{ending}")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"theta_deg": np.radians(THETA)}, "theta_rad"),
        ({"theta_deg": THETA[1:]}, "does not fit 12 thetas and 25 phis"),
        ({"theta_deg": THETA - 90}, "is an elevation"),
        ({"theta": THETA}, "both give theta_deg"),
        ({"e_phi": FIELDS[0, ..., 1]}, "one shape"),
        ({"e_phi": np.where(THETA[:, None] == 30, np.nan, FIELDS[..., 1])}, "NaN .* at theta 30"),
        ({"e_phi": 9 * FIELDS[..., 1]}, "port 1 radiates .* if it is in volts, set power_w"),
        ({"frequency_ghz": [1, 2, 3]}, "set frequency_ghz"),
        ({"frequency": 3.5}, "names no unit: call it frequency_ghz"),
        ({"positions": PLACES}, "names no unit: call it positions_m"),
        ({"positions_m": PLACES}, "need a frequency"),
        ({"power_w": [1, 1]}, "one for each port"),
    ],
)
def test_arrays_that_leave_doubt_are_refused(change, said):
    with pytest.raises(op.InputError, match=said):
        op.load_port_patterns(ARRAYS | change)
