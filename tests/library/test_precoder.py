"""`Precoder`: one value that keeps weights with their scheme, code and combining."""

import copy
import dataclasses
import json
import pickle

import jsonschema
import numpy as np
import openpyxl
import oracles
import pytest
from scipy.io import savemat

import omniprecode as op
from omniprecode.cli import main
from omniprecode.config_reference import json_schema

SPACING = 0.7, 0.5
ARRAY = op.URA(2, 4, SPACING)
# Two beams off centre, with unequal amplifiers.
BEAMS = np.concatenate([oracles.beam((2, 4), SPACING, *aim) for aim in [(20, -15), (35, 5)]])
BEAMS[1] /= 2
QUAD = op.golay_set((2, 4), 4)
DUAL = op.Precoder(BEAMS, scheme="dual-polarised")
SWEEP = op.Precoder(BEAMS, combining="best")
CYCLING = op.Precoder(BEAMS, scheme="cycling")
HALF_RATE = op.Precoder(QUAD, code="rate-1/2")
EVERY_KIND = [op.Precoder(BEAMS), DUAL, SWEEP, CYCLING, HALF_RATE]
USER = op.LineOfSight(25, -10)
POWERS = np.abs(oracles.fields(BEAMS, SPACING, 25, -10)) ** 2


@pytest.mark.parametrize(
    ("sent", "streams", "slots", "amplifiers", "rate"),
    [
        (op.Precoder(BEAMS[0]), 1, 1, 8, 1),
        (op.Precoder(BEAMS), 2, 1, 8, 1),
        (op.Precoder(QUAD), 4, 1, 8, 3 / 4),
        (op.Precoder(QUAD, code="repeat"), 4, 4, 8, 1 / 4),
        (HALF_RATE, 4, 1, 8, 1 / 2),
        (DUAL, 1, 1, 16, 1),
        (CYCLING, 1, 1, 8, 1),
        (SWEEP, 2, 2, 8, 1 / 2),
    ],
)
def test_what_it_knows(sent, streams, slots, amplifiers, rate):
    assert (sent.streams, sent.slots) == (streams, slots)
    assert (sent.amplifiers, sent.rate) == (amplifiers, rate)


def test_nothing_can_change_it():
    weights = BEAMS.copy()
    locked_view = weights.view()
    locked_view.flags.writeable = False
    made = [op.Precoder(locked_view)]
    open_view, weights.flags.writeable = weights[:], False
    made.append(op.Precoder(weights))
    open_view[0] = 0
    assert made == [op.Precoder(BEAMS)] * 2
    for sent in (
        op.Impairments().apply(ARRAY, DUAL),
        copy.deepcopy(DUAL),
        pickle.loads(pickle.dumps(DUAL)),
    ):
        assert sent == DUAL
        with pytest.raises(ValueError, match="read-only"):
            np.asarray(sent)[0] = 0
        with pytest.raises(dataclasses.FrozenInstanceError):
            sent.scheme = "stbc"


def test_it_is_equal_by_weights_and_settings():
    assert len({*EVERY_KIND, op.Precoder(2 * BEAMS), op.Precoder(BEAMS, "Dual Polarized")}) == 6
    assert op.Precoder(QUAD, code=op.space_time_code("rate-1/2")) == HALF_RATE
    assert dataclasses.replace(DUAL, scheme="cycling") == CYCLING


def test_it_keeps_what_its_weights_say_unless_told_otherwise():
    assert [op.Precoder(sent) for sent in EVERY_KIND] == EVERY_KIND
    assert op.Precoder(op.precoders.BeamSweep(BEAMS)) == SWEEP
    assert op.Precoder(DUAL, scheme="stbc") == op.Precoder(BEAMS)
    assert HALF_RATE.recipe == str(QUAD.recipe)


@pytest.mark.parametrize(
    ("weights", "settings", "message"),
    [
        (QUAD, {"scheme": "dual-polarised"}, "need a pair or one matrix, not 4"),
        (BEAMS[0], {"scheme": "cycling"}, "no effect on one stream"),
        (BEAMS, {"scheme": "dual"}, "did you mean 'dual-polarised'"),
        (BEAMS, {"scheme": "cycling", "code": "alamouti"}, "has no code"),
        (BEAMS, {"code": "rate-3/4"}, "drives 4 streams, but there are 2"),
        (BEAMS, {"combining": "best", "code": "alamouti"}, "cannot carry alamouti"),
        (BEAMS, {"combining": "best", "scheme": "dual-polarised"}, "remove scheme or combining"),
        (BEAMS, {"combining": "first"}, "unknown combining"),
        (np.zeros((2, 4)), {}, "all zero"),
        (np.ones((2, 2, 2, 2)), {}, "streams first"),
    ],
)
def test_mistakes(weights, settings, message):
    with pytest.raises(op.InputError, match=message):
        op.Precoder(weights, **settings)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: op.exact_ber(ARRAY, HALF_RATE, 0, code="real"), "names its code already"),
        (lambda: op.exact_ber(ARRAY, DUAL, 0, code="alamouti"), "has no code"),
        (lambda: op.exact_ber(ARRAY, SWEEP, 0, dual_polarised=True), "a pair and no code"),
        (lambda: op.exact_rate(ARRAY, CYCLING, 0), "link study"),
        (lambda: op.peak_to_average(HALF_RATE, "real", "bpsk"), "names its code already"),
        (lambda: op.space_time_code("alamouti").antenna_signals([1, 1], DUAL), "has no code"),
        (lambda: op.precoders.BeamSweep(op.Precoder(BEAMS, combining="all")), "its own combining"),
        (lambda: op.Impairments().apply(ARRAY, CYCLING, dual_polarised=True), "a pair and no"),
    ],
)
def test_no_argument_may_contradict_it(call, message):
    with pytest.raises(op.InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("sent", "gain"), [(DUAL, POWERS.sum()), (CYCLING, POWERS.sum()), (SWEEP, POWERS.max())]
)
def test_its_pattern(sent, gain):
    assert op.beampattern(ARRAY, sent, 25, -10) == pytest.approx(gain)
    cut = op.plots.pattern_cut(ARRAY, sent, at_deg=-10).lines[0]
    drawn_db = np.interp(np.radians(25), *cut.get_data())
    assert drawn_db == pytest.approx(oracles.db(gain), abs=1e-4)


@pytest.mark.parametrize(("sent", "gain"), [(DUAL, POWERS.sum()), (SWEEP, POWERS.max())])
def test_its_link(sent, gain):
    expected = oracles.ber_in_noise("qpsk", -5 + oracles.db(gain))
    assert op.exact_ber(ARRAY, sent, -5, USER) == pytest.approx(expected)
    curve = op.simulate_ber(ARRAY, sent, -5, USER, max_bits=1e5, precision=0.05)
    assert oracles.within_interval(vars(curve), expected)
    needed_db = oracles.qpsk_ebno_for(1e-3) - oracles.db(gain)
    assert op.ebno_to_serve(ARRAY, sent, USER) == pytest.approx(needed_db, abs=2e-3)
    expected = sent.rate * np.log2(1 + gain / sent.rate)
    assert op.exact_rate(ARRAY, sent, 0, USER) == pytest.approx(expected)


def test_its_code_sets_its_rate():
    assert op.exact_rate(ARRAY, HALF_RATE, 0, USER) == pytest.approx(np.log2(3) / 2)


def test_two_polarisations_fade_apart_even_with_the_same_weights():
    twice = op.Precoder([BEAMS[0], BEAMS[0]], "dual-polarised")
    assert op.exact_ber(ARRAY, twice, 10, op.Rayleigh()) == pytest.approx(
        oracles.qpsk_in_rayleigh(10, branches=2)
    )
    h = op.Rayleigh().draw(ARRAY, twice, 10_000)[:, 0]
    assert abs(np.mean(h[:, 0] * h[:, 1].conj())) < 5 * 0.5 / 100


def test_two_polarisations_have_their_own_amplifiers():
    metrics = op.pattern_metrics(ARRAY, DUAL, amplifier_dbm=30)
    # Eight amplifiers give 1 W each, and eight a quarter of that.
    assert metrics.amplifier_utilisation == pytest.approx(10 / 16)
    assert metrics.eirp_dbm - metrics.peak_gain_db == pytest.approx(40)
    np.testing.assert_allclose(op.peak_to_average(DUAL), 1, rtol=1e-6)  # single precision
    errors = op.Impairments(phase_error_deg=10).apply(ARRAY, DUAL).weights / BEAMS
    assert not np.isclose(*errors).any()


@pytest.mark.parametrize("sent", EVERY_KIND, ids=repr)
def test_it_survives_impairments(sent):
    faults = op.Impairments(phase_error_deg=10, coupling_db=-20)
    weights = faults.apply(ARRAY, sent.weights, 3, sent.is_dual_polarised)
    assert faults.apply(ARRAY, sent, 3) == dataclasses.replace(sent, weights=weights)


def test_it_survives_becoming_a_sector():
    golay = op.Precoder(op.golay_set((2, 2)), "dual-polarised")
    expected = op.Precoder(op.precoders.sector(ARRAY, (1, 2), 20), "dual-polarised")
    assert op.precoders.sector(ARRAY, (1, 2), 20, golay=golay) == expected


@pytest.mark.parametrize("ending", ["npz", "npy", "mat", "csv", "json"])
@pytest.mark.parametrize("sent", EVERY_KIND, ids=repr)
def test_it_survives_a_file(sent, ending, tmp_path):
    path = tmp_path / f"w.{ending}"
    op.save_weights(path, DUAL)
    assert op.save_weights(path, sent) == sent
    loaded = op.load_weights(path)
    np.testing.assert_allclose(loaded, sent, atol=1e-15)  # a CSV holds polar form
    assert dataclasses.replace(loaded, weights=sent.weights) == sent
    assert loaded.recipe == sent.recipe and loaded.read_as.startswith(f"{len(sent)} streams of 2x4")
    if ending != "csv":
        assert list(tmp_path.iterdir()) == [path]  # the first file was ours, so it was replaced


@pytest.mark.parametrize("sent", [DUAL, SWEEP], ids=repr)
def test_it_survives_being_saved_again_as_a_workbook(sent, tmp_path):
    op.save_weights(tmp_path / "w.csv", sent)
    book = openpyxl.Workbook()
    for line in (tmp_path / "w.csv").read_text().splitlines():
        book.active.append(line.split(","))
    book.save(tmp_path / "w.xlsx")
    loaded = op.load_weights(tmp_path / "w.xlsx")
    assert loaded == op.load_weights(tmp_path / "w.csv")
    assert f"saved with scheme {sent.scheme}" in loaded.read_as


def test_a_file_that_needs_a_size_cannot_lose_its_scheme_in_a_study(tmp_path):
    flat = BEAMS.transpose(2, 1, 0).reshape(8, 2)
    savemat(tmp_path / "w.mat", {"format_version": 2, "scheme": "dual-polarised", "weights": flat})
    with pytest.raises(op.InputError, match="reads as 1 stream of 8x2: give its size"):
        op.load_weights(tmp_path / "w.mat")
    entry = {"kind": "file", "path": tmp_path / "w.mat"}
    with pytest.raises(op.InputError, match="add the keys scheme: dual-polarised"):
        rate_study(entry)
    assert rate_study(entry | {"scheme": "dual-polarised"}).table["amplifiers"] == [16]


def test_the_design_command_says_what_its_file_and_its_figures_leave_out(tmp_path, capsys):
    command = ["design", "1x2", "--set", "precoders.combining=best", "-o", str(tmp_path / "w.npz")]
    assert main(command) == 0
    printed = capsys.readouterr().out
    assert "takes the best beam gets less" in printed
    assert "weights alone. Where you use it, add scheme: stbc, combining: best" in printed


def test_only_a_precoder_needs_the_later_format(tmp_path):
    def version(weights):
        op.save_weights(tmp_path / "w.json", weights)
        return json.loads((tmp_path / "w.json").read_text())["format_version"]

    assert (version(BEAMS), version(QUAD), version(DUAL)) == (1, 1, 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"scheme": "rotating"}, "w.json: unknown scheme"),
        ({"scheme": None}, "no scheme"),
        ({"code": "alamouti"}, "has no code"),
        ({"format_version": 4}, "upgrade omniprecode"),
    ],
)
def test_a_file_whose_settings_are_damaged_is_refused(change, message, tmp_path):
    op.save_weights(path := tmp_path / "w.json", DUAL)
    saved = json.loads(path.read_text()) | change
    path.write_text(json.dumps({key: value for key, value in saved.items() if value}))
    with pytest.raises(op.InputError, match=message):
        op.load_weights(path)


def test_a_users_own_code_works_in_python_and_is_saved(tmp_path):
    mine = dataclasses.replace(op.space_time_code("alamouti"), name="mine")
    sent = op.Precoder(BEAMS, code=mine)
    assert op.exact_ber(ARRAY, sent, 0, USER) == op.exact_ber(ARRAY, BEAMS, 0, USER)
    op.save_weights(tmp_path / "w.npz", sent)
    assert op.load_weights(tmp_path / "w.npz") == sent


def rate_study(*precoders):
    keys = {"array": ARRAY, "channel": USER, "snr_db": 0, "trials": 1000, "precoders": precoders}
    return op.run_study({"study": "rate", **keys}, workers=1)


@pytest.mark.parametrize("source", ["value", "file"])
def test_a_study_sends_it_as_it_says(source, tmp_path):
    entries = [DUAL, SWEEP, HALF_RATE]
    if source == "file":
        for number, sent in enumerate(entries):
            op.save_weights(tmp_path / f"{number}.npz", sent)
            entries[number] = {"kind": "file", "path": tmp_path / f"{number}.npz"}
    result = rate_study(*entries)
    expected = np.log2([1 + POWERS.sum(), 1 + 2 * POWERS.max(), 3]) * [1, 1 / 2, 1 / 2]
    for table in (result.table, op.run_study(result.config, workers=1).table):
        np.testing.assert_allclose(table["ergodic_rate_theory"], expected)
        assert table["amplifiers"].tolist() == [16, 8, 8]


def test_the_keys_of_its_entry_replace_its_settings():
    entries = [{"weights": HALF_RATE, key: "rate-3/4"} for key in ("code", "stbc")]
    table = rate_study(*entries, {"weights": DUAL, "scheme": "stbc"}).table
    assert table["stbc"].tolist() == ["rate-3/4", "rate-3/4", "alamouti"]


def test_a_configs_stbc_also_answers_to_code():
    def config(**keys):
        return {"study": "ber", "sizes": "2x4", "precoders": [{"kind": "golay", **keys}]}

    assert op.load_config(config(code="real")) == op.load_config(config(stbc="real"))
    for written, changed in ("stbc", "code"), ("code", "stbc"):
        loaded = op.load_config(config(**{written: "repeat"}), [f"precoders.0.{changed}=real"])
        assert loaded == op.load_config(config(stbc="real"))
    with pytest.raises(op.InputError, match="inside an object from Python"):
        op.load_config(config() | {"precoders": [DUAL]}, ["precoders.0.code=real"])
    jsonschema.validate(config(code="real"), json_schema())
    with pytest.raises(op.InputError, match=r"precoders\.code: unknown space-time code"):
        op.load_config(config(code="golden"))
    with pytest.raises(op.InputError, match="another name for stbc: give one"):
        op.load_config(config(code="real", stbc="real"))
