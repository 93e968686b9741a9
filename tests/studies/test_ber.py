"""The ber study's keys, columns, verdict and figures."""

from functools import partial

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from drawn import legend, points_and_bars
from oracles import db, qpsk_ebno_for, rows_of, within_interval
from scipy import stats

import omniprecode as op

SPACING = [0.6, 0.4]
BEAM = {"kind": "steered", "azimuth_deg": 30, "elevation_deg": -20}
WEIGHTS = oracles.beam((2, 3), SPACING, 30, -20)
HELPED = f"helped by {db(oracles.radiated(WEIGHTS, SPACING)):.1f} dB of excess power"
QPSK = partial(oracles.ber_in_noise, "qpsk")


def study(precoders=BEAM, element="isotropic", sizes="2x3", **keys):
    array = {"spacing": SPACING, "element": element}
    return run("ber", sizes, precoders=precoders, array=array, **keys)


def assert_rates(result, expected, rel=1e-5):
    assert result.table["ber_theory"] == pytest.approx(np.ravel(expected), rel=rel)
    assert within_interval(result.table, np.ravel(expected), relative_width=0.3)


@covers(
    "ber.{sizes,ebno_db,modulation} ber.array.{spacing,element}",
    "ber.channel.los ber.channel.los.{azimuth_deg,elevation_deg}",
)
def test_line_of_sight():
    channel = {"azimuth_deg": [35, -10], "elevation_deg": [-25, 10]}
    result = study(element="tr38901", channel=channel, ebno_db=[-9, -6], modulation="16qam")
    el, az, ebno = np.meshgrid([-25, 10], [35, -10], [-9, -6], indexing="ij")
    gain = oracles.gain(WEIGHTS, SPACING, az, el, "tr38901")
    assert_rates(result, oracles.ber_in_noise("16qam", ebno + db(gain)))
    for name, values in {"azimuth_deg": az, "elevation_deg": el, "ebno_db": ebno}.items():
        assert result.table[name].tolist() == values.ravel().tolist()
    assert not any("channel" in note for note in result.notes)  # nothing is left out of it


@covers("ber.channel.rayleigh ber.receive_antennas precoders.modulation")
def test_receive_antennas_add_power_and_diversity():
    precoders = ["golay", BEAM | {"modulation": "8psk"}]
    result = study(precoders, channel="rayleigh", receive_antennas=3, ebno_db=1)
    expected = [oracles.ber_in_rayleigh(m, 1, n, mean=3) for m, n in (("qpsk", 6), ("8psk", 3))]
    assert_rates(result, expected)
    assert result.table["modulation"].tolist() == ["qpsk", "8psk"]
    assert result.table["stbc"].tolist() == ["alamouti", "none"]


def rician(gain, k_factor_db):
    k = 10 ** (k_factor_db / 10)
    return stats.ncx2(2, 2 * k * gain, scale=1 / (2 + 2 * k))


@covers("ber.channel.rician ber.channel.rician.{azimuth_deg,elevation_deg,k_factor_db}")
def test_rician():
    channel = {"kind": "rician", "azimuth_deg": 15, "elevation_deg": -30, "k_factor_db": 3}
    fading = rician(oracles.gain(WEIGHTS, SPACING, 15, -30, "cosine"), 3)
    result = study(element="cosine", channel=channel, ebno_db=-5)
    assert_rates(result, oracles.averaged(QPSK, -5, fading))
    assert "cosine element pattern shapes only the direct path" in result.notes[-1]


@covers(
    "ber.channel.cluster",
    "ber.channel.cluster.{azimuth_deg,elevation_deg,azimuth_spread_deg,elevation_spread_deg}",
)
def test_a_cluster():
    channel = {"kind": "cluster", "azimuth_deg": 10, "elevation_deg": -30}
    channel |= {"azimuth_spread_deg": 20, "elevation_spread_deg": 4}
    even = stats.norm.ppf((np.arange(400) + 0.5) / 400)
    mean = oracles.gain(WEIGHTS, SPACING, 10 + 20 * even, -30 + 4 * even[:, None]).mean()
    assert_rates(study(channel=channel, ebno_db=3), oracles.qpsk_in_rayleigh(3 + db(mean), 1), 2e-3)


@covers("ber.channel.sector ber.channel.sector.{azimuth_deg,elevation_deg} ber.target_ber")
@pytest.mark.parametrize("azimuths", [(5, 70), (140, 185)])
def test_a_sector_and_the_ebno_that_serves_it(azimuths):
    channel = {"kind": "sector", "azimuth_deg": azimuths, "elevation_deg": [-65, -5]}
    result = study([BEAM, "golay"], channel=channel, ebno_db=-2, target_ber=1e-2)
    gain_db = db(oracles.gain(WEIGHTS, SPACING, *oracles.directions(azimuths, (-65, -5))))
    assert_rates(result, [QPSK(-2 + gain_db).mean(), QPSK(-2)], 2e-3)
    served = result.tables["served"]
    expected = qpsk_ebno_for(1e-2) - np.array([np.percentile(gain_db, 5), 0])
    assert served["ebno_db"] == pytest.approx(expected, abs=0.03)
    assert [served[key][0] for key in ("target_ber", "share", "bits_per_use")] == [1e-2, 0.95, 2]
    ax = op.make_figures(result)["ebno_to_serve"].axes[0]
    assert [bar.get_width() for bar in ax.patches] == pytest.approx(expected, abs=0.03)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Steered beam", "Golay"]


@covers("ber.channel.sector.k_factor_db")
@pytest.mark.parametrize("k_db", [0, 6])
def test_a_sector_with_scatter(k_db):
    result = study("single-antenna", channel={"kind": "sector", "k_factor_db": k_db}, ebno_db=5)
    assert_rates(result, oracles.averaged(QPSK, 5, rician(1, k_db)))


def test_each_size_has_its_own_panel_of_served_ebno():
    near = {"azimuth_deg": [-0.01, 0.01]}
    result = study("steered", sizes=["1x1", "2x5"], channel=near, ebno_db=0, max_bits=2)
    widths = [ax.patches[0].get_width() for ax in op.make_figures(result)["ebno_to_serve"].axes]
    assert widths == pytest.approx(qpsk_ebno_for(1e-3) - db([1, 10]), abs=0.01)


@covers("ber.csi ber.pilots.{codewords,repeats}")
def test_pilots_cost_energy_and_leave_an_error():
    pilots = {"codewords": 5, "repeats": 3}
    keys = {"channel": "rayleigh", "modulation": "bpsk", "ebno_db": 6, "precision": 0.02}
    result = study("single-antenna", csi="estimated", pilots=pilots, **keys)
    # The error rate follows from the correlation of the estimate and the received symbol.
    noise = 8 / 5 / 10**0.6
    assert_rates(result, (1 - ((1 + noise) * (1 + noise / 3)) ** -0.5) / 2)
    assert result.table["bits_per_use"] == 5 / 8
    assert result.table["bits"] == 5 * result.table["trials"]


@covers("ber.estimator")
def test_importance_sampling_runs_enough_trials_for_its_interval():
    keys = {"channel": "rayleigh", "estimator": "importance", "ebno_db": 40}
    result = study("golay", max_bits=4, **keys)
    assert_rates(result, oracles.qpsk_in_rayleigh(40, 2))
    assert np.isnan(result.table["errors"]) and result.table["trials"] == 1000


@covers("ber.{precision,max_bits}")
def test_a_point_stops_at_its_precision_or_its_budget():
    table = study("golay", ebno_db=[2, 9], precision=0.02, max_bits=2e6).table
    half_widths = (table["ber_high"] - table["ber_low"]) / 2 / table["ber"]
    assert table["stopped_by"].tolist() == ["precision", "budget"]
    # A unit at most triples the trials, so a point overshoots by no more than that.
    assert 0.02 / 3**0.5 < half_widths[0] <= 0.02 < half_widths[1]
    assert half_widths[0] == pytest.approx(
        1.96 * ((1 - QPSK(2)) / table["errors"][0]) ** 0.5, rel=0.03
    )
    assert (table["bits"][1], table["trials"][1]) == (2e6, 5e5)
    assert table["errors"] / table["bits"] == pytest.approx(table["ber"])


@covers("ber.seed")
def test_seeds_points_and_units_are_independent():
    def errors(seed, bits):
        keys = {"channel": "rayleigh", "ebno_db": 0, "precision": 0, "max_bits": bits, "seed": seed}
        return study(["single-antenna"] * 100, modulation="bpsk", **keys).table["errors"]

    # The first two units hold 4096 and 8192 trials.
    first, both, other = errors(2, 4096), errors(2, 12288), errors(3, 4096)
    assert (first == errors(2, 4096)).all()
    rate = oracles.qpsk_in_rayleigh(0, 1)
    assert first.std() == pytest.approx((4096 * rate * (1 - rate)) ** 0.5, rel=4 / 200**0.5)
    correlations = np.corrcoef([first, both - first, other])[0, 1:]
    assert np.abs(correlations).max() < 3.3 / 100**0.5  # p = 0.001


def test_equal_units_do_not_repeat_each_other():
    keys = {"channel": "rayleigh", "receive_antennas": 64, "ebno_db": -30, "precision": 0}
    keys |= {"csi": "estimated", "pilots": {"codewords": 512}}  # which makes a unit 64 frames
    one, two = (study("golay", max_bits=n * 64 * 2048, **keys).table["errors"] for n in (1, 2))
    assert two != 2 * one and two == pytest.approx(2 * one, rel=0.05)


@pytest.mark.parametrize("frames", [3, 30, 1000])
def test_intervals_hold_when_the_budget_buys_few_long_frames(frames):
    keys = {"channel": "rayleigh", "modulation": "bpsk", "ebno_db": 14, "precision": 0}
    keys |= {"csi": "estimated", "pilots": {"codewords": 200}, "max_bits": 200 * frames}
    result = study(["single-antenna"] * 100, sizes=["1x1", "1x2", "2x1"], **keys)
    truth = (1 - 1 / (1 + 201 / 200 / 10**1.4)) / 2
    low, high = result.table["ber_low"], result.table["ber_high"]
    held = ((low <= truth) & (truth <= high)).sum()
    assert stats.binomtest(held, 300, 0.95, "less").pvalue > 0.01
    # A frame's rate varies no more than a single bit's, and one bad frame may be unseen.
    assert np.median(high - low) < min(3.92 * (truth / frames) ** 0.5 + 3.7 / frames, 0.75)
    assert any("set max_bits to 20000" in note for note in result.notes) == (frames < 100)


def test_the_report_says_where_the_element_does_not_enter(tmp_path):
    keys = {"channel": "rayleigh", "ebno_db": 5, "out": tmp_path, "figures": {"dpi": 30}}
    assert_rates(study("golay", "tr38901", **keys), oracles.qpsk_in_rayleigh(5, 2))
    page = (tmp_path / "report.html").read_text()
    assert "pattern does not enter the rayleigh" in page and "array.spacing does not enter" in page


def test_the_verdict_gives_each_precoders_worst_rate_at_the_highest_ebno():
    precoders = [BEAM, {"kind": "golay", "count": 4}]
    result = study(precoders, channel={"azimuth_deg": [30, -10, 20]}, ebno_db=[12, 0], max_bits=1e5)
    table = result.table
    assert within_interval(
        rows_of(table, 2),
        QPSK(12 + db(oracles.gain(WEIGHTS, SPACING, -10, 0))),
        relative_width=0.7,
    )
    worst = max((0, 2, 4), key=table["ber"].__getitem__)
    rate, low, high = (table[name][worst] for name in ("ber", "ber_low", "ber_high"))
    assert result.verdict == (
        f"Golay quad is best, at under {1 - 0.025 ** (1 / 16666):.1e} (1.5 bit/use). Next is "
        f"Steered beam, at {rate:.1e} ({low:.1e} to {high:.1e}, 2 bit/use, {HELPED}). That is the "
        "bit error rate toward the worst angle, at an Eb/N0 of 12 dB and equal total power. "
        "Golay quad needs 4 streams where 5G's broadcast channel has one."
    )


def test_the_figures_draw_theory_points_and_intervals_against_each_sweep():
    sweeps = {"ebno": [-4, -10, -7], "azimuth": [30, -20, 0], "elevation": [-20, 25]}
    channel = {"azimuth_deg": sweeps["azimuth"], "elevation_deg": sweeps["elevation"]}
    result = study(["golay", BEAM], channel=channel, ebno_db=sweeps["ebno"])
    figures = op.make_figures(result)
    titles = {
        "ebno": "2x3, azimuth -20°, elevation 25°",
        "azimuth": "2x3, $E_b/N_0$ -10 dB, elevation 25°",
        "elevation": "2x3, $E_b/N_0$ -10 dB, azimuth 0°",
    }
    held = {
        "ebno": {"azimuth": -20, "elevation": 25},
        "azimuth": {"ebno": -10, "elevation": 25},
        "elevation": {"ebno": -10, "azimuth": 0},
    }
    for swept, values in sweeps.items():
        ax = figures[f"ber_vs_{swept}"].axes[1]
        at = held[swept] | {swept: np.sort(values)}
        expected = QPSK(
            at["ebno"] + db(oracles.gain(WEIGHTS, SPACING, at["azimuth"], at["elevation"]))
        )
        assert (ax.get_title(), ax.get_yscale()) == (titles[swept], "log")
        assert swept[:2] in ax.figure.axes[-1].get_xlabel().lower().replace("$e_b", "eb")
        assert not ax.xaxis_inverted() and not ax.yaxis_inverted()
        np.testing.assert_allclose(
            np.interp(at[swept], *ax.lines[3].get_data()), expected, rtol=1e-6
        )
        x, y, low, high = points_and_bars(ax, 1)
        assert x.tolist() == at[swept].tolist()
        assert within_interval({"ber": y, "ber_low": low[:, 1], "ber_high": high[:, 1]}, expected)
        for drawn, name in ((y, "ber"), (low[:, 1], "ber_low"), (high[:, 1], "ber_high")):
            assert np.isclose(drawn[:, None], result.table[name], rtol=1e-12).any(axis=1).all()
    assert legend(figures["ber_vs_ebno"]) == ["Golay, 2 bit/use", "Steered beam, 2 bit/use"]


def test_a_point_with_no_errors_is_drawn_as_a_bound():
    figure = op.make_figures(study("golay", ebno_db=[0, 20], max_bits=4000))["ber_vs_ebno"]
    bounds = figure.axes[0].lines[2]
    assert bounds.get_marker() == "v" and points_and_bars(figure.axes[0], 0)[0].tolist() == [0]
    np.testing.assert_allclose(bounds.get_data(), [[20], [1 - 0.025**0.001]])
    assert legend(figure)[-1] == "No errors: upper bound"


def test_the_verdict_prefers_a_measured_rate_to_a_bound():
    result = study(channel={"azimuth_deg": [30, -10]}, ebno_db=12, max_bits=1e4, seed=4)
    table = result.table
    assert table["upper_bound"].tolist() == [True, False] and table["ber"][0] > table["ber"][1]
    assert f"Steered beam gives {table['ber'][1]:.1e} (" in result.verdict
    assert f"to {table['ber_high'].max():.1e}, {HELPED})." in result.verdict
