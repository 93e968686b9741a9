"""Every study of port patterns shows how the ports differ, and needs the files only to run."""

import csv
import shutil

import numpy as np
import oracles
import pytest
from config_keys import run
from coupled_dipoles import Dipoles
from drawn import collisions, value_at

import omniprecode as op
from omniprecode.cli import main

# Slants that do not mirror each other, so that no two polarisations, rows or columns are alike.
PANEL = Dipoles(2, 3, (0.7, 0.55), slants_deg=(20, -70))
# The files take the two polarisations in turn and go along the rows, unlike the oracle's ports.
ORACLE_PORTS = [0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11]
STEM = "=<b>$x^$ port"
FILES = {"port_order": "along-rows", "dual_polarised": "in-turn", "boresight": "x"}


@pytest.fixture(scope="module")
def far_fields(tmp_path_factory):
    folder = tmp_path_factory.mktemp("far")
    for number, port in enumerate(ORACLE_PORTS, 1):
        PANEL.write_port(folder / f"{STEM} {number}.ffs", port, step_deg=7.5)
    return folder


def array_keys(folder):
    files = FILES | {"path": str(folder / "*.ffs")}
    return {"spacing": PANEL.spacing, "downtilt_deg": 20, "port_patterns": files}


@pytest.fixture(scope="module")
def result(far_fields):
    keys = {"precoders": "golay", "grid_step_deg": 30, "details": False}
    return run("beampattern", "2x3", array=array_keys(far_fields), **keys)


def test_the_table_holds_what_the_oracle_gives_for_each_port_alone(result):
    ports = result.tables["ports"]
    assert ports["port"].tolist() == list(range(1, 13))
    assert ports["file"].tolist() == [f"{STEM} {number}.ffs" for number in range(1, 13)]
    places = 6 * (ports["polarisation"] - 1) + 2 * ports["column"] + ports["row"]
    assert places.tolist() == ORACLE_PORTS
    angles = np.arange(-90, 91, 2)
    for row, alone in enumerate(np.eye(12)[ORACLE_PORTS]):
        gains_db = oracles.db(PANEL.gain([alone], angles, angles[:, None]).clip(1e-9))
        assert ports["radiated_share"][row] == pytest.approx(PANEL.accepted_watts(alone), abs=0.005)
        assert ports["boresight_gain_db"][row] == pytest.approx(gains_db[45, 45], abs=0.01)
        assert ports["peak_gain_db"][row] == pytest.approx(gains_db.max(), abs=0.05)
    # A dipole and its image have their phase centre on the reflector. Coupling pulls it a little.
    centres = np.column_stack([ports[f"centre_{axis}"] for axis in "xyz"])
    np.testing.assert_allclose(centres, PANEL.centres[ORACLE_PORTS] - (0.25, 0, 0), atol=0.15)


def test_the_figure_draws_each_polarisations_cuts_and_map(result):
    figure = op.make_figures(result, width="page")["ports_2x3"]
    assert collisions(figure) == []
    assert collisions(op.make_figures(result, width="column")["ports_2x3"]) == []
    for polarisation in range(2):
        across, up, layout = figure.axes[3 * polarisation : 3 * polarisation + 3]
        feeds = np.eye(12)[ORACLE_PORTS[polarisation::2]]
        for ax, angle, direction in (across, 40, (40, 0)), (up, -25, (0, -25)):
            gains = [PANEL.gain([alone], *direction) for alone in feeds]
            drawn_db = [np.interp(angle, *line.get_data()) for line in ax.lines]
            assert drawn_db == pytest.approx(oracles.db([*gains, np.mean(gains)]), abs=0.05)
        shares = [value_at(layout, *text.get_position()) for text in layout.texts]
        assert shares == pytest.approx([100 * PANEL.accepted_watts(one) for one in feeds], abs=0.5)
        numbers = {text.get_position(): int(text.get_text()) for text in layout.texts}
        assert (numbers[2, 0], numbers[0, 1]) == (5 + polarisation, 7 + polarisation)


def test_a_maps_title_says_that_its_ripple_is_not_the_pictures_own(result):
    assert "relative ripple" in op.make_figures(result)["maps"].axes[0].get_title()


@pytest.mark.parametrize(
    ("study", "keys"),
    [
        ("beampattern", {"grid_step_deg": 30, "precoders": "steered", "details": False}),
        ("ber", {"max_bits": 100, "ebno_db": 5, "precoders": "golay"}),
    ],
)
def test_results_are_redrawn_after_the_files_have_gone(study, keys, far_fields, tmp_path, one_core):
    moved, out = shutil.copytree(far_fields, tmp_path / "far"), tmp_path / "out"
    result = run(study, "2x3", out, array=array_keys(moved), figures={"dpi": 30}, **keys)
    shutil.rmtree(moved)
    figures = {path: path.read_bytes() for path in out.glob("*.png")}
    assert out / "ports_2x3.png" in figures
    for path in figures:
        path.unlink()
    assert main(["plot", str(out)]) == 0
    assert {path: path.read_bytes() for path in out.glob("*.png")} == figures
    np.testing.assert_equal(op.load_results(out).tables["ports"], result.tables["ports"])
    # The fields alone would be 235 kB.
    assert sum((out / name).stat().st_size for name in ("data.npz", "run.json")) < 100_000

    page = (out / "report.html").read_text("utf-8")
    assert "How the ports differ" in page and "=&lt;b&gt;$x^$ port 12.ffs" in page
    assert STEM not in page
    with (out / "ports.csv").open() as file:
        assert next(csv.DictReader(file))["file"] == f"'{STEM} 1.ffs"


def test_an_ideal_array_has_no_such_table():
    result = run("ber", "1x2", max_bits=100)
    assert "ports" not in result.tables and not result.arrays
