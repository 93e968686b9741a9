"""Every form of Touchstone file gives the same network, or a message that names the cause."""

from pathlib import Path

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from hypothesis import given, settings
from hypothesis import strategies as st

import omniprecode as op

FIXTURES = Path(__file__).parents[1] / "fixtures/touchstone"
NETWORK = np.array([[0.1 + 0.05j, 0.2 - 0.1j], [0.2 - 0.1j, -0.15 + 0.1j]])  # at 50 ohms
FOUR_PORT = 0.1 * oracles.random_weights(4, 4)
EYE = np.eye(4)
IMPEDANCES = 50 * (EYE + FOUR_PORT) @ np.linalg.inv(EYE - FOUR_PORT)


def scattering(path, size="1x2", frequency_ghz=3.5, **options):
    """The file's S, from the coupling matrix I - S."""
    matrix = op.load_coupling(path, size, frequency_ghz, **options)[0]
    return np.eye(len(matrix)) - matrix


def write(path, head, matrices, tail=""):
    """Each matrix by rows, after its frequency."""
    lines = [head]
    for frequency, matrix in matrices.items():
        rows = (" ".join(f"{entry.real} {entry.imag}" for entry in row) for row in matrix)
        lines += [f"{frequency} " + "\n".join(rows), tail]
    path.write_text("\n".join(lines) + "\n")
    return path


def version_2(parameter, *keywords, ports=4):
    lines = ["[Version] 2.0", f"# GHz {parameter} RI R 50", f"[Number of Ports] {ports}"]
    return "\n".join([*lines, *keywords, "[Network Data]"])


def referred(ohms):
    """The four-port for travelling waves, at a reference for each port."""
    ohms = np.broadcast_to(ohms, 4)
    z = IMPEDANCES / np.sqrt(ohms[:, None]) / np.sqrt(ohms)
    return (z - EYE) @ np.linalg.inv(z + EYE)


@pytest.mark.parametrize(
    "name", ["admittance.y2p", "ohms.z2p", "references.ts", "mixed_mode.ts", "lower.ts", "upper.ts"]
)
def test_one_network_in_every_form(name):
    np.testing.assert_allclose(scattering(FIXTURES / name), NETWORK, atol=1e-7)


HALF = 0.5**0.5
MODES = np.array([[0, -HALF, 0, HALF], [0, 0, 1, 0], [0, HALF, 0, HALF], [1, 0, 0, 0]])
COMPLEX_OHMS = np.array([30 + 8j, 75 - 20j, 57j, 400 + 1j])
HFSS_COMMENT = "! Port Impedance " + " ".join(f"{z.real} {z.imag}" for z in COMPLEX_OHMS)


@pytest.mark.parametrize(
    ("name", "head", "matrix", "tail"),
    [
        ("n.z4p", "# GHz Z RI R 75", IMPEDANCES / 75, ""),
        ("n.y4p", "# ghz y ri r 75", np.linalg.inv(IMPEDANCES) * 75, ""),
        ("z.ts", version_2("Z"), IMPEDANCES, ""),
        ("y.ts", version_2("Y"), np.linalg.inv(IMPEDANCES), ""),
        ("r.ts", version_2("S", "[Reference] 25 100", "50 75"), referred([25, 100, 50, 75]), ""),
        (
            "m.ts",
            version_2("S", "[Mixed-Mode Order] D4,2 S3 ! S2", "! and S4", "C4,2 S1"),
            MODES @ FOUR_PORT @ MODES.T,
            "",
        ),
        ("n.s4p", "# GHz S RI", referred(COMPLEX_OHMS), HFSS_COMMENT),
    ],
    ids=["Z", "Y", "Z 2.0", "Y 2.0", "unequal", "mixed", "complex"],
)
def test_a_network_that_is_not_reciprocal(name, head, matrix, tail, tmp_path):
    path = write(tmp_path / name, head, {3.5: matrix}, tail)
    for ohms, expected in (None, FOUR_PORT), (30, referred(30)):
        # scikit-rf adds 1e-4 ohms to a purely reactive reference.
        np.testing.assert_allclose(
            scattering(path, "2x2", reference_ohms=ohms), expected, atol=1e-4 / 57
        )


@pytest.mark.parametrize("ports", [2, 4])
@pytest.mark.parametrize("half", ["Lower", "Upper"])
def test_a_triangle_leaves_no_memory_unset(half, ports, tmp_path):
    """With no Two-Port Data Order line, which the standard asks for but writers leave out."""
    whole = (FOUR_PORT + FOUR_PORT.T)[:ports, :ports] / 2
    rows = [row[: n + 1] if half == "Lower" else row[n:] for n, row in enumerate(whole)]
    path = write(
        tmp_path / "t.ts", version_2("S", f"[Matrix Format] {half}", ports=ports), {1: rows}
    )
    np.testing.assert_allclose(scattering(path, (1, ports), 1), whole)


def test_a_comment_is_not_part_of_a_keyword(tmp_path):
    head = version_2("S", "[Two-Port Data Order] 12_21 ! not 21_12", ports=2)
    path = write(tmp_path / "t.ts", head, {3.5: FOUR_PORT[:2, :2]})
    np.testing.assert_allclose(scattering(path), FOUR_PORT[:2, :2])


def test_an_s_file_with_one_real_reference_keeps_it(tmp_path):
    path = write(tmp_path / "n.s4p", "# GHz S RI R 75", {3.5: referred(75)})
    np.testing.assert_allclose(scattering(path, "2x2"), referred(75))
    assert "own reference of 75 ohms" in op.load_coupling(path, "2x2").read_as


def test_a_turning_coupling_is_not_cancelled_and_a_null_is_not_filled():
    turning = scattering(FIXTURES / "turning.s2p", frequency_ghz=3.45)
    assert turning[1, 0] == pytest.approx(10 ** (-19 / 20))
    assert abs(scattering(FIXTURES / "through_null.s2p", frequency_ghz=3.45)[0, 0]) < 1e-12


@settings(max_examples=30)
@given(st.floats(0, 265), st.floats(1, 4), st.integers(2, 4))
def test_behind_a_delay_the_coupling_is_right_or_refused(tmp_path_factory, step_deg, at, count):
    def coupling(frequency):
        return np.array([[0.3 * np.exp(-1j * np.radians(step_deg) * frequency)]])

    path = tmp_path_factory.mktemp("delay") / "d.s1p"
    write(path, "# GHz S RI R 50", {n: coupling(n) for n in range(1, count + 1)})
    at = min(at, count)
    try:
        found = scattering(path, "1x1", at)
    except op.InputError as error:
        assert "too coarse" in str(error) and step_deg >= (90 if count == 2 else 179.9)
    else:
        # Very near a sample, the wrong way round errs by at most 2 pi x its share of the step.
        np.testing.assert_allclose(found, coupling(at), atol=0.01)


@pytest.mark.parametrize(
    ("head", "said"),
    [
        ("# GHz H RI R 50", "holds H parameters"),
        ("# GHz S RI R 0", "no reference resistance"),
        (version_2("S", "[Mixed-Mode Order] D1,2 C1,2 S2 S4"), "each port once"),
        (version_2("Z", "[Mixed-Mode Order] D1,2 C1,2 S3 S4"), "mixed-mode Z"),
    ],
)
def test_refusals(head, said, tmp_path):
    with pytest.raises(op.InputError, match=said):
        scattering(write(tmp_path / "n.s4p", head, {3.5: FOUR_PORT}), "2x2")


def test_passivity_is_judged_by_the_largest_singular_value_with_some_slack(tmp_path):
    with pytest.raises(op.InputError, match=r"largest singular value of S is 1\.6"):
        scattering(FIXTURES / "active.s2p")
    path = write(tmp_path / "n.s2p", "# GHz S RI R 50", {3.5: np.full((2, 2), 0.501)})
    assert scattering(path)[0, 1] == pytest.approx(0.501)


@covers("precoders.impairments.coupling_matrix.{frequency_ghz,model,port_order,reference_ohms}")
def test_coupling_through_a_study(tmp_path):
    start, slope = 0.05 * oracles.random_weights(2, 6, 6)
    matrices = {
        megahertz: start + slope * (megahertz / 1000 - 3) for megahertz in (3000, 4000, 5000)
    }
    path = write(tmp_path / "c.s6p", "# MHz S RI R 50", matrices)
    weights, between, eye = oracles.random_weights(2, 3), start + slope / 4, np.eye(6)
    at_75 = (start - 0.2 * eye) @ np.linalg.inv(eye - 0.2 * start)
    for keys, order, matrix in (
        ({}, "F", eye - between),
        ({"model": "voltage", "port_order": "along-rows"}, "C", eye + between),
        ({"frequency_ghz": 3, "reference_ohms": 75}, "F", eye - at_75),
    ):
        faults = {"coupling_matrix": {"path": path, "frequency_ghz": 3.25, **keys}}
        result = run(
            "beampattern", "2x3", precoders=weights, array={"impairments": faults}, grid_step_deg=30
        )
        expected = (matrix @ weights.ravel(order)).reshape(2, 3, order=order)
        np.testing.assert_allclose(
            result.arrays["weights_0"][0], expected / np.linalg.norm(expected)
        )
        assert "GHz, by the" in result.notes[0] and "de-embed any lines" in result.notes[1]
    for size, frequency, said in (
        ("2x3", None, "3 to 5 GHz"),
        ("2x3", 3500, "3 to 5"),
        ("2x2", 3, "6 ports"),
    ):
        with pytest.raises(op.InputError, match=said):
            op.load_coupling(path, size, frequency)
    path.write_text(path.read_text()[:300])
    with pytest.raises(op.InputError, match="export it again"):
        op.load_coupling(path, "2x3", 3)


def test_a_turning_coupling_changes_its_magnitude_in_proportion(tmp_path):
    samples = {1: [[0.1]], 2: [[0.5 * np.exp(-1j)]]}
    path = write(tmp_path / "n.s1p", "# GHz S RI R 50", samples)
    assert scattering(path, "1x1", 1.25)[0, 0] == pytest.approx(0.2 * np.exp(-0.25j))


@covers("precoders.impairments.coupling_matrix.{dual_polarised,polarisation}")
@pytest.mark.parametrize(
    ("layout", "polarisation", "ports"),
    [
        ("in-turn", 1, [0, 2, 4, 6, 8, 10]),
        ("in-turn", 2, [1, 3, 5, 7, 9, 11]),
        ("in-blocks", 2, [6, 7, 8, 9, 10, 11]),
    ],
)
def test_one_polarisation_of_a_dual_polarised_file(layout, polarisation, ports, tmp_path):
    whole, weights = 0.05 * oracles.random_weights(12, 12), oracles.random_weights(2, 3)
    path = write(tmp_path / "c.s12p", "# GHz S RI R 50", {3.5: whole})
    keys = {"dual_polarised": layout, "polarisation": polarisation, "port_order": "along-rows"}
    faults = {"coupling_matrix": {"path": path, **keys}}
    result = run(
        "beampattern", "2x3", precoders=weights, array={"impairments": faults}, grid_step_deg=30
    )
    expected = ((np.eye(6) - whole[ports][:, ports]) @ weights.ravel()).reshape(2, 3)
    np.testing.assert_allclose(result.arrays["weights_0"][0], expected / np.linalg.norm(expected))
    assert f"polarisation {polarisation} of two {layout}" in result.notes[0]


@pytest.mark.parametrize(
    ("size", "options", "said"),
    [
        ("1x2", {}, "has 2: if each antenna has two polarisations, set dual_polarised"),
        ("1x2", {"dual_polarised": "in-turn"}, "set polarisation to 1 or 2"),
        ("1x2", {"polarisation": 1}, "set dual_polarised"),
        ("1x2", {"dual_polarised": "in-turn", "polarisation": 0}, "from 1 to 2"),
        ("2x2", {"dual_polarised": "in-turn", "polarisation": 1}, "two polarisations has 8"),
    ],
)
def test_the_count_of_ports_and_the_polarisations_must_agree(size, options, said, tmp_path):
    path = write(tmp_path / "c.s4p", "# GHz S RI R 50", {3.5: FOUR_PORT})
    with pytest.raises(op.InputError, match=said):
        op.load_coupling(path, size, **options)
