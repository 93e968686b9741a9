"""Choosing figures, their titles and their limits, and the views in sines and of the streams."""

import logging
from functools import cache
from pathlib import Path

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from drawn import collisions, legend, peak_of, value_at
from matplotlib.image import imread
from oracles import db

import omniprecode as op
from omniprecode.cli import main
from omniprecode.plots.style import OFF_SCALE, off_scale_marks

ROOT = Path(__file__).parents[2]
SPACING = [0.6, 0.5]
BEAM = {"kind": "steered", "azimuth_deg": 30, "elevation_deg": -20}
KEYS = {"precoders": ["golay", BEAM], "array": {"spacing": SPACING}, "grid_step_deg": 2}
BER = {"precoders": "golay", "channel": "rayleigh", "ebno_db": [0, 10, 20], "max_bits": 1e4}


@cache
def patterns():
    return run("beampattern", "4x6", **KEYS)


def images(folder):
    return {path.stem for path in folder.glob("*.png")}


@covers("figures.only")
def test_figures_are_chosen_by_the_beginnings_of_their_names(tmp_path, one_core, capsys):
    figures = {"only": ["cuts", "stream_cuts_*_1", "gain_cdf.png"], "dpi": 30}
    result = run("beampattern", "4x6", tmp_path, **KEYS, figures=figures)
    chosen = {"cuts_4x6", "stream_cuts_4x6_1", "gain_cdf"}
    assert images(tmp_path) == set(op.make_figures(result)) == chosen
    assert (tmp_path / "report.html").read_text().count("<figure><img") == 3

    assert main(["plot", str(tmp_path), "--only", "maps,uv"]) == 0
    assert images(tmp_path) == chosen | {"maps", "uv_maps"}
    assert main(["plot", str(tmp_path), "--only", "size_comparison"]) == 2
    assert "It has maps, uv_maps, gain_cdf" in capsys.readouterr().err


def test_a_config_that_does_not_choose_keeps_every_released_figure():
    of_size = "surfaces", "cuts", "cartesian_cuts", "phases"
    of_streams = "streams_3d", "streams_maps", "autocorrelation"
    released = ["maps", "gain_cdf", *(f"{name}_4x6" for name in of_size)]
    assert {*released, *(f"{name}_4x6_1" for name in of_streams)} < set(op.make_figures(patterns()))


def test_a_wrong_name_is_refused_before_the_work_and_an_absent_one_is_said(caplog):
    with pytest.raises(op.InputError, match="unknown figure 'gain_cfd'; did you mean 'gain_cdf'"):
        op.load_config({"study": "beampattern", "sizes": "4x6", "figures": {"only": "gain_cfd"}})
    result = run("ber", "2x2", **BER, figures={"only": "miss_vs_snr"})  # as after --set study=ber
    with caplog.at_level(logging.WARNING):
        assert list(op.make_figures(result)) == ["ber_vs_ebno"]
    assert "this result has no figure 'miss_vs_snr'" in caplog.text


def test_the_demo_is_a_handful_of_images_and_a_small_report(tmp_path):
    op.run_study(ROOT / "configs/demo.yaml", tmp_path, workers=1)
    assert len(images(tmp_path)) <= 5 and (tmp_path / "report.html").stat().st_size < 7e6
    for path in tmp_path.glob("*.png"):  # none ends in a blank strip, of a fifth of an inch
        inked_rows = np.flatnonzero((imread(path)[..., :3] < 1).any(axis=(1, 2)))
        assert len(imread(path)) - inked_rows[-1] < 0.2 * 130


@covers("figures.titles")
def test_without_titles_the_panels_are_lettered_and_the_caption_names_them(tmp_path):
    figures = {"titles": False, "only": ["maps", "gain_cdf", "streams_maps"], "dpi": 30}
    result = run("beampattern", "4x6", tmp_path, **KEYS, figures=figures)
    drawn = op.make_figures(result)
    for figure in drawn.values():
        assert not figure.get_suptitle() and not any(ax.get_title() for ax in figure.axes)
        assert collisions(figure) == []
    assert (
        drawn["maps"].axes[1].texts[-1].get_text() == "(b)" and not drawn["gain_cdf"].axes[0].texts
    )
    assert "(b) Steered beam, 4x6, has nulls." in (tmp_path / "report.html").read_text()
    assert op.make_figures(result, titles=True)["gain_cdf"].axes[0].get_title() == "4x6"


@covers("figures.limits.{figure,x,y}")
def test_limits_are_set_and_the_points_beyond_them_are_marked():
    limits = {"figure": "ber_vs", "x": [-1, 15], "y": [1e-3, 0.05]}
    result = run("ber", "2x2", **BER, figures={"limits": limits})
    figure = op.make_figures(result)["ber_vs_ebno"]
    ax = figure.axes[0]
    assert (ax.get_xlim(), ax.get_ylim()) == ((-1, 15), (1e-3, 0.05))
    # At 0 dB the rate is 0.115. The point at 20 dB is only cropped, so it has no mark.
    assert [mark.get_offsets().tolist() for mark in off_scale_marks(ax)] == [[[0, 0.05]]]
    assert legend(figure)[-1] == OFF_SCALE


def test_limits_reach_only_the_figures_that_they_name():
    result = run("beampattern", "4x6", **KEYS, figures={"limits": {"figure": "maps", "x": [0, 90]}})
    drawn = op.make_figures(result, only=["maps", "gain_cdf"])
    assert drawn["maps"].axes[1].get_xlim() == (0, 90) != drawn["gain_cdf"].axes[0].get_xlim()


@pytest.mark.parametrize(
    ("limits", "said"), [({"figure": "ber_vs"}, "needs x or y"), ({"x": [3, 3]}, "must differ")]
)
def test_limits_that_say_nothing_are_refused(limits, said):
    with pytest.raises(op.InputError, match=said):
        run("ber", "2x2", **BER, figures={"limits": limits})


@pytest.mark.parametrize(
    ("study", "keys", "name", "limits", "said"),
    [
        ("ber", BER, "ber_vs_ebno", {"y": [0, 1]}, "logarithmic"),
        ("beampattern", KEYS, "cuts_2x2", {"y": [-9, 9]}, "use scale_db"),
        ("beampattern", KEYS, "uv_maps", {"x": [-60, 60]}, "runs from -1 to 1"),
    ],
)
def test_limits_that_a_figure_cannot_take_warn_and_lose_no_work(
    study, keys, name, limits, said, tmp_path, caplog
):
    run(study, "2x2", tmp_path, **keys, figures={"only": name, "limits": limits})
    assert f"not applied to {name}" in caplog.text and said in caplog.text
    assert images(tmp_path) == {name}


@pytest.mark.parametrize("keys", [{"figures": {"limits": {"y": [4, 7]}}}, {"scale_db": [4, 7]}])
def test_limits_may_hide_a_point_that_has_a_label(keys):
    result = run("beampattern", ["4x4", "3x3"], precoders="golay", grid_step_deg=30, **keys)
    figure = op.make_figures(result, only="size_comparison", width="column")["size_comparison"]
    assert figure.get_figheight() < 4.5 and len(off_scale_marks(figure.axes[0])) == 1
    assert [label.get_text() for label in figure.axes[0].get_xticklabels()] == ["3x3", "4x4"]


def test_redrawing_one_figure_keeps_the_others_in_the_report_and_no_stale_part(tmp_path, one_core):
    run("beampattern", "4x6", tmp_path, **KEYS, figures={"only": "gain_cdf"})
    assert main(["plot", str(tmp_path), "--only", "cuts", "--width", "column"]) == 0
    assert images(tmp_path) == {"gain_cdf", "cuts_4x6", "cuts_4x6_part2"}
    assert "that fall below each gain" in (tmp_path / "report.html").read_text()
    assert main(["plot", str(tmp_path), "--only", "cuts"]) == 0
    assert images(tmp_path) == {"gain_cdf", "cuts_4x6"}
    assert "_part2" not in (tmp_path / "run.json").read_text()


def test_the_plot_command_sets_the_gain_scale(tmp_path, one_core, capsys):
    run("beampattern", "4x6", tmp_path, **KEYS, figures={"only": "maps", "format": "svg"})
    assert main(["plot", str(tmp_path), "--scale-db", "-500", "-400"]) == 0
    assert "<!-- −500 -->" in (tmp_path / "maps.svg").read_text()
    assert "scale_db" not in op.load_results(tmp_path).config
    assert main(["plot", str(tmp_path), "--scale-db", "5", "5"]) != 0
    assert main(["plot", str(tmp_path), "--only", "eirp_maps"]) != 0
    assert "has no figure 'eirp_maps'" in capsys.readouterr().err


def test_the_plot_command_takes_titles_and_limits(tmp_path, one_core):
    run("ber", "2x2", tmp_path, **BER, figures={"format": "svg"})
    assert main(["plot", str(tmp_path), "--no-titles", "--xlim", "70", "90"]) == 0
    drawing = (tmp_path / "ber_vs_ebno.svg").read_text()
    assert "<!-- 80.0 -->" in drawing and "<!-- 2x2 -->" not in drawing


def test_a_gain_in_a_null_is_marked_and_not_drawn_at_the_edge():
    keys = {"region": {"azimuth_deg": [30, 30], "elevation_deg": [0, 0]}, "grid_step_deg": 30}
    result = run("beampattern", ["1x2", "1x4"], precoders="steered", **keys)
    for ax in op.plots.size_comparison(result), op.plots.gain_cdf(result, size="1x4"):
        assert len(off_scale_marks(ax)) == 1
        assert ax.get_legend().get_texts()[-1].get_text() == OFF_SCALE


@pytest.mark.parametrize(("ceiling_db", "marks"), [(-10, 0), (-90, 1)])
def test_a_ceiling_is_marked_only_when_it_is_off_the_scale(ceiling_db, marks):
    sky = {"elevation_deg": [15, 90], "max_gain_db": ceiling_db}
    result = op.run_study(
        {"study": "beampattern", "sizes": "4x6", "precoders": ["golay"], "keep_out": [sky]}
    )
    axes = op.make_figures(result)["cartesian_cuts_4x6"].axes
    assert sum(len(off_scale_marks(ax)) for ax in axes) == marks


def test_a_long_label_of_a_colour_bar_stays_on_the_figure():
    result = run("beampattern", "4x6", **KEYS, power="per-amplifier")
    figure = op.make_figures(result, only="maps")["maps"]
    label = figure.axes[-1].get_tightbbox()
    assert figure.bbox.contains(*label.min) and figure.bbox.contains(*label.max)


def test_what_is_too_tall_is_split_and_no_panel_is_lost():
    result = run("beampattern", ["2x2", "2x3", "2x4", "3x3"], grid_step_deg=15, details=False)
    drawn = op.make_figures(result, width="column", only=["maps", "gain_cdf"])
    assert max(figure.get_figheight() for figure in drawn.values()) <= 4.5
    parts = [figure for name, figure in drawn.items() if name.startswith("maps")]
    assert len(parts) > 1 and "maps_part2" in drawn and "gain_cdf_part2" not in drawn
    titles = [ax.get_title() for figure in parts for ax in figure.axes if ax.images]
    assert len(set(titles)) == len(titles) == 12


def test_named_rows_are_split_too():
    sizes = [f"2x{columns}" for columns in range(2, 10)]
    drawn = op.make_figures(run("sizes", sizes), width="column").values()
    assert max(figure.get_figheight() for figure in drawn) <= 4.5
    names = [label.get_text() for figure in drawn for label in figure.axes[0].get_yticklabels()]
    assert list(dict.fromkeys(name.split()[0] for name in names)) == sizes


def test_one_rivals_nulls_do_not_hide_anothers_ripple():
    result = run("beampattern", "9x10", precoders=[{"kind": "zadoff-chu", "count": 2}, "steered"])
    figure = op.make_figures(result, only="maps")["maps"]
    assert np.ptp(figure.axes[0].images[0].get_clim()) <= result.table["ripple_db"][0] + 2
    assert figure.axes[-1]._colorbar.extend == "both"


def test_a_map_in_sines():
    weights = oracles.beam((4, 6), SPACING, 30, -20)
    u, v = np.cos(np.radians(20)) / 2, -np.sin(np.radians(20))
    expected = db(oracles.gain(weights, SPACING, *oracles.sine_grid((0.4, 0.4), (-0.25, -0.25), 1)))
    saved = op.make_figures(patterns(), only="uv_maps")["uv_maps"].axes[1]
    for ax in saved, op.plots.pattern_map(op.URA(4, 6, SPACING), weights, uv=True):
        assert peak_of(ax) == pytest.approx((u, v), abs=0.03)  # the maps' step is 0.035 at most
        assert value_at(ax, 0.4, -0.25) == pytest.approx(expected, abs=0.5)
        assert value_at(ax, 0.9, 0.9) is np.ma.masked and ax.get_xlabel() == "u"


def test_a_cut_shows_each_stream_under_their_sum():
    weights = oracles.random_weights(2, 4, 6)
    keys = KEYS | {"precoders": weights, "cut_elevation_deg": -20, "power": "per-amplifier"}
    result = run("beampattern", "4x6", **keys)
    powers = np.abs(oracles.fields(weights, SPACING, 25, -20)) ** 2
    expected = db([powers.sum(), *powers]) + result.table["power_change_db"]
    figure = op.make_figures(result, only="stream_cuts")["stream_cuts_4x6_1"]
    assert legend(figure) == ["Their sum", "Stream 1", "Stream 2"]
    options = {"at_deg": -20, "streams": True, "power": "per-amplifier"}
    polar = op.plots.pattern_cut(op.URA(4, 6, SPACING), weights, **options)
    for ax, angle in (figure.axes[0], 25), (polar, np.radians(25)):
        drawn = [np.interp(angle, *line.get_data()) for line in ax.lines]
        assert drawn == pytest.approx(expected, abs=1e-3)
    with pytest.raises(op.InputError, match="choose one with several"):
        op.plots.pattern_cut(patterns(), precoder="Steered beam", streams=True)


@pytest.mark.parametrize(
    "region",
    [
        {"azimuth_deg": [170, 230]},
        {"u": [0.5, 0.9], "v": [-0.7, -0.3]},
        {"elevation_deg": [5.02, 5.03]},
    ],
)
def test_default_cuts_pass_through_the_region(region):
    config = op.load_config({"study": "beampattern", "sizes": "4x6", "region": region})
    assert op.Region(**region).contains(config.cut_azimuth_deg, config.cut_elevation_deg)
