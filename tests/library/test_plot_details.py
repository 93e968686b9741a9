"""Details of single plots, each against a value worked out apart from the package."""

import numpy as np
import oracles
import pytest
from config_keys import run
from drawn import middles, value_at
from matplotlib.figure import Figure
from oracles import db

import omniprecode as op

ARRAY = op.URA(2, 3)
WEIGHTS = oracles.random_weights(2, 2, 3)


def new_axes():
    return Figure().add_subplot()


def picture(ax):
    return np.asarray(ax.images[0].get_array())


@pytest.mark.parametrize(
    "draw",
    [
        lambda weights: op.plots.pattern_map(ARRAY, weights),
        lambda weights: op.plots.pattern_map(ARRAY, weights, stream=1),
        lambda weights: op.plots.pattern_surface(ARRAY, weights),
        op.plots.weight_phases,
        op.plots.autocorrelation_map,
    ],
    ids=["map", "map of a stream", "surface", "phases", "autocorrelation"],
)
def test_a_precoder_is_drawn_as_its_weights_are(draw):
    precoder = op.Precoder(WEIGHTS, scheme="dual-polarised")
    np.testing.assert_array_equal(picture(draw(precoder)), picture(draw(WEIGHTS)))


def test_a_sweep_is_drawn_at_its_best_beam():
    def best_db(*toward):
        fields = oracles.fields(WEIGHTS, 0.5, *toward)
        return db((abs(fields) ** 2).max(axis=0))

    sweep, region = op.Precoder(WEIGHTS, combining="best"), op.Region((0, 50), (-30, 0))
    assert value_at(op.plots.pattern_map(ARRAY, sweep), 25, -10) == pytest.approx(best_db(25, -10))
    cut = op.plots.pattern_cut(ARRAY, sweep, at_deg=-10, ax=new_axes()).lines[0]
    assert np.interp(25, *cut.get_data()) == pytest.approx(best_db(25, -10), abs=1e-4)
    cdf = op.plots.gain_cdf(ARRAY, sweep, region=region).lines[0]
    median_db = np.median(best_db(*oracles.directions((0, 50), (-30, 0))))
    assert np.interp(median_db, *cdf.get_data()) == pytest.approx(0.5, abs=0.01)


def test_a_cartesian_cut_zooms_to_the_gains_inside_the_region():
    beam = oracles.beam((1, 8), 0.5, 0, 0)  # its peak of 9 dBi is outside the region
    keys = {"region": {"azimuth_deg": [18, 26]}, "grid_step_deg": 30}
    ax = op.plots.pattern_cut(run("beampattern", "1x8", precoders=[beam], **keys), ax=new_axes())
    sidelobe_db = db(oracles.gain(beam, 0.5, np.linspace(18, 26), 0)).max()
    top = np.ceil(sidelobe_db + 1)
    assert ax.get_xlim() == (15, 29) and ax.get_ylim() == (top - 10, top)


def test_a_flat_pattern_is_a_ball_lit_from_the_upper_left():
    ax = op.plots.pattern_surface(op.URA(1, 1), [[1]], scale_db=(-10, 0))
    colours = picture(ax)
    steps = middles(-1, 1, len(colours))
    x, y = np.meshgrid(steps, steps)
    inside = np.hypot(x, y) < 0.9
    normals = np.column_stack([x[inside], y[inside], np.sqrt(1 - x[inside] ** 2 - y[inside] ** 2)])
    expected = 0.6 + 0.4 * np.maximum(normals @ [-0.35, 0.5, 0.79], 0)
    red = colours[inside][:, 0]
    np.testing.assert_allclose(red / red.max(), expected, atol=0.02)
