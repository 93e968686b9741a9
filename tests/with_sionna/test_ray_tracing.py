"""Radio maps of full-sized arrays."""

import numpy as np
import pytest

import omniprecode as op

pytestmark = pytest.mark.ray_tracing

GROUND = """<scene version="2.1.0">
  <bsdf type="itu-radio-material" id="soil"><string name="type" value="concrete"/></bsdf>
  <shape type="ply" id="ground"><string name="filename" value="ground.ply"/><ref id="soil"/></shape>
</scene>"""
SQUARE = """ply
format ascii 1.0
element vertex 4
property float x
property float y
property float z
element face 2
property list uchar int vertex_indices
end_header
-100 -100 0
100 -100 0
100 100 0
-100 100 0
3 0 1 2
3 0 2 3
"""


def run(**keys):
    return op.run_study({"study": "coverage", "sizes": "6x10", **keys}, workers=1)


@pytest.mark.parametrize("size", ["6x10", "7x7"])
def test_the_golay_map_is_one_antennas_map_plus_the_antenna_count(size):
    result = run(sizes=size, precoders=["golay", "single-antenna"], rays=5e4)
    golay, alone = result.arrays["power_dbm"]
    assert np.isfinite(alone).sum() > 1000
    antennas = np.prod(list(map(int, size.split("x"))))
    np.testing.assert_allclose(golay, alone + 10 * np.log10(antennas), atol=1e-3)


def test_a_steered_6x10_beam_lands_where_it_should_in_a_users_scene(tmp_path):
    turned_deg = 100
    (tmp_path / "ground.xml").write_text(GROUND)
    (tmp_path / "ground.ply").write_text(SQUARE)
    result = run(
        scene=tmp_path / "ground.xml",
        precoders=[{"kind": "steered", "azimuth_deg": 30, "elevation_deg": -14}, "golay"],
        transmitter={"position_m": [0, 0, 11.5], "azimuth_deg": turned_deg},
        map={"size_m": [120, 120], "cell_m": 1},
        max_depth=0,
        rays=4e6,
    )
    beam, flat = result.arrays["power_dbm"]
    y, x = np.mgrid[-59.5:60, -59.5:60]
    azimuth = (np.degrees(np.arctan2(y, x)) - turned_deg + 180) % 360 - 180
    peak = np.nanargmax(np.where(np.abs(azimuth) < 90, beam - flat, np.nan))
    elevation = -np.degrees(np.arctan2(10, np.hypot(x, y)))
    assert (azimuth.flat[peak], elevation.flat[peak]) == pytest.approx((30, -14), abs=1)
    assert (beam - flat).flat[peak] == pytest.approx(17.78, abs=0.05)
    # 60 amplifiers of 10 dBm, less the free-space loss at 3.5 GHz.
    friis = 27.78 - 20 * np.log10(4 * np.pi * np.sqrt(x**2 + y**2 + 100) * 3.5e9 / 299_792_458)
    assert np.nanmedian(flat - friis) == pytest.approx(0, abs=0.1)


def test_a_bad_scene_is_a_clear_error(tmp_path):
    (tmp_path / "bad.xml").write_text("<scene")
    with pytest.raises(op.InputError, match="Mitsuba XML"):
        run(scene=tmp_path / "bad.xml")
