"""Each solver's far field against the closed form that it was written from."""

import gzip
import re

import numpy as np
import pytest
from far_field_files import PHI, THETA, Source, ffd, ffe, ffs, index, nec
from hypothesis import given, settings
from hypothesis import strategies as st

import omniprecode as op

WRITERS = {"ffs": ffs, "ffd": ffd, "ffe": ffe, "out": nec}
SOURCE = Source()
STEPS = THETA[::3], PHI[::3]
COARSE = {ending: write(SOURCE, *STEPS) for ending, write in WRITERS.items()}


def load(folder, text, *args, name="one.txt", **options):
    (folder / name).write_text(text)
    return op.load_port_patterns(folder / name, *args, **options)


@pytest.mark.parametrize("ending", WRITERS)
def test_each_format_gives_the_root_of_realised_gain_at_each_frequency(ending, tmp_path):
    text = WRITERS[ending](SOURCE, ghz=(3.3, 3.5, 3.7))
    for ghz in (3.3, 3.5, 3.7):
        ports = load(tmp_path, text, ghz)
        assert ports.fields[0] == pytest.approx(SOURCE.parts(ghz=ghz), abs=3e-4)
        assert ports.frequency_ghz == pytest.approx(ghz)
    assert ports.frequencies_ghz == pytest.approx((3.3, 3.5, 3.7))
    assert (ports.theta_deg == THETA).all() and (ports.phi_deg == PHI).all()
    with pytest.raises(op.InputError, match=r"no field at 3\.6 GHz, only at 3\.3, 3\.5, 3\.7"):
        load(tmp_path, text, 3.6)
    with pytest.raises(op.InputError, match=r"holds 3\.3, 3\.5, 3\.7 GHz: set frequency_ghz"):
        load(tmp_path, text)


def test_a_packed_file_is_read_and_a_damaged_one_named(tmp_path):
    packed = gzip.compress(ffs(SOURCE).encode())
    (tmp_path / "a.ffs.gz").write_bytes(packed)
    assert op.load_port_patterns(tmp_path).fields[0] == pytest.approx(SOURCE.parts(), abs=1e-5)
    (tmp_path / "a.ffs.gz").write_bytes(packed[:-100])
    with pytest.raises(op.InputError, match="damaged gzip"):
        op.load_port_patterns(tmp_path)


@pytest.mark.parametrize(
    ("theta", "phi"),
    [
        ((-180, 180), (-180, 180)),
        ((-180, 180), (0, 180)),
        ((-180, 165), (0, 165)),
        ((0, 360), (-90, 75)),
        ((0, 180), (0, 345)),
        ((0, 180), (-180, 165)),
        ((180, 0), (405, 45)),
    ],
)
def test_any_way_round_the_sphere_gives_the_same_fields(theta, phi, tmp_path):
    axes = [np.linspace(start, stop, abs(stop - start) // 15 + 1) for start, stop in (theta, phi)]
    for write in (ffs, ffd):
        ports = load(tmp_path, write(SOURCE, *axes))
        assert ports.fields[0] == pytest.approx(SOURCE.parts(), abs=1e-5)
        assert "over the sphere on a grid of 13x25" in ports.read_as


def test_part_of_the_sphere_is_said_to_be(tmp_path):
    theta, phi = THETA[:7], np.arange(-60, 91, 15)
    ports = load(tmp_path, ffd(SOURCE, theta, phi), boresight="z")
    assert (ports.phi_deg == phi).all() and "no radiation outside" in ports.read_as
    assert ports.fields[0] == pytest.approx(SOURCE.parts(theta, phi), abs=1e-5)


@pytest.mark.parametrize(
    ("theta", "phi"),
    [
        (np.arange(-180, 181, 15), [0, 90]),
        (np.arange(-90, 91, 15), np.arange(0, 91, 15)),
        (np.arange(-60, 181, 15), np.arange(0, 181, 15)),
        (THETA, [0]),
    ],
)
def test_cuts_and_grids_with_holes_are_refused(theta, phi, tmp_path):
    with pytest.raises(op.InputError, match="export the 3-D pattern"):
        load(tmp_path, ffd(SOURCE, theta, phi))


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.replace(" ", ","),
        lambda text: text.replace(" ", "; ").replace(".", ","),
        lambda text: text.replace(" ", "\t").replace("\n", "\r\n\r\n").lower(),
        lambda text: text.replace("Frequencies 1\n", ""),
    ],
)
def test_an_ffd_however_it_is_spelled(respell, tmp_path):
    ports = load(tmp_path, respell(ffd(SOURCE)))
    assert ports.fields[0] == pytest.approx(SOURCE.parts(), abs=1e-5) and ports.frequency_ghz == 3.5


def test_an_ffd_with_no_frequency_takes_the_given_one_and_says_so(tmp_path):
    text = re.sub("Freq.*\n", "", ffd(SOURCE))
    assert load(tmp_path, text).frequency_ghz is None
    ports = load(tmp_path, text, 28)
    assert ports.frequency_ghz == 28 and "on trust" in ports.read_as


@pytest.mark.parametrize("ending", WRITERS)
@given(st.data())
@settings(max_examples=25)
def test_a_file_that_is_cut_short_is_refused(ending, tmp_path_factory, data):
    text = COARSE[ending]
    last_number = list(re.finditer(r"\d\.\d+", text))[-1]
    kept = data.draw(st.integers(0, last_number.end()))
    with pytest.raises(op.InputError):
        load(tmp_path_factory.getbasetemp(), text[:kept], boresight="z")


@pytest.mark.parametrize("ending", ["ffs", "ffd", "ffe"])
@pytest.mark.parametrize(("cell", "said"), [("nan", "holds NaN"), ("1.#QNAN", "is not . numbers")])
def test_a_bad_number_is_named_by_its_line(ending, cell, said, tmp_path):
    lines = COARSE[ending].split("\n")
    cells = lines[44].split()
    lines[44] = " ".join([*cells[:2], cell, *cells[3:]])
    with pytest.raises(op.InputError, match=f"one.txt: line 45, .* {said}"):
        load(tmp_path, "\n".join(lines))


@pytest.mark.parametrize(
    ("result", "left_out"), [("Gain", "mismatch:"), ("Directivity", "mismatch and losses")]
)
def test_fekos_other_results_say_what_they_leave_out(result, left_out, tmp_path):
    text = ffe(SOURCE, result=result, share=0.64)
    ports = load(tmp_path, text)
    assert ports.fields[0] == pytest.approx(SOURCE.parts() / 0.8, abs=1e-5)
    assert f"leaves out {left_out}" in ports.read_as
    realised = load(tmp_path, text, power_w=0.02)
    assert realised.fields[0] == pytest.approx(SOURCE.parts(), abs=1e-5)
    assert "leaves out" not in realised.read_as


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (ffe(SOURCE, *STEPS, result="RCS"), "result type is 'RCS'"),
        (ffe(SOURCE, *STEPS, ghz=(3.5, 3.5)), "2 far fields at 3.5 GHz"),
        (ffe(SOURCE, *STEPS, share=np.arange(1, 10)), "does not follow from its fields"),
        (ffs(SOURCE, *STEPS, x="0 1 1"), "not at right angles"),
        (COARSE["ffs"].replace("\nFarfield", "\nMultipoles"), "data type is 'Multipoles'"),
        (COARSE["ffs"].replace("\n4.5000000e+01 0.0", "\n9.0000000e+01 0.0"), "do not fill a grid"),
        ("theta,phi,gain\n0,0,1\n", "no complex far field"),
        ("\n", "the file is empty"),
        (COARSE["ffd"][:-8], "ends within a number"),
        (COARSE["ffs"][:-2], "ends within a number"),
        (COARSE["out"].partition(".00   315.00")[0], "cut short"),
    ],
    ids=range(11),
)
def test_other_contents_are_refused(text, said, tmp_path):
    with pytest.raises(op.InputError, match=said):
        load(tmp_path, text)


@pytest.mark.parametrize("ending", WRITERS)
def test_the_last_line_needs_no_end(ending, tmp_path):
    ports = load(tmp_path, COARSE[ending].rstrip(), boresight="z")
    assert ports.fields[0] == pytest.approx(SOURCE.parts(*STEPS), abs=3e-4)


@pytest.mark.parametrize(
    ("ending", "said"), [("ffs", "the line // CST"), ("ffd", "a start"), ("ffe", "##File Type")]
)
def test_a_file_that_lost_its_first_line_is_told_how_to_start(ending, said, tmp_path):
    with pytest.raises(op.InputError, match=f"does not start with {said}"):
        load(tmp_path, COARSE[ending].partition("\n")[2], name=f"one.{ending.upper()}")


def test_necs_fields_at_a_range_are_brought_back_to_volts(tmp_path):
    ports = load(tmp_path, nec(SOURCE, distance=100), power_w=0.02)
    assert ports.fields[0] == pytest.approx(SOURCE.parts(), abs=3e-4)


def test_a_wrong_power_is_refused_or_remarked_on(tmp_path):
    # The mean of 0.49 (1 + u.b)^2 (|c|^2 - |u.c|^2) over the sphere, with b.c = -0.01 + 0.06j.
    mean = 0.49 * (1.1 * (2 / 3 + 0.86 * 4 / 15) - 2 * 0.0037 / 15)
    with pytest.raises(op.InputError, match=r"one.txt radiates .* set power_w") as refusal:
        load(tmp_path, ffd(SOURCE, watts=10))
    ratio = float(re.search(r"radiates (\S+) times", str(refusal.value))[1])
    assert ratio == pytest.approx(10 * mean, rel=0.01)
    assert "likely" not in load(tmp_path, ffd(SOURCE, watts=1.08 / mean)).read_as
    with pytest.raises(op.InputError, match=r"radiates 1\.1"):
        load(tmp_path, ffd(SOURCE, watts=1.12 / mean))
    assert "true power is likely less" in load(tmp_path, ffd(SOURCE, watts=0.01)).read_as
    for text, watts in ((ffd(SOURCE, watts=10), 10), (ffs(SOURCE), 2)):
        expected = SOURCE.parts() * (1 if watts == 10 else 0.5)
        assert load(tmp_path, text, power_w=watts).fields[0] == pytest.approx(expected, abs=1e-5)


def toward(azimuth_deg, elevation_deg):
    """The solver's unit vectors for boresight z and up y, at which left is x."""
    az, el = np.radians(azimuth_deg), np.radians(elevation_deg)
    return np.stack([np.cos(el) * np.sin(az), np.sin(el), np.cos(el) * np.cos(az)], -1)


@pytest.mark.parametrize("ending", WRITERS)
def test_an_element_has_the_gain_of_both_polarisations_between_its_samples(ending, tmp_path):
    (tmp_path / "e").write_text(WRITERS[ending](SOURCE, ghz=(3.3, 3.7)))
    element = op.load_pattern(tmp_path / "e", frequency_ghz=3.7, boresight="z")
    angles = np.random.default_rng(1).uniform([-180, -90], [180, 90], (200, 2)).T
    expected = (np.abs(SOURCE.vector(toward(*angles), 3.7)) ** 2).sum(-1)
    assert element(*angles) == pytest.approx(expected, abs=2e-3)
    assert element.frequency_ghz == pytest.approx(3.7)


def test_an_elements_phase_is_that_of_its_place_whatever_its_polarisation(tmp_path):
    angles = np.random.default_rng(2).uniform(-50, 50, (2, 100))
    for current in ((0, 1, 0), (1, 0, 0)):
        source = Source((0.9, -0.6, 0.3), current)
        np.savez(tmp_path / "e.npz", **source.arrays())
        element = op.load_pattern(tmp_path / "e.npz")
        turns = np.exp(1j * (element.phase(*angles) - element.phase(0, 0)))
        expected = np.exp(2j * np.pi * (toward(*angles) - [0, 0, 1]) @ source.place)
        assert turns == pytest.approx(expected, abs=2e-3)


def test_an_elements_level_may_be_set_by_its_power_or_its_peak(tmp_path):
    path = tmp_path / "e.ffd"
    path.write_text(ffd(SOURCE, watts=3))
    gain = (np.abs(SOURCE.parts()) ** 2).sum(-1)
    assert op.load_pattern(path, power_w=3)(0, 0) == pytest.approx(gain[0, 0], rel=1e-5)
    scaled = op.load_pattern(path, gain_dbi=10)(0, 0)
    assert scaled == pytest.approx(10 * gain[0, 0] / gain.max(), rel=1e-5)
    for options, said in (
        ({}, "it radiates .* set power_w"),
        ({"power_w": 3, "gain_dbi": 10}, "keep one"),
        ({"column": "gain"}, "takes no column"),
    ):
        with pytest.raises(op.InputError, match=said):
            op.load_pattern(path, **options)
    (tmp_path / "eep.xml").write_text(index("xml", [("A", "e", (0, 0, 0))], watts=3))
    assert op.load_pattern(path)(0, 0) == pytest.approx(gain[0, 0], rel=1e-5)


def test_an_ffe_whose_fields_are_too_sparse_still_gives_its_column_of_gain(tmp_path):
    (tmp_path / "e.ffe").write_text(ffe(SOURCE, THETA, [0, 90, 180, 270]))
    element = op.load_pattern(tmp_path / "e.ffe")
    assert element(0, 0) == pytest.approx((np.abs(SOURCE.parts()[0, 0]) ** 2).sum())
    assert "leaving out its phase" in element.read_as
    with pytest.raises(op.InputError, match="for complex fields"):
        op.load_pattern(tmp_path / "e.ffe", column="Realised Gain(Total)", power_w=1)
