"""No study credits a precoder with power that it was never fed, or a beam with a false aim."""

import re
from pathlib import Path

import numpy as np
import oracles
import pytest
from config_keys import run
from oracles import db

import omniprecode as op
from omniprecode.antenna.response import response_of
from omniprecode.plots.levels import BOUND_LABEL
from omniprecode.precoders.designer.problem import SweepProblem

ROOT = Path(__file__).parents[2]
SECTOR = {"azimuth_deg": [-60, 60], "elevation_deg": [-30, 0]}
DENSE = {"spacing": 0.05}
# So close together, two antennas in phase act as one, but the formula gives them nearly 3 dBi.
CLOSE_PAIR = {"weights": [[1, 1]], "label": "Close pair"}
EXCESS_DB = db(1 + np.sinc(0.1))
EVERYWHERE = {"kind": "sector", "azimuth_deg": [-180, 180], "elevation_deg": [-90, 90]}
BUDGETS = {
    "beampattern": {"grid_step_deg": 30},
    "ber": {"max_bits": 10, "ebno_db": 0},
    "rate": {"trials": 1000, "snr_db": 10, "channel": EVERYWHERE},
    "detection": {"max_trials": 10, "snr_db": 10, "channel": EVERYWHERE},
    "impairments": {"trials": 1, "sweep": {"phase_error_deg": 1}},
    "link": {"max_blocks": 1, "ebno_db": 0, "drops": 0, "channel": "los"},
    "coverage": {"rays": 1e4},
}
NEEDS = {"link": pytest.mark.sionna, "coverage": pytest.mark.ray_tracing}


def compare(study, **keys):
    """Beside one antenna, which is flat at 0 dBi."""
    flat = {"weights": [[1, 0]], "label": "Flat"}
    return run(study, "1x2", array=DENSE, precoders=[CLOSE_PAIR, flat], **BUDGETS[study] | keys)


@pytest.mark.parametrize("study", [pytest.param(s, marks=NEEDS.get(s, ())) for s in BUDGETS])
def test_every_study_says_by_how_much(study):
    result = compare(study)
    assert f"{EXCESS_DB:.1f} dB of excess power" in result.verdict
    (note,) = (note for note in result.notes if "exceeds the power fed" in note)
    assert f"for Close pair at 1x2 by {EXCESS_DB:.2f} dB." in note


def test_the_pattern_verdict_takes_the_excess_off_and_the_table_keeps_the_formula():
    keys = {"array": {"spacing": 0.2}, "grid_step_deg": 30}
    result = run("beampattern", "1x2", precoders=[CLOSE_PAIR, "golay"], **keys)
    excess = db(1 + np.sinc(0.4))
    floor = db(1 + np.cos(0.4 * np.pi * 0.95))  # the sine across the array is uniform
    assert result.table["p5_gain_db"] == pytest.approx([floor, 0], abs=0.01) and floor > 1
    assert result.summary["radiated_power_db"] == pytest.approx([excess, 0], abs=1e-9)
    assert f"at 0.0 dBi (flat). Next is Close pair, at {floor - excess:.1f} dBi" in result.verdict
    assert f"without {excess:.1f} dB of excess power" in result.verdict


def test_the_rate_and_detection_verdicts_take_it_off():
    floor = (1 + np.cos(0.1 * np.pi * 0.95)) / (1 + np.sinc(0.1))
    rates = compare("rate")
    assert rates.table["outage_rate_theory"][0] > np.log2(11) + 0.5
    assert (
        f"at 3.46 bit/s/Hz. Next is Close pair, at {np.log2(1 + 10 * floor):.2f} bit/s/Hz (w"
        in (rates.verdict)
    )
    result = compare("detection")
    close, flat = result.tables["served"]["snr_db"]
    assert close == pytest.approx(flat - db(floor) - EXCESS_DB, abs=0.01)
    assert "Close pair (2 slots, without 3.0 dB of excess power) and Flat" in result.verdict
    assert f"tie for best, at {flat - db(floor):.1f} dB" in result.verdict


def test_scatter_has_no_direction_and_so_no_excess_to_take_off(few_users):
    assert "excess" not in compare("rate", channel="rayleigh").verdict
    rician = compare("rate", channel=EVERYWHERE | {"k_factor_db": db(3)})
    assert f"without {db(1 + 0.75 * np.sinc(0.1)):.1f} dB" in rician.verdict


@pytest.mark.ray_tracing
def test_the_coverage_verdict_takes_it_off():
    result = compare("coverage")
    fair = result.table["power_p5_dbm"][0] - EXCESS_DB
    assert f"at {fair:.1f} dBm" in result.verdict and "without 3.0 dB" in result.verdict


def test_a_swept_fault_that_raises_the_power_is_named():
    keys = {"array": {"spacing": 0.1}, "precoders": [np.array([[1, 1j]]) ** 0.75]}
    notes = run("impairments", "1x2", sweep={"phase_bits": [1, 8]}, **keys).notes
    assert f"with phase_bits 1 by {db(1 + np.sinc(0.2)):.2f} dB" in notes[-1]


def test_over_the_sphere_golay_is_first_or_level():
    config = op.load_config(ROOT / "configs/which_sphere.yaml", ["max_trials=10", "snr_db=10"])
    result = op.run_study(config, workers=1)
    assert result.verdict.startswith("Golay (3 slots) and Designed pair (3 slots) tie for best")
    assert result.tables["designs"]["bound_db"].tolist() == [0, 0]


@pytest.mark.parametrize(("count", "spacing"), [(4, 0.2), (16, 0.15)])
def test_a_chirp_takes_the_rate_that_is_best_at_the_power_fed(count, spacing):
    """Among all chirps on a line, by the mean of 1 / gain over the sphere."""
    places, sines = spacing * (np.arange(count) - (count - 1) / 2), np.linspace(-1, 1, 801)

    def weakness(weights):
        gains = abs(np.exp(2j * np.pi * np.outer(sines, places)) @ weights) ** 2 / count
        return db(np.mean(1 / (gains + 0.05)) * max(1, gains.mean()))

    rates = np.linspace(0, 2, 41) / (count * spacing)
    best = min(weakness(np.exp(-2j * np.pi * rate * places**2)) for rate in rates)
    # The two sample the sines differently, which moves a mean by a few per cent.
    assert weakness(op.precoders.chirp(op.URA(1, count, spacing))[0, 0]) < best + 0.1


def fair_best_beam(beams, spacing, *angles):
    """Each beam is turned down, by itself, to the power that it is fed."""
    excesses = [max(1, oracles.radiated(beam[None], spacing)) for beam in beams]
    return (abs(oracles.fields(np.asarray(beams), spacing, *angles).T) ** 2 / excesses).max(axis=-1)


@pytest.mark.search
@pytest.mark.parametrize(("size", "spacing"), [((4, 4), 0.2), ((2, 2), 0.25), ((1, 12), 0.25)])
def test_a_sweep_gains_nothing_by_letting_one_beam_excuse_another(size, spacing):
    """Two of its four beams may not go idle, so that the others can radiate their share too."""
    sweep = op.precoders.beam_sweep(op.URA(*size, spacing), 4)
    powers = [oracles.radiated(beam[None], spacing) for beam in sweep]
    gains = fair_best_beam(sweep.arrays, spacing, *oracles.scattered(20_000))
    # A flat set of four, sent in turn, would keep at least a quarter of 0 dBi.
    assert 1 / 4 < np.percentile(gains, 5) < 1 / 0.95 and min(powers) > 1 / 4


def test_the_sweeps_gradient_is_that_of_its_cost():
    array, region = op.URA(2, 3, 0.25), ((-50, 20), (-30, 10))
    samples = response_of(array).samples(op.Region(*region), 4)
    factors = np.ones(samples.azimuth_deg.size, np.float32)
    problem = SweepProblem(response_of(array), samples, factors)
    beams = np.exp(0.5j * oracles.random_weights(2, 2, 3).real)
    step = 1e-3 * oracles.random_weights(2, 2, 3, seed=1)
    rise = problem.smoothed(beams + step, 8)[0] - problem.smoothed(beams - step, 8)[0]
    # Costs are summed in single precision, which leaves about 1e-6 of their difference in doubt.
    assert rise == pytest.approx(2 * np.vdot(problem.smoothed(beams, 8)[1], step).real, abs=2e-5)


@pytest.mark.parametrize("azimuth_deg", [0, 90])
def test_each_beam_of_a_sweep_answers_for_its_own_excess(azimuth_deg):
    """Together, the two radiate just what they are fed. Only the first, at boresight, has more."""
    sweep = op.precoders.BeamSweep([[[1, 1]], [[1, -1]]])
    keys = {"channel": {"azimuth_deg": azimuth_deg}, "snr_db": 10, "trials": 1000}
    result = run("rate", "1x2", array={"spacing": 0.4}, precoders=[sweep], **keys)
    assert f"best beam at 1x2, in one of its slots, by {db(1 + np.sinc(0.8)):.2f} dB" in " ".join(
        result.notes
    )
    fair = fair_best_beam(sweep.arrays, 0.4, azimuth_deg, 0)
    assert f"gives {np.log2(1 + 2 * 10 * fair) / 2:.2f} bit/s/Hz (" in result.verdict
    assert ("excess" in result.verdict) == (azimuth_deg == 0)


def bounds_drawn(result, **which):
    lines = op.plots.gain_cdf(result, **which).lines
    return [line.get_xdata()[0] for line in lines if line.get_label() == BOUND_LABEL]


def test_a_bound_is_drawn_only_over_precoders_that_it_binds():
    dead = {"impairments": {"dead_antennas": [[0, 0], [1, 3]]}}
    precoders = [{"kind": "designed", "label": "D", **dead}, "golay", {"kind": "chirp", **dead}]
    result = run("beampattern", "2x4", precoders=precoders, region=SECTOR, grid_step_deg=30)
    bound = result.table["bound_db"][0]
    assert "No precoder with the same dead antennas can pass" in result.notes[0]
    assert bounds_drawn(result) == bounds_drawn(result, precoder="Golay") == []
    assert bounds_drawn(result, precoder="D") == [bound]
    assert bounds_drawn(result, precoder="Chirp, impaired") == [bound]


def test_a_bound_is_not_drawn_under_a_pattern_with_excess_power():
    keys = {"array": DENSE, "grid_step_deg": 30}
    result = run("beampattern", "1x2", precoders=["designed", CLOSE_PAIR], **keys)
    assert bounds_drawn(result) == [] and bounds_drawn(result, precoder="Designed") == [0]


def aim_note(size, array, kind="steered", **angles):
    beam = {"kind": kind, **angles}
    notes = run("ber", size, array=array, precoders=[beam], max_bits=10, ebno_db=0).notes
    return " ".join(note for note in notes if "the beam asked for" in note)


def test_a_beam_outside_its_subarrays_pattern():
    panel = {"element": "tr38901", "spacing": [0.7, 0.5], "subarray": "3x1"}
    assert "elevation -25 has 6.2 dBi, and peaks at azimuth +0.0, elevation +2.9 with 24.6 dBi" in (
        aim_note("4x4", panel, elevation_deg=-25)
    )


def test_a_stronger_grating_lobe():
    panel = {"element": "tr38901", "spacing": 0.9}
    note = aim_note("1x8", panel, azimuth_deg=45)
    assert re.search(r"azimuth -23\.\d, .* grating lobe, 4\.2 dB above", note)
    assert not aim_note("1x8", panel, azimuth_deg=20)  # its grating lobe is the weaker


@pytest.mark.parametrize("toward", [(70, -10), (150, -12), (-30, 15)])
def test_the_peak_that_a_note_names_is_the_peak_of_a_direct_sum(toward):
    note = aim_note("2x3", oracles.PANEL, azimuth_deg=toward[0], elevation_deg=toward[1])
    *peak, gain_db = map(
        float, re.search(r"peaks at \S+ (\S+), \S+ (\S+) with (\S+)", note).groups()
    )
    weights = op.precoders.steered(op.URA(2, 3, (2.1, 0.5), downtilt_deg=8), *toward)
    everywhere = oracles.panel_gain(weights, np.arange(-180, 180), np.arange(-90, 91)[:, None])
    found = db(oracles.panel_gain(weights, *peak))
    assert found == pytest.approx(gain_db, abs=0.06) and found > db(everywhere.max()) - 0.01


def test_a_sector_beam_gets_the_note_too():
    note = aim_note("2x4", {"element": "tr38901"}, "sector", azimuth_deg=60)
    gain = oracles.gain(oracles.beam((1, 2), 0.5, 60, 0), 0.5, 60, 0, "tr38901")  # its subarray's
    assert f"has {db(gain):.1f} dBi" in note and "pattern pulls it" in note
