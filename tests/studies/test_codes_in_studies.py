"""Matched quads, LTE's code and codes of the user's own, through the config."""

import numpy as np
import oracles
import pytest
from codes import GOLDEN, JAFARKHANI, LOPSIDED, codebook, coupling
from config_keys import covers, run

import omniprecode as op

QUASI = {"kind": "golay", "stbc": "quasi-orthogonal"}
ONE_ANTENNA = oracles.ber_in_noise("qpsk", 4)
FAN = {"kind": "los", "azimuth_deg": [-50, -20, 10, 35], "elevation_deg": -10}


def is_one_antennas(table, label):
    rows = table["precoder"] == label
    widths = (table["ber_high"] - table["ber_low"])[rows]
    assert widths.max() < 0.25 * table["ber"][rows].max()
    return bool((np.abs(table["ber"][rows] - ONE_ANTENNA) < widths).all())


def notes_on(result, label):
    return " ".join(note for note in result.notes if note.startswith(f"{label} at"))


@covers("precoders.golay.matched precoders.sector.matched")
def test_rate_1_is_one_antennas_in_every_direction_only_on_a_quad_that_suits_the_code():
    lte, sector = (
        {"kind": "golay", "stbc": "sfbc-fstd"},
        QUASI | {"kind": "sector", "subarray": "1x1"},
    )
    entries = {
        "matched": QUASI,
        "unmatched": QUASI | {"matched": False},
        "own": {"kind": "golay", "matched": True, "stbc": {"table": JAFARKHANI}},
        "lte": lte,
        "lte unmatched": lte | {"matched": False},
        "sector": sector,
        "sector unmatched": sector | {"matched": False},
    }
    precoders = [entry | {"label": label} for label, entry in entries.items()]
    result = run("ber", "4x6", precoders=precoders, channel=FAN, ebno_db=4)
    assert set(result.table["bits_per_use"]) == {2} and np.isnan(result.table["ber_theory"]).all()
    for label in entries:
        assert is_one_antennas(result.table, label) == ("unmatched" not in label)
        assert ("coupling varies" in notes_on(result, label)) == ("unmatched" in label)
    assert np.isnan(result.tables["served"]["ebno_db"]).all()
    assert any("serves most directions" in note and "not known" in note for note in result.notes)


def test_the_published_error_rates():
    """From a search of all 256 codewords, to the digits that were given."""
    unturned = {"kind": "golay", "matched": True, "stbc": {"table": JAFARKHANI}}
    keys = {"channel": "rayleigh", "ebno_db": 10, "precision": 0.05}
    table = run("ber", "8x8", precoders=[QUASI, unturned], **keys).table
    assert oracles.within_interval(table, np.array([1.58e-3, 2.42e-3]), relative_width=0.15)


def test_a_size_with_no_matched_quad_is_refused_with_what_would_work():
    with pytest.raises(
        op.InputError, match=r"any-phase matched quad \(alphabet any\).*matched to false"
    ):
        run("beampattern", "7x7", precoders=QUASI)
    for remedy in {"alphabet": "any"}, {"matched": False}:
        assert run("beampattern", "7x7", precoders=QUASI | remedy).table["code_rate"] == 1


def test_any_quad_carries_the_code_and_a_note_gives_its_coupling():
    weights = op.golay_set((2, 3), matched=True).arrays + 0.2 * oracles.random_weights(4, 2, 3)
    region = {"azimuth_deg": [10, 50], "elevation_deg": [-20, 0]}
    entry = {"weights": weights, "stbc": "quasi-orthogonal", "label": "Mine"}
    result = run("rate", "2x3", precoders=entry, channel={"kind": "sector", **region}, snr_db=10)
    h = oracles.fields(weights, 0.5, *oracles.directions(**region)).reshape(4, -1)
    b, power = np.abs(coupling(h)), (np.abs(h) ** 2).sum(axis=0)
    ends = notes_on(result, "Mine").partition("varies from ")[2].split()[:3:2]
    assert [*map(float, ends)] == pytest.approx([b.min(), b.max()], abs=0.015)
    # It is two of Alamouti's codes, with the powers 1 + b and 1 - b.
    rates = np.log2((1 + 10 * power * (1 + b)) * (1 + 10 * power * (1 - b))) / 2
    table = result.table
    assert table["ergodic_rate_theory"] == pytest.approx(rates.mean(), rel=2e-3)
    assert table["outage_rate_theory"] == pytest.approx(np.quantile(rates, 0.05), rel=5e-3)
    assert oracles.within_interval(table, rates.mean(), "ergodic_rate")


def test_too_rare_an_outage_is_ranked_by_the_draws():
    keys = {"channel": "rayleigh", "snr_db": 10, "outage": 1e-3}
    result = run("rate", "2x2", precoders=QUASI, **keys)
    assert np.isnan(result.table["outage_rate_theory"]).all()
    assert f"{result.table['outage_rate'][0]:.2f} bit/s/Hz" in result.verdict


@covers("precoders.stbc.{name,table,turn_deg,real_only}")
def test_a_table_in_a_config():
    turned = {"name": "=mine", "table": JAFARKHANI, "turn_deg": [0, 0, 45, 45]}
    real = {"table": ["1 2", "-2 1"], "real_only": True}
    precoders = [{"kind": "golay", "stbc": code} for code in (turned, real, JAFARKHANI)]
    papr = run("impairments", "4x4", precoders=precoders, trials=1).tables["papr"]
    own = np.isin(papr["stbc"], ["=mine", "own"])
    assert papr["modulation"][own].tolist() == ["qpsk", "bpsk", "qpsk"]
    assert papr["papr_max_db"][own] == pytest.approx(oracles.db(np.array([2 + 2**0.5, 2, 4])), 1e-5)


@pytest.mark.parametrize(("turn_deg", "papr"), [(-20, 2), (20, 1 + np.cos(np.radians(40)))])
def test_the_sign_of_a_turn(turn_deg, papr):
    """The weights add 20 degrees. Two QPSK symbols peak highest where the turn undoes that."""
    weights = np.exp(1j * np.radians([0, 20])).reshape(2, 1, 1)
    code = {"table": ["1 2"], "turn_deg": [0, turn_deg]}
    sent = {"kind": "weights", "weights": weights, "stbc": code}
    table = run("impairments", "1x1", precoders=sent, trials=1).tables["papr"]
    assert table["papr_max_db"][table["stbc"] == "own"] == pytest.approx(oracles.db(papr), 1e-5)


@covers("ber.detector precoders.detector")
def test_the_detector_of_the_study_and_of_a_precoder():
    keys = {"channel": "rayleigh", "ebno_db": 12, "detector": "mmse"}
    orthogonal = {"kind": "golay", "detector": "ml"}
    result = run("ber", "4x4", precoders=[QUASI, QUASI | {"detector": "ml"}, orthogonal], **keys)
    assert result.table["ber_low"][0] > 2 * result.table["ber_high"][1]
    assert (
        "Golay, ML is orthogonal, so either detector gives the same as its combiner."
        in result.notes
    )


def test_sets_of_8():
    precoders = [
        {"kind": "golay", "count": 8, "stbc": "real", "modulation": "bpsk"},
        {"kind": "golay", "count": 8, "stbc": "rate-1/2"},
        {"kind": "golay", "stbc": op.space_time_code("rate-1/2", 8)},
    ]
    table = run("ber", "4x6", precoders=precoders, channel=FAN, ebno_db=4).table
    assert set(table["bits_per_use"]) == {1} and table["ber_theory"] == pytest.approx(ONE_ANTENNA)
    assert oracles.within_interval(table, ONE_ANTENNA)


def test_a_code_from_python_goes_to_workers_and_survives_in_a_folder(tmp_path):
    sent = op.Precoder(op.golay_set((2, 4)), code=GOLDEN)
    op.save_weights(tmp_path / "w.csv", sent)
    config = {"study": "ber", "sizes": "2x4", "channel": "rayleigh", "receive_antennas": 2}
    config |= {"ebno_db": [0, 4], "figures": {"only": []}}
    first = op.run_study(config | {"precoders": [sent]}, tmp_path / "run", workers=2)
    assert "only by their constellation" in " ".join(first.notes)
    from_file = config | {"precoders": {"kind": "file", "path": tmp_path / "w.csv"}}
    for again in op.load_results(tmp_path / "run").config, from_file:
        table = op.run_study(again, workers=1).table
        assert table["errors"].tolist() == first.table["errors"].tolist()
        assert set(table["stbc"]) == {"golden"}


@pytest.mark.parametrize("modulation", ["qpsk", "bpsk"])
def test_correlated_streams_count_as_they_are_sent(modulation):
    weights = oracles.random_weights(2, 2, 3)
    keys = {"modulation": modulation, "power": "per-amplifier", "max_bits": 100}
    result = run("ber", "2x3", precoders={"weights": weights, "stbc": LOPSIDED}, **keys)
    signals = LOPSIDED.antenna_signals(codebook(LOPSIDED.encode, 2, modulation)[1], weights)
    loads = np.mean(np.abs(signals) ** 2, axis=(0, 1))
    assert result.tables["sent"]["amplifier_utilisation"] == pytest.approx(
        loads.mean() / loads.max()
    )
    assert "do not simply add" in notes_on(result, "Own weights, lopsided")


def test_a_burst_has_no_code():
    precoders = ["golay", {"kind": "golay", "stbc": LOPSIDED}]
    table = run("detection", "2x4", precoders=precoders, channel=FAN, snr_db=8, max_trials=10).table
    assert table["miss_theory"] == pytest.approx(oracles.missed(10**0.8))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"precoders": QUASI, "estimator": "importance"}, "at 4x4: .*not orthogonal.*use plain"),
        ({"precoders": QUASI | {"count": 8}}, "drives 4 streams.*8 streams take real or rate-1/2"),
        ({"precoders": QUASI | {"stbc": "golden"}}, "2 streams take alamouti.*For your own"),
        ({"precoders": QUASI | {"stbc": {"table": ["1 2", "1"]}}}, r"stbc: the table is ragged"),
        ({"precoders": QUASI | {"stbc": {"tabel": "1"}}}, "did you mean 'table'"),
        ({"precoders": QUASI | {"stbc": ["1 2 3"]}}, "drives 3 streams.*zadoff-chu"),
        ({"precoders": QUASI | {"stbc": "sfbc-fstd", "matched": True}}, "remove this key"),
        ({"precoders": QUASI | {"feed": "split"}}, "a matched quad is not split"),
        ({"precoders": {"kind": "golay", "count": 2, "matched": True}}, "a matched set is a quad"),
        ({"precoders": QUASI | {"detector": "ml"}, "study": "rate"}, "no effect in the rate study"),
        ({"precoders": QUASI | {"stbc": GOLDEN}, "modulation": "64qam"}, "set detector to mmse"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(op.InputError, match=message):
        op.run_study({"study": "ber", "sizes": "4x4"} | keys, workers=1)


def test_the_sizes_study_knows_matched_quads():
    table = run("sizes", ["7x7", "6x7", "8x8"], alphabet="quaternary").table
    chosen = oracles.rows_of(table, table["chosen"])
    assert chosen["precoder"].tolist() == ["binary quad", "quaternary matched quad", "binary pair"]
    assert chosen["code_rate"].tolist() == [0.75, 1, 1]
    assert chosen["coupling"][1] == pytest.approx(1 / 7)
    result = run("sizes", {"up_to": 16}, alphabet="quaternary")
    assert (result.arrays["matched"] <= 1).sum() == 216
    assert result.table["matched_alphabet"][result.table["size"] == "6x7"] == "quaternary"
