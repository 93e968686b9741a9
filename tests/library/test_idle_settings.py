"""A setting that another one overrides is never dropped in silence."""

import numpy as np
import pytest

import omniprecode as op
from omniprecode.cli import main


@pytest.mark.parametrize(
    ("sizes", "is_noted"), [("2x4", True), (["2x4", "2x3"], False), (None, False)]
)
def test_a_ura_whose_size_is_not_studied(sizes, is_noted):
    keys = {"study": "rate", "array": op.URA(2, 3, 0.7), "precoders": "golay", "snr_db": 0}
    notes = op.run_study(keys | {"sizes": sizes}, workers=1).notes
    assert any("The URA is 2x3, which is not among the sizes" in n for n in notes) == is_noted


@pytest.mark.parametrize(
    "call",
    [
        lambda *given, **keys: op.exact_ber(*given, 5, op.Rayleigh(), **keys),
        lambda *given, **keys: op.exact_rate(*given, 5, op.Rayleigh(), **keys),
        lambda *given, **keys: op.exact_miss(*given, 5, op.Rayleigh(), **keys),
        lambda *given, **keys: op.simulate_ber(*given, 5, max_bits=100, **keys).ber,
        lambda *given, **keys: op.Impairments(phase_error_deg=5).apply(*given, **keys),
        lambda _, weights, **keys: op.sionna.phy_weights(weights, **keys),
    ],
)
def test_one_polarisation_asked_of_a_precoder_that_has_two(call, caplog):
    array, dual = op.URA(2, 3), op.Precoder(op.golay_set("2x3"), "dual-polarised")
    unasked = call(array, dual)
    call(array, np.array(dual), dual_polarised=False)
    assert not caplog.text
    assert np.array_equal(call(array, dual, dual_polarised=False), unasked)
    assert "dual_polarised=False has no effect" in caplog.text


def test_a_flag_that_drops_part_of_a_configs_region(tmp_path, capsys):
    config = tmp_path / "c.yaml"
    config.write_text(
        "study: beampattern\nsizes: 1x2\nprecoders: designed\nregion: {u: [0.1, 0.5]}"
    )
    command = ["design", str(config), "--time-budget-s", "0"]
    assert main([*command, "--elevation-deg", "-20", "0"]) == 0
    said = capsys.readouterr().out
    assert "u of 0.1 to 0.5 is dropped" in said and "with --u and --v" in said
    assert main([*command, "--v", "-0.3", "0"]) == 0
    said = capsys.readouterr().out
    assert "dropped" not in said and "over u 0.1 to 0.5 and v -0.3 to 0" in said
