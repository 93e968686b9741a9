"""Designs under ceilings and over a band, judged by direct sums on a fine grid.

Each threshold is a theorem, a promise of the manual's, or a distance from another program's figure.
"""

import logging
import time

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from oracles import db
from ports import direct_fields, ideal_patterns, places

import omniprecode as op
from omniprecode.cli import main
from omniprecode.precoders.designer import stages
from omniprecode.precoders.designer.bound import Pencil
from omniprecode.precoders.designer.request import Request

SECTOR = (-60, 60), (-30, 0)
LOPSIDED = {"azimuth_deg": [15, 55], "elevation_deg": [-25, -5]}
NEIGHBOUR = {"azimuth_deg": [-60, -15], "elevation_deg": [-30, 10]}
TOLERANCE_DB = 0.05  # promised for every ceiling
NEAR_DB = 0.15  # the target under ceilings, beside the best that is known
SMALL = {"grid_step_deg": 30, "details": False}


def gains_db(weights, angles, spacing=0.5, bandwidth=0):
    """Toward the angles, at each of nine frequencies if there is a band."""
    weights = np.asarray(weights)
    z, y = -places(weights.shape[1], spacing), places(weights.shape[2], spacing)
    ratios = np.unique(1 + bandwidth * np.linspace(-0.5, 0.5, 9))
    return db([(np.abs(direct_fields(weights, z * r, y * r, *angles)) ** 2).sum(0) for r in ratios])


def fair_lowest_db(weights, angles, spacing=0.5, bandwidth=0):
    """Each frequency answers for its own excess of radiated power."""
    ratios = np.unique(1 + bandwidth * np.linspace(-0.5, 0.5, 9))
    return min(
        gains_db(weights, angles, step).min() - db(max(1, oracles.radiated(weights, step)))
        for step in spacing * ratios
    )


def sky(above_deg, ceiling_db):
    return op.KeepOut(op.Region(elevation_deg=(above_deg, 90)), ceiling_db)


@pytest.mark.parametrize(
    ("side", "above_deg", "ceiling_db", "target_db", "reached_db", "bound_db"),
    [
        pytest.param(8, 15, -10, 4.43 - NEAR_DB, 4.43, 4.61, marks=pytest.mark.search),
        (16, 8, -15, 5.32 - NEAR_DB, 5.32, 5.64),
        (8, 10, -15, 2.7, 2.94, 4.52),
    ],
)
def test_a_sector_under_the_sky(side, above_deg, ceiling_db, target_db, reached_db, bound_db):
    """Another program's search reached so much, and proved such a bound."""
    beam = op.design(op.URA(side, side), *SECTOR, keep_out=[sky(above_deg, ceiling_db)])
    highest_db = gains_db(beam, oracles.directions((-90, 90), (above_deg, 90), 300)).max()
    assert beam.keeps_ceilings and highest_db <= ceiling_db + TOLERANCE_DB
    assert beam.keep_out_gain_db == pytest.approx([highest_db], abs=0.02)
    lowest_db = fair_lowest_db(beam, oracles.directions(*SECTOR, 300))
    assert beam.min_gain_db == pytest.approx(lowest_db, abs=0.02) and lowest_db >= target_db
    assert reached_db <= beam.bound_db <= bound_db + 0.1
    np.testing.assert_allclose((np.abs(beam.arrays) ** 2).sum(axis=0), 1)
    assert "It keeps the ceiling" in beam.recipe and "that keeps the ceilings" in beam.recipe


def test_a_narrow_sector_over_a_band(caplog):
    """Another program's search reached 12.61 dBi, and proved a bound of 12.86."""
    region = (30, 55), (-15, 0)
    with caplog.at_level(logging.WARNING):
        beam = op.design(op.URA(16, 16), *region, fractional_bandwidth=0.1)
    lowest_db = fair_lowest_db(beam, oracles.directions(*region, 100), bandwidth=0.1)
    assert beam.min_gain_db == pytest.approx(lowest_db, abs=0.02) and lowest_db >= 12.61 - 0.1
    assert 12.61 <= beam.bound_db <= 12.86 + 0.1
    assert beam.radiated_power_db == pytest.approx(db(oracles.radiated(beam, 0.5)), abs=1e-3)
    # The spacing is closest at the band's lower edge, where the formula's excess is the greatest.
    excess_db = db(oracles.radiated(beam, 0.5 * 0.95))
    assert f"of up to {excess_db:.2f} dB, is taken off" in beam.recipe and not caplog.text


@pytest.mark.search
def test_the_bound_prices_each_frequencys_own_power():
    """Two close antennas in phase have a gain of 2 and radiate 1 + sinc(2 d). Nothing is better.

    That is most at the band's lower edge, where d is 0.24 wavelengths.
    """
    beam = op.design(op.URA(1, 2, 0.3), (0, 0), (0, 0), count=1, fractional_bandwidth=0.4)
    best_db = db(2 / (1 + np.sinc(0.48)))
    assert beam.min_gain_db == pytest.approx(best_db, abs=0.005)
    assert best_db <= beam.bound_db < best_db + 0.03


def test_the_bound_allows_for_a_ceiling():
    """Two antennas, whose gains toward u and u + 1/2 are 1 + cos(x) and 1 + sin(x) at the best."""
    ceiling = op.KeepOut(op.Region(u=(0.5, 0.5), v=(0, 0)), db(0.2))
    beam = op.design(op.URA(1, 2), (0, 0), (0, 0), count=1, keep_out=[ceiling])
    assert beam.bound_db == pytest.approx(db(1.6), abs=0.03) and beam.bound_db >= db(1.6)
    assert beam.min_gain_db == pytest.approx(db(1.6), abs=NEAR_DB)


def test_an_impossible_ceiling_is_proved_so(caplog):
    """Amplifiers at full power must radiate somewhere."""
    with caplog.at_level(logging.WARNING):
        beam = op.design(op.URA(2, 3), *SECTOR, keep_out=[op.KeepOut(op.Region(), -10)])
    highest_db = gains_db(beam, oracles.directions()).max()
    assert not beam.keeps_ceilings and "over a ceiling" in repr(beam)
    assert beam.keep_out_gain_db == pytest.approx([highest_db], abs=0.02)
    for text in beam.recipe, caplog.text:
        assert "could not keep" in text and f"reaches {beam.keep_out_gain_db[0]:z.2f} dBi" in text
        assert "The bound proves that impossible" in text
    proved_db = float(beam.recipe.split("by at least ")[1].split()[0])
    assert 0 < proved_db <= highest_db + 10


def test_a_ceiling_that_only_the_search_misses_is_not_called_impossible():
    """Two antennas can put a null at 20 degrees, but not with phases of 0 and 180 alone."""
    null = op.KeepOut(op.Region((20, 20), (0, 0)), -20)
    faults = op.Impairments(phase_bits=1)
    beam = op.design(op.URA(1, 2), (-50, -40), (0, 0), count=1, keep_out=[null], impairments=faults)
    assert not beam.keeps_ceilings and "No proof was found" in beam.recipe
    assert beam.keep_out_gain_db == pytest.approx(gains_db(beam, (20, 0)), abs=0.01)


@pytest.mark.parametrize("azimuths", [(0, 40), (140, 180)], ids=["overlap", "mirror image"])
def test_a_ceiling_on_the_region_itself_is_proved_to_bind_it(azimuths):
    keep_out = op.KeepOut(op.Region(azimuths, (-10, 0)), -6)
    beam = op.design(op.URA(2, 4), **LOPSIDED, keep_out=[keep_out])
    assert beam.min_gain_db <= beam.bound_db <= -6 + 2 * TOLERANCE_DB
    assert "impossible to cover the region much above the ceiling" in beam.recipe


@pytest.mark.parametrize(
    ("spacing", "outside", "bandwidth"),
    [(0.7, (-1, -0.7), 0), (0.5, (0.76, 1), 0.1)],
    ids=["grating lobe", "squint"],
)
def test_so_is_one_that_meets_it_unseen(spacing, outside, bandwidth):
    """0.6 - 1 / 0.7 lies in the first, and 0.7 x 1.05 is over 0.76 x 0.95."""
    limits = {"keep_out": [op.KeepOut(op.Region(u=outside, v=(0, 0)), -10)]}
    region = op.Region(u=(0.3, 0.7), v=(0, 0))
    beam = op.design(
        op.URA(1, 12, spacing), region=region, fractional_bandwidth=bandwidth, **limits
    )
    assert "impossible to cover the region much above the ceiling" in beam.recipe


def test_a_design_says_that_random_errors_are_not_in_its_figures():
    beam = op.design(op.URA(1, 2), *SECTOR, impairments=op.Impairments(phase_error_deg=20))
    assert "before any random errors" in beam.recipe


@pytest.mark.search
@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    size=st.tuples(st.integers(1, 3), st.integers(2, 5)),
    spacing=st.floats(0.35, 0.7),
    corner=st.tuples(st.floats(-0.7, 0.2), st.floats(-0.6, 0)),
    in_sines=st.booleans(),
    ceiling_db=st.none() | st.floats(-12, 0),
    bandwidth=st.sampled_from([0, 0.15]),
    feed=st.sampled_from(["balanced", "uniform", "split"]),
    faults=st.sampled_from(
        [{}, {"dead_antennas": [[0, 1]]}, {"phase_bits": 4}, {"coupling_db": -18}]
    ),
    seed=st.integers(0, 99),
)
def test_no_design_passes_its_bound_and_its_figures_are_true(
    monkeypatch, size, spacing, corner, in_sines, ceiling_db, bandwidth, feed, faults, seed
):
    monkeypatch.setattr("omniprecode.precoders.designer.stages._MOST_STARTS", 1)
    array, impairments = op.URA(*size, spacing), op.Impairments(**faults)
    if feed == "split" and size == (1, 2):
        feed = "uniform"  # one live antenna cannot be split
    ends = np.array(corner)[:, None] + [0, 0.3]
    region, angles = op.Region(*60 * ends), oracles.directions(*60 * ends, 60)
    if in_sines:
        region, angles = op.Region(u=ends[0], v=ends[1]), oracles.sine_grid(*ends, 60)
    outside = (50, 80), (10, 40)
    keep_out = [] if ceiling_db is None else [op.KeepOut(op.Region(*outside), ceiling_db)]
    limits = {"keep_out": keep_out, "fractional_bandwidth": bandwidth, "impairments": impairments}
    beam = op.design(array, region=region, feed=feed, seed=seed, **limits)

    def figures(weights):
        """The lowest gain, and the highest outside. Coupling changes with the spacing."""
        lowest_db, highest_db = np.inf, -np.inf
        for step in np.unique(spacing * (1 + bandwidth * np.linspace(-0.5, 0.5, 9))):
            sent = impairments.apply(op.URA(*size, step), weights)
            lowest_db = min(lowest_db, fair_lowest_db(sent, angles, step))
            highest_db = max(
                highest_db, gains_db(sent, oracles.directions(*outside, 60), step).max()
            )
        return lowest_db, highest_db

    lowest_db, highest_db = figures(beam.arrays)
    assert (
        beam.min_gain_db == pytest.approx(lowest_db, abs=0.03) and lowest_db <= beam.bound_db + 0.03
    )
    assert beam.min_gain_db <= beam.bound_db
    if keep_out:
        assert beam.keep_out_gain_db == pytest.approx([highest_db], abs=0.03)
        assert beam.keeps_ceilings == (beam.keep_out_gain_db[0] <= ceiling_db + TOLERANCE_DB)
        assert beam.keeps_ceilings != ("could not keep" in beam.recipe)
    else:  # nor does a rival of any amplitudes pass the bound
        rival = beam.arrays + 0.1 * oracles.random_weights(*beam.arrays.shape, seed=seed)
        assert figures(rival)[0] <= beam.bound_db + 0.03


@pytest.mark.parametrize("taper", [[1, 1, 1, 1, 1, 1], [1, 2, 3, 3, 2, 1], [1, 3, 5, 5, 3, 1]])
def test_no_rival_that_keeps_a_ceiling_passes_the_bound(taper):
    """The ceiling is the rival's own highest gain there, so the rival keeps it, and only just."""
    inside, outside = ((25, 35), (0, 0)), ((-60, -10), (0, 0))
    rival = np.reshape(oracles.beam((1, 6), 0.5, 30, 0) * taper, (1, 1, 6))
    ceiling = op.KeepOut(op.Region(*outside), gains_db(rival, oracles.directions(*outside)).max())
    beam = op.design(op.URA(1, 6), *inside, count=1, keep_out=[ceiling])
    assert fair_lowest_db(rival, oracles.directions(*inside)) <= beam.bound_db <= db(6) + 0.001


@pytest.mark.search
@pytest.mark.parametrize("kind", ["panels", "port patterns", "flat"])
def test_ceilings_on_real_arrays(kind):
    array = op.URA(2, 6, (0.6, 0.5), panels=(1, 2), panel_spacing=(1.2, 1.8))
    z, y = -places(2, 0.6), places(6, 0.5, 2, 1.8)
    if kind == "port patterns":
        array = op.URA(2, 6, (0.6, 0.5), port_patterns=ideal_patterns(array, step=6))
    keep_out = [op.KeepOut(op.Region(**NEIGHBOUR), -4)]
    beam = op.design(
        array, **LOPSIDED, keep_out=keep_out, goal="flat" if kind == "flat" else "floor"
    )
    inside_db, outside_db = (
        db((np.abs(direct_fields(beam.arrays, z, y, *oracles.directions(**ends))) ** 2).sum(0))
        for ends in (LOPSIDED, NEIGHBOUR)
    )
    assert outside_db.max() <= -4 + TOLERANCE_DB
    assert beam.ripple_db == pytest.approx(np.ptp(inside_db), abs=0.02)
    excess_db = max(0, beam.radiated_power_db)
    assert beam.min_gain_db == pytest.approx(inside_db.min() - excess_db, abs=0.02)


@covers("precoders.designed.fractional_bandwidth")
def test_a_design_takes_the_studys_limits_unless_it_has_its_own():
    own = {"kind": "designed", "label": "Own", "keep_out": [], "fractional_bandwidth": 0}
    keys = {"keep_out": NEIGHBOUR | {"max_gain_db": -10}, "fractional_bandwidth": 0.3}
    result = run(
        "beampattern", "2x6", precoders=["designed", own], region=LOPSIDED, **keys, **SMALL
    )
    taken, free = (result.arrays[f"weights_{row}"] for row in range(2))
    inside, outside = (oracles.directions(**ends, count=80) for ends in (LOPSIDED, NEIGHBOUR))
    assert gains_db(taken, outside, bandwidth=0.3).max() <= -10 + TOLERANCE_DB
    assert gains_db(free, outside, bandwidth=0.3).max() > -10 + TOLERANCE_DB
    expected = fair_lowest_db(taken, inside, bandwidth=0.3), fair_lowest_db(free, inside)
    assert result.tables["designs"]["min_gain_db"] == pytest.approx(expected, abs=0.02)
    assert np.isfinite(result.table["bound_db"]).tolist() == [True, False]
    assert result.verdict.startswith("Designed gives") and "dB: Own. " in result.verdict


def test_a_designs_own_ceiling_judges_its_rivals():
    design = {"kind": "designed", "keep_out": NEIGHBOUR | {"max_gain_db": -8}}
    result = run("beampattern", "2x4", precoders=["golay", design], region=LOPSIDED, **SMALL)
    assert "a keep-out ceiling, by up to 8.0 dB: Golay. " in result.verdict


def test_the_command_takes_sines_ceilings_and_a_band(tmp_path, capsys):
    line = f"design 2x6 --u 0.3 0.7 --v -0.4 -0.1 --fractional-bandwidth 0.3 -o {tmp_path}/w.npz"
    keep_out = "azimuth_deg: [-60, -15], elevation_deg: [-30, 10], max_gain_db: -10"
    assert main([*line.split(), "--keep-out", keep_out]) == 0
    weights, printed = (
        op.load_weights(tmp_path / "w.npz"),
        " ".join(capsys.readouterr().out.split()),
    )
    highest_db = gains_db(weights, oracles.directions(**NEIGHBOUR), bandwidth=0.3).max()
    assert highest_db <= -10 + TOLERANCE_DB
    lowest_db = fair_lowest_db(weights, oracles.sine_grid((0.3, 0.7), (-0.4, -0.1)), bandwidth=0.3)
    assert float(printed.split("lowest gain of ")[1].split()[0]) == pytest.approx(
        lowest_db, abs=0.02
    )
    assert main(["design", "2x6", "--keep-out", "15 90 -10"]) == 2
    assert "max_gain_db: -10" in capsys.readouterr().err


@pytest.mark.search
@pytest.mark.parametrize("bits", [None, 1])
@pytest.mark.parametrize("when", ["start 1", "refining", "looking for a proof", "proving"])
def test_after_its_time_a_design_is_only_measured(monkeypatch, caplog, when, bits):
    """The clock stands still until the progress names a stage, and is then past the budget."""
    late, work = [], []
    monkeypatch.setattr(time, "monotonic", lambda: 1e9 * any(late))
    monkeypatch.setattr(stages, "_MOST_STARTS", 2)
    monkeypatch.setattr(stages, "_MOST_ROUNDS", 1)
    monkeypatch.setattr(stages, "_QUANTISED_ROUNDS", 1)

    def counted(owner, name):
        def call(*arguments, **keys):
            work.extend([name] * any(late))
            return original(*arguments, **keys)

        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, call)

    counted(stages, "judge"), counted(Request, "problem"), counted(Pencil, "largest_eigenvalue")
    limits = {"keep_out": [sky(10, -30)], "impairments": op.Impairments(phase_bits=bits)}
    with caplog.at_level(logging.WARNING):
        beam = op.design(
            op.URA(2, 3), **LOPSIDED, **limits, progress=lambda text: late.append(when in text)
        )
    assert set(work) <= {"judge", "problem"} and work.count("judge") <= 1
    assert work.count("problem") <= (when == "refining")  # which is the step under way
    assert not beam.finished and "time ran out" in caplog.text and "seed" not in caplog.text
    assert beam.min_gain_db == pytest.approx(
        fair_lowest_db(beam, oracles.directions(**LOPSIDED, count=80)), abs=0.1
    )
    assert beam.min_gain_db <= beam.bound_db <= db(6) + 0.001
    assert bits is None or np.abs(beam.arrays.imag).max() < 1e-12


def test_a_bound_with_no_time_is_true_and_running_out_is_warned_of(caplog):
    """Toward one direction the best is the number of antennas, and there is no solid angle."""
    with caplog.at_level(logging.WARNING):
        beam = op.design(op.URA(3, 5), (20, 20), (-10, -10), time_budget_s=0)
    assert db(15) <= beam.bound_db < db(15) + 0.01 and "time ran out" in caplog.text
