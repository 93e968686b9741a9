"""Each plot on a user's own axes. The figures' tests cover the plots of saved results."""

from functools import cache

import matplotlib as mpl
import numpy as np
import oracles
import pytest
from drawn import peak_of, points_and_bars, value_at
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager, pyplot
from matplotlib.figure import Figure
from oracles import db

import omniprecode as op
from omniprecode.plots import fonts

ARRAY = op.URA(4, 6, (0.6, 0.4), "cosine")
BEAM = oracles.beam((4, 6), (0.6, 0.4), 30, -20)


def gain_db(weights, *toward):
    return db(oracles.gain(weights, (0.6, 0.4), *toward, "cosine"))


def test_plots_draw_on_the_given_axes_in_the_users_style_and_change_no_setting():
    curve = op.simulate_ber(ARRAY, BEAM, 0, max_bits=100)
    with mpl.rc_context({"axes.labelsize": 17}):
        before = dict(mpl.rcParams)
        for plot, arguments in [
            (op.plots.pattern_map, (ARRAY, BEAM)),
            (op.plots.pattern_cut, (ARRAY, BEAM)),
            (op.plots.gain_cdf, (ARRAY, BEAM)),
            (op.plots.weight_phases, (BEAM,)),
            (op.plots.error_rates, (curve,)),
        ]:
            ax = Figure().add_subplot()
            assert plot(*arguments, ax=ax) is ax and ax.xaxis.label.get_size() == 17
        assert dict(mpl.rcParams) == before
    assert not pyplot.get_fignums()
    assert op.plots.pattern_surface(ARRAY, BEAM).figure is pyplot.gcf()
    with pytest.raises(op.InputError, match="needs rectilinear axes"):
        op.plots.pattern_surface(ARRAY, BEAM, ax=Figure().add_subplot(projection="3d"))


def test_a_map_of_the_sum_and_of_one_stream():
    assert peak_of(op.plots.pattern_map(ARRAY, BEAM)) == pytest.approx((30, -20), abs=2.1)
    weights = np.concatenate([BEAM.conj(), 2 * BEAM])
    ax = op.plots.pattern_map(ARRAY, weights, stream=1, scale_db=(-5, 25))
    assert value_at(ax, 25, -10) == pytest.approx(gain_db(BEAM, 25, -10) + db(0.8))
    assert ax.images[0].get_clim() == (-5, 25)


def test_cuts_and_cdfs_overlay_on_a_scale_that_holds_both():
    ax = op.plots.pattern_cut(
        ARRAY, BEAM, against="elevation", at_deg=30, label="_$a", ax=Figure().add_subplot()
    )
    op.plots.pattern_cut(ARRAY, op.golay_set((4, 6)), against="elevation", label="Golay", ax=ax)
    assert np.interp(-15, *ax.lines[0].get_data()) == pytest.approx(
        gain_db(BEAM, 30, -15), abs=1e-4
    )
    assert (ax.get_xlim(), ax.get_ylim()) == ((-90, 90), (-30, 20))
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [" _\\$a", "Golay"]
    ax = op.plots.gain_cdf(ARRAY, BEAM, azimuth_deg=(0, 50), elevation_deg=(-30, 0))
    below = np.mean(gain_db(BEAM, *oracles.directions((0, 50), (-30, 0))) < 15)
    assert np.interp(15, *ax.lines[0].get_data()) == pytest.approx(below, abs=0.005)


def test_two_curves_share_one_axes():
    low, high = (
        op.simulate_ber(op.URA(1, 1), [[1]], ebno, op.Rayleigh()) for ebno in ([25, 20], [0, 5])
    )
    ax = op.plots.error_rates(high, label="High", ax=op.plots.error_rates(low, label="Low"))
    x, y, bottom, top = points_and_bars(ax, 0)
    drawn = {"ber": y, "ber_low": bottom[:, 1], "ber_high": top[:, 1]}
    assert x.tolist() == [20, 25] and oracles.within_interval(drawn, oracles.qpsk_in_rayleigh(x, 1))
    assert ax.get_ylim()[0] < low.ber.min() and high.ber.max() < ax.get_ylim()[1]
    assert ax.lines[0].get_color() != ax.lines[3].get_color()


def test_a_result_must_be_narrowed_to_one_plot():
    result = op.run_study({"study": "ber", "sizes": ["1x2", "2x2"], "max_bits": 100}, workers=1)
    with pytest.raises(op.InputError, match="say which size=, of '1x2', '2x2'"):
        op.plots.error_rates(result)
    assert len(op.plots.error_rates(result, size=(2, 2), precoder="Golay").containers) == 1
    with pytest.raises(op.InputError, match="for the beampattern study, not ber"):
        op.plots.pattern_map(result)


@pytest.mark.parametrize("is_installed", [True, False])
def test_a_label_in_another_script_finds_a_font_or_gets_one_hint(
    tmp_path, monkeypatch, caplog, is_installed
):
    builder, pen = FontBuilder(1000), TTGlyphPen(None)
    builder.setupGlyphOrder([".notdef", "han"])
    builder.setupCharacterMap({ord(character): "han" for character in "天线"})
    builder.setupGlyf(dict.fromkeys([".notdef", "han"], pen.glyph()))
    builder.setupHorizontalMetrics(dict.fromkeys([".notdef", "han"], (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Test Han", "styleName": "Regular", "psName": "TestHan"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(tmp_path / "han.ttf")
    installed = [str(tmp_path / "han.ttf")] if is_installed else []
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: installed)
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    for name in ("_family_with", "_system_fonts", "_hint"):
        monkeypatch.setattr(fonts, name, cache(getattr(fonts, name).__wrapped__))
    config = {
        "study": "ber",
        "sizes": "1x2",
        "channel": "sector",
        "max_bits": 10,
        "figures": {"dpi": 30},
    }
    result = op.run_study(
        config | {"precoders": {"kind": "golay", "label": "天线"}}, tmp_path, workers=1
    )
    assert caplog.text.count("No installed font") == (not is_installed)
    if is_installed:  # a missing glyph would warn, and so fail
        for figure in (*op.make_figures(result).values(), op.plots.error_rates(result).figure):
            figure.savefig(tmp_path / "f.png", dpi=30)
