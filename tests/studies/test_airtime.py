"""What is radiated in each slot is settled once, and ceilings, EIRP and exports all follow it."""

import logging
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import oracles
import ports
import pytest
from config_keys import run
from oracles import db

import omniprecode as op

SKY = op.KeepOut(op.Region((10, 70), (15, 50)), 1)
SKY_KEYS = {"azimuth_deg": [10, 70], "elevation_deg": [15, 50], "max_gain_db": 1}
QUICK = {
    "beampattern": {"grid_step_deg": 30, "details": False},
    "ber": {"ebno_db": 0, "max_bits": 10},
    "rate": {"snr_db": 0, "trials": 2000},
    "detection": {"snr_db": 0, "max_trials": 10},
    "impairments": {"sweep": {"phase_bits": 32}},
}
# Six beams from 2x4 antennas, of which the third is the strongest.
AZIMUTHS = [-50, -20, 10, 25, 40, 60]
BEAMS = np.concatenate([oracles.beam((2, 4), 0.5, azimuth, -10) for azimuth in AZIMUTHS])
BEAMS[2] *= 1.2
AHEAD = oracles.directions((-90, 90), (-40, 20))  # which holds their peaks
OWN_SLOT_DB = db(8 * 6 * 1.44 / 6.44)  # its gain, with its share of six slots' energy in one


def highest_db(weights, shares):
    """The highest gain in `SKY` of any row of ``shares``, which holds each matrix's power."""
    angles = np.meshgrid(np.linspace(10, 70, 241), np.linspace(15, 50, 141))
    powers = np.abs(oracles.fields(np.asarray(weights), 0.5, *angles)) ** 2
    return db(np.tensordot(shares, powers, 1).max())


@pytest.mark.parametrize(
    ("count", "settings", "shares"),
    [
        (2, {}, [[1, 1]]),
        (2, {"scheme": "dual-polarised"}, [[1, 1]]),
        (2, {"scheme": "cycling"}, 2 * np.eye(2)),
        (3, {}, 3 * np.eye(3)),
        (3, {"combining": "all"}, 3 * np.eye(3)),
        (4, {"code": "rate-1/2"}, [[1, 1, 1, 1]]),
        (4, {}, 4 / 3 * (1 - np.eye(4))),  # the rate-3/4 code rests one stream in each slot
    ],
)
def test_a_ceiling_binds_each_slot_and_each_resource_block(count, settings, shares):
    weights = oracles.random_weights(count, 2, 3)
    found = op.pattern_metrics(op.URA(2, 3), op.Precoder(weights, **settings), keep_out=SKY)
    assert found.keep_out_gain_db == pytest.approx([highest_db(weights, shares)], abs=0.005)


@pytest.mark.parametrize("study", QUICK)
def test_sets_that_are_sent_alike_are_judged_alike(study):
    """A burst has a sequence for each matrix, so there the set with no code goes out at once."""
    eight = {"kind": "golay", "count": 8, "feed": "uniform"}
    precoders = [eight, eight | {"stbc": "repeat"}, eight | {"combining": "best"}]
    result = run(study, "2x4", precoders=precoders, keep_out=SKY_KEYS, **QUICK[study])
    in_turn_db, at_once = highest_db(op.golay_set("2x4", 8), 8 * np.eye(8)), study == "detection"
    expected = [0 if at_once else in_turn_db, in_turn_db, in_turn_db]
    assert result.tables["keep_out"]["keep_out_gain_db"] == pytest.approx(expected, abs=0.005)
    sent = result.tables["sent"]
    assert sent["slots"].tolist() == [1 if at_once else 8, 8, 8]
    assert sent["matrices_at_once"].tolist() == [8 if at_once else 1, 1, 1]
    assert sent["boost_db"] == pytest.approx(db(sent["slots"]))
    assert sent["air_share"] == pytest.approx(1 / sent["slots"])
    if "slots" in result.table:
        assert result.table["slots"].tolist() == sent["slots"].tolist()


@pytest.mark.sionna
def test_a_link_cycles_what_has_no_code_and_is_judged_in_each_block():
    weights, keys = oracles.random_weights(3, 2, 3), {"ebno_db": 0, "max_blocks": 1, "drops": 0}
    result = run("link", "2x3", precoders=[weights], channel="los", keep_out=SKY_KEYS, **keys)
    sent = result.tables["sent"]
    assert (sent["scheme"], sent["slots"], sent["air_share"]) == ("cycling", 1, 1 / 3)
    found_db = result.tables["keep_out"]["keep_out_gain_db"]
    assert found_db == pytest.approx(highest_db(weights, 3 * np.eye(3)), abs=0.005)
    assert any("own resource block" in note for note in result.notes)


def test_an_amplifier_is_limited_in_each_slot_only_if_matrices_take_turns():
    """Each of three matrices drives an antenna of its own."""
    keys = {"precoders": [np.eye(3)[:, None]], "power": "per-amplifier"}
    in_turn, at_once = (run(s, "1x3", **keys, **QUICK[s]) for s in ("rate", "detection"))
    assert in_turn.tables["sent"]["power_change_db"] == pytest.approx(db(1 / 3))
    assert at_once.tables["sent"]["power_change_db"] == pytest.approx(0)


@pytest.mark.parametrize("power", ["total", "per-amplifier", "radiated"])
def test_the_eirp_in_a_slot_does_not_depend_on_the_receiver(power):
    precoders = [{"weights": BEAMS, "combining": each, "label": each} for each in ("best", "all")]
    keys = {"amplifier_dbm": 20, "power": power, "grid_step_deg": 5, "details": False}
    result = run("beampattern", "2x4", precoders=precoders, **keys)
    in_phase_dbm, table = 20 + db(8**2), result.table
    assert table["slot_eirp_dbm"] == pytest.approx(in_phase_dbm, abs=0.02)
    # The beams that are combined have the mean over their slots.
    fields = np.einsum("nrc,...rc->n...", BEAMS / 1.2, oracles.steering((2, 4), 0.5, *AHEAD))
    expected = [in_phase_dbm, 20 + db((np.abs(fields) ** 2).mean(axis=0).max())]
    assert table["eirp_dbm"] == pytest.approx(expected, abs=0.02)
    assert "slot_eirp_dbm" in result.summary

    earlier = replace(result, tables={"results": table})  # as a release without that table saved it
    for source in result, earlier:
        for label, peak_dbm in zip(("best", "all"), expected, strict=True):
            (image,) = op.plots.pattern_map(source, precoder=label, amplifier_dbm=20).images
            assert image.get_array().max() == pytest.approx(peak_dbm, abs=0.05)


def test_a_result_of_the_first_release_gives_its_eirp(tmp_path):
    saved = Path(__file__).parents[1] / "fixtures/format_1/beampattern"
    result = op.load_results(shutil.copytree(saved, tmp_path / "old"))
    (image,) = op.plots.pattern_map(result, amplifier_dbm=20).images
    assert image.get_array().max() == pytest.approx(20 + db(6), abs=1e-4)


@pytest.mark.parametrize("combining", ["best", "all"])
def test_an_exported_sweep_is_the_envelope_at_each_beams_own_gain(combining, tmp_path):
    sweep = op.Precoder(BEAMS, combining=combining)
    keys = {"export": ["msi", "csv"], "carrier_ghz": 2, "figures": {"only": "gain_cdf", "dpi": 30}}
    result = run("beampattern", "2x4", tmp_path, precoders=[sweep, "golay"], **keys)
    op.save_pattern(tmp_path / "saved.csv", op.URA(2, 4), sweep)
    toward = np.array([-50, 0, 33, 170]), np.array([-10, 20, -40, 5])
    envelope = 6 * (np.abs(oracles.fields(BEAMS, 0.5, *toward)) ** 2).max(axis=0)
    for name in "pattern_2x4_1.csv", "saved.csv":
        assert op.load_pattern(tmp_path / name)(*toward) == pytest.approx(envelope, rel=1e-4)
    msi = op.load_pattern(tmp_path / "pattern_2x4_1.msi")
    assert db(msi.gain.max()) == pytest.approx(OWN_SLOT_DB, abs=1e-3)
    for path in [*tmp_path.glob("pattern_*"), tmp_path / "saved.csv"]:
        assert ("envelope of 6 beams" in path.read_text()) == (path.stem != "pattern_2x4_2")
    assert any(f"gain. It peaks at {OWN_SLOT_DB:.1f} dBi" in note for note in result.notes)


@pytest.mark.parametrize("azimuth_deg", [0, 10])
def test_an_msi_file_that_peaks_off_boresight_says_what_a_tool_may_read(
    azimuth_deg, tmp_path, caplog
):
    beam, array = oracles.beam((2, 8), 0.5, azimuth_deg, 0), op.URA(2, 8, element="cosine")
    with caplog.at_level(logging.WARNING):
        op.save_pattern(tmp_path / "beam.msi", array, beam, carrier_ghz=2)
    assert ("cross at azimuth 0" in caplog.text) == bool(azimuth_deg)
    if azimuth_deg:
        lines = (tmp_path / "beam.msi").read_text().splitlines()
        peak_db, loss_db = float(lines[3].split()[1]), float(lines[6].split()[1])
        assert lines[5:7] == ["HORIZONTAL 360", f"0 {loss_db:.4f}"]
        assert f"up to {peak_db + loss_db:.0f} dBi for {peak_db:.0f}" in caplog.text


def test_a_result_holds_every_beam_or_says_that_it_does_not(monkeypatch):
    keys = {"precoders": op.Precoder(BEAMS, combining="all"), "grid_step_deg": 30}
    result = run("beampattern", "2x4", **keys)
    assert result.arrays_for()["weights"] == pytest.approx(BEAMS / np.linalg.norm(BEAMS))
    figures = op.make_figures(result)
    assert len(figures["phases_2x4"].axes) == len(figures["autocorrelation_2x4_1"].axes) - 1 == 5
    assert not any("holds only" in note for note in result.notes)
    monkeypatch.setattr("omniprecode.studies.beampattern.run._MAX_SAVED_WEIGHTS", 47)
    result = run("beampattern", "2x4", **keys)
    assert len(result.arrays_for()["weights"]) == 4
    assert any("holds only the first 4 of its 6 matrices" in note for note in result.notes)


@pytest.mark.parametrize(
    ("entry", "remedy"),
    [
        ({"kind": "steered"}, {"scheme": "dual-polarised"}),
        ({"kind": "golay", "stbc": "alamouti"}, {"scheme": "dual-polarised", "stbc": None}),
        ({"kind": "golay", "count": 4}, None),
        ({"kind": "beam-sweep", "beams": 2}, None),
        ({"kind": "dft-sweep"}, None),
    ],
)
def test_two_polarisations_are_offered_only_to_those_that_can_take_them(entry, remedy):
    patterns = ports.ideal_patterns(op.URA(2, 2), slants_deg=(45, -45), step=15)
    keys = {"array": op.URA(2, 2, port_patterns=patterns), **QUICK["ber"]}
    (note,) = [n for n in run("ber", "2x2", precoders=entry, **keys).notes if "first polar" in n]
    assert ("set its scheme to dual-polarised" in note) == bool(remedy)
    assert ("remove its stbc" in note) == ("stbc" in (remedy or {}))
    if remedy:
        assert run("ber", "2x2", precoders=entry | remedy, **keys).table["amplifiers"] == 8


@pytest.mark.parametrize(("combining", "peak"), [("all", 1), ("best", 2)])
def test_only_the_best_beams_eirp_is_that_of_its_own_slot(combining, peak):
    """Two amplifiers of 10 dBm, and two beams with a gain of 2 that add up to a flat pattern."""
    sweep = op.Precoder([[[1, 1]], [[1, -1]]], combining=combining)
    metrics = op.pattern_metrics(op.URA(1, 2), sweep, amplifier_dbm=10)
    assert metrics.eirp_dbm == pytest.approx(10 + oracles.db(2 * peak), abs=1e-3)
