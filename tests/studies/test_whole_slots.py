"""Time comes in whole slots, and bits in whole codewords, blocks and frames."""

import numpy as np
import oracles
import pytest
from config_keys import run
from oracles import db, within_interval
from scipy import optimize

import omniprecode as op

# A pair is flat, and so are three beams that the user combines. Each has a filter for each stream.
FLAT = ["golay", {"kind": "dft-sweep", "beams": "1x3"}]
PAIR_DB, SWEEP_DB = (
    db(optimize.brentq(lambda energy, n=filters: oracles.missed(energy, n) - 0.01, 1, 100))
    for filters in (2, 3)
)


def detection(slot_snr_db):
    keys = {"channel": "los", "snr_db": 10, "max_trials": 1, "slot_snr_db": slot_snr_db}
    return run("detection", "1x3", precoders=FLAT, **keys)


@pytest.mark.parametrize(("slots_of_energy", "slots"), [(0.2, 3), (2.9, 3), (3.1, 6), (7.2, 9)])
def test_each_beam_of_a_sweep_takes_the_same_whole_number_of_slots(slots_of_energy, slots):
    slot_snr_db = SWEEP_DB - db(slots_of_energy)
    result = detection(slot_snr_db)
    pair_slots = np.ceil(10 ** ((PAIR_DB - slot_snr_db) / 10))  # its streams share a slot
    assert result.tables["served"]["time_slots"].tolist() == [pair_slots, slots]
    assert f"{SWEEP_DB:.1f} dB ({slots} slots" in result.verdict


def test_the_time_to_serve_is_drawn_in_steps_of_a_whole_sweep():
    lines = op.plots.detection_time(detection(slot_snr_db=0)).lines
    for line, needed_db, step in zip(lines, (PAIR_DB, SWEEP_DB), (1, 3), strict=True):
        slot_snr_db, slots = line.get_data()
        assert (slots % step == 0).all()
        # The slots hold the energy, and one step fewer would not. It is known to 0.002 dB.
        slots_of_energy = 10 ** ((needed_db - slot_snr_db) / 10)
        assert (slots > 0.999 * slots_of_energy).all()
        assert (slots - step < 1.001 * slots_of_energy).all()


def test_more_beams_than_a_sequence_has_samples_get_a_second_period():
    keys = {"channel": "los", "snr_db": 15, "false_alarm": 0.1, "max_trials": 3000}
    result = run("detection", "1x130", precoders="dft-sweep", **keys)
    assert within_interval(result.table, oracles.missed(10**1.5, 130, 0.1), "miss")
    assert within_interval(result.tables["false_alarms"], 0.1, "false_alarm")


def test_a_budget_of_bits_buys_whole_frames():
    """A frame is 5 codewords of 3 QPSK symbols, which is 30 bits."""
    keys = {"csi": "estimated", "pilots": {"codewords": 5}, "ebno_db": 0, "max_bits": 119}
    table = run("ber", "2x2", precoders={"kind": "golay", "count": 4}, **keys).table
    assert (table["trials"], table["bits"]) == (3, 90)


@pytest.mark.sionna
def test_a_slot_holds_whole_blocks_and_a_budget_buys_whole_slots():
    """At one bit each, the 72 resource elements hold 5 blocks of 13, and 7 bits of filler."""
    keys = {"ofdm": {"resource_blocks": 2, "symbols": 3}, "channel": "rayleigh", "drops": 0}
    keys |= {"coding": {"kind": "none", "info_bits": 13}, "ebno_db": 0, "max_blocks": 24}
    table = run("link", "2x2", precoders={"kind": "golay", "stbc": "rate-1/2"}, **keys).table
    assert (table["trials"], table["blocks"], table["bits"]) == (4, 20, 260)
    assert table["bits_per_use"] == 1  # the filler is credited
