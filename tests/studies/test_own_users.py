"""Studies on a user's own channels: their levels, and who is fitted and who judges."""

import re

import numpy as np
import oracles
import pytest
from cells import gains, random_rays, weakest_db
from config_keys import covers, run
from oracles import db

import omniprecode as op
from omniprecode.cli import main

CELL = random_rays(60, 1)  # with one ray each, so that all theory is a direct sum
BEAM = oracles.beam((1, 6), 0.5, 35, 0)
GAINS, MEDIAN = gains(BEAM, *CELL), np.median(CELL[2])


@pytest.fixture
def channel(tmp_path):
    np.savez(tmp_path / "cell.npz", azimuth_deg=CELL[0], elevation_deg=CELL[1], power=CELL[2])
    return {"kind": "file", "path": tmp_path / "cell.npz", "axes": "users"}


@covers(
    "ber.channel.file.shift_to_median ber.channel.users ber.channel.users.{packed,shift_to_median}"
)
def test_one_stated_factor_shifts_every_user(channel):
    users = op.Users.from_rays(*CELL)
    expected = np.log2(1 + 10 * GAINS / MEDIAN).mean()
    for given, snr_db, words in (
        (channel, 10, f"shifted by {-db(MEDIAN):+.2f} dB"),
        (users, 10, "shifted by"),
        (channel | {"shift_to_median": False}, 10 - db(MEDIAN), "stand as given"),
        ({"kind": "users", "packed": users, "shift_to_median": False}, 10 - db(MEDIAN), "as given"),
    ):
        result = run("rate", "1x6", precoders=[BEAM], channel=given, snr_db=snr_db)
        assert result.table["ergodic_rate_theory"] == pytest.approx(expected, rel=1e-5)
        assert oracles.within_interval(result.table, expected, "ergodic_rate")
        assert any(words in note for note in result.notes)
        table = result.tables["user_gains"]
        assert table["weakest_gain_db"] == pytest.approx(weakest_db(GAINS)) and table["users"] == 60


def test_error_rates_and_misses_and_the_level_that_serves(channel):
    keys, snrs = {"precoders": [BEAM], "channel": channel}, GAINS / MEDIAN
    result = run("ber", "1x6", ebno_db=5, **keys)
    assert oracles.within_interval(result.table, oracles.q(np.sqrt(2 * 10**0.5 * snrs)).mean())
    needed_db = oracles.qpsk_ebno_for(1e-3) - db(np.sort(snrs)[3])  # 57 of the 60 are served
    assert result.tables["served"]["ebno_db"] == pytest.approx(needed_db, abs=0.01)
    result = run("detection", "1x6", snr_db=10, **keys)
    assert oracles.within_interval(result.table, oracles.missed(10 * snrs, 1).mean(), "miss")
    assert "95% of the users" in result.verdict


@covers("precoders.designed.weakest_share")
def test_a_design_is_fitted_to_half_and_all_are_judged_on_the_others(channel):
    sector = {"kind": "designed", "region": {"azimuth_deg": [0, 60], "elevation_deg": [0, 0]}}
    precoders = [BEAM, {"kind": "designed", "weakest_share": 0.5}, sector]
    result = run("rate", "1x6", precoders=precoders, channel=channel, snr_db=10)
    table, designs = result.tables["user_gains"], result.tables["designs"]
    assert table["fitted_weakest_gain_db"][0] == pytest.approx(weakest_db(GAINS[::2], 0.5))
    assert table["weakest_gain_db"][0] == pytest.approx(weakest_db(GAINS[1::2], 0.5))
    assert table["median_gain_db"][0] == pytest.approx(np.median(db(GAINS[1::2])))
    expected = np.log2(1 + 10 * GAINS[1::2] / MEDIAN).mean()
    assert result.table["ergodic_rate_theory"][0] == pytest.approx(expected, rel=1e-5)
    assert table["fitted_weakest_gain_db"][1] == pytest.approx(designs["min_gain_db"][0], abs=0.01)
    assert table["fitted_weakest_gain_db"].max() <= designs["bound_db"][0]
    assert designs["region"][1].startswith("azimuth 0 to 60")
    notes = " ".join(result.notes)
    assert "on users that it was not fitted to" in notes and "this one has 30." in notes


def test_each_design_is_reported_at_its_own_share_with_a_range_over_users():
    designs = [{"kind": "designed", "weakest_share": s, "label": f"for {s}"} for s in (1, 0.1)]
    users = op.Users.from_rays(*random_rays(200, 1))
    result = run("rate", "1x6", precoders=[BEAM, *designs], channel=users, snr_db=10)
    table, judged = result.tables["user_gains"], gains(BEAM, *users.rays[:, 1::2])
    assert table["share"].tolist() == [0.1] * 3 + [1] * 3
    assert table["weakest_gain_db"][::3] == pytest.approx([weakest_db(judged, s) for s in (0.1, 1)])
    (note,) = (note for note in result.notes if "for 1 at 1x6: on users" in note)
    lead, low, high = map(float, re.search(r"weakest (\S+) dB \((\S+) to (\S+),", note).groups())
    # The mean of all has a normal interval. The bootstrap's ends are off by 7% of that, or so.
    again = op.design(op.URA(1, 6), users=users[::2], weakest_share=1)
    leads = db(gains(again, *users.rays[:, 1::2]) / judged)
    assert lead == pytest.approx(leads.mean(), abs=0.1)
    assert (high - low) / 2 == pytest.approx(1.96 * leads.std() / 10, rel=0.25)


def test_what_would_flatter_a_precoder_is_noted():
    h = oracles.random_weights(20, 1, 1, 6) * np.arange(1, 21).reshape(-1, 1, 1, 1)
    h[:2] = 1e-9
    precoders = ["designed", {"kind": "golay", "scheme": "dual-polarised"}, BEAM]
    users = op.Users.from_channels(h.repeat(2, axis=0))
    notes = " ".join(run("rate", "1x6", precoders=precoders, channel=users, snr_db=0).notes)
    for words in (
        "20 are the same as a fitted one",
        "The weakest 4 users all have a gain of exactly -180.0 dB",
        "gains no diversity",
        "weights that you bring",
        "Intervals and ties are for these 20 users",
    ):
        assert words in notes


def test_receive_antennas_that_are_not_used_set_no_level():
    h = oracles.random_weights(6, 5, 1, 6)
    one, two = (
        run("rate", "1x6", precoders=[BEAM], channel=op.Users.from_channels(each), snr_db=10)
        for each in (h, np.stack([h, 100 * h], axis=2))
    )
    for table, column in ("results", "ergodic_rate_theory"), ("user_gains", "median_gain_db"):
        assert two.tables[table][column] == pytest.approx(one.tables[table][column])
    assert any("takes the first 1" in note for note in two.notes)


def test_rivals_are_aimed_at_the_users_even_behind_the_array():
    users = op.Users.from_rays(np.linspace(150, 230, 41)[:, None] - 360, -10, 1)
    result = run("rate", "2x4", precoders="chirp", channel=users, snr_db=0)
    assert "Chirp covers azimuth -208 to -132 and elevation -10 to -10." in result.notes


def test_those_who_hear_nothing_are_counted():
    users = op.Users.from_rays([[10], [20], [170], [0]], -5, [[1], [1], [1], [0]])
    keys = {"precoders": "golay", "channel": users, "array": {"element": "cosine"}}
    result = run("ber", "2x2", ebno_db=40, max_bits=1e4, **keys)
    counts = [result.tables["user_gains"][f"{who}users"] for who in ("", "unheard_", "unreached_")]
    assert counts == [2, 1, 1] and result.table["ber_theory"] == pytest.approx(1 / 6)
    assert "Nothing reaches 1 of the 4 users, who are left out." in result.notes


def test_users_from_python_go_to_workers_and_survive_in_a_folder(tmp_path):
    users = op.Users.from_channels(oracles.random_weights(6, 5, 2, 1, 6))
    config = {"study": "ber", "sizes": "1x6", "precoders": "golay", "channel": users}
    config |= {"ebno_db": [0, 3], "receive_antennas": 2, "figures": {"dpi": 30}}
    first = op.run_study(config, tmp_path, workers=2)
    again = op.run_study(op.load_results(tmp_path).config, workers=1)
    assert again.table["errors"].tolist() == first.table["errors"].tolist()


def test_the_design_command_fits_on_all_the_users(channel, tmp_path, capsys):
    config = tmp_path / "c.yaml"
    file = "{kind: file, path: cell.npz, axes: users}"
    config.write_text(f"{{study: ber, sizes: 1x6, precoders: designed, channel: {file}}}")
    assert main(["design", str(config), "-o", str(tmp_path / "w.npz")]) == 0
    assert "20% of 60 users" in capsys.readouterr().out
    designed = gains(op.load_weights(tmp_path / "w.npz"), *CELL)
    assert weakest_db(designed) > weakest_db(CELL[2].ravel()) + 2


SAMPLED = op.Users.from_channels(np.ones((1, 2, 2, 3)))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sizes": ["2x3", "4x4"]}, "sizes: the channels were sampled at 2x3"),
        ({"receive_antennas": 2}, "receive_antennas: the channels were sampled at 1"),
        ({"precoders": "designed"}, "needs two or more"),
        ({"channel": {"kind": "file", "path": "none.npz"}}, "there is no file"),
        (
            {"channel": "los", "precoders": {"kind": "designed", "users": "scene"}},
            "outside the coverage study",
        ),
        (
            {"channel": "los", "precoders": {"kind": "designed", "weakest_share": 0.1}},
            "for a region",
        ),
        (
            {
                "channel": op.Users.from_rays(*CELL),
                "precoders": {"kind": "designed", "goal": "flat"},
            },
            "goal: it has no effect",
        ),
        ({"study": "coverage", "channel": None, "traced_users": 9}, "users: scene"),
    ],
)
def test_refusals(keys, message):
    config = {"study": "ber", "sizes": "2x3", "channel": SAMPLED} | keys
    with pytest.raises(op.InputError, match=message):
        op.load_config({key: value for key, value in config.items() if value is not None})
