"""Arrays of panels, against Sionna's own PanelArray and against sums over the antennas."""

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from hypothesis import given, settings
from hypothesis import strategies as st
from links import QPSK, powers, study
from oracles import db, friis_db, random_weights, within_interval
from sionna.phy import config
from sionna.phy.channel import cir_to_ofdm_channel, subcarrier_frequencies, tr38901

import omniprecode as op
from omniprecode.sionna import Precoder, channels, phy_weights, rt_precoding_vectors
from omniprecode.sionna.settings import Grid, Propagation

CARRIER_HZ = 3.5e9
POLARISATIONS = {"stbc": ("single", "V"), "dual-polarised": ("dual", "cross")}
# 2x3 panels of 2x2 ports. Each gap is one missing port wide, so they lie on a plain 5x8 array.
GAPPED = {"spacing": [0.6, 0.5], "panels": "2x3", "panel_spacing": [1.8, 1.5]}


def filled(weights):
    """`GAPPED`'s weights on that plain array, with zeros in the gaps."""
    return np.insert(np.insert(weights, 2, 0, axis=1), [2, 4], 0, axis=2)


def by_place(weights, base, scheme):
    """The precoding matrix, from where Sionna says that each antenna stands."""
    _, y, z = base.ant_pos.numpy().round(5).T
    rows, columns = (np.unique(along, return_inverse=True)[1] for along in (-z, y))
    matrix = weights[:, rows, columns].T / np.linalg.norm(weights)
    if scheme == "stbc":
        return matrix
    is_second = np.isin(np.arange(base.num_ant), base.ant_ind_pol2.numpy())
    return np.where(is_second, matrix[:, 1], matrix[:, 0])[:, None]


@settings(max_examples=25)
@given(st.tuples(*[st.integers(1, 3)] * 4), st.sampled_from(list(POLARISATIONS)))
def test_each_weight_goes_to_the_panel_arrays_antenna_at_its_place(layout, scheme):
    down, across, rows, columns = layout
    base = tr38901.PanelArray(
        rows, columns, *POLARISATIONS[scheme], "omni", CARRIER_HZ, down, across
    )
    weights = random_weights(2, down * rows, across * columns)
    sent, expected = op.Precoder(weights, scheme), by_place(weights, base, scheme)
    np.testing.assert_allclose(phy_weights(sent, panels=(down, across)), expected)
    block = Precoder(sent, panels=f"{down}x{across}")
    np.testing.assert_allclose(block.matrix, expected, atol=1e-6)


@pytest.mark.parametrize(
    ("panels", "message"), [("3x2", "3x2 panels do not divide 4x6 ports"), ("a", "panels: ")]
)
def test_panels_that_do_not_fit_the_weights_are_refused(panels, message):
    with pytest.raises(op.InputError, match=message):
        phy_weights(np.ones((4, 6)), panels=panels)


@pytest.mark.parametrize("scheme", POLARISATIONS)
@pytest.mark.parametrize("model", ["los", "cdl-c", "umi"])
def test_the_links_channel_is_that_of_sionnas_own_panel_array(model, scheme, monkeypatch):
    array = op.URA(6, 8, (0.6, 0.45), "tr38901", panels="3x2", panel_spacing=(1.7, 2.9))
    setting = Propagation(model, array, scheme != "stbc", 2, CARRIER_HZ, 100e-9, 0, 25, -10)
    weights, grid = random_weights(2, 6, 8), Grid(12, 1, 30e3, ())
    ours = channels.ChannelSampler(setting, grid)
    base = tr38901.PanelArray(
        2, 4, *POLARISATIONS[scheme], "38.901", CARRIER_HZ, 3, 2, 1.7, 2.9, 0.6, 0.45
    )
    monkeypatch.setattr(channels, "panel_array", lambda *_: base)
    theirs = channels.ChannelSampler(setting, grid)
    config.seed = 1
    found = ours.draw(op.Precoder(weights, scheme), 2)
    config.seed = 1
    h = cir_to_ofdm_channel(subcarrier_frequencies(12, 30e3), *theirs.impulse_responses(2))
    expected = np.einsum("bruxatf,an->bruxntf", h.numpy(), by_place(weights, base, scheme))
    np.testing.assert_allclose(found, expected, atol=1e-4)


@covers("link.array.{panels,panel_spacing}")
def test_a_beam_steered_across_the_gaps_has_the_gain_of_all_the_ports():
    toward = {"azimuth_deg": 30, "elevation_deg": -14}
    array = {"panels": "2x3", "panel_spacing": [1.3, 1.9], "downtilt_deg": 7}
    keys = {"precoders": {"kind": "steered", **toward}, "channel": {"kind": "los", **toward}}
    table = study("4x6", array=array, ebno_db=-13, **keys).table
    assert within_interval(table, QPSK(-13 + db(24)), relative_width=0.1)


@pytest.mark.parametrize(("kind", "scheme"), [("cdl-d", "dual-polarised"), ("rma", "stbc")])
def test_panels_of_subarrays_are_a_plain_array_with_silent_ports(kind, scheme):
    """With the same users, since neither array is large enough to shrink the batch."""
    weights = random_weights(2, 4, 6)
    gaps = {"panels": "2x3", "panel_spacing": [6.3, 1.5]}
    gapped, plain = (
        powers(size, 8, precoders={"weights": w, "scheme": scheme}, array=array, channel=kind)
        for size, w, array in [
            ("4x6", weights, oracles.PANEL | gaps),
            ("5x8", filled(weights), oracles.PANEL),
        ]
    )
    assert gapped == pytest.approx(plain, abs=0.01)


def test_the_panels_do_not_enter_rayleigh_fading_and_notes_say_so():
    keys = {"precoders": [random_weights(2, 4, 6)], "channel": "rayleigh", "max_blocks": 1}
    gapped, plain = (study("4x6", array=array, drops=8, **keys) for array in (GAPPED, {}))
    np.testing.assert_array_equal(gapped.arrays["power_db"], plain.arrays["power_db"])
    for key in ("panels", "panel_spacing"):
        assert f"array.{key} does not enter the rayleigh channel here." in gapped.notes


@pytest.mark.ray_tracing
@covers("coverage.array.{panels,panel_spacing}")
def test_panels_in_free_space_give_the_sum_over_their_ports(tmp_path):
    (tmp_path / "empty.xml").write_text('<scene version="2.1.0"></scene>')
    weights = np.vstack([oracles.beam((5, 8), [0.6, 0.5], 20, -15), random_weights(1, 5, 8)])
    weights = np.delete(np.delete(weights, 2, axis=1), [2, 5], axis=2)
    result = run(
        "coverage",
        "4x6",
        precoders=[{"weights": weights, "scheme": scheme} for scheme in POLARISATIONS],
        array=GAPPED | {"element": "tr38901"},
        scene=tmp_path / "empty.xml",
        transmitter={"position_m": [0, 0, 11.5]},
        map={"centre_m": [16, 6], "size_m": [16, 12], "cell_m": 1},
        rays=2e6,
    )
    inside = np.linspace(-0.4, 0.4, 5)[:, None, None]  # a cell's power is its mean over the cell
    x, y = np.arange(8.5, 24) + inside, np.arange(0.5, 12)[:, None] + inside[:, None]
    angles = np.degrees(np.arctan2(y, x)), -np.degrees(np.arctan2(10, np.hypot(x, y)))
    gains = oracles.gain(filled(weights), [0.6, 0.5], *angles, "tr38901")
    expected = db(np.mean(gains * 10 ** (friis_db(x, y, 10) / 10), axis=(0, 1)))
    found = result.arrays["power_dbm"] - result.table["total_power_dbm"][:, None, None]
    assert abs(found - expected).mean() < 0.1 and abs(found - expected).max() < 0.6


@pytest.mark.ray_tracing
@pytest.mark.parametrize("scheme", POLARISATIONS)
def test_the_tracers_vectors_drive_antennas_at_a_panel_arrays_places(scheme):
    weights, gaps = random_weights(2, 4, 6), (1.8, 1.5, 0.6, 0.5)
    vectors = rt_precoding_vectors(op.Precoder(weights, scheme), panels="2x3")
    base = tr38901.PanelArray(2, 2, *POLARISATIONS[scheme], "omni", CARRIER_HZ, 2, 3, *gaps)
    order = base.ant_ind_pol1.tolist()
    if scheme == "dual-polarised":
        order += base.ant_ind_pol2.tolist()
    found = [real.numpy() + 1j * imag.numpy() for real, imag in vectors]
    np.testing.assert_allclose(found, by_place(weights, base, scheme)[order].T, atol=1e-7)
