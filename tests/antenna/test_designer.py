"""Designs, judged by brute-force sums on a fine grid.

A search is local, so another processor's rounding leads it to other weights. Each threshold is
therefore a theorem, or a promise of the manual's, and never what one run gave.
"""

import time

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from oracles import db

import omniprecode as op
from omniprecode.cli import main
from omniprecode.plots.levels import BOUND_LABEL

SECTOR = (-60, 60), (-30, 0)
NEAR_THE_BOUND_DB = db(1 / 0.9)  # promised for a balanced pair over a sector
REFERENCE_DB = 0.1  # the target beside another program's figures
LOPSIDED = {"azimuth_deg": [5, 55], "elevation_deg": [-22, -4]}


def gains_db(weights, region, spacing=0.5):
    """One axis at a time, so that 900 x 300 directions stay quick."""
    az, el = np.radians(np.linspace(*region[0], 900)), np.radians(np.linspace(*region[1], 300))
    weights = np.asarray(weights) / np.linalg.norm(weights)
    rows = np.exp(-2j * np.pi * spacing * np.outer(np.sin(el), range(weights.shape[1]))) @ weights
    across = np.exp(2j * np.pi * spacing * np.outer(np.cos(el), np.sin(az)))
    fields = [np.polynomial.polynomial.polyval(across, row.T[..., None], False) for row in rows]
    return db((np.abs(fields) ** 2).sum(axis=0))


def fair_gains_db(weights, region, spacing=0.5):
    """The gains of isotropic elements, less any power that was radiated but never fed."""
    return gains_db(weights, region, spacing) - db(max(1, oracles.radiated(weights, spacing)))


def check_beside_reference(beam, reached, bound):
    """Another program's search reached so much, and proved such a bound."""
    assert reached - REFERENCE_DB <= beam.min_gain_db <= bound
    assert reached <= beam.bound_db <= bound + REFERENCE_DB
    assert 0 < beam.bound_db - beam.min_gain_db < NEAR_THE_BOUND_DB


@pytest.mark.parametrize(
    ("array", "region", "reached", "bound"),
    [
        (op.URA(4, 8), SECTOR, 3.28, 3.37),
        pytest.param(op.URA(8, 8), SECTOR, 4.50, 4.61, marks=pytest.mark.search),
        pytest.param(op.URA(8, 8, 0.35), SECTOR, 4.67, 4.77, marks=pytest.mark.search),
        (op.URA(7, 9), SECTOR, 4.48, 4.69),
        (op.URA(16, 16), SECTOR, 5.48, 5.65),
        (op.URA(32, 32), SECTOR, 6.05, 6.24),
        (op.URA(36, 64), ((-14, 14), (-14, 14)), 11.48, 11.68),
    ],
)
def test_a_balanced_pair_comes_near_the_bound(array, region, reached, bound):
    beam = op.design(array, *region, count=2, feed="balanced")
    lowest = fair_gains_db(beam.arrays, region, array.spacing).min()
    assert lowest == pytest.approx(beam.min_gain_db, abs=0.01)
    check_beside_reference(beam, reached, bound)
    np.testing.assert_allclose((abs(beam.arrays) ** 2).sum(axis=0), 1)
    assert "exact" not in beam.recipe


def test_a_narrow_beam_of_real_elements_gains_nothing_by_excess_power():
    region = (-15, 15), (-10, 10)
    beam = op.design(op.URA(16, 16, element="tr38901"), *region)

    def gain(azimuth, elevation):
        return oracles.gain(beam.arrays, 0.5, azimuth, elevation, "tr38901")

    radiated_db = db(oracles.sphere_mean(gain, count=60))
    lowest_db = db(gain(*oracles.directions(*region, count=100)).min())
    assert beam.radiated_power_db == pytest.approx(radiated_db, abs=0.002)
    assert beam.min_gain_db == pytest.approx(lowest_db - max(0, radiated_db), abs=0.01)
    check_beside_reference(beam, 16.21, 16.27)


@pytest.mark.parametrize(
    ("array", "feed"),
    [(op.URA(8, 8), "balanced"), (op.URA(8, 8, 0.25), "uniform"), (op.URA(3, 67, 0.3), "balanced")],
)
def test_over_the_sphere_nothing_beats_golay(array, feed):
    beam = op.design(array, feed=feed)
    assert beam.bound_db == 0 and oracles.is_complementary(beam.arrays, 1e-9)
    assert (beam.min_gain_db, beam.radiated_power_db) == pytest.approx((0, 0), abs=1e-4)
    assert "gain of 0.00 dBi. No precoder can pass 0.00 dBi." in beam.recipe


@pytest.mark.parametrize("size", [(4, 5), (33, 32)], ids=["eigenvalues", "Lanczos"])
def test_the_bound_prices_radiated_power(size):
    """Isotropic elements radiate behind as in front, so the best over the front is 0 dBi too."""
    beam = op.design(op.URA(*size, 0.35), (-90, 90), (-90, 90))
    assert beam.min_gain_db == pytest.approx(0, abs=1e-3)
    # With no price, all power could go to the visible disc, which is pi d^2 of a period.
    unpriced_db = -db(np.pi * 0.35**2)
    assert 0 <= beam.bound_db < unpriced_db / 2


@pytest.mark.parametrize("size", [(3, 5), (33, 32)])
def test_the_bound_where_the_answer_is_known(size):
    """Toward one direction it is the number of antennas."""
    beam = op.design(op.URA(*size), (20, 20), (-10, -10), count=1)
    best = db(np.prod(size))
    assert beam.min_gain_db == pytest.approx(best, abs=1e-3) and best <= beam.bound_db < best + 0.01


@pytest.mark.parametrize("side", [pytest.param(8, marks=pytest.mark.search), 16])
@pytest.mark.parametrize(("fault", "limit"), [("coupling", 0.3), ("dead", 1)])
def test_flat_repairs_an_array(side, fault, limit):
    """The limits are the ripples that the manual promises."""
    array = op.URA(side, side)
    places = np.random.default_rng(side).permutation(list(np.ndindex(side, side)))
    dead = places[: round(0.05 * side**2)]
    faults = (
        op.Impairments(coupling_db=-20)
        if fault == "coupling"
        else op.Impairments(dead_antennas=dead)
    )
    beam = op.design(array, goal="flat", impairments=faults)
    ripple = np.ptp(gains_db(faults.apply(array, beam), ((-90, 90), (-90, 90))))
    assert ripple < limit and beam.ripple_db == pytest.approx(ripple, abs=0.01)
    assert np.isnan(beam.bound_db)
    assert ("every element keeps one pattern" in beam.recipe) == (fault == "coupling")


@pytest.mark.parametrize(
    ("goal", "bits", "feed"),
    [("floor", 2, "uniform"), ("floor", 3, "split"), ("flat", 3, "balanced")],
)
def test_knowing_the_phase_bits_beats_rounding(goal, bits, feed):
    array, shifters = op.URA(6, 8), op.Impairments(phase_bits=bits)
    keys = {"goal": goal, "feed": feed}
    rounded = fair_gains_db(shifters.apply(array, op.design(array, *SECTOR, **keys)), SECTOR)
    beam = op.design(array, *SECTOR, impairments=shifters, **keys)
    np.testing.assert_allclose(shifters.apply(array, beam), beam.arrays, atol=1e-12)
    known = fair_gains_db(beam.arrays, SECTOR)
    assert op.verify(beam).feed == feed and known.min() == pytest.approx(beam.min_gain_db, abs=0.02)
    # Rounding is one of its own candidates, so any gain beyond the grids' 0.02 dB is the search's.
    gained = known.min() - rounded.min() if goal == "floor" else np.ptp(rounded) - np.ptp(known)
    assert gained > 0.02


def test_a_design_is_seeded_and_keeps_to_its_time(monkeypatch):
    first, again, other = (op.design(op.URA(2, 5), *SECTOR, seed=seed).arrays for seed in (3, 3, 4))
    assert (first == again).all() and (first != other).any()
    ticks, said = iter(range(10**6)), []
    monkeypatch.setattr(time, "monotonic", lambda: next(ticks))
    hurried = op.design(op.URA(8, 8), *SECTOR, time_budget_s=9, progress=said.append)
    assert not hurried.finished and next(ticks) < 100 and "start 1 of" in said[0]
    assert hurried.min_gain_db == pytest.approx(fair_gains_db(hurried, SECTOR).min(), abs=0.05)
    assert hurried.bound_db > 4.49 and "time ran out" in hurried.recipe


@covers(
    "precoders.designed precoders.designed.{count,feed,shape}",
    "precoders.designed.region.{azimuth_deg,elevation_deg}",
)
def test_a_design_for_a_tilted_panel_its_tables_and_its_plots():
    shaped = {"kind": "designed", "shape": "cosecant-squared", "count": 4, "feed": "split"}
    behind = {
        "kind": "designed",
        "count": 1,
        "region": {"azimuth_deg": [-50, -20], "elevation_deg": [-12, -9]},
    }
    keys = {"array": oracles.PANEL, "region": LOPSIDED, "grid_step_deg": 10}
    result = run("beampattern", "4x6", precoders=["designed", shaped, behind, "golay"], **keys)
    table, designs = result.table, result.tables["designs"]
    grid = oracles.directions(**LOPSIDED, count=120)
    level, ground, _, golay = (
        db(oracles.panel_gain(result.arrays[f"weights_{n}"], *grid)) for n in range(4)
    )
    ground += 2 * db(np.sin(np.radians(grid[1])) / np.sin(np.radians(-4)))
    aside = oracles.panel_gain(
        result.arrays["weights_2"], *oracles.directions(**behind["region"], count=60)
    )
    assert designs["radiated_power_db"] == pytest.approx(table["radiated_power_db"][:3])
    assert designs["min_gain_db"] + designs["radiated_power_db"].clip(0) == pytest.approx(
        [level.min(), ground.min(), db(aside.min())], abs=0.02
    )
    assert golay.min() < level.min()
    assert 0 < (designs["bound_db"] - designs["min_gain_db"])[0] < NEAR_THE_BOUND_DB
    assert table["streams"].tolist() == [2, 4, 1, 2]
    assert op.verify(result.arrays["weights_1"]).feed == "split"
    # Only the first design's bound is about this table's lowest gain.
    np.testing.assert_equal(table["bound_db"], [designs["bound_db"][0], *[np.nan] * 3])
    assert op.plots.gain_cdf(result).lines[-1].get_xdata()[0] == table["bound_db"][0]
    cut_lines = op.plots.pattern_cut(result).lines
    (bound,) = (line for line in cut_lines if line.get_label() == BOUND_LABEL)
    x, y = bound.get_data()
    assert np.degrees(x[[0, -1]]) == pytest.approx([5, 55]) and y[0] == table["bound_db"][0]


@covers("precoders.designed.{goal,time_budget_s}")
def test_a_design_knows_the_faults_that_are_not_random_and_the_channels_sector():
    matrix = np.eye(12) + 0.06 * oracles.random_weights(12, 12)
    faults = {"coupling_matrix": matrix, "dead_antennas": [0, 3]}
    flat = {"kind": "designed", "goal": "flat", "impairments": faults}
    result = run(
        "ber",
        "3x4",
        precoders=[flat, flat | {"time_budget_s": 0}],
        channel={"kind": "sector", **LOPSIDED},
        max_bits=10,
        ebno_db=0,
    )
    designs = result.tables["designs"]
    assert designs["ripple_db"][0] < 0.3 and designs["finished"].tolist() == [True, False]
    gain_db = designs["min_gain_db"][0] + max(0, designs["radiated_power_db"][0])
    # Every user's gain lies between the lowest and the highest, each known to 0.01 dB.
    worst, best = oracles.ber_in_noise(
        "qpsk", gain_db + np.array([-0.01, designs["ripple_db"][0] + 0.01])
    )
    assert best < result.table["ber_theory"][0] < worst
    assert sum("every element keeps one pattern" in note for note in result.notes) == 1


def test_an_interrupted_run_keeps_its_design(tmp_path):
    config = {"study": "ber", "sizes": "2x3", "precoders": "designed", "max_bits": 10, "ebno_db": 0}
    config["figures"] = {"dpi": 30}
    said = []

    def stop(text, done, total):
        if text == "Error rates":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        op.run_study(config, tmp_path, workers=1, progress=stop)
    resumed = op.run_study(config, tmp_path, workers=1, progress=lambda text, *_: said.append(text))
    np.testing.assert_equal(resumed.tables, op.run_study(config, workers=1).tables)
    assert not any(text.startswith("Designing") for text in said)


def test_the_command_saves_what_to_set_at_the_ports(tmp_path, capsys):
    out = str(tmp_path / "w.mat")
    region = ["--azimuth-deg", "-50", "10", "--elevation-deg", "-20", "-5"]
    dead = "--set=array.impairments.dead_antennas=[1, 2]"
    assert main(["design", "3x5", *region, "--feed", "uniform", dead, "-o", out]) == 0
    saved = op.load_weights(out).arrays
    said = float(capsys.readouterr().out.partition("lowest gain of ")[2].split()[0])
    assert said == pytest.approx(fair_gains_db(saved, ((-50, 10), (-20, -5))).min(), abs=0.01)
    assert np.argwhere(abs(saved[0]) < 0.99).tolist() == [[1, 2]]
    (tmp_path / "c.yaml").write_text(
        "study: ber\nsizes: 2x2\nprecoders: [golay, designed, {kind: designed, count: 1, label: B}]"
    )
    assert (
        main(["design", str(tmp_path / "c.yaml")]) == 2 and "--precoder" in capsys.readouterr().err
    )
    assert main(["design", str(tmp_path / "c.yaml"), "--precoder", "B", "-o", out]) == 0
    assert op.load_weights(out).shape == (1, 2, 2)


@pytest.mark.parametrize(
    ("array", "keys", "said"),
    [
        (op.URA(4, 4, element="cosine"), {}, "sends almost nothing toward"),
        (op.URA(4, 4), {"shape": "cosecant-squared"}, "below the horizon"),
        (op.URA(4, 4), {"shape": lambda el: el}, "linear power"),
        (op.URA(4, 4), {"count": 3}, "1, 2 or 4"),
        (op.URA(129, 128), {}, "at most 16,384"),
        (op.URA(64, 64, 9), {}, "too many beamwidths, .* over the limit of 1,048,576"),
    ],
)
def test_refusals(array, keys, said):
    with pytest.raises(op.InputError, match=said):
        op.design(array, **keys)


def test_a_wide_range_in_the_ports_pattern_hides_no_dip():
    panel = op.URA(4, 8, (0.7, 0.5), "tr38901", "3x1", 3, 4)
    beam = op.design(panel, *SECTOR)
    lowest = db(op.beampattern(panel, beam, *oracles.directions(*SECTOR, count=600)).min())
    assert lowest == pytest.approx(beam.min_gain_db, abs=0.03)
    assert beam.bound_db - lowest < NEAR_THE_BOUND_DB
    with pytest.raises(op.InputError, match=r"almost nothing toward .* elevation -2[01]"):
        op.design(op.URA(2, 8, (0.7, 0.5), "isotropic", "6x1", 6), *SECTOR)
