"""The impairments study's keys, columns, verdict and figures."""

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from drawn import legend, points_and_bars
from oracles import db
from scipy import stats

import omniprecode as op

SPACING = [0.6, 0.4]
BEAM = {"kind": "steered", "azimuth_deg": 30, "elevation_deg": -20}
REGION = {"azimuth_deg": [15, 50], "elevation_deg": [-40, -5]}
TOWARD = oracles.directions(*REGION.values(), count=100)


def study(sweep, precoders=BEAM, sizes="3x4", element="isotropic", **keys):
    keys = {"array": {"spacing": SPACING, "element": element}, "region": REGION} | keys
    return run("impairments", sizes, precoders=precoders, sweep=sweep, **keys)


def outcomes(weights, element="isotropic"):
    factor, gain = (oracles.gain(weights, SPACING, *TOWARD, e) for e in ("isotropic", element))
    return {
        "ripple_db": np.ptp(db(factor)),
        "min_gain_db": db(gain.min()),
        "p5_gain_db": db(np.percentile(gain, 5)),
        "rms_ripple": factor.std() / factor.mean(),
    }


@covers(
    "impairments.sizes impairments.sweep.{phase_bits,coupling_db}",
    "impairments.array.{spacing,element} impairments.region.{azimuth_deg,elevation_deg}",
)
def test_fixed_faults_equal_the_sum_over_antennas():
    table = study({"phase_bits": 2, "coupling_db": -10}, element="tr38901").table
    ideal = oracles.beam((3, 4), SPACING, 30, -20)
    row, column = np.indices((3, 4)).reshape(2, -1)
    apart = np.hypot(0.6 * (row - row[:, None]), 0.4 * (column - column[:, None]))
    leak = 10**-0.5 * 0.4 / np.where(apart, apart, np.inf) * np.exp(-2j * np.pi * apart)
    rounded = 1j ** np.round(np.angle(ideal) / (np.pi / 2))
    for n, weights in enumerate([rounded, ideal + (leak @ ideal.ravel()).reshape(3, 4)]):
        for name, value in outcomes(weights, "tr38901").items():
            assert table[name][n] == pytest.approx(value, abs=0.002 if "rms" in name else 0.15)
    assert table["trials"].tolist() == [1, 1] and np.isnan(table["rms_ripple_theory"]).all()


def test_rms_ripple_covers_the_region():
    region = {"azimuth_deg": [-20, 20], "elevation_deg": [-20, 20]}
    keys = {"precoders": {"kind": "sector", "subarray": "2x2"}, "sweep": {"phase_error_deg": [0]}}
    table = run("impairments", "8x8", region=region, trials=1, **keys).table
    assert table["rms_ripple"] == pytest.approx([0.120], abs=5e-4)


def gaussian(rng):
    return rng.standard_normal((4, 8))


@covers("impairments.trials")
@pytest.mark.parametrize(
    ("fault", "value", "factor"),
    [
        pytest.param(
            "gain_error_db",
            1,
            lambda rng: 10 ** (gaussian(rng) / 20),
            marks=covers("impairments.sweep.gain_error_db"),
        ),
        pytest.param(
            "phase_error_deg",
            8,
            lambda rng: np.exp(1j * np.radians(8 * gaussian(rng))),
            marks=covers("impairments.sweep.phase_error_deg"),
        ),
        pytest.param(
            "dead_fraction",
            0.1,
            lambda rng: rng.random((4, 8)) > 0.1,
            marks=covers("impairments.sweep.dead_fraction"),
        ),
    ],
)
def test_random_faults_have_the_distribution_of_their_definition(fault, value, factor):
    result, rng = study({fault: value}, "golay", "4x8", trials=120), np.random.default_rng(0)
    pair, table = op.golay_set("4x8").arrays, result.table
    phases = oracles.steering((4, 8), SPACING, *oracles.directions(*REGION.values(), count=40))
    drawn = np.array([pair * factor(rng) for _ in range(1000)])
    gains = (np.abs(np.tensordot(drawn, phases, ((2, 3), (2, 3)))) ** 2).sum(axis=1)
    gains = gains.reshape(1000, -1) / (np.abs(drawn) ** 2).sum(axis=(1, 2, 3))[:, None]
    expected = {
        "ripple_db": np.ptp(db(gains), axis=1),
        "min_gain_db": db(gains.min(axis=1)),
        "rms_ripple": gains.std(axis=1) / gains.mean(axis=1),
    }
    for name, values in expected.items():
        assert stats.ks_2samp(result.arrays[f"{name}_0"], values, method="asymp").pvalue > 1e-3
    assert table["rms_ripple_theory"] == pytest.approx(
        np.mean(expected["rms_ripple"] ** 2) ** 0.5, rel=0.08
    )
    assert table["rms_ripple"] == pytest.approx(np.mean(result.arrays["rms_ripple_0"] ** 2) ** 0.5)
    assert table["p5_gain_db"] == np.median(result.arrays["p5_gain_db_0"])
    for name in ("ripple", "min_gain"):
        columns = [table[f"{name}{end}_db"][0] for end in ("_p5", "", "_p95")]
        assert columns == pytest.approx(np.percentile(result.arrays[f"{name}_db_0"], [5, 50, 95]))
    assert table["trials"] == result.arrays["ripple_db_0"].size == 120


@covers("impairments.seed")
def test_every_transmitter_is_new_and_follows_the_seed():
    first, again, other = (
        study({"phase_error_deg": 5}, trials=60, seed=seed).arrays["ripple_db_0"]
        for seed in (2, 2, 3)
    )
    assert (first == again).all() and np.unique([first, other]).size == 120


def test_a_precoders_own_faults_lie_under_the_sweep():
    quantised = BEAM | {"impairments": {"phase_bits": 2}}
    under = study({"phase_error_deg": 0}, quantised).table["ripple_db"]
    two_bits, nine_bits = (study({"phase_bits": bits}).table["ripple_db"] for bits in (2, 9))
    assert under == two_bits != nine_bits


def test_two_polarisations_err_independently_and_the_verdict_counts_their_amplifiers():
    dual = {"kind": "golay", "scheme": "dual-polarised", "label": "Dual"}
    result = study({"dead_fraction": 0.3}, ["golay", dual], "1x2", trials=100)
    # A 1x2 pair with one dead antenna is flat, unless the two polarisations lose different ones.
    is_heard = [result.arrays[f"p5_gain_db_{row}"] > -120 for row in (0, 1)]
    assert result.arrays["ripple_db_0"][is_heard[0]].max() < 1e-9
    rippled = (result.arrays["ripple_db_1"][is_heard[1]] > 1e-9).sum()
    whole = 0.7**2  # the chance that a polarisation keeps both antennas
    assert stats.binomtest(rippled, 100, 2 * whole * (1 - whole)).pvalue > 1e-3
    assert result.table["amplifiers"].tolist() == [2, 4]
    assert "twice the amplifiers)" in result.verdict.partition("Dual")[2]
    assert "Dual (twice the amplifiers), 1x2" in legend(op.make_figures(result)["dead_fraction"])


def test_the_verdict_names_the_lowest_gain_and_does_not_rank_by_nulls():
    result = study({"phase_bits": [1, 8]}, ["golay", BEAM], "4x8", region={})
    gains = result.table["p5_gain_db"]
    assert result.table["has_nulls"].tolist() == [False, False, True, True]
    assert result.verdict.startswith("Golay is best, at 0.00 dBi (with phase_bits ")
    assert f"Steered beam, at {gains[3]:.2f} dBi (with phase_bits 8, has nulls" in result.verdict
    assert gains[3] < gains[2] - 3


@covers("impairments.modulation")
def test_peak_to_average_power_and_its_figure():
    precoders = [{"kind": "golay", "count": 4}, BEAM]
    result = study({"phase_bits": 8}, precoders, "2x4", modulation="16qam")
    table, antennas = result.tables["papr"], result.tables["papr_antennas"]
    # 16QAM's corners, like 4PAM's ends, have 1.8 times the mean power.
    expected = db(1.8 * np.array([3, 4, 4, 2 + 2**0.5, 2, 1]))
    assert table["stbc"].tolist() == [
        "rate-3/4",
        "real",
        "rate-1/2",
        "quasi-orthogonal",
        "sfbc-fstd",
        "none",
    ]
    for name in ("min", "median", "max"):
        assert table[f"papr_{name}_db"] == pytest.approx(expected, abs=1e-5)
    assert (antennas["row"][:5].tolist(), antennas["column"][3:5].tolist()) == (
        [0] * 4 + [1],
        [3, 0],
    )
    ax = op.make_figures(result)["papr"].axes[0]
    x, y, _, _ = points_and_bars(ax, 0)
    assert x.tolist() == pytest.approx(expected, abs=1e-5) and y.tolist() == [*range(6)]
    assert ax.get_yticklabels()[1].get_text() == "Golay quad, 2x4, real, 4pam"


def test_peak_to_average_power_differs_by_antenna(tmp_path):
    np.save(tmp_path / "w.npy", [[[1, 1, 1]], [[0, 0.5, 1]]])
    result = study({"phase_bits": 8}, {"kind": "file", "path": tmp_path / "w.npy"}, "1x3")
    expected = db([1, 1.5**2 / 1.25, 2])
    assert result.tables["papr_antennas"]["papr_db"] == pytest.approx(expected, abs=1e-5)
    x, _, low, high = points_and_bars(op.make_figures(result)["papr"].axes[0], 0)
    assert [low[0, 0], x[0], high[0, 0]] == pytest.approx(expected, abs=1e-5)


def test_each_figure_draws_its_own_sweep_in_order():
    sweep = {"phase_error_deg": [10, 2, 5], "phase_bits": [4, 2]}
    result = study(sweep, [BEAM, "golay"], "4x8", trials=10)
    figures, rows = op.make_figures(result), [8, 9, 7]
    table = {name: column[rows] for name, column in result.table.items()}
    ripple, floor, rms = figures["phase_error_deg"].axes
    for ax, name in ((ripple, "ripple"), (floor, "min_gain")):
        np.testing.assert_equal(ax.lines[1].get_data(), ([2, 5, 10], table[f"{name}_db"]))
        band = ax.collections[1].get_paths()[0].vertices[:, 1]
        assert set(band) == {*table[f"{name}_p5_db"], *table[f"{name}_p95_db"]}
    assert (np.diff(table["ripple_db"]) > 0).all() and (np.diff(table["min_gain_db"]) < 0).all()
    for line, name in zip(rms.lines[2:], ("rms_ripple", "rms_ripple_theory"), strict=True):
        np.testing.assert_equal(line.get_ydata(), 100 * table[name])
    assert [ax.get_ylabel()[:5] for ax in (ripple, floor, rms)] == ["Rippl", "Worst", "Rms r"]
    assert ripple.get_xlabel() == "Phase error (degrees rms)"
    assert figures["phase_bits"].axes[0].lines[0].get_xdata().tolist() == [2, 4]


def test_a_full_sweep_stays_flat_under_any_errors():
    table = run("impairments", "16x16", precoders="dft-sweep", trials=2).table
    assert (table["ripple_db"] < 1e-9).all() and (table["rms_ripple_theory"] == 0).all()


@pytest.mark.parametrize(
    ("precoder", "columns"),
    [
        ("golay", ["p5_gain_db", "rms_ripple", "ripple_db", "min_gain_db"]),
        (BEAM, ["p5_gain_db", "rms_ripple"]),  # how deep its nulls look depends on the grid
    ],
)
def test_transmitters_measured_together_match_one_at_a_time(precoder, columns):
    """With a negligible random fault, since a known one alone is measured one at a time."""
    region = {"azimuth_deg": [10, 110], "elevation_deg": [-30, 5]}
    faults = {"coupling_db": -15}
    keys = {
        "array": {"spacing": [0.6, 0.4], "element": "tr38901", "impairments": faults},
        "region": region,
    }
    together = run(
        "impairments", "3x4", precoders=precoder, sweep={"gain_error_db": 1e-9}, trials=2, **keys
    ).table
    alone = run("beampattern", "3x4", precoders=precoder, grid_step_deg=30, **keys).table
    for name in columns:
        assert together[name] == pytest.approx(alone[name], rel=0.01)


def test_a_single_antenna_dies_as_often_as_any_other():
    result = study({"dead_fraction": 0.9}, ["golay", "single-antenna"], "4x8", trials=200)
    for share, chance in zip(result.table["silent_share"], [0.9**32, 0.9], strict=True):
        assert stats.binomtest(round(200 * share), 200, chance).pvalue > 1e-3
    assert result.table["p5_gain_db"][1] == -120 and "silent_share" in result.summary
    assert result.verdict.startswith("Golay is best")
    assert f"Next is Single antenna, at no signal in {100 * share:g}% of trials" in result.verdict


def test_a_median_neither_hides_silent_transmitters_nor_averages_one_with_a_live_one():
    result = study({"dead_fraction": 0.3}, ["golay", "single-antenna"], "4x4", trials=60)
    assert result.table["p5_gain_db"][1] == pytest.approx(0, abs=1e-9)
    assert result.verdict.startswith("Golay is best") and "ranks last" in result.verdict
    sweep = {"dead_fraction": np.linspace(0.2, 0.8, 13).tolist()}
    tables = [study(sweep, "single-antenna", "1x2", trials=2, seed=n).table for n in range(3)]
    assert any((table["silent_share"] == 0.5).any() for table in tables)
    for table in tables:
        expected = np.where(table["silent_share"], -120, 0)
        assert table["p5_gain_db"] == pytest.approx(expected, abs=1e-9)


def test_a_transmitter_that_is_drawn_silent_is_an_outcome_everywhere():
    array, one, faults = op.URA(2, 3), np.eye(6)[:1].reshape(2, 3), {"dead_fraction": 0.9}
    rng, hardware = np.random.default_rng(0), op.Impairments(**faults)
    silent = sum(not hardware.apply(array, one, rng).any() for _ in range(300))
    assert stats.binomtest(silent, 300, 0.9).pvalue > 1e-3
    assert not hardware.apply(array, one).any()  # with the seed that pattern_metrics takes
    metrics = op.pattern_metrics(array, one, impairments=hardware, power="radiated")
    assert (metrics.peak_gain_db, metrics.has_nulls, metrics.within_1db) == (-120, True, 0)

    keys = {"precoders": {"kind": "single-antenna", "impairments": faults}, "channel": "rician"}
    result = run("ber", "2x3", **keys, ebno_db=30, max_bits=4000)
    assert oracles.within_interval(result.table, 0.5) and "is silent" in result.notes[0]
    assert result.table["ber_theory"] == pytest.approx(0.5)
