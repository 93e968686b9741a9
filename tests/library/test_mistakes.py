"""`except op.InputError` catches every mistake."""

from functools import cache

import numpy as np
import pytest
from matplotlib.figure import Figure

import omniprecode as op

ARRAY, PAIR = op.URA(1, 2), op.golay_set((1, 2))
CODE, QPSK = op.space_time_code("alamouti"), op.modulation("qpsk")
BAD = [None, "x", -1, 0, 2.5, np.nan, 1j, True, (), (2, 2), [[1], [1, 2]], [["a"]], {}, object()]
BAD += [np.full((2, 2), np.nan), np.ones(3), ARRAY, PAIR, len]
LINK = {"modulation": "qpsk", "code": None, "receive_antennas": 1}
PATTERN = {"source": ARRAY, "weights": PAIR, "scale_db": None, "ax": None}


@cache
def result(study):
    more = {"ber": {"max_bits": 10, "channel": "sector"}, "impairments": {"trials": 1}}
    more["beampattern"] = {"grid_step_deg": 30}
    config = {"study": study, "sizes": "1x2"} | more.get(study, {})
    return op.run_study(config | {"precoders": "golay"} if study != "sizes" else config, workers=1)


CALLS = [
    (
        op.URA,
        {
            "rows": 2,
            "columns": 2,
            "spacing": 0.5,
            "element": "cosine",
            "subarray": "2x1",
            "subarray_tilt_deg": 1,
            "downtilt_deg": 1,
        },
    ),
    (op.TR38901, {"gain_dbi": 1, "azimuth_beamwidth_deg": 9}),
    (
        op.design,
        {
            "array": ARRAY,
            "azimuth_deg": (0, 9),
            "count": 2,
            "feed": "split",
            "goal": "flat",
            "shape": None,
            "impairments": None,
            "seed": 1,
            "time_budget_s": 0,
            "progress": None,
        },
    ),
    (op.save_pattern, {"path": "p.csv", "array": ARRAY, "weights": PAIR, "step_deg": 30}),
    (op.load_pattern, {"path": "p.csv", "column": None, "up": None, "gain_dbi": None}),
    (op.load_coupling, {"path": "w.npz", "size": "1x2", "frequency_ghz": 1, "model": "current"}),
    (op.beampattern, {"array": ARRAY, "weights": PAIR, "azimuth_deg": 0, "elevation_deg": 0}),
    (op.stream_fields, {"array": ARRAY, "weights": PAIR, "azimuth_deg": 0}),
    (
        op.pattern_metrics,
        {"array": ARRAY, "weights": PAIR, "azimuth_deg": (0, 1), "elevation_deg": (0, 1)},
    ),
    (
        op.golay_set,
        {
            "size": "2x2",
            "count": 2,
            "alphabet": "any",
            "feed": "split",
            "time_budget_s": 1,
            "progress": None,
        },
    ),
    (op.verify, {"arrays": PAIR, "tolerance": 0}),
    *(
        (call, {"weights": [[1, 1]]})
        for call in (op.autocorrelation, op.as_matrix, op.as_sequences)
    ),
    (op.golay.concatenate_pairs, {"first": PAIR, "second": PAIR, "axis": 0, "tolerance": 0}),
    (op.golay.base_sequences, {"k": 3}),
    (op.precoders.steered, {"array": ARRAY, "azimuth_deg": 0, "elevation_deg": 0}),
    (op.precoders.single_antenna, {"array": ARRAY}),
    (op.precoders.zadoff_chu, {"array": ARRAY, "root": 1, "count": 2}),
    (op.precoders.chirp, {"array": ARRAY, "azimuth_deg": (0, 9)}),
    (op.precoders.beam_sweep, {"array": ARRAY, "beams": 1, "combining": "all"}),
    (op.precoders.BeamSweep, {"arrays": PAIR, "combining": "all"}),
    (op.exact_rate, {"array": ARRAY, "weights": PAIR, "snr_db": 0, "outage": 0.1, "code": None}),
    (
        op.exact_miss,
        {"array": ARRAY, "weights": PAIR, "false_alarm": 0.1, "snr_db": 0, "dual_polarised": True},
    ),
    (op.precoders.random_phases, {"array": ARRAY, "count": 1, "seed": 1}),
    (op.precoders.dft_sweep, {"array": ARRAY, "beams": (1, 2)}),
    (op.precoders.sector, {"array": ARRAY, "subarray": (1, 1), "azimuth_deg": 0, "golay": PAIR}),
    (
        op.Impairments,
        {
            "phase_bits": 2,
            "dead_fraction": 0,
            "coupling_db": -9,
            "coupling_matrix": None,
            "dead_antennas": None,
        },
    ),
    (op.Impairments(dead_fraction=0.1).apply, {"array": ARRAY, "weights": PAIR, "seed": 1}),
    (op.space_time_code, {"name": "repeat", "streams": 2}),
    (CODE.encode, {"symbols": [1, 1]}),
    (CODE.antenna_signals, {"symbols": [1, 1], "weights": PAIR}),
    (CODE.combine, {"received": np.ones((3, 1, 2)), "channel": np.ones((3, 1, 2))}),
    (op.modulation, {"name": "qpsk"}),
    (QPSK.modulate, {"bits": [0, 1]}),
    (QPSK.demodulate, {"symbols": [1]}),
    (op.noise_power, {"ebno_db": 0, "bits_per_use": 1}),
    (op.peak_to_average, {"weights": PAIR, "code": None, "modulation": "qpsk"}),
    (op.Rician, {"azimuth_deg": 0, "elevation_deg": 0, "k_factor_db": 0}),
    (op.SectorOfUsers, {"azimuth_deg": (0, 1), "k_factor_db": 0}),
    (
        op.Cluster().draw,
        {"array": ARRAY, "weights": PAIR, "trials": 1, "receive_antennas": 1, "seed": 1},
    ),
    (op.Pilots, {"codewords": 1, "repeats": 1}),
    (
        op.exact_ber,
        {"array": ARRAY, "weights": PAIR, "ebno_db": 0, "channel": None, "pilots": None} | LINK,
    ),
    (op.ebno_to_serve, {"array": ARRAY, "weights": PAIR, "target_ber": 0.1, "share": 0.5}),
    (
        op.simulate_ber,
        {"array": ARRAY, "weights": PAIR, "ebno_db": 0, "estimator": "plain", "precision": 0}
        | {"max_bits": 8, "seed": 1},
    ),
    (op.save_weights, {"path": "w.npz", "weights": PAIR}),
    (
        op.load_weights,
        {
            "path": "w.npz",
            "size": None,
            "stream_axis": None,
            "variables": None,
            "pairs": None,
            "transpose": False,
            "phase_unit": None,
        },
    ),
    (op.load_config, {"source": {"study": "ber", "sizes": "1x2"}, "overrides": ()}),
    (op.load_results, {"folder": None}),
    (op.make_figures, {"result": None}),
    (
        op.run_study,
        {"config": {"study": "sizes", "sizes": {"up_to": 1}}, "workers": 1, "out": None},
    ),
    (
        lambda **keys: op.load_config({"study": "ber", "sizes": "1x2"} | keys),
        dict.fromkeys(("sizes", "precoders", "channel", "array", "ebno_db", "pilots")),
    ),
    (op.plots.pattern_map, PATTERN | {"stream": 0}),
    (op.plots.pattern_cut, PATTERN | {"against": "azimuth", "at_deg": 0}),
    (op.plots.gain_cdf, PATTERN | {"azimuth_deg": None}),
    (op.plots.weight_phases, {"weights": PAIR, "stream": 0}),
    (op.plots.error_rates, {"source": "ber", "rate": "ber", "against": "ebno_db", "ebno_db": None}),
    (op.plots.served_ebno, {"result": "ber", "size": None}),
    (
        op.plots.fault_sweep,
        {"result": "impairments", "impairment": "gain_error_db", "outcome": "ripple"},
    ),
    (op.plots.papr, {"result": "impairments", "rows": None}),
    (op.plots.size_options, {"result": "sizes", "sizes": None}),
    (lambda result, **keys: result.arrays_for(**keys), {"size": None, "precoder": None}),
]


@pytest.mark.parametrize(("call", "good"), CALLS, ids=[call.__name__ for call, _ in CALLS])
def test_any_value_of_any_argument_works_or_is_an_input_error(call, good, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    op.save_weights("w.npz", PAIR)
    op.save_pattern("p.csv", ARRAY, PAIR, 30)
    saved = {
        key: result(good[key]) for key in ("source", "result") if isinstance(good.get(key), str)
    }
    if "precoder" in good:
        saved = {"result": result("beampattern")}
    if "plots" in call.__module__ and call is not op.make_figures:
        saved["ax"] = Figure().add_subplot()
    refused = 0
    for key, value in ((key, value) for key in good for value in BAD):
        try:
            call(**good | saved | {key: value})
        except op.InputError as error:
            refused += 1
            assert 0 < len(str(error)) < 500, (key, value)
        except Exception as error:
            pytest.fail(f"{key}={value!r} gave {error!r}")
    assert refused > len(good) * len(BAD) / 2


@pytest.mark.parametrize(
    ("slip", "said"),
    [
        (lambda: op.URA(0, 3), "1 or more"),
        (lambda: op.URA((9, 10)), r"as in URA\(9, 10\)"),
        (lambda: op.verify(*PAIR), r"write verify\(\[a, b\]\)"),
        (lambda: op.beampattern((9, 10), PAIR, 0), r"such as op.URA\(9, 10\)"),
        (lambda: op.beampattern(PAIR, ARRAY, 0), "array must be an object such as op.URA"),
        (lambda: op.beampattern(ARRAY, [[1, np.nan]], 0), "NaN"),
        (lambda: op.beampattern(ARRAY, [[1, 1], [1, -1]], 0), "pass as_sequences"),
        (lambda: op.golay_set(9, 10), r"write the size as \(9, 10\)"),
        (lambda: op.golay_set((3, 5), 2), "impossible"),
        (lambda: op.save_weights(PAIR, "w.mat"), "path must be a path"),
        (lambda: op.exact_ber(ARRAY, PAIR, 0, "rayleigh"), r"such as op.Rayleigh\(\)"),
    ],
)
def test_a_slip_gets_a_plain_message(slip, said):
    with pytest.raises(op.InputError, match=said):
        slip()
