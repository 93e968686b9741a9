"""The rivals at their best: Zadoff-Chu with a code, the chirp, and the beam sweep."""

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from oracles import db, within_interval
from scipy import special

import omniprecode as op
from omniprecode.antenna.response import response_of
from omniprecode.precoders import BeamSweep, beam_sweep
from omniprecode.precoders.broad import tiles
from omniprecode.precoders.sweeps import layouts

REGION = {"azimuth_deg": [5, 55], "elevation_deg": [-25, 0]}
ORTHOGONAL = np.fft.fft(np.eye(3))[:, None]  # three beams of a 1x3 array


def beams_db(weights, *angles):
    return db(np.abs(oracles.fields(np.asarray(weights), 0.5, *angles)) ** 2)


@covers("precoders.zadoff-chu.count")
@pytest.mark.parametrize(("size", "count"), [("8x8", 2), ("3x5", 4), ("1x7", 2)])
def test_zadoff_chu_with_a_code_equals_golay_in_rayleigh_fading(size, count):
    table = run(
        "ber", size, precoders={"kind": "zadoff-chu", "count": count}, channel="rayleigh", ebno_db=6
    ).table
    exact = oracles.qpsk_in_rayleigh(6, count)
    assert table["ber_theory"] == pytest.approx([exact]) and within_interval(table, exact)


def test_the_second_zadoff_chu_stream_is_the_flattest_cyclic_shift():
    first, second = op.precoders.zadoff_chu(op.URA(4, 6), count=2)
    shifts = [np.roll(first, shift, (0, 1)) for shift in np.ndindex(4, 6)]

    def spread(other):
        return (abs(np.fft.fft2([first, other], (16, 24))) ** 2).sum(axis=0).std()

    assert any(abs(np.vdot(shifted, second)) == pytest.approx(24) for shifted in shifts[1:])
    assert spread(second) == pytest.approx(min(map(spread, shifts[1:])))


@covers("precoders.chirp precoders.chirp.region.{azimuth_deg,elevation_deg}")
def test_a_chirp_is_a_quadratic_phase_that_fills_its_region():
    result = run(
        "beampattern", "12x20", precoders={"kind": "chirp", "region": REGION}, grid_step_deg=30
    )
    weights = result.arrays["weights_0"]
    for axis in (1, 2):
        assert np.diff(np.unwrap(np.angle(weights), axis=axis), 3, axis) == pytest.approx(
            0, abs=1e-9
        )
    gains = beams_db(weights, *oracles.directions(**REGION, count=60))
    # All of the power, spread evenly over the region's 0.73 x 0.42 in sines, would give 11.1 dB.
    # A chirp's rate is picked from a list, and not searched for, so every machine gives the same.
    assert np.percentile(gains, 5) > 4 and 9 < db(np.mean(10 ** (gains / 10))) < 11.5
    assert np.ptp(abs(weights)) < 1e-12


@covers(
    "precoders.beam-sweep precoders.combining precoders.beam-sweep.beams",
    "precoders.beam-sweep.region.{azimuth_deg,elevation_deg}",
)
@pytest.mark.search
def test_a_sweep_tiles_its_region_and_pays_for_its_slots():
    sweep = {"kind": "beam-sweep", "beams": 4, "region": REGION}
    keys = {"region": REGION, "grid_step_deg": 10, "amplifier_dbm": 0}
    result = run("beampattern", "6x10", precoders=[sweep, sweep | {"combining": "all"}], **keys)
    table, weights = result.table, result.arrays["weights_0"]
    each = beams_db(weights, *oracles.directions(**REGION, count=100))
    best, combined = each.max(axis=0), db((10 ** (each / 10)).sum(axis=0))
    assert table["p5_gain_db"] == pytest.approx(np.percentile([best, combined], 5, (1, 2)), abs=0.1)
    assert set(each.argmax(axis=0).flat) == {0, 1, 2, 3}
    assert table["eirp_dbm"][0] == pytest.approx(db(60) + best.max() + db(4), abs=0.02)
    maps = beams_db(weights, result.arrays["azimuth_deg"], result.arrays["elevation_deg"][:, None])
    assert result.arrays["gain_db_0"] == pytest.approx(maps.max(axis=0), abs=1e-3)
    assert table["slots"].tolist() == [4, 4] and table["code_rate"].tolist() == [0.25, 0.25]
    assert table["precoder"].tolist() == ["Sweep of 4, best beam", "Sweep of 4, combined"]
    assert "takes 4 slots, and each beam has 1/4 of the energy (-6.0 dB)" in result.notes[2]
    direct = beam_sweep(op.URA(6, 10), 4, **REGION)
    assert op.pattern_metrics(op.URA(6, 10), direct, **REGION).p5_gain_db == table["p5_gain_db"][0]
    again = run("impairments", "6x10", precoders=direct, region=REGION, sweep={"phase_bits": 20})
    assert again.table["p5_gain_db"] == pytest.approx(table["p5_gain_db"][:1], abs=0.002)


@pytest.mark.search
@pytest.mark.parametrize(
    ("array", "beams", "region"),
    [
        (op.URA(6, 10), 4, ((5, 55), (-25, 0))),
        (op.URA(8, 8, (0.8, 0.5), "tr38901"), 8, ((-60, 60), (-25, 5))),
    ],
)
def test_a_sweep_beats_its_untuned_tiles_and_golay_and_nears_the_bound(array, beams, region):
    def metrics(weights):
        return op.pattern_metrics(array, weights, *region)

    tuned = metrics(beam_sweep(array, beams, *region))
    for layout in layouts(beams):
        untuned = BeamSweep(tiles(response_of(array), op.Region(*region), layout))
        assert tuned.p5_gain_db > metrics(untuned).p5_gain_db
    assert tuned.p5_gain_db > metrics(op.golay_set(array.shape)).p5_gain_db
    # The best of n beams is at most their sum. The best possible streams, merely sent in turn,
    # would keep at least 1 / n of it, and beams that tile the region must do as well.
    bound_db = op.design(array, *region).bound_db
    assert bound_db - db(beams) < tuned.min_gain_db < bound_db


@pytest.mark.parametrize("estimator", ["plain", "importance"])
def test_the_best_beam_in_line_of_sight(estimator):
    los = {"kind": "los", "azimuth_deg": [10, 25]}
    table = run(
        "ber", "1x3", precoders=BeamSweep(ORTHOGONAL), channel=los, ebno_db=4, estimator=estimator
    ).table
    exact = oracles.ber_in_noise(
        "qpsk", 4 + beams_db(ORTHOGONAL, np.array([10, 25]), 0).max(axis=0)
    )
    assert table["ber_theory"] == pytest.approx(exact) and within_interval(table, exact)
    assert table["bits_per_use"] == pytest.approx([2 / 3] * 2)


def test_the_best_beam_in_rayleigh_fading_is_selection_diversity():
    result = run(
        "ber",
        "1x3",
        precoders=BeamSweep(ORTHOGONAL),
        channel="rayleigh",
        ebno_db=[8, 40],
        max_bits=4e5,
    )
    k = np.arange(4)
    exact = (special.comb(3, k) * (-1) ** k / np.sqrt(1 + 3 * k / 10**0.8)).sum() / 2
    assert within_interval(oracles.rows_of(result.table, 0), exact)
    assert result.table["ber_theory"] == pytest.approx([exact, np.nan], rel=0.01, nan_ok=True)
    assert "integrated numerically" in result.notes[-1]
    with pytest.raises(op.InputError, match="use plain"):
        op.simulate_ber(
            op.URA(1, 3), BeamSweep(ORTHOGONAL), 0, op.Rayleigh(), estimator="importance"
        )


@covers("ber.snr_db")
def test_snr_in_place_of_ebno_and_two_polarisations():
    # Unlike Alamouti on this pair, which is not orthogonal, two polarisations fade apart.
    dual = {"kind": "golay", "scheme": "dual-polarised"}
    quad = {"kind": "golay", "count": 4}
    result = run("ber", "1x3", precoders=dual, channel="rayleigh", snr_db=[5, 11])
    table, exact = result.table, [oracles.qpsk_in_rayleigh(snr - db(2), 2) for snr in (5, 11)]
    assert table["ber_theory"] == pytest.approx(exact) and within_interval(table, exact)
    assert table["snr_db"].tolist() == [5, 11] and table["bits_per_use"].tolist() == [2, 2]
    ax = op.make_figures(result)["ber_vs_snr"].axes[0]
    assert ax.containers[0][0].get_xdata().tolist() == [5, 11]
    assert "at an SNR of 11" in result.verdict
    table = run("ber", "2x2", precoders=quad, snr_db=5).table
    assert table["ebno_db"] == pytest.approx(5 - db(1.5))
    assert within_interval(table, oracles.ber_in_noise("qpsk", 5 - db(1.5)))
    with pytest.raises(op.InputError, match="beside snr_db"):
        run("ber", "2x2", snr_db=5, ebno_db=5)


@pytest.mark.parametrize(
    "channel", ["rayleigh", {"kind": "rician", "azimuth_deg": 20, "k_factor_db": 0}, "sector"]
)
def test_a_long_sweep_is_simulated_as_one_branch(channel):
    weights, keys = oracles.random_weights(20, 1, 3), {"receive_antennas": 2, "modulation": "16qam"}
    table = run(
        "ber", "1x3", precoders=[weights], channel=channel, ebno_db=4, precision=0.03, **keys
    ).table
    assert within_interval(table, table["ber_theory"], relative_width=0.07)
