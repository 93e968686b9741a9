"""Figures for a paper: their width, their fonts, and what they say."""

import io
from functools import cache

import matplotlib as mpl
import numpy as np
import oracles
import pytest
from config_keys import covers, run
from drawn import captions, collisions, legend, live_figures, value_at
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.patches import Polygon

import omniprecode as op
from omniprecode.cli import main
from omniprecode.studies import figure_names

LONG = {
    "kind": "golay",
    "count": 4,
    "label": "A quad with a label that goes on for a good many words indeed",
}
BEAM = {"kind": "steered", "azimuth_deg": 170, "elevation_deg": -10}
REGION = {"azimuth_deg": [150, 200], "elevation_deg": [-25, 5]}
PATTERNS = {"precoders": [LONG, BEAM, "dft-sweep"], "region": REGION, "grid_step_deg": 5}
STUDIES = {
    "beampattern": PATTERNS | {"sizes": "3x3"},
    "beampattern of two sizes": PATTERNS | {"sizes": ["3x3", "2x4"], "details": False},
    "ber": {
        "sizes": "2x4",
        "precoders": [LONG, BEAM],
        "channel": {"azimuth_deg": [-60, 0, 60]},
        "max_bits": 2000,
    },
    "detection": {"sizes": ["2x2", "2x4"], "precoders": [LONG, "chirp"], "max_trials": 100},
    "impairments": {
        "sizes": ["2x2", "2x4"],
        "precoders": [LONG, "golay"],
        "trials": 3,
        "sweep": {"phase_bits": [1, 2], "dead_fraction": [0.1, 0.2]},
    },
    "sizes": {"sizes": ["7x8", "3x3"]},
}


@cache
def result(name):
    return run(study=name.split()[0], **STUDIES[name])


@cache
def figures(name):
    return op.make_figures(result(name), width="page")


@pytest.mark.parametrize("study", STUDIES)
def test_nothing_collides_or_is_clipped_in_a_column_or_on_a_page(study):
    for inches, most_height, drawn in (
        (3.5, 4.5, op.make_figures(result(study), width="column")),
        (7.16, 6, figures(study)),
    ):
        assert {figure.get_figwidth() for figure in drawn.values()} == {inches}
        for name, figure in drawn.items():
            assert collisions(figure) == [] and figure.get_figheight() <= most_height, name
            assert name.startswith(figure_names(study.split()[0]))


@covers("figures.{width,font_size}")
def test_the_width_and_font_size_reach_the_files(tmp_path, one_core):
    saved = run(
        "ber",
        "1x2",
        tmp_path,
        max_bits=100,
        figures={"width": 5, "font_size": 11, "format": ["pdf", "png"]},
    )
    assert imread(tmp_path / "ber_vs_ebno.png").shape[1] == 5 * 300
    assert b"/MediaBox [ 0 0 360 " in (tmp_path / "ber_vs_ebno.pdf").read_bytes()
    assert op.make_figures(saved)["ber_vs_ebno"].axes[0].xaxis.label.get_size() == 11
    assert main(["plot", str(tmp_path), "--width", "column", "--font-size", "7"]) == 0
    assert b"/MediaBox [ 0 0 252 " in (tmp_path / "ber_vs_ebno.pdf").read_bytes()
    with pytest.raises(op.InputError, match="leaves no room"):
        op.make_figures(saved, width="column")


def test_no_type_3_fonts_however_a_figure_is_saved():
    with mpl.rc_context({"pdf.fonttype": 3, "ps.fonttype": 3}):
        for figure in (
            figures("ber")["ber_vs_ebno"],
            op.plots.error_rates(result("ber"), azimuth_deg=0).figure,
        ):
            figure.savefig(alone := io.BytesIO(), format="pdf")
            with PdfPages(book := io.BytesIO()) as pages:
                pages.savefig(figure)
            assert b"/Type3" not in alone.getvalue() + book.getvalue()
            assert b"/FontFile2" in alone.getvalue()


def test_the_region_is_outlined_and_cartesian_cuts_zoom_to_it():
    drawn = figures("beampattern")
    polygons = drawn["maps"].axes[0].findobj(Polygon)
    outlines = [polygon.get_path().get_extents().extents.tolist() for polygon in polygons]
    assert [150, -25, 200, 5] in outlines and [-210, -25, -160, 5] in outlines
    across, up = drawn["cartesian_cuts_3x3"].axes
    assert (across.get_xlim(), up.get_xlim()) == ((142.5, 207.5), (-29.5, 9.5))
    # Both cuts pass through the region's middle.
    assert across.get_title().endswith("elevation −10°") and up.get_title().endswith("azimuth 175°")
    expected = oracles.db(oracles.gain(oracles.beam((3, 3), 0.5, 170, -10), 0.5, 190, -10))
    assert np.interp(190, *across.lines[1].get_data()) == pytest.approx(expected, abs=1e-3)


def test_autocorrelations_and_streams_that_are_left_out():
    drawn = figures("beampattern")
    first, *_, total, _ = drawn["autocorrelation_3x3_1"].axes
    lags = np.abs(oracles.autocorrelation(op.golay_set("3x3")[0])) / 36
    assert value_at(first, 2, -1) == pytest.approx(lags[1, 4])
    assert value_at(total, 0, 0) == pytest.approx(1)
    for name in "autocorrelation_3x3_1", "autocorrelation_3x3_3":
        assert drawn[name].axes[-2].images[0].get_array().sum() == pytest.approx(1)
    assert captions(result("beampattern"))["streams_3d_3x3_3"].startswith("The first 4 of the 9")
    assert drawn["phases_3x3"].axes[-2].get_title().endswith("Stream 4 of 9")


def test_sizes_are_compared_with_their_code_rates():
    table = result("beampattern of two sizes").table
    ax = figures("beampattern of two sizes")["size_comparison"].axes[0]
    assert [text.get_text() for text in ax.texts] == ["rate 1/8", "rate 1/9"]
    assert legend(ax.figure)[0].endswith("rate 3/4")
    x, y = ax.lines[1].get_data()
    assert [ax.get_xticklabels()[place].get_text() for place in x] == ["2x4", "3x3"]
    assert y.tolist() == table["p5_gain_db"][[4, 1]].tolist()


def test_a_precoder_keeps_its_colour_and_no_missing_band_is_announced():
    drawn = figures("impairments")
    colours = [line.get_color() for line in drawn["phase_bits"].axes[0].lines]
    assert colours[:2] == colours[2:] and colours[0] != colours[1]
    assert len(legend(drawn["phase_bits"])) == 4
    said = captions(result("impairments"))
    assert "bands" in said["dead_fraction"] and "bands" not in said["phase_bits"]


def test_theory_is_exact_between_the_points():
    drawn, weights = figures("ber"), oracles.beam((2, 4), 0.5, 170, -10)
    for swept, at in (("ebno", lambda x: (x, -60)), ("azimuth", lambda x: (0, x))):
        x, y = drawn[f"ber_vs_{swept}"].axes[0].lines[3].get_data()
        ebno_db, azimuth = at(x)
        exact = oracles.ber_in_noise(
            "qpsk", ebno_db + oracles.db(oracles.gain(weights, 0.5, azimuth, 0))
        )
        assert x.size > 30 and y == pytest.approx(exact, rel=1e-6)


def test_workers_draw_the_same_bytes_and_the_table_comes_first(tmp_path, capsys, monkeypatch):
    config = tmp_path / "c.yaml"
    config.write_text("study: beampattern\nsizes: 2x3\ngrid_step_deg: 15\nfigures: {dpi: 30}")
    savefig = Figure.savefig

    def announced_savefig(*arguments, **options):
        print("DRAWING")
        savefig(*arguments, **options)

    monkeypatch.setattr(Figure, "savefig", announced_savefig)
    for workers in ("1", "2"):
        out = str(tmp_path / workers)
        assert main(["run", str(config), "--workers", workers, "--out", out]) == 0
    printed = capsys.readouterr().out
    assert printed.index("is best") < printed.index("DRAWING")
    assert (tmp_path / "1/report.html").read_bytes() == (tmp_path / "2/report.html").read_bytes()


def test_a_beam_outside_the_region_is_not_cut_off():
    region = {"azimuth_deg": [30, 60], "elevation_deg": [10, 20]}
    keys = {"region": region, "grid_step_deg": 10, "cut_elevation_deg": 0}
    beam = run("beampattern", "8x16", precoders="steered", **keys)
    assert "outside the region" in op.plots.pattern_cut(beam).get_title()
    assert beam.table["peak_gain_db"][0] < 0
    drawn = op.plots.pattern_cut(beam).lines[0].get_ydata()
    assert drawn.max() == pytest.approx(oracles.db(128), abs=0.01)
    assert op.plots.pattern_map(beam).images[0].get_clim() == (-30, 25)


def test_no_line_is_drawn_through_upper_bounds(tmp_path):
    keys = {"precoders": "golay", "channel": "los", "csi": "estimated", "max_bits": 2000}
    run("ber", "2x2", tmp_path, ebno_db=[0, 20, 25], figures={"dpi": 30}, **keys)
    (item,) = live_figures(tmp_path)[0]["items"]
    assert item["mode"] == "markers" and item["line"]["y"] == [item["y"][0], None, None]


def test_a_vanishing_rate_does_not_stretch_the_axis(tmp_path):
    keys = {"precoders": "steered", "channel": "los", "estimator": "importance"}
    deep = run("ber", "8x8", tmp_path, ebno_db=[-20, 20], figures={"dpi": 30}, **keys)
    assert deep.table["ber"][1] < 1e-200
    assert op.plots.error_rates(deep).get_ylim()[0] > 1e-22
    assert live_figures(tmp_path)[0]["y_range"][0] > -22
