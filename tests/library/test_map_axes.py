"""Every map, still or live in the report, puts each value at its coordinates.

Nothing here is square, centred or symmetric, so that no swap or flip can hide.
"""

import numpy as np
import oracles
import pytest
from config_keys import run
from drawn import live_figures, live_map, pixels
from oracles import db

import omniprecode as op

WEIGHTS = oracles.random_weights(2, 2, 3)
SMALL_FIGURES = {"dpi": 30}


def gain_db(azimuth_deg, elevation_deg):
    return db(oracles.gain(WEIGHTS, 0.5, azimuth_deg, elevation_deg, "tr38901"))


@pytest.fixture(scope="module")
def pattern(tmp_path_factory):
    """A result and its live figures. The grid is finer than the report keeps."""
    out = tmp_path_factory.mktemp("pattern")
    keys = {"array": {"element": "tr38901"}, "cut_azimuth_deg": 25, "cut_elevation_deg": -15}
    keys |= {"grid_step_deg": 1, "details": False, "figures": SMALL_FIGURES}
    return run("beampattern", "2x3", out, precoders=[WEIGHTS], **keys), live_figures(out)


def test_the_pattern_map(pattern):
    result, _ = pattern
    drawn_db, azimuths, elevations = pixels(op.plots.pattern_map(result))
    assert azimuths == pytest.approx(np.arange(-180, 181))
    assert elevations == pytest.approx(np.arange(-90, 91))
    np.testing.assert_allclose(drawn_db, gain_db(azimuths, elevations[:, None]), atol=1e-3)


def test_the_live_pattern(pattern):
    _, (solid, _) = pattern
    azimuths, elevations = np.array(solid["x"]), np.array(solid["y"])
    assert (azimuths[0], azimuths[-1], elevations[0], elevations[-1]) == (-180, 180, -90, 90)
    (item,) = solid["items"]
    drawn_db = live_map(solid, item["maps"][-1])
    np.testing.assert_allclose(drawn_db, gain_db(azimuths, elevations[:, None]), atol=0.006)


def test_the_live_cuts(pattern):
    _, (_, cuts) = pattern
    across, up = cuts["items"]
    assert across["when"] == ["2x3", "azimuth, at elevation -15°"]
    assert (across["x"][0], across["x"][-1]) == (-180, 180)
    assert across["y"] == pytest.approx(gain_db(np.array(across["x"]), -15), abs=1e-3)
    assert up["when"] == ["2x3", "elevation, at azimuth 25°"]
    assert (up["x"][0], up["x"][-1]) == (-90, 90)
    assert up["y"] == pytest.approx(gain_db(25, np.array(up["x"])), abs=1e-3)


def test_the_autocorrelation_map():
    drawn, column_lags, row_lags = pixels(op.plots.autocorrelation_map(WEIGHTS, stream=0))
    assert column_lags == pytest.approx([-2, -1, 0, 1, 2]) and row_lags == pytest.approx([-1, 0, 1])
    expected = abs(oracles.autocorrelation(WEIGHTS[0] / np.linalg.norm(WEIGHTS)))
    np.testing.assert_allclose(drawn, expected)


def test_the_map_of_sizes():
    _, columns, rows = pixels(op.plots.size_map(run("sizes", {"up_to": 3})))
    assert columns == pytest.approx([1, 2, 3]) and rows == pytest.approx([1, 2, 3])


@pytest.mark.ray_tracing
@pytest.mark.parametrize(
    ("size_m", "cell_m", "x", "y", "live_step"),
    [
        # The sides are rounded up to whole cells, about the centre.
        ([17, 9], 4, [22, 26, 30, 34, 38], [-14, -10, -6], 1),
        ([40.1, 0.3], 0.1, np.linspace(10, 50, 401), [-10.1, -10, -9.9], 2),
    ],
    ids=["whole", "thinned"],
)
def test_the_radio_map_still_and_live(size_m, cell_m, x, y, live_step, tmp_path):
    (tmp_path / "empty.xml").write_text('<scene version="2.1.0"></scene>')
    keys = {"scene": tmp_path / "empty.xml", "transmitter": {"position_m": [24, -7, 5.5]}}
    keys |= {"map": {"centre_m": [30, -10], "size_m": size_m, "cell_m": cell_m}, "rays": 3e5}
    out = tmp_path / "out"
    result = run("coverage", "1x1", out, precoders="steered", figures=SMALL_FIGURES, **keys)

    still_dbm, still_x, still_y = pixels(op.plots.radio_map(result))
    assert still_x == pytest.approx(x, abs=1e-4) and still_y == pytest.approx(y, abs=1e-4)
    still_dbm = still_dbm.filled(np.nan)
    friis_dbm = 10 + oracles.friis_db(still_x - 24, still_y[:, None] + 7, 4)
    assert np.nanmedian(abs(still_dbm - friis_dbm)) < 1

    (live,) = live_figures(out)
    assert live["x"] == pytest.approx(x[::live_step], abs=1e-4)
    assert live["y"] == pytest.approx(y, abs=1e-4)
    (item,) = live["items"]
    live_dbm = live_map(live, item["maps"][0])
    np.testing.assert_allclose(live_dbm, still_dbm[:, ::live_step], atol=0.006)


@pytest.mark.parametrize("downtilt_deg", [30, 90])
def test_a_map_over_u_and_v_is_the_tilted_panels_own(downtilt_deg):
    weights, array = oracles.beam((4, 6), 0.5, 25, -15), op.URA(4, 6, downtilt_deg=downtilt_deg)
    config = {"study": "beampattern", "array": array, "precoders": [weights], "details": False}
    u = np.linspace(-1, 1, 721)[1::2]
    u, v = np.meshgrid(u, u)
    is_real = np.hypot(u, v) < 1
    elevations = np.arcsin(v[is_real])
    azimuths = np.arcsin(u[is_real] / np.cos(elevations))
    expected = oracles.gain(weights, 0.5, *np.degrees([azimuths, elevations]))
    for given in (array, weights), (op.run_study(config, workers=1),):
        ax = op.plots.pattern_map(*given, uv=True)
        drawn = 10 ** (np.asarray(ax.images[0].get_array())[is_real] / 10)
        # The nearest sample is within 0.71 degrees. By Bernstein's inequality, a gain changes by
        # at most half its peak for each radian of phase between the farthest antennas.
        assert np.abs(drawn - expected).max() < 12 * np.pi * np.hypot(3, 5) * np.radians(0.71)
        assert "tilted panel" in ax.get_ylabel()
