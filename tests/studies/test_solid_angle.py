"""Users and directions count by solid angle. Only toward a pole does that differ from angle."""

import numpy as np
import oracles
import pytest
from config_keys import run
from oracles import db, within_interval
from scipy import optimize

import omniprecode as op

WEIGHTS = np.array([[[1, 0.3], [0.6j, 0]]])  # with no nulls, and no symmetry up or across
TO_THE_POLE = {"azimuth_deg": [-20, 130], "elevation_deg": [10, 90]}
GAINS = oracles.gain(WEIGHTS, 0.5, *oracles.directions(**TO_THE_POLE))
LOWER_HALF = {"kind": "los", "azimuth_deg": 0, "elevation_deg": np.arange(-89, 0, 2)}


def sweep_of_elevations(study, **keys):
    """One cosine element, whose gain is 4 cos(elevation), toward the middles of 2-degree bands."""
    array = {"element": "cosine"}
    return run(study, "1x1", precoders="steered", array=array, channel=LOWER_HALF, **keys)


def swept_gain(percent):
    """The gain that so many users fall below. The sine of their elevation is uniform."""
    depression_deg = np.degrees(np.arcsin(1 - percent / 100))
    middle_of_its_band = 2 * (depression_deg // 2) + 1
    return 4 * np.cos(np.radians(middle_of_its_band))


def test_the_rates_of_a_sweep_of_elevations():
    users = sweep_of_elevations("rate", snr_db=10, trials=1000).tables["users"]
    for column, percent in ("rate_p5", 5), ("rate_median", 50), ("rate_p95", 95):
        assert users[column] == pytest.approx([np.log2(1 + 10 * swept_gain(percent))], rel=1e-4)


def test_the_snr_that_serves_a_sweep_of_elevations():
    served = sweep_of_elevations("detection", snr_db=10, max_trials=1).tables["served"]
    energy = optimize.brentq(lambda energy: oracles.missed(energy, filters=1) - 0.01, 1, 100)
    assert served["snr_db"] == pytest.approx([db(energy / swept_gain(5))], abs=0.003)


def test_the_ebno_that_serves_a_sweep_of_elevations():
    served = sweep_of_elevations("ber", ebno_db=0, max_bits=2).tables["served"]
    expected = oracles.qpsk_ebno_for(1e-3) - db(swept_gain(5))
    assert served["ebno_db"] == pytest.approx([expected], abs=0.003)


def test_the_rates_of_a_sector():
    sector = {"kind": "sector", **TO_THE_POLE}
    result = run("rate", "2x2", precoders=WEIGHTS, channel=sector, snr_db=0, outage=0.3)
    rates = np.log2(1 + GAINS)
    for name, exact in ("ergodic_rate", rates.mean()), ("outage_rate", np.percentile(rates, 30)):
        assert result.table[f"{name}_theory"] == pytest.approx([exact], rel=0.004)
        assert within_interval(result.table, exact, name, relative_width=0.06)
    percentiles = result.arrays["rate_percentiles_0"]  # in steps of half a per cent
    assert percentiles[[20, 100, 180]] == pytest.approx(
        np.percentile(rates, [10, 50, 90]), rel=0.01
    )


def test_the_misses_of_a_sector():
    exact = op.exact_miss(op.URA(2, 2), WEIGHTS, 12, op.SectorOfUsers(*TO_THE_POLE.values()))
    assert exact == pytest.approx(oracles.missed(10**1.2 * GAINS, filters=1).mean(), rel=0.004)


def test_the_power_that_enters_a_region():
    metrics = op.pattern_metrics(op.URA(2, 2), WEIGHTS, **TO_THE_POLE)
    share_of_sphere = 150 / 360 * (1 - np.sin(np.radians(10))) / 2
    expected = share_of_sphere * GAINS.mean() / oracles.radiated(WEIGHTS, 0.5)
    assert metrics.power_in_region == pytest.approx(expected, rel=0.002)


def test_the_statistics_of_transmitters_with_random_faults():
    keys = {"region": TO_THE_POLE, "sweep": {"gain_error_db": 1e-6}, "trials": 2}
    table = run("impairments", "2x2", precoders=WEIGHTS, **keys).table
    assert table["rms_ripple"] == pytest.approx([GAINS.std() / GAINS.mean()], rel=0.004)
    assert table["p5_gain_db"] == pytest.approx([db(np.percentile(GAINS, 5))], abs=0.05)


def test_the_closed_form_of_the_ripple():
    """To first order, each antenna's gain error adds its own ripple, so their variances add."""
    pair, error_db = op.golay_set("4x2").arrays, 0.01
    keys = {"region": TO_THE_POLE, "sweep": {"gain_error_db": error_db}, "trials": 1}
    table = run("impairments", "4x2", precoders="golay", **keys).table
    toward = oracles.directions(**TO_THE_POLE, count=100)
    variance = 0
    for one_antenna in np.eye(8).reshape(8, 4, 2):
        variance += oracles.gain(pair * 10 ** (error_db * one_antenna / 20), 0.5, *toward).var()
    assert table["rms_ripple_theory"] == pytest.approx([variance**0.5], rel=0.004)
