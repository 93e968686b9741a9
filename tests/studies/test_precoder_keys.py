"""Each precoder's keys, from a config to the weights and the pattern."""

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from oracles import db
from scipy import stats

import omniprecode as op

SPACING = [0.7, 0.4]


def study(size, *precoders, **keys):
    keys = {"array": {"spacing": SPACING}, "grid_step_deg": 6} | keys
    return run("beampattern", size, precoders=list(precoders), **keys)


def weights(size, precoder, **keys):
    """With entries of mean power 1."""
    found = study(size, precoder, **keys).arrays["weights_0"]
    return found / np.sqrt(np.mean(np.abs(found) ** 2))


def assert_pattern(result, expected_weights, case=0):
    arrays = result.arrays
    angles = arrays["azimuth_deg"], arrays["elevation_deg"][:, None]
    expected = oracles.gain(expected_weights, SPACING, *angles)
    np.testing.assert_allclose(10 ** (arrays[f"gain_db_{case}"] / 10), expected, 1e-5, 1e-9)


@covers("precoders.steered precoders.steered.{azimuth_deg,elevation_deg} precoders.label")
def test_a_steered_beam():
    beam = {"kind": "steered", "azimuth_deg": 30, "elevation_deg": -12, "label": "Mine"}
    result = study("3x5", beam)
    assert_pattern(result, oracles.beam((3, 5), SPACING, 30, -12))
    assert result.table["precoder"] == "Mine"


@covers("precoders.golay precoders.golay.{count,alphabet}")
@pytest.mark.parametrize(
    ("size", "count", "alphabet", "phases"),
    [((2, 10), 4, "binary", 2), ((3, 5), 4, "binary", 2), ((2, 7), 2, "any", None)],
)
def test_a_golay_set(size, count, alphabet, phases):
    found = weights([list(size)], {"kind": "golay", "count": count, "alphabet": alphabet})
    assert oracles.is_golay(found, size, count, 1e-12)
    assert np.allclose(found ** (phases or 4), 1) == bool(phases)


@covers("precoders.sector precoders.sector.{subarray,azimuth_deg,elevation_deg,count,alphabet}")
def test_a_sector_has_its_subarrays_beam():
    keys = {"subarray": "2x3", "azimuth_deg": 20, "elevation_deg": -12, "count": 2}
    result = study("4x21", {"kind": "sector", "alphabet": "any", **keys})
    assert_pattern(result, oracles.beam((2, 3), SPACING, 20, -12))
    assert result.table["streams"] == 2 and result.table["amplifier_utilisation"] > 1 - 1e-9
    assert study("4x6", {"kind": "sector", **keys, "count": 4}).table["streams"] == 4


@covers("precoders.{golay,sector}", "precoders.golay.time_budget_s precoders.sector.time_budget_s")
def test_the_time_budget_ends_the_search():
    for size, kind in (("1x499", "golay"), ("1x998", "sector")):
        with pytest.raises(op.InputError, match="time budget"):
            study(size, {"kind": kind, "count": 2, "alphabet": "any", "time_budget_s": 0})


@covers("precoders.zadoff-chu precoders.zadoff-chu.root")
def test_zadoff_chu():
    row, column = np.ogrid[:4, :5]
    expected = np.exp(-3j * np.pi * (row**2 / 4 + column * (column + 1) / 5))
    np.testing.assert_allclose(weights("4x5", {"kind": "zadoff-chu", "root": 3})[0], expected)


@covers("precoders.single-antenna")
def test_one_antenna_is_the_top_left():
    assert np.argwhere(weights("2x3", "single-antenna")).tolist() == [[0, 0, 0]]


@covers("precoders.random precoders.random.count beampattern.seed")
def test_random_phases_are_uniform_and_follow_the_seed():
    precoder = {"kind": "random", "count": 3}
    first, again, other = (weights("20x30", precoder, seed=seed) for seed in (5, 5, 6))
    assert first.shape == (3, 20, 30) and np.allclose(np.abs(first), 1)
    assert stats.kstest(np.angle(first).ravel(), "uniform", (-np.pi, 2 * np.pi)).pvalue > 1e-3
    assert (first == again).all() and abs(np.mean(first * other.conj())) < 3.5 / first.size**0.5
    twins = study("20x30", "random", "random").arrays
    assert abs(np.vdot(twins["weights_0"], twins["weights_1"])) < 3.5 / 600**0.5


@covers("precoders.dft-sweep precoders.dft-sweep.beams")
def test_a_sweeps_beams_are_elevation_by_azimuth():
    row, column = np.ogrid[:4, :6]
    beams = [np.exp(2j * np.pi * (a * row / 2 + b * column / 3)) for a in (0, 1) for b in (0, 1, 2)]
    assert_pattern(study("4x6", {"kind": "dft-sweep", "beams": "2x3"}), np.array(beams))


@covers("precoders.file precoders.file.{path,stream_axis,variables}")
def test_a_file(tmp_path):
    wanted, other = oracles.random_weights(2, 3, 3, 3)
    np.savez(tmp_path / "w.npz", mine=wanted, other=other)
    keys = {"path": tmp_path / "w.npz", "variables": "mine", "stream_axis": "last"}
    assert_pattern(study("3x3", {"kind": "file", **keys}), np.moveaxis(wanted, -1, 0))


@covers("precoders.{stbc,scheme}")
def test_the_code_and_the_scheme_set_streams_rate_and_amplifiers():
    options = [{"stbc": name} for name in ("alamouti", "rate-3/4", "rate-1/2", "real", "repeat")]
    options += [{"scheme": "dual-polarised"}, {"scheme": "cycling", "count": 4}]
    table = study("2x6", *({"kind": "golay"} | keys for keys in options)).table
    assert table["code_rate"].tolist() == [1, 0.75, 0.5, 1, 0.5, 1, 1]
    assert table["streams"].tolist() == [2, 4, 4, 4, 2, 1, 1]
    assert table["matrices"].tolist() == [2, 4, 4, 4, 2, 2, 4]
    assert table["amplifiers"].tolist() == [12] * 5 + [24, 12]
    assert table["stbc"].tolist()[-3:] == ["repeat", "none", "none"]
    assert table["scheme"].tolist()[-3:] == ["stbc", "dual-polarised", "cycling"]


def errors(size, precoder, **faults):
    """Each weight's factor, up to a common scale."""
    return weights(size, precoder | {"impairments": faults}) / weights(size, precoder)


@covers("precoders.impairments.{gain_error_db,phase_error_deg,dead_fraction}")
def test_random_errors_have_their_spread_and_are_shared_by_the_streams():
    faults = {"gain_error_db": 1.5, "phase_error_deg": 12, "dead_fraction": 0.2}
    first, second = errors("40x52", {"kind": "golay"}, **faults)
    np.testing.assert_allclose(first, second)
    alive = first[first != 0]
    assert stats.binomtest(alive.size, first.size, 0.8).pvalue > 1e-3
    spreads = np.std(2 * db(np.abs(alive))), np.std(np.angle(alive, deg=True))
    assert spreads == pytest.approx((1.5, 12), rel=4 / (2 * alive.size) ** 0.5)
    assert abs(np.corrcoef(np.abs(alive), np.angle(alive))[0, 1]) < 4 / alive.size**0.5


def test_two_polarisations_have_errors_of_their_own():
    dual = {"kind": "golay", "scheme": "dual-polarised"}
    first, second = np.angle(errors("40x52", dual, phase_error_deg=10), deg=True).reshape(2, -1)
    assert (first.std(), second.std()) == pytest.approx((10, 10), rel=0.07)
    assert abs(np.corrcoef(first, second)[0, 1]) < 4 / first.size**0.5
    result = study("4x8", dual | {"impairments": {"dead_fraction": 0.3}})
    alive = np.mean(result.arrays["weights_0"] != 0)
    assert result.table["amplifier_utilisation"] == pytest.approx(alive)


@covers("precoders.impairments.phase_bits")
def test_phases_round_to_the_nearest_level():
    beam = {"kind": "steered", "azimuth_deg": 17, "elevation_deg": -8}
    ideal = np.angle(oracles.beam((3, 5), SPACING, 17, -8), deg=True)
    found = weights("3x5", beam | {"impairments": {"phase_bits": 3}})
    np.testing.assert_allclose(found, np.exp(1j * np.radians(45 * np.round(ideal / 45))), atol=1e-9)


@covers("precoders.impairments.{coupling_db,coupling_matrix}")
def test_coupling(tmp_path):
    column, row = np.divmod(np.arange(6), 2)
    apart = np.hypot(0.7 * (row - row[:, None]), 0.4 * (column - column[:, None]))
    by_distance = 10 ** (-14 / 20) * 0.4 / (apart + np.eye(6)) * np.exp(-2j * np.pi * apart)
    np.fill_diagonal(by_distance, 1)
    measured = oracles.random_weights(6, 6)
    np.save(tmp_path / "c.npy", measured)
    faults = {"coupling_db": -14, "coupling_matrix": tmp_path / "c.npy"}
    result = study("2x3", {"kind": "steered", "azimuth_deg": 30, "impairments": faults})
    radiated = measured @ by_distance @ oracles.beam((2, 3), SPACING, 30, 0)[0].ravel("F")
    assert_pattern(result, radiated.reshape(1, 2, 3, order="F"))


def test_a_beam_that_its_array_cannot_turn_gets_a_note():
    notes = study(["1x4", "4x4"], {"kind": "steered", "elevation_deg": -10}).notes
    (note,) = (note for note in notes if "has no effect" in note)
    assert "at 1x4: elevation_deg has no effect" in note
