"""Whatever holds weights is accepted wherever weights are, and is read as it was meant."""

import sys
from contextlib import suppress

import numpy as np
import oracles
import pytest
from config_keys import covers, run

import omniprecode as op
from omniprecode.cli import main

ARRAY, PAIR = op.URA(2, 3), op.golay_set((2, 3))
BEAM = oracles.beam((2, 3), 0.5, 30, -20)[0]
CALLS = [
    lambda w: op.beampattern(ARRAY, w, 30, -10),
    lambda w: op.stream_fields(ARRAY, w, 30, -10),
    lambda w: op.pattern_metrics(ARRAY, w).gain_percentiles_db,
    lambda w: op.verify(w).gram_eigenvalues,
    op.autocorrelation,
    op.peak_to_average,
    lambda w: op.space_time_code("alamouti").antenna_signals([1, 1j], w),
    lambda w: op.Impairments(phase_error_deg=5).apply(ARRAY, w),
    lambda w: op.exact_ber(ARRAY, w, 3, op.Rayleigh()),
    lambda w: op.golay.cross_sets(w, w).arrays,
    lambda w: op.precoders.sector(op.URA(4, 3), (2, 1), golay=w),
    lambda w: op.plots.weight_phases(w).images[0].get_array(),
]


@pytest.mark.parametrize("call", CALLS)
def test_a_set_loaded_weights_and_lists_equal_their_array(call, tmp_path):
    op.save_weights(tmp_path / "w.mat", PAIR)
    expected = call(np.array(PAIR.arrays))
    for weights in (PAIR, op.load_weights(tmp_path / "w.mat"), list(PAIR), PAIR.arrays.tolist()):
        np.testing.assert_allclose(call(weights), expected, atol=1e-12)


@covers("precoders.weights precoders.weights.{weights,recipe}")
def test_a_study_takes_weights_and_saves_redraws_and_runs_again(tmp_path, one_core):
    coupling = oracles.random_weights(6, 6)
    coupled = {
        "weights": BEAM,
        "label": "Mine",
        "impairments": op.Impairments(coupling_matrix=coupling),
    }
    typed = {"weights": [["1", "-i", "0"], ["2", "1+i", "1"]]}
    keys = {"grid_step_deg": 10, "details": False, "figures": {"dpi": 30}, "out": tmp_path}
    result = run("beampattern", "2x3", precoders=[PAIR, BEAM, coupled, typed], **keys)
    radiated = (coupling @ BEAM.ravel("F")).reshape(2, 3, order="F")
    wanted = {"Golay pair": PAIR, "Own weights": [BEAM], "Mine": [radiated]}
    wanted["Own weights (2)"] = [[[1, -1j, 0], [2, 1 + 1j, 1]]]
    for label, weights in wanted.items():
        arrays = result.arrays_for(precoder=label)
        gain = oracles.gain(
            np.array(weights), 0.5, arrays["azimuth_deg"], arrays["elevation_deg"][:, None]
        )
        np.testing.assert_allclose(10 ** (arrays["gain_db"] / 10), gain, 1e-5, 1e-9)
    assert result.recipes == {"Golay pair at 2x3": str(PAIR.recipe)}
    page = (tmp_path / "report.html").read_text()
    assert "(2x2x3 numbers, kept in run.json)" in page and "npy+zlib" not in page
    assert main(["plot", str(tmp_path)]) == 0
    np.testing.assert_equal(
        op.run_study(op.load_results(tmp_path).config, workers=1).arrays, result.arrays
    )


def test_a_run_on_own_weights_resumes_only_with_the_same_weights(tmp_path):
    config = {"study": "ber", "sizes": "2x3", "ebno_db": [0, 1, 2], "figures": {"dpi": 30}}

    def first_done(weights):
        heard = []

        def interrupt(text, done, total):
            if total:
                heard.append(done)
            if done == 2:
                raise KeyboardInterrupt

        with suppress(KeyboardInterrupt):
            op.run_study(config | {"precoders": weights}, tmp_path, workers=1, progress=interrupt)
        return heard[0]

    assert [first_done(weights) for weights in (BEAM, BEAM, -BEAM)] == [0, 2, 0]


def test_a_plain_matrix_keeps_its_released_meanings_and_can_be_told_apart(tmp_path):
    one = op.golay_set((8, 8))[0]
    as_rows, as_matrix = op.verify(one), op.verify(op.as_matrix(one))
    assert (as_rows.complementary, as_rows.read_as) == (True, "8 sequences of length 8")
    assert (as_matrix.complementary, as_matrix.read_as) == (False, "1 matrix of 8x8")
    assert op.save_weights(tmp_path / "w.npz", one).shape == (8, 1, 8)
    assert op.save_weights(tmp_path / "w.npz", op.as_matrix(one)).shape == (1, 8, 8)
    assert op.beampattern(op.URA(8, 8), one, 20) == pytest.approx(
        oracles.gain(one[None], 0.5, 20, 0)
    )
    for array in (op.URA(1, 8), op.URA(8, 1)):
        assert op.beampattern(array, op.as_sequences(one), 20, 30) == pytest.approx(1)


@pytest.mark.parametrize("held", [lambda s: s, lambda s: s.arrays, lambda s: 0.5 * s.arrays.conj()])
def test_eight_sequences_never_pass_as_an_8x8_precoder(held):
    sequences = held(op.golay_set(8, 8))
    with pytest.raises(op.InputError, match=r"8 sequences of length 8.*golay_set\(\(8, 8\)\)"):
        op.beampattern(op.URA(8, 8), sequences, 0)
    with pytest.raises(op.InputError, match="must be one 8x8 matrix"):
        op.run_study({"study": "ber", "sizes": "8x8", "precoders": sequences})
    assert op.beampattern(op.URA(1, 8), sequences, 20) == pytest.approx(1)
    assert op.peak_to_average(sequences).shape == (1, 8)
    assert np.isscalar(np.asanyarray(sequences).sum())


def test_a_result_in_a_notebook(monkeypatch):
    precoders = ["golay", {"kind": "steered", "label": "<b>$x$"}]
    result = run("impairments", ["2x3", "4x4"], precoders=precoders, trials=3)
    assert repr(result) == "Result(impairments: 24 rows, for 2 sizes and 2 precoders)"
    html = result._repr_html_()
    assert (
        html.count("<tr>") == 25
        and "<td>&lt;b&gt;$x$</td>" in html
        and "median transmitter" in html
    )
    frame = result.to_frame().set_index(["size", "precoder", "impairment", "value"]).sort_index()
    arrays = result.arrays_for((4, 4), "Golay", impairment="phase_error_deg", value=5)
    assert np.median(arrays["ripple_db"]) == frame.ripple_db["4x4", "Golay", "phase_error_deg", 5]
    assert list(result.to_frame("papr")) == list(result.tables["papr"])
    with pytest.raises(op.InputError, match="say which precoder=, of 'Golay', '<b>"):
        result.arrays_for("4x4")
    with pytest.raises(op.InputError, match=r"unknown size '8x8'.*2x3, 4x4"):
        result.arrays_for("8x8")
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(op.InputError, match="needs pandas"):
        result.to_frame()


def test_a_matrix_made_from_golay_sequences_is_a_matrix():
    sequences, eight = op.golay_set(8).arrays, op.golay_set(8, 8).arrays
    a, b = sequences
    for matrix in (
        a[:, None] * b,
        np.ones((8, 8)) * a,
        eight.T @ eight,
        np.tile(sequences, (4, 1)),
    ):
        expected = oracles.gain(np.array([matrix]), 0.5, 20, 0)
        assert op.beampattern(op.URA(8, 8), matrix, 20) == pytest.approx(expected)
    with pytest.raises(op.InputError, match="no matrix"):
        op.as_matrix(eight)
