"""Port patterns in the link and coverage studies, against ideal arrays and sums of dipoles."""

from dataclasses import replace

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from links import QPSK, study
from oracles import db, friis_db, random_weights, within_interval
from scipy.spatial.transform import Rotation

import omniprecode as op
from omniprecode.sionna import prepare_ray_tracing, rt_arrays
from omniprecode.sionna.channels import ChannelSampler
from omniprecode.sionna.settings import Grid, Propagation

SHAPE, SPACING, TILT_DEG = (2, 3), [0.7, 0.5], 12
ARRAY = {"spacing": SPACING, "downtilt_deg": TILT_DEG}
THETA, PHI = np.arange(0, 181, 5), np.arange(0, 361, 5)
# A short dipole of any complex moment for each (polarisation, row, column). No two are alike.
MOMENTS = 0.15 * random_weights(2, *SHAPE, 3, seed=3)
WEIGHTS = random_weights(2, *SHAPE)
BEAM = {"kind": "steered", "azimuth_deg": 25, "elevation_deg": -20}
EVERY_SCHEME = [
    BEAM | {"impairments": {"phase_error_deg": 20, "dead_fraction": 0.2}},
    {"weights": WEIGHTS, "label": "Coded"},
    {"weights": WEIGHTS, "scheme": "cycling", "label": "Cycling"},
    {"weights": WEIGHTS, "combining": "best", "label": "Sweep"},
]
DUAL = {"weights": WEIGHTS, "scheme": "dual-polarised", "label": "Dual"}


def patterns_of(fields):
    """From fields on the grid, as (thetas, phis, polarisations, rows, columns, 2)."""
    ports = fields.transpose(2, 4, 3, 0, 1, 5).reshape(-1, THETA.size, PHI.size, 2)
    layout = "in-blocks" if fields.shape[2] == 2 else None
    return op.PortPatterns(THETA, PHI, ports, dual_polarised=layout)


def ideal(*slants_deg):
    """TR 38.901's element at each place, with each of these slants."""
    angles = np.broadcast_arrays(PHI, 90 - THETA[:, None])
    element = np.sqrt(oracles.gain(np.ones((1, 1, 1)), 0.5, *angles, "tr38901"))
    ports = element[..., None, None] * oracles.steering(SHAPE, SPACING, *angles)
    parts = np.column_stack([np.cos(np.radians(slants_deg)), np.sin(np.radians(slants_deg))])
    return patterns_of(np.einsum("tprc,sk->tpsrck", ports, parts))


def dipole_fields(moments, azimuth_deg, elevation_deg, tilt_deg=0, spacing=SPACING):
    """Dipoles turned in space, as (*angles, polarisations, rows, columns, vertical or not)."""
    az, el = np.radians(np.broadcast_arrays(azimuth_deg, elevation_deg))
    toward = np.stack([np.cos(el) * np.cos(az), np.cos(el) * np.sin(az), np.sin(el)], -1)
    left = np.stack([-np.sin(az), np.cos(az), 0 * az], -1)
    turn = Rotation.from_euler("y", tilt_deg, degrees=True).as_matrix()
    rows, columns = (n - n.mean() for n in np.indices(moments.shape[1:3]))
    places = np.stack([0 * rows, spacing[1] * columns, -spacing[0] * rows], -1)
    phases = np.exp(2j * np.pi * np.tensordot(toward, places @ turn.T, (-1, -1)))
    across = np.stack([np.cross(left, toward), left], -2)
    return np.einsum("...kx,srcx,...rc->...srck", across, moments @ turn.T, phases, optimize=True)


def dipoles():
    return patterns_of(dipole_fields(MOMENTS, PHI, 90 - THETA[:, None]))


def summed(scheme, azimuth_deg, elevation_deg):
    """The field of `WEIGHTS` on the tilted dipoles, as (*angles, 2, streams)."""
    fields = dipole_fields(MOMENTS, azimuth_deg, elevation_deg, TILT_DEG) / np.linalg.norm(WEIGHTS)
    if scheme == "dual-polarised":
        return np.einsum("...srck,src->...k", fields, WEIGHTS)[..., None]
    return np.einsum("...rck,nrc->...kn", fields[..., 0, :, :, :], WEIGHTS)


def ideal_and_solved(*slants_deg):
    return ARRAY | {"element": "tr38901"}, ARRAY | {"port_patterns": ideal(*slants_deg)}


@pytest.mark.parametrize(
    ("kind", "slants_deg", "precoders"),
    [
        ("los", [0], EVERY_SCHEME),
        ("cdl-d", [0], EVERY_SCHEME),
        ("cdl-c", [-45, 45], [DUAL]),
        ("umi", [-45, 45], [DUAL]),
        ("uma", [0], [BEAM]),
        ("rma", [0], [BEAM]),
    ],
)
def test_ideal_ports_give_the_ideal_arrays_users(kind, slants_deg, precoders):
    keys = {"precoders": precoders, "channel": kind, "drops": 12, "max_blocks": 8, "ebno_db": 0}
    plain, solved = (study("2x3", array=array, **keys) for array in ideal_and_solved(*slants_deg))
    assert solved.arrays["power_db"] == pytest.approx(plain.arrays["power_db"], abs=0.05)
    assert solved.table["errors"] == pytest.approx(plain.table["errors"], abs=2)


def test_port_patterns_do_not_shrink_the_batch_and_so_change_the_users():
    plain = Propagation("cdl-c", op.URA(2, 3, SPACING), False, 2, 3.5e9, 1e-7, 200, 0, 0)
    solved = Propagation(**vars(plain) | {"array": op.URA(2, 3, SPACING, port_patterns=ideal(0))})
    grid = Grid(12, 14, 30e3, ())
    assert solved.batch(grid) == plain.batch(grid) < 64
    assert solved.ray_samples(grid) == 2 * plain.ray_samples(grid)


@pytest.mark.parametrize("scheme", ["stbc", "dual-polarised"])
def test_each_receive_antenna_hears_its_part_of_the_dipoles_sum(scheme):
    array = op.URA(*SHAPE, **ARRAY, port_patterns=dipoles())
    for toward in (35, -14), (-130, 50):
        setting = Propagation("los", array, scheme != "stbc", 2, 3.5e9, 1e-7, 0, *toward)
        sampler = ChannelSampler(setting, Grid(12, 1, 30e3, ()))
        h = sampler.draw(op.Precoder(WEIGHTS, scheme), 1)[0, 0, :, 0, :, 0, 0]
        # The handset looks back along the ray, so its horizontal is the array's reversed.
        np.testing.assert_allclose(h, summed(scheme, *toward) * [[1], [-1]], atol=1e-4)


@covers("link.array.port_patterns")
@pytest.mark.parametrize(("receiver", "antennas"), [("single", 1), ("dual-polarised", 2)])
def test_the_error_rate_in_line_of_sight_is_that_of_the_dipoles_sum(receiver, antennas):
    result = study(
        "2x3",
        precoders=[EVERY_SCHEME[1], DUAL],
        array=ARRAY | {"port_patterns": dipoles()},
        channel={"kind": "los", "azimuth_deg": 35, "elevation_deg": -14},
        receiver=receiver,
        ebno_db=10,
        max_blocks=300,
    )
    gains = [(abs(summed(s, 35, -14)[:antennas]) ** 2).sum() for s in ("stbc", "dual-polarised")]
    assert within_interval(result.table, QPSK(10 + db(np.array(gains))), relative_width=0.2)


@pytest.mark.parametrize(
    ("slant_deg", "receiver", "said"),
    [(90, "single", "100%"), (45, "single", "50%"), (0, "single", ""), (90, "dual-polarised", "")],
)
def test_a_note_tells_of_power_that_a_vertical_handset_misses(slant_deg, receiver, said):
    array = {"spacing": SPACING, "port_patterns": ideal(slant_deg)}
    notes = study("2x3", array=array, channel="los", receiver=receiver, max_blocks=1).notes
    found = [f"{said} for Steered beam at 2x3" in note for note in notes if "horizontal" in note]
    assert found == ([True] if said else [])


def test_port_patterns_do_not_enter_rayleigh_fading_and_a_note_says_so():
    keys = {"precoders": [WEIGHTS], "channel": "rayleigh", "max_blocks": 1, "drops": 8}
    plain, solved = (study("2x3", array=array, **keys) for array in ideal_and_solved(90))
    np.testing.assert_array_equal(solved.arrays["power_db"], plain.arrays["power_db"])
    assert any("port" in note and "not enter the rayleigh" in note for note in solved.notes)
    assert not any("horizontal" in note for note in solved.notes)


@pytest.mark.ray_tracing
@pytest.mark.parametrize(("slants_deg", "precoders"), [([0], EVERY_SCHEME[0]), ([-45, 45], DUAL)])
def test_ideal_ports_give_the_ideal_arrays_map_of_a_street(slants_deg, precoders):
    """Walls reflect the two polarisations differently, so this tells them apart."""
    keys = {"precoders": precoders, "map": {"cell_m": 8}, "rays": 2e4, "max_depth": 1}
    plain, solved = (
        run("coverage", "2x3", array=array, **keys).arrays["power_dbm"]
        for array in ideal_and_solved(*slants_deg)
    )
    np.testing.assert_array_equal(np.isnan(solved), np.isnan(plain))
    # The element has a crease where it reaches its floor, which the solver's grid cannot hold.
    misses = abs(solved - plain)[np.isfinite(plain)]
    assert misses.size > 50 and np.percentile(misses, 80) < 0.02 and misses.max() < 0.5


@pytest.mark.ray_tracing
@covers("coverage.array.port_patterns")
def test_the_map_in_free_space_is_that_of_the_dipoles_sum(tmp_path):
    (tmp_path / "empty.xml").write_text('<scene version="2.1.0"></scene>')
    result = run(
        "coverage",
        "2x3",
        precoders=[EVERY_SCHEME[1], EVERY_SCHEME[3], DUAL],
        array=ARRAY | {"port_patterns": dipoles()},
        scene=tmp_path / "empty.xml",
        transmitter={"position_m": [0, 0, 11.5], "azimuth_deg": 20},
        map={"centre_m": [4, 2], "size_m": [24, 16], "cell_m": 2},
        rays=1e6,
    )
    inside = np.linspace(-0.8, 0.8, 5)[:, None, None]  # a cell's power is its mean over the cell
    x, y = np.arange(-7, 16, 2) + inside, np.arange(-5, 10, 2)[:, None] + inside[:, None]
    angles = np.degrees(np.arctan2(y, x)) - 20, -np.degrees(np.arctan2(10, np.hypot(x, y)))
    paths = 10 ** (friis_db(x, y, 10)[..., None] / 10)
    streams, dual = (
        np.mean((abs(summed(scheme, *angles)) ** 2).sum(-2) * paths, axis=(0, 1))
        for scheme in ("stbc", "dual-polarised")
    )
    expected = db(np.array([streams.sum(-1), streams.max(-1), dual[..., 0]]))
    found = result.arrays["power_dbm"] - result.table["total_power_dbm"][:, None, None]
    assert abs(found - expected).mean() < 0.05 and abs(found - expected).max() < 0.25


@pytest.mark.ray_tracing
def test_the_tracers_tables_follow_a_wide_array_that_is_far_from_the_origin(monkeypatch):
    prepare_ray_tracing()
    import mitsuba as mi
    import sionna.rt  # noqa: F401  (it selects Mitsuba's variant)

    monkeypatch.setattr(rt_arrays, "_DIRECTIONS_AT_ONCE", 1)  # a group for each stream
    moments, weights = MOMENTS[:1, :1], random_weights(3, 1, 3) * [[[1]], [[0]], [[2]]]
    ports = dipole_fields(moments, PHI, 90 - THETA[:, None], spacing=(0, 0))
    locations = np.array([[0, y, 30] for y in (-6, 0, 6)])
    patterns = op.PortPatterns(
        THETA, PHI, patterns_of(ports).fields, phase_origin="each-port", locations=locations
    )
    array = op.URA(1, 3, 6, port_patterns=patterns)
    azimuth, elevation = oracles.scattered(20_000)
    fields = dipole_fields(moments, azimuth, elevation, spacing=(0, 6))[:, 0]
    expected = np.einsum("drck,nrc->nkd", fields, weights[::2] / np.linalg.norm(weights))
    tables = rt_arrays.stream_patterns(array, op.Precoder(weights))
    for pattern, stream in zip(tables, expected, strict=True):
        parts = pattern(mi.Float(np.radians(90 - elevation)), mi.Float(np.radians(azimuth)))
        found = np.array([part.real.numpy() + 1j * part.imag.numpy() for part in parts])
        # The part along the true field: it is lower if either polarisation is wrong.
        gain = (abs(stream) ** 2).sum(0)
        misses = db(abs((found * stream.conj()).sum(0)) ** 2 / gain**2)
        assert abs(misses[gain > gain.mean() / 100]).max() < 0.05


def test_an_array_too_wide_for_the_tracers_table_is_refused(monkeypatch):
    monkeypatch.setattr(rt_arrays, "_MOST_STEPS", 115)  # so that a small array is too wide
    patterns = op.PortPatterns(THETA, PHI, ideal(0).fields[:2], phase_origin="each-port")
    with pytest.raises(op.InputError, match=r"up to 5 wavelengths .* holds 2: use a smaller"):
        rt_arrays.table_steps(op.URA(1, 2, 10, port_patterns=patterns))


@pytest.mark.parametrize("kind", ["link", "coverage"])
def test_two_polarisations_on_the_ports_of_one_are_refused(kind):
    with pytest.raises(op.InputError, match="needs the ports of both polarisations"):
        run(kind, "2x3", precoders=DUAL, array=ARRAY | {"port_patterns": ideal(0)})


def test_a_note_tells_of_a_carrier_that_the_ports_were_not_solved_at():
    array = {"spacing": SPACING, "port_patterns": replace(ideal(0), frequency_ghz=28)}
    for carrier_ghz, is_said in (3.5, True), (28, False):
        notes = study(
            "2x3", array=array, channel="los", max_blocks=1, carrier_ghz=carrier_ghz
        ).notes
        assert any("set carrier_ghz to 28" in note for note in notes) == is_said


def test_a_design_for_two_polarisations_is_one_stream_for_sionna():
    design = op.design(op.URA(*SHAPE), scheme="dual-polarised")
    assert op.sionna.phy_weights(design).shape == (12, 1)
