"""From a solver's files to weights, judged by driving the oracle's own ports with them."""

import re
from pathlib import Path

import numpy as np
import oracles
import pytest
from config_keys import run
from coupled_dipoles import EXAMPLE, EXAMPLE_STEP_DEG, Dipoles

import omniprecode as op
from omniprecode.cli import main

ROOT = Path(__file__).parents[2]
CONFIG, DATA = ROOT / "configs/solved_array.yaml", ROOT / "configs/solved_array"
PAGE = ROOT / "docs/solved-arrays.md"
SECTOR = (-60, 60), (-30, 0)
AZIMUTHS, ELEVATIONS = np.linspace(-60, 60, 121), np.linspace(-30, 0, 31)[:, None]


def by_port(weights):
    """Waves as (streams, ports), with the ports down each column."""
    return np.array([matrix.T.ravel() for matrix in np.asarray(weights)])


def sector_db(weights, dipoles=EXAMPLE):
    return oracles.db(dipoles.gain(by_port(weights), AZIMUTHS, ELEVATIONS))


def random_weights(*shape):
    return np.random.default_rng(7).normal(size=(*shape, 2)) @ (1, 1j)


def assert_agrees_away_from_nulls(gain_db, exact):
    """Within 20 dB of the peak."""
    is_strong = exact > exact.max() / 100
    assert is_strong.mean() > 0.25  # a reflector leaves half the sphere
    assert np.abs(gain_db[is_strong] - oracles.db(exact[is_strong])).max() < 0.05


@pytest.fixture(scope="module")
def solved():
    ports = op.load_port_patterns(DATA / "port_*.ffs", 3.5, boresight="x")
    return op.URA(3, 4, EXAMPLE.spacing, port_patterns=ports)


@pytest.fixture(scope="module")
def ideal():
    return op.URA(3, 4, EXAMPLE.spacing, op.load_pattern(DATA / "lone.ffs", boresight="x"))


@pytest.mark.parametrize(
    ("dipoles", "scheme"),
    [
        (Dipoles(3, 5, reflector=None), "stbc"),
        (Dipoles(2, 3, slants_deg=(45, -45)), "dual-polarised"),
    ],
    ids=["bare", "crossed"],
)
def test_any_weights_have_the_oracles_gain(dipoles, scheme, tmp_path):
    dipoles.write(tmp_path, step_deg=5)
    files = {"path": str(tmp_path / "port_*.ffs"), "boresight": "x"}
    weights = random_weights(2, dipoles.rows, dipoles.columns)
    waves = by_port(weights)
    if scheme == "dual-polarised":
        files["dual_polarised"], waves = "in-blocks", waves.reshape(1, -1)
    array = {"spacing": dipoles.spacing, "port_patterns": files}
    sent = {"weights": weights, "scheme": scheme}
    size = f"{dipoles.rows}x{dipoles.columns}"
    arrays = run("beampattern", size, array=array, precoders=[sent], grid_step_deg=3).arrays_for()
    angles = arrays["azimuth_deg"], arrays["elevation_deg"][:, None]
    assert_agrees_away_from_nulls(arrays["gain_db"], dipoles.gain(waves, *angles))
    for stream, matrix in enumerate(by_port(weights)):
        alone = np.zeros(len(dipoles), complex)
        first_port = stream * matrix.size if scheme == "dual-polarised" else 0
        alone[first_port : first_port + matrix.size] = matrix
        share = np.vdot(matrix, matrix).real / np.vdot(weights, weights).real
        drawn_db = arrays["stream_gain_db"][stream]
        assert_agrees_away_from_nulls(drawn_db, share * dipoles.gain([alone], *angles))


def test_the_examples_files_are_what_the_script_writes(tmp_path):
    EXAMPLE.write(tmp_path, EXAMPLE_STEP_DEG)
    assert {path.name for path in DATA.iterdir()} == {path.name for path in tmp_path.iterdir()}
    for path in DATA.iterdir():
        shipped, made = (
            np.array(re.sub(r"//.*|Farfield", "", file.read_text()).split(), float)
            for file in (path, tmp_path / path.name)
        )
        np.testing.assert_allclose(
            shipped, made, atol=1.5e-4
        )  # the last digit may round either way
    assert sum(path.stat().st_size for path in DATA.iterdir()) < 400_000


def test_the_examples_grid_is_fine_enough_for_its_sector(solved):
    for weights in random_weights(5, 1, 3, 4):
        gain_db = oracles.db(op.beampattern(solved, weights, AZIMUTHS, ELEVATIONS))
        assert_agrees_away_from_nulls(gain_db, EXAMPLE.gain(by_port(weights), AZIMUTHS, ELEVATIONS))


@pytest.mark.search
def test_a_design_gives_the_oracle_what_it_reports_and_beats_a_lone_elements(solved, ideal):
    design = op.design(solved, *SECTOR)
    lowest_db = sector_db(design).min()
    assert design.min_gain_db == pytest.approx(lowest_db, abs=0.05)
    assert design.bound_db - 0.46 < lowest_db < design.bound_db
    assert sector_db(op.design(ideal, *SECTOR)).min() < lowest_db - 1


@pytest.mark.search
def test_the_command_saves_weights_with_the_ripple_that_it_reports(tmp_path, capsys):
    assert main(["design", str(CONFIG), "--goal", "flat", "-o", str(tmp_path / "w.csv")]) == 0
    said = re.search(r"a ripple of (\S+) dB", capsys.readouterr().out)
    ripple_db = np.ptp(sector_db(op.load_weights(tmp_path / "w.csv")))
    assert ripple_db == pytest.approx(float(said[1]), abs=0.05)


@pytest.mark.search
def test_32_coupled_dipoles_are_made_flat_where_golay_is_not():
    dipoles, theta, phi = Dipoles(4, 8), np.arange(0, 181, 5), np.arange(0, 361, 5)
    ports = op.PortPatterns(theta, phi, dipoles.port_fields(theta, phi))
    flat = op.design(op.URA(4, 8, dipoles.spacing, port_patterns=ports), *SECTOR, goal="flat")
    assert np.ptp(sector_db(flat, dipoles)) < 0.3
    assert np.ptp(sector_db(op.golay_set((4, 8)), dipoles)) > 3
