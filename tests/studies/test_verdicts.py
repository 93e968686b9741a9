"""A verdict agrees with its tables, and says what a reader would otherwise get wrong."""

import re

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import db

import omniprecode as op
from omniprecode.cli import main
from omniprecode.results.scores import error_ranking
from omniprecode.studies import STUDIES, starter_config

SMALL = {"grid_step_deg": 30, "details": False}
REGION = {"azimuth_deg": [5, 40], "elevation_deg": [-25, -5]}
QUICK = {
    "beampattern": SMALL | {"region": REGION},
    "impairments": {
        "region": REGION,
        "trials": 4,
        "sweep": {"phase_error_deg": 40, "coupling_db": -8},
    },
    "ber": {"channel": {"azimuth_deg": [5, 40]}, "ebno_db": [0, 3], "max_bits": 600},
    "rate": {"channel": {"azimuth_deg": [5, 40]}, "snr_db": [0, 5], "trials": 2000},
    "detection": {"channel": {"azimuth_deg": [5, 40]}, "snr_db": 0, "max_trials": 10},
}
RIVALS = [
    {"kind": "golay", "label": "A"},
    {"kind": "steered", "azimuth_deg": 20, "elevation_deg": -10, "label": "B"},
    {"kind": "dft-sweep", "beams": "1x2", "combining": "best", "label": "C"},
    {"kind": "random", "count": 3, "label": "D"},
    {"kind": "single-antenna", "label": "E"},
    {"kind": "golay", "count": 4, "label": "F"},
]


def merit_of(result, size, label):
    """A case's figure from the tables alone, the higher the better, and the step of its print."""
    study = result.config["study"]
    table = result.tables["served" if study == "detection" else "results"]
    rows = (table["size"] == size) & (table["precoder"] == label)
    if study in ("beampattern", "impairments"):
        return (table["p5_gain_db"] - table["excess_db"])[rows].min(), 0.1
    if study == "rate":
        return table["outage_rate_theory"][rows & (table["snr_db"] == 5)].min(), 0.01
    if study == "detection":
        return -table["snr_db"][rows].item(), 0.1
    rows &= table["ebno_db"] == 3  # and two tie if their intervals overlap
    return -table["ber_high"][rows].max(), table["ber_high"][rows].max() - table["ber_low"][
        rows
    ].max()


@pytest.mark.parametrize("study", QUICK)
@given(
    sizes=st.lists(st.sampled_from(["1x2", "2x2", "2x3"]), min_size=1, max_size=2, unique=True),
    precoders=st.lists(st.sampled_from(RIVALS), min_size=2, max_size=3, unique_by=str),
    power=st.sampled_from(["total", "per-amplifier", "radiated"]),
    ceilings_db=st.lists(st.integers(-4, 7), max_size=2, unique=True),
    seed=st.integers(0, 99),
)
@settings(max_examples=12)
def test_every_verdict_agrees_with_its_tables(study, sizes, precoders, power, ceilings_db, seed):
    regions = {"elevation_deg": [20, 45]}, {"azimuth_deg": [-70, -20]}
    keep_out = [where | {"max_gain_db": n} for where, n in zip(regions, ceilings_db, strict=False)]
    # Two studies' tables hold the excess of radiated power. A lossy element leaves the rest none.
    has_excess = study in ("beampattern", "impairments")
    array = {"spacing": 0.35} if has_excess else {"element": op.TR38901(gain_dbi=0)}
    keys = {"array": array, "power": power, "keep_out": keep_out, "seed": seed, **QUICK[study]}
    result = run(study, sizes, precoders=precoders, **keys)
    verdict, cases = result.verdict, {(size, p["label"]) for size in sizes for p in precoders}

    over = set()
    if keep_out:
        table = result.tables["keep_out"]
        is_over = table["keep_out_gain_db"] > table["max_gain_db"] + 0.05
        assert (table["keeps_ceiling"] == ~is_over).all()
        over = set(zip(table["size"][is_over], table["precoder"][is_over], strict=True))
        if "keep_out_margin_db" in result.table:
            main_table = result.table
            is_over = main_table["keep_out_margin_db"] < -0.05
            assert (
                set(zip(*(main_table[n][is_over] for n in ("size", "precoder")), strict=True))
                <= over
            )
    assert ("Every precoder keeps" in verdict) == (bool(keep_out) and not over)
    assert ("No precoder keeps" in verdict) == (over == cases)
    left_out = set()
    if said := re.search(r"Left out .*? by up to (\S+) dB: (.*?)\.", verdict):
        assert float(said[1]) == pytest.approx(-table["keep_out_margin_db"].min(), abs=0.051)
        for label, size in re.findall(r"([A-F])(?: at (\dx\d))?", said[2]):
            left_out |= {(each, label) for each in ([size] if size else sizes)}
    assert left_out == (set() if over == cases else over)

    answer = verdict.partition(" That is")[0].partition(" Next is")[0]
    label = re.search(r"(?:with |and )?\b([A-F])(?: gives|, for)", answer) or re.match(
        "(.)", answer
    )
    chosen = {(size, label[1]) for size in re.findall(r"\dx\d", answer) or sizes}
    merits = {case: merit_of(result, *case) for case in cases - left_out}
    assert chosen <= merits.keys()
    for case in chosen:
        assert sum(merits[case]) >= max(merit for merit, _ in merits.values())
    if study != "ber":
        figure = re.search(r"(-?\d+\.\d+) (?:dB|bit)", answer)[1]
        merit, step = merits[min(chosen)]
        assert abs(float(figure)) == pytest.approx(abs(merit), abs=0.51 * step)


def test_a_precoder_that_is_left_out_at_one_size_is_named_with_it():
    keys = {"region": {"azimuth_deg": [-5, 5], "elevation_deg": [-5, 5]}, **SMALL}
    keys["keep_out"] = {"elevation_deg": [30, 45], "max_gain_db": 2}
    mine = {"weights": np.ones((2, 2)), "label": "Mine"}
    result = run("beampattern", ["2x2", "8x8"], precoders=["golay", "chirp", mine], **keys)
    assert "Never tuned for that ceiling: Chirp at 2x2." in result.verdict  # and Mine may be
    keys["keep_out"]["max_gain_db"] = 2.5
    keys["keep_out"]["elevation_deg"] = [30, 35]
    verdict = run("beampattern", ["2x2", "8x8"], precoders=["golay", "steered"], **keys).verdict
    assert verdict.startswith("Choose 8x8 with Steered beam")
    assert f"by up to {db(2) - 2.5:.1f} dB: Steered beam at 2x2." in verdict


def test_all_who_are_left_out_are_named_with_their_own_sizes():
    beams = [{"kind": "steered", "azimuth_deg": n, "label": f"B{n}"} for n in range(4)]
    sweep = {"kind": "dft-sweep", "combining": "best", "label": "S"}
    keys = {"keep_out": {"elevation_deg": [-5, 5], "max_gain_db": 4}, **SMALL}
    result = run("beampattern", ["1x2", "2x2"], precoders=["golay", *beams, sweep], **keys)
    assert ": B0 at 2x2; B1 at 2x2; B2 at 2x2; B3 at 2x2; S at 2x2." in result.verdict
    assert sum("S takes 2 to 4 slots" in note for note in result.notes) == 1
    strong = {"weights": [[1, 1]], "label": "W"}, {"kind": "steered", "label": "M"}
    keys["keep_out"]["max_gain_db"] = 2
    verdict = run("beampattern", ["1x1", "1x2"], precoders=["golay", *strong], **keys).verdict
    assert ": W at every size; M at 1x2." in verdict


def test_a_level_over_a_shape_is_never_given_as_an_eirp():
    keys = {"precoders": "golay", "amplifier_dbm": 0, **QUICK["beampattern"]}
    assert "dBm" in run("beampattern", ["2x2", "4x2"], **keys).verdict
    assert "dBm" not in run("beampattern", ["2x2", "4x2"], shape="csc2", **keys).verdict


def test_with_several_sizes_only_the_named_winner_is_costed():
    verdict = run("beampattern", ["2x2", "2x4"], precoders=[RIVALS[0], RIVALS[5]], **SMALL).verdict
    assert "A needs 2 streams" in verdict and "F needs" not in verdict


def test_a_region_in_sines_is_said_not_to_tilt_with_the_map():
    keys = {"precoders": "golay", "region": {"u": [-0.3, 0.3]}, **SMALL}
    for tilt in 0, 30:
        notes = run("beampattern", "2x2", array={"downtilt_deg": tilt}, **keys).notes
        assert any("measured from the horizon" in note for note in notes) == bool(tilt)


def test_keep_out_csv_holds_the_swept_fault_that_leaves_a_precoder_out():
    keys = {"keep_out": {"elevation_deg": [15, 90], "max_gain_db": 1}, "trials": 9}
    result = run("impairments", "2x4", sweep={"phase_error_deg": [1, 30]}, **keys)
    table = result.tables["keep_out"]
    assert "No precoder keeps" in result.verdict and not table["keeps_ceiling"]
    assert table["keep_out_gain_db"] == np.median(result.arrays["keep_out_gain_db_1"])
    assert table["worst_fault"] == "phase_error_deg 30"
    assert table["unswept_gain_db"] == pytest.approx(0, abs=1e-9)


def test_the_excess_that_a_swept_fault_brings_is_taken_off():
    """One bit turns a beam near boresight into uniform weights, which radiate more."""
    keys = {"array": {"spacing": 0.25}, "region": {"azimuth_deg": [0, 0], "elevation_deg": [0, 0]}}
    beam = {"kind": "steered", "azimuth_deg": 25}
    result = run("impairments", "1x4", precoders=beam, sweep={"phase_bits": 1}, **keys)
    excess_db = db(oracles.radiated(np.ones((1, 1, 4)), 0.25))
    assert result.table["excess_db"] == pytest.approx(excess_db)
    assert result.verdict.startswith(f"Steered beam gives {db(4) - excess_db:.2f} dBi")


def test_an_eirp_in_a_verdict_is_for_the_power_fed_whatever_is_held_equal():
    keys = {"array": {"spacing": 0.25}, "region": {"azimuth_deg": [0, 0], "elevation_deg": [0, 0]}}
    keys |= {"precoders": "steered", "amplifier_dbm": 20, **SMALL}
    expected = 20 + db(16**2 / oracles.radiated(np.ones((1, 4, 4)), 0.25))
    for power in "total", "radiated":
        verdict = run("beampattern", ["2x2", "4x4"], power=power, **keys).verdict
        assert f"the best is {expected:.1f} dBm, from 4x4" in verdict


def test_a_larger_array_gives_more_eirp_only_if_it_uses_more_amplifiers():
    for kind, is_more in ("golay", True), ("single-antenna", False):
        verdict = run("beampattern", ["2x2", "2x4"], precoders=kind, **SMALL).verdict
        assert ("2x4 can give the most EIRP" in verdict) == is_more


@pytest.mark.parametrize(
    ("study", "channel", "is_named"),
    [
        ("ber", {"azimuth_deg": 20, "elevation_deg": -5}, True),
        ("detection", {"kind": "rician", "azimuth_deg": 20, "elevation_deg": -5}, True),
        ("rate", {"azimuth_deg": [20, 30]}, False),
        ("ber", "rayleigh", False),
    ],
)
def test_one_users_direction_is_named(study, channel, is_named):
    verdict = run(study, "2x2", precoders="golay", **QUICK[study] | {"channel": channel}).verdict
    assert ("The one user is at azimuth 20 and elevation -5" in verdict) == is_named


@pytest.mark.parametrize("study", sorted(set(STUDIES) - {"sizes"}))
def test_no_starter_judges_one_direction_or_a_narrow_beam_over_many(study, tmp_path):
    (tmp_path / "c.yaml").write_bytes(starter_config(study))
    config = op.load_config(tmp_path / "c.yaml")
    kinds = {entry.kind for entry in config.precoders}
    assert config.lone_direction is None and "steered" not in kinds
    assert "designed" in kinds or study in ("beampattern", "impairments")  # of the whole sphere


@pytest.mark.parametrize(
    ("winner", "cost"),
    [
        ({"kind": "golay"}, "2 streams where 5G's broadcast channel has one"),
        ({"kind": "golay", "feed": "split"}, "2 streams where 5G's broadcast channel has one"),
        ({"weights": [[[2, 1]], [[1, -2]]]}, "digital amplitudes, and 2 streams where 5G's .*"),
        ({"weights": [[[2, 1]], [[1, -2]]], "scheme": "dual-polarised"}, "digital amplitudes"),
        ({"kind": "golay", "scheme": "dual-polarised"}, None),
        ({"kind": "golay", "combining": "all"}, None),
    ],
)
def test_what_a_winner_costs(winner, cost):
    precoders = [winner | {"label": "W"}, {"weights": [[1, 0.9]], "label": "Loser"}]
    verdict = run("beampattern", "1x2", precoders=precoders, **SMALL).verdict
    assert verdict.startswith("W is best")
    assert re.search(f"power\\. W needs {cost}\\.$" if cost else "power\\.$", verdict)


def test_a_tie_for_second_and_a_lower_code_rate_are_named():
    precoders = [RIVALS[1], RIVALS[5], RIVALS[0]]
    keys = {"region": REGION, "sweep": {"phase_bits": 8}}
    verdict = run("impairments", "2x2", precoders=precoders, **keys).verdict
    assert (
        "Next is F, at 0.00 dBi (with phase_bits 8, flat, code rate 0.75). It ties with A."
        in verdict
    )


def test_a_rival_that_is_aimed_at_one_frequency_is_said_to_be():
    keys = {"precoders": ["golay", "chirp"], **QUICK["beampattern"]}
    assert "Never tuned" not in run("beampattern", "2x3", **keys).verdict
    verdict = run("beampattern", "2x3", fractional_bandwidth=0.1, **keys).verdict
    assert "Never tuned for this band: Chirp." in verdict


def test_a_set_that_is_far_from_orthogonal_is_noted_in_fading():
    keys = {"precoders": {"kind": "golay", "count": 4}, "ebno_db": 70, "max_bits": 10}
    result = run("ber", ["1x7", "1x8"], channel="rayleigh", **keys)
    (note,) = [note for note in result.notes if "far from orthogonal" in note]
    ratio = np.divide(*result.table["ber_theory"])
    assert note.startswith("Golay quad at 1x7") and f"by up to {ratio:.1f}." in note and ratio > 2
    assert "orthogonal" not in " ".join(run("ber", "1x7", channel="los", **keys).notes)


def test_the_terminal_leaves_minor_notes_to_the_report(tmp_path, capsys, one_core):
    config = tmp_path / "c.yaml"
    config.write_text(
        "study: detection\nsizes: 1x2\nprecoders: [chirp, dft-sweep]\nsnr_db: 0\nmax_trials: 100\n"
        "figures: {only: snr_to_serve, dpi: 30}"
    )
    assert main(["run", str(config), "--out", str(tmp_path / "r")]) == 0
    said, report = capsys.readouterr().out, (tmp_path / "r/report.html").read_text("utf-8")
    assert "Note: DFT sweep takes 2 slots" in said and "The report has 2 further notes" in said
    for minor in "Noise alone gave", "Chirp covers the sphere":
        assert minor not in said and minor in report


# Shapes.

BEAM = oracles.beam((4, 2), 0.5, 10, -8)


def over_the_shape_db(weights):
    azimuths, elevations = oracles.directions(**REGION, count=700)
    shape = (np.sin(np.radians(5)) / np.sin(np.radians(elevations))) ** 2
    levels_db = db(oracles.gain(weights, 0.5, azimuths, elevations) / shape)
    return levels_db.min(), np.percentile(levels_db, 5)


@pytest.mark.parametrize(
    "study",
    [
        pytest.param("beampattern", marks=covers("beampattern.shape")),
        pytest.param("impairments", marks=covers("impairments.shape")),
    ],
)
def test_a_studys_shape_judges_every_precoder(study):
    keys = QUICK[study] | ({"sweep": {"gain_error_db": 1e-6}} if study == "impairments" else {})
    result = run(study, "4x2", precoders=["golay", BEAM], shape="csc2", **keys)
    for row, weights in enumerate([op.golay_set("4x2").arrays, BEAM]):
        found = result.table["min_gain_db"][row], result.table["p5_gain_db"][row]
        assert found == pytest.approx(over_the_shape_db(weights), abs=0.05)
    assert "relative to a cosecant-squared shape" in result.verdict and "dBi" not in result.verdict
    figure = op.make_figures(result, only="gain_cdf" if study == "beampattern" else "gain_error")
    labels = [ax.get_xlabel() + ax.get_ylabel() for ax in next(iter(figure.values())).axes]
    assert any("over the shape (dB)" in label.replace("\n", " ") for label in labels)


def test_a_shape_leaves_the_peak_and_the_eirp_alone():
    keys = {"region": op.Region(**REGION), "amplifier_dbm": 20}
    plain = op.pattern_metrics(op.URA(4, 2), BEAM, **keys)
    shaped = op.pattern_metrics(
        op.URA(4, 2), BEAM, **keys, shape=lambda el: 7 / np.sin(np.radians(el)) ** 2
    )
    assert (shaped.min_gain_db, shaped.p5_gain_db) == pytest.approx(
        over_the_shape_db(BEAM), abs=0.05
    )
    for name in "peak_gain_db", "eirp_dbm", "min_eirp_dbm", "ripple_db":
        assert getattr(shaped, name) == getattr(plain, name)
    with pytest.raises(op.InputError, match="shape: cosecant-squared needs a region below"):
        op.load_config({"study": "beampattern", "sizes": "2x2", "shape": "csc2"})


# Designs.


def test_a_design_is_ranked_by_its_shape_only_if_the_study_asks():
    shaped = {"kind": "designed", "shape": "cosecant-squared", "label": "Shaped"}
    keys = {"region": {"azimuth_deg": [-60, 60], "elevation_deg": [-50, -5]}, **SMALL}
    verdict = run("beampattern", "6x1", precoders=["golay", shaped], **keys).verdict
    assert "Made for the shape cosecant-squared, which is not what is ranked: Shaped." in verdict
    assert (
        verdict.startswith("Golay is best") and "give the study shape: cosecant-squared" in verdict
    )

    result = run("beampattern", "6x1", precoders=["golay", "designed"], shape="csc2", **keys)
    table, design = result.table, result.tables["designs"]
    assert result.verdict.startswith("Designed is best") and "Made for" not in result.verdict
    fair_db = table["min_gain_db"][1] - max(0, table["radiated_power_db"][1])
    assert design["shape"] == "cosecant-squared" and table["bound_db"][1] == design["bound_db"]
    assert design["min_gain_db"] == pytest.approx(fair_db, abs=0.05)


def test_a_design_that_keeps_its_ceiling_only_at_total_power_says_so_in_both_places():
    """An element of -3 dBi radiates half of what it is fed, so its directivity is 3 dB higher."""
    keys = {"array": {"element": lambda az, el: 0.5 + 0 * az * el}, "power": "radiated", **SMALL}
    keys |= {"region": REGION, "keep_out": {"elevation_deg": [30, 90], "max_gain_db": -14}}
    result = run("beampattern", "4x1", precoders="designed", **keys)
    assert (
        result.tables["designs"]["keeps_ceilings"]
        and not result.tables["keep_out"]["keeps_ceiling"]
    )
    assert "Designed keeps its ceilings only as designed: at equal total power." in result.verdict
    (note,) = [note for note in result.notes if "It keeps the ceiling" in note]
    assert "at equal total power, and not radiated" in note


def test_a_design_without_the_studys_ceiling_or_band_was_never_tuned_for_them():
    keys = {"region": REGION, "keep_out": {"elevation_deg": [30, 90], "max_gain_db": -25}, **SMALL}
    plain = {"kind": "designed", "keep_out": [], "fractional_bandwidth": 0}
    verdict = run("beampattern", "4x1", precoders=plain, fractional_bandwidth=0.1, **keys).verdict
    assert "Never tuned for that ceiling: Designed. Never tuned for this band: Designed." in verdict


def test_a_verdicts_interval_reaches_the_highest_end_at_any_angle():
    """The second angle has the lower rate, but so few trials that it may truly be the worst."""
    table = {"size": ["2x2"] * 2, "precoder": ["A"] * 2, "ebno_db": [5, 5], "bits_per_use": [2, 2]}
    table |= {"ber": [0.02, 0.01], "ber_low": [0.019, 0.001], "ber_high": [0.021, 0.05]}
    table = {name: np.array(column) for name, column in table.items()}
    table["upper_bound"] = np.zeros(2, bool)
    (score,) = error_ranking(table, np.zeros(2), "ber", "error rate", "total").scores
    assert score.remarks == ["1.9e-02 to 5.0e-02"] and score.merit_range == (-0.05, -0.019)


def test_a_rival_that_is_made_for_a_level_pattern_is_said_to_be():
    keys = {"precoders": ["golay", "chirp"], "shape": "csc2", **QUICK["beampattern"]}
    assert "Never tuned for this shape: Chirp." in run("beampattern", "2x3", **keys).verdict
