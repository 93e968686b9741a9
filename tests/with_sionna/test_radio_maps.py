"""The coverage study's keys, scenes, verdict and figures, against Friis and Sionna itself."""

from contextlib import suppress

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from drawn import legend, middles, peak_of, value_at
from oracles import db, friis_db

import omniprecode as op
from omniprecode.sionna import prepare_ray_tracing
from omniprecode.sionna.scenes import BUNDLED_SCENES

pytestmark = pytest.mark.ray_tracing

CONCRETE = '<bsdf type="itu-radio-material" id="m"><string name="type" value="concrete"/></bsdf>'
LEVEL = [(-100, -100, 0), (100, -100, 0), (100, 100, 0), (-100, 100, 0)]
SLOPE = [(x, y, 20 + x / 5) for x, y, _ in LEVEL]
WALL = [(10, -8, 0), (10, 8, 0), (10, 8, 9), (10, -8, 9)]


@pytest.fixture
def scene(tmp_path):
    def write(*quads, material=CONCRETE, name="m"):
        shapes = ""
        for n, corners in enumerate(quads):
            lines = [f"v {x} {y} {z}" for x, y, z in corners]
            (tmp_path / f"{n}.obj").write_text("\n".join([*lines, "f 1 2 3", "f 1 3 4", ""]))
            shapes += f'<shape type="obj" id="s{n}"><string name="filename" value="{n}.obj"/>'
            shapes += f'<boolean name="face_normals" value="true"/><ref id="{name}"/></shape>'
        body = material + shapes if quads else ""
        (tmp_path / "scene.xml").write_text(f'<scene version="2.1.0">{body}</scene>')
        return tmp_path / "scene.xml"

    return write


def study(sizes="2x2", **keys):
    return run("coverage", sizes, **{"precoders": "single-antenna"} | keys)


def cells(result):
    left, right, bottom, top = result.arrays["extent_m"]
    rows, columns = result.arrays["power_dbm"].shape[1:]
    return np.meshgrid(middles(left, right, columns), middles(bottom, top, rows))


@covers(
    "coverage.{sizes,scene,carrier_ghz,rays} coverage.array.{spacing,element}",
    "coverage.transmitter.{position_m,azimuth_deg,downtilt_deg,amplifier_dbm}",
    "coverage.map.{centre_m,size_m,height_m,ground_m,cell_m}",
)
def test_a_turned_and_tilted_beam_in_free_space_and_its_figures(scene):
    beam = {"kind": "steered", "azimuth_deg": 20, "elevation_deg": -15}
    result = study(
        "3x5",
        precoders=[{"kind": "golay", "count": 4}, beam],
        array={"spacing": [0.6, 0.4], "element": "tr38901"},
        scene=scene(),
        carrier_ghz=6,
        transmitter={
            "position_m": [5, -3, 30],
            "azimuth_deg": 40,
            "downtilt_deg": 25,
            "amplifier_dbm": 17,
        },
        map={"centre_m": [20, 15], "size_m": [60, 40], "height_m": 3, "ground_m": 7, "cell_m": 1},
        rays=3e6,
    )
    assert result.arrays["extent_m"].tolist() == [-10, 50, -5, 35]
    assert result.arrays["power_dbm"].shape == (2, 40, 60)
    inside = np.array([-1, 0, 1])[:, None, None] / 3  # a cell's power is its mean over the cell
    x, y = cells(result)
    x, y = x + inside, y + inside[:, None]
    turned = (x - 5 + 1j * (y + 3)) * np.exp(-1j * np.radians(40))
    tilted = (turned.real - 20j) * np.exp(1j * np.radians(25))
    az = np.degrees(np.arctan2(turned.imag, tilted.real))
    el = np.degrees(np.arctan2(tilted.imag, np.hypot(tilted.real, turned.imag)))
    stacks = np.eye(15)[:1].reshape(1, 3, 5), oracles.beam((3, 5), [0.6, 0.4], 20, -15)
    gains = np.array([oracles.gain(w, [0.6, 0.4], az, el, "tr38901") for w in stacks])
    paths = 10 ** (friis_db(x - 5, y + 3, 20, carrier_hz=6e9) / 10)
    expected = 17 + db(15 * np.mean(gains * paths, axis=(1, 2)))
    gains, (x, y) = gains.mean(axis=(1, 2)), cells(result)
    assert np.percentile(np.abs(result.arrays["power_dbm"] - expected)[gains > 0.3], 99) < 0.6
    table = result.table
    assert table["total_power_dbm"] == pytest.approx([17 + db(15)] * 2)
    for name, percent in (("p5", 5), ("median", 50), ("p95", 95)):
        found = table[f"power_{name}_dbm"]
        assert found == pytest.approx(np.percentile(expected, percent, axis=(1, 2)), abs=0.5)
    assert table["cells_reached"].tolist() == [1, 1]

    figures, best = op.make_figures(result), expected[1].argmax()
    ax = figures["radio_map_3x5"].axes[1]
    assert peak_of(ax) == pytest.approx((x.flat[best], y.flat[best]), abs=2.1)
    assert value_at(ax, 15.5, 25.5) == pytest.approx(expected[1, 30, 25], abs=0.3)
    assert ax.lines[0].get_xydata().tolist() == [[5, -3]] and not ax.yaxis_inverted()
    assert ax.get_title() == "Steered beam\n28.8 dBm in all"
    for line, power_dbm in zip(figures["power_cdf"].axes[0].lines, expected, strict=True):
        share_below = np.interp(np.percentile(power_dbm, 30), *line.get_data())
        assert share_below == pytest.approx(0.3, abs=0.02)


def test_two_polarisations_have_twice_the_amplifiers_and_say_so(scene):
    precoders = [
        "single-antenna",
        "golay",
        {"kind": "golay", "scheme": "dual-polarised", "label": "Dual"},
    ]
    keys = {"transmitter": {"position_m": [0, 0, 10]}, "map": {"size_m": [40, 40]}}
    result = study(precoders=precoders, scene=scene(), **keys)
    table = result.table
    median = np.median(10 + friis_db(*cells(result), 8.5)) + db([1, 4, 8])
    assert table["power_median_dbm"] == pytest.approx(median, abs=0.05)
    assert table["amplifiers"].tolist() == [4, 4, 8]
    said = [
        f"{table['power_p5_dbm'][n]:.1f} dBm (median {table['power_median_dbm'][n]:.1f}"
        for n in range(3)
    ]
    assert result.verdict == (
        f"Dual is best, at {said[2]}, twice the amplifiers). Next is Golay, at {said[1]}). That is "
        "the 5th-percentile power over the 100% of cells that rays reached, with 10 dBm from each "
        "amplifier."
    )
    assert legend(op.make_figures(result)["power_cdf"])[2] == "Dual (twice the amplifiers)"


@covers("coverage.max_depth")
@pytest.mark.parametrize("mast_m", [1.5, 1.51, 12])
def test_a_mast_at_any_height_has_its_direct_path_and_its_reflection(scene, mast_m):
    metal = CONCRETE.replace("concrete", "metal")
    keys = {"transmitter": {"position_m": [0, 0, mast_m]}, "map": {"size_m": [40, 40]}}
    for depth in (0, 1):
        result = study(
            precoders="golay", scene=scene(LEVEL, material=metal), max_depth=depth, **keys
        )
        paths = [friis_db(*cells(result), mast_m - 1.5)]
        if depth:
            paths.append(friis_db(*cells(result), mast_m + 1.5))  # from the mast's image
        expected = 10 + db(4 * np.sum(10 ** (np.array(paths) / 10), axis=0))
        assert np.percentile(np.abs(result.arrays["power_dbm"] - expected), 95) < 0.3
        if (mast_m, depth) == (1.5, 0):
            assert result.table["power_median_dbm"] == pytest.approx([-51.3], abs=0.1)


def test_a_wall_reflects_a_mast_at_the_maps_height(scene):
    keys = {"transmitter": {"position_m": [0, 0, 1.5]}, "max_depth": 1}
    keys["map"] = {"centre_m": [-8, 0], "size_m": [8, 8]}
    result = study(scene=scene(WALL, material=CONCRETE.replace("concrete", "metal")), **keys)
    x, y = cells(result)
    expected = 10 + db(10 ** (friis_db(x, y) / 10) + 10 ** (friis_db(x - 20, y) / 10))
    np.testing.assert_allclose(result.arrays["power_dbm"][0], expected, atol=0.1)


def test_users_stand_on_a_slope(scene):
    result = study(precoders="golay", scene=scene(SLOPE), max_depth=0)
    x, y = cells(result)
    np.testing.assert_allclose(result.arrays["user_z_m"], 21.5 + x / 5, atol=1e-3)
    expected = 10 + db(4) + friis_db(x, y, 45 - 21.5 - x / 5)
    assert np.percentile(np.abs(result.arrays["power_dbm"] - expected), 95) < 0.6
    assert result.table["power_median_dbm"] == pytest.approx([-65.8], abs=0.05)
    assert result.table["cells_reached"] == 1 and "z = 0.2 to 39.8 m" in result.notes[0]


def test_users_stand_on_raised_ground_and_not_on_a_roof(scene):
    raised = [(x, y, 300) for x, y, _ in LEVEL]
    roof = [(x / 5, y / 5, 310) for x, y, _ in LEVEL]
    result = study(scene=scene(raised, roof), map={"size_m": [240, 240], "cell_m": 20}, rays=1e4)
    np.testing.assert_allclose(result.arrays["user_z_m"], 301.5, atol=1e-3)


def sionnas_map(path, scattering_coefficient=0, **options):
    prepare_ray_tracing()
    import sionna.rt as rt

    scene = rt.load_scene(str(path) if path else rt.scene.simple_street_canyon)
    for material in scene.radio_materials.values():
        material.scattering_coefficient = scattering_coefficient
    scene.tx_array = rt.PlanarArray(num_rows=1, num_cols=1, pattern="iso", polarization="V")
    scene.add(rt.Transmitter("base", position=[0, 0, 6]))
    area = {"center": [18, 0, 1.5], "orientation": [0, 0, 0], "size": [8, 8], "cell_size": [2, 2]}
    return rt.RadioMapSolver()(scene, **area, **{"refraction": False} | options).path_gain.numpy()


@pytest.mark.parametrize(
    ("keys", "sionnas"),
    [
        pytest.param(
            {"through_walls": True}, {"refraction": True}, marks=covers("coverage.through_walls")
        ),
        pytest.param(
            {"diffraction": True, "edge_diffraction": True},
            {"diffraction": True, "edge_diffraction": True},
            marks=covers("coverage.{diffraction,edge_diffraction}"),
        ),
        pytest.param(
            {"scattering": True, "scattering_coefficient": 0.6, "seed": 4},
            {"diffuse_reflection": True, "scattering_coefficient": 0.6},
            marks=covers("coverage.{scattering,scattering_coefficient,seed}"),
        ),
    ],
)
def test_paths_into_a_walls_shadow_match_sionnas_own(scene, keys, sionnas):
    # Only the second wall, by scattering, and the first one's edges light the shadow.
    second_wall = [(5, 12, 0), (25, 12, 0), (25, 12, 9), (5, 12, 9)]
    path = scene(WALL, second_wall if "scattering" in keys else WALL)
    keys = keys | {"scene": path, "transmitter": {"position_m": [0, 0, 6]}}
    keys["map"] = {"centre_m": [18, 0], "size_m": [8, 8]}
    found = study(**keys).arrays["power_dbm"]
    expected = 10 + db(sionnas_map(path, **sionnas).mean())
    assert db(np.nanmean(10 ** (found / 10))) == pytest.approx(expected, abs=0.5)
    if "seed" in keys:
        assert not np.allclose(study(**keys | {"seed": 5}).arrays["power_dbm"], found, atol=1e-3)


def test_a_shadow_is_dark_by_default_and_the_error_says_why(scene):
    keys = {
        "transmitter": {"position_m": [0, 0, 6]},
        "map": {"centre_m": [18, 0], "size_m": [8, 8]},
    }
    for more in ({}, {"diffraction": True}):  # a lone wall has edges, but no corners
        with pytest.raises(op.InputError, match=r"no ray reached the map: .*in shadow"):
            study(scene=scene(WALL), **keys | more)


def test_diffraction_round_corners_reaches_more_cells_and_keeps_golay_flat():
    keys = {"precoders": ["golay", "single-antenna"], "max_depth": 1, "rays": 3e5}
    plain, bent = study(**keys), study(diffraction=True, **keys)
    assert bent.table["cells_reached"][0] > plain.table["cells_reached"][0] + 0.05
    golay, alone = bent.arrays["power_dbm"]
    assert np.nanmedian(np.abs(golay - alone - db(4))) < 0.01
    assert "diffraction true" in bent.notes[1] and "diffraction false" in plain.notes[1]
    assert bent.table["cells_reached"][0] == np.isfinite(alone).mean()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"transmitter": {"position_m": [0, 25, 10]}}, "[0.0, 25.0, 10.0] m is inside a building"),
        ({"rays": 1000}, "too few rays for this map, so raise rays to"),
    ],
)
def test_few_cells_come_first_in_the_verdict_with_their_cause(keys, cause):
    result = study(**keys)
    first = result.verdict.splitlines()[0]
    assert first.startswith(f"Only {100 * result.table['cells_reached'][0]:.2g}% of the cells were")
    assert cause in first


def test_an_edited_mesh_is_read_again_and_saved_work_is_not_reused(scene, tmp_path):
    config = {"study": "coverage", "sizes": "1x1", "precoders": ["steered", "random"], "rays": 1e4}
    config |= {"scene": scene(LEVEL), "map": {"cell_m": 20}, "figures": {"dpi": 30}}

    def interrupt(text, done, total):
        if done == 1:
            raise KeyboardInterrupt

    with suppress(KeyboardInterrupt):
        op.run_study(config, tmp_path / "out", workers=1, progress=interrupt)
    assert list(tmp_path.glob("out/.partial/*/*.npz"))
    scene([(x, y, 50) for x, y, _ in LEVEL])
    result = op.run_study(config, tmp_path / "out", workers=1)
    assert result.arrays["position_m"][2] == 55


def test_the_names_are_all_of_sionnas_scenes():
    prepare_ray_tracing()
    import sionna.rt as rt

    shipped = [name for name, path in vars(rt.scene).items() if str(path).endswith(".xml")]
    named = {
        op.load_config({"study": "coverage", "sizes": "1x1", "scene": n}).scene for n in shipped
    }
    assert named == set(BUNDLED_SCENES) and len(shipped) == len(named)


@pytest.mark.parametrize("name", BUNDLED_SCENES)
def test_every_bundled_scene_works_by_name(name):
    is_city = name in ("munich", "etoile", "florence", "san-francisco")
    result = study(scene=name, rays=1e5, map={"cell_m": 40 if is_city else 2})
    assert result.table["cells_reached"] > 0.2 and -130 < result.table["power_median_dbm"] < -20


def test_blenders_numbered_material_is_understood(scene):
    keys = {"map": {"size_m": [40, 40]}, "rays": 1e5}
    plain = study(scene=scene(LEVEL), **keys).table["power_median_dbm"]
    name = "mat-itu_concrete.001"
    copied = scene(LEVEL, material=f'<bsdf type="diffuse" id="{name}"/>', name=name)
    assert study(scene=copied, **keys).table["power_median_dbm"] == pytest.approx(plain, abs=1e-3)


def test_a_scenes_fault_is_named_in_a_line(scene, tmp_path):
    def refusal(**keys):
        with pytest.raises(op.InputError) as caught:
            study(**keys)
        assert "\n" not in str(caught.value) and "Traceback" not in str(caught.value)
        return str(caught.value)

    def made_of(name):
        return scene(LEVEL, material=f'<bsdf type="diffuse" id="{name}"/>', name=name)

    assert "marble, which ITU-R P.2040 defines from 1 to 60 GHz, not at 0.9" in refusal(
        carrier_ghz=0.9
    )
    assert "has no 'cheese': use one of" in refusal(scene=made_of("mat-itu_cheese"))
    assert "mat-Paint is no radio material" in refusal(scene=made_of("mat-Paint"))
    assert "is empty, so it is free space" in refusal(scene=scene())
    assert "add a scattering_coefficient" in refusal(scattering=True)
    assert "nothing" in refusal(scene=scene(LEVEL, name="nothing"))
    path = scene(LEVEL)
    (tmp_path / "0.obj").write_text("f 1 2 3\n")
    assert "0.obj" in refusal(scene=path)
    (tmp_path / "0.obj").unlink()
    assert "0.obj, which is missing" in refusal(scene=path)


def test_terrain_that_fills_part_of_the_scene_is_ground_and_a_lone_building_is_not(scene):
    keys = {"map": {"centre_m": [0, 0], "size_m": [20, 20], "cell_m": 10}, "rays": 1e4}
    turned = [(-90, 0, 100), (0, -90, 118), (90, 0, 136), (0, 90, 118)]
    result = study(scene=scene(turned), **keys)
    np.testing.assert_allclose(result.arrays["user_z_m"], 119.5 + cells(result)[0] / 5, atol=1e-3)
    feet = [(x / 5, y / 5) for x, y, _ in LEVEL]
    walls = [
        [(*a, 0), (*b, 0), (*b, 9), (*a, 9)] for a, b in zip(feet, feet[1:] + feet[:1], strict=True)
    ]
    far = [(x + 90, y, z) for x, y, z in WALL]
    with pytest.raises(op.InputError, match="most users are under a surface"):
        study(scene=scene([(*foot, 9) for foot in feet], *walls, far), **keys)


@covers("coverage.transmitter.peak_dbm coverage.modulation")
@pytest.mark.parametrize(("modulation", "crest_db"), [("8psk", 0), ("16qam", db(1.8))])
def test_under_a_peak_limit_a_split_pair_gains_3_db(scene, modulation, crest_db):
    base = {"position_m": [0, 0, 20], "amplifier_dbm": 10, "peak_dbm": 11}
    result = study(
        "2x4",
        precoders=["golay", {"kind": "golay", "feed": "split"}],
        scene=scene(),
        transmitter=base,
        modulation=modulation,
        map={"size_m": [40, 40], "cell_m": 8},
    )
    each_dbm = np.minimum(10, 11 - crest_db - db(np.array([2, 1])))
    assert result.table["backoff_db"] == pytest.approx(10 - each_dbm, abs=1e-4)
    for power_dbm, amplifier_dbm in zip(result.arrays["power_dbm"], each_dbm, strict=True):
        expected = amplifier_dbm + db(8) + friis_db(*cells(result), 18.5)
        assert power_dbm == pytest.approx(expected, abs=0.4)
    assert "11 dBm peak" in result.verdict and "OFDM hides" in result.notes[0]
    with pytest.raises(op.InputError, match=r"add transmitter\.peak_dbm"):
        study(modulation=modulation)


@covers("coverage.array.{subarray,subarray_tilt_deg,downtilt_deg}")
@pytest.mark.parametrize("scheme", ["stbc", "dual-polarised"])
def test_the_panel_in_free_space(scene, scheme):
    weights = np.exp(1j * np.angle(oracles.random_weights(2, 1, 3)))
    result = study(
        "1x3",
        precoders={"weights": weights, "scheme": scheme},
        array=oracles.PANEL,
        scene=scene(),
        transmitter={"position_m": [0, 0, 21.5], "azimuth_deg": 20},
        map={"centre_m": [70, 10], "size_m": [40, 80], "cell_m": 4},
        rays=4e6,
    )
    x, y = cells(result)
    angles = np.degrees(np.arctan2(y, x)) - 20, -np.degrees(np.arctan2(20, np.hypot(x, y)))
    expected = db(oracles.panel_gain(weights, *angles)) + friis_db(x, y, 20)
    misses = result.arrays["power_dbm"][0] - result.table["total_power_dbm"][0] - expected
    assert abs(misses.mean()) < 0.05 and abs(misses).max() < 0.5


def test_a_sweeps_map_is_its_best_beams(scene):
    beams = np.exp(1j * np.angle(oracles.random_weights(3, 1, 3)))
    result = study(
        "1x3",
        precoders=op.precoders.BeamSweep(beams),
        scene=scene(),
        transmitter={"position_m": [0, 0, 21.5]},
        map={"centre_m": [40, 0], "size_m": [20, 60], "cell_m": 2},
        rays=4e6,
    )
    x, y = cells(result)
    angles = np.degrees(np.arctan2(y, x)), -np.degrees(np.arctan2(20, np.hypot(x, y)))
    best = db((np.abs(oracles.fields(beams, 0.5, *angles)) ** 2).max(axis=0))
    assert result.arrays["power_dbm"][0] == pytest.approx(
        10 + db(3) + best + friis_db(x, y, 20), abs=0.4
    )


def test_a_map_says_how_much_of_it_is_in_the_near_field(scene):
    site = {"position_m": [30, -10, 11.5]}
    area = {"centre_m": [20, 0], "size_m": [100, 80], "height_m": 1.5, "ground_m": 0, "cell_m": 1}
    keys = {"transmitter": site, "map": area, "rays": 1e4, "carrier_ghz": 2}
    result = study(["12x16", "2x2"], scene=scene(), **keys)
    limit = 2 * (6**2 + 8**2) * 299_792_458 / 2e9
    share = np.pi * (limit**2 - 10**2) / (100 * 80)  # a disc below the mast
    (note,) = (note for note in result.notes if "Fraunhofer" in note)
    assert f"At 12x16, {share:.0%} of the map" in note and f"of {limit:.1f} m" in note


@covers("precoders.designed.users coverage.traced_users")
def test_a_design_for_the_scenes_users_points_at_them(scene):
    """The map is one small patch, off to one side of a mast that is turned and tilted."""
    mast = {"position_m": [0, 0, 21.5], "azimuth_deg": 70, "downtilt_deg": 10}
    keys = {"transmitter": mast, "map": {"centre_m": [30, 30], "size_m": [3, 3], "cell_m": 1}}
    precoders = ["golay", {"kind": "designed", "users": "scene", "count": 1}]
    keys |= {"scene": scene(LEVEL), "max_depth": 0, "rays": 3e5, "traced_users": 6}
    result = run("coverage", "3x4", precoders=precoders, **keys)
    gains = result.tables["user_gains"]
    assert gains["median_gain_db"][0] == pytest.approx(friis_db(30, 30, 20), abs=0.3)
    assert (gains["users"].tolist(), gains["fitted_users"].tolist()) == ([3, 3], [3, 3])
    # A steered beam has the gain of all 12 antennas, less any power that it was not fed.
    steered = op.precoders.steered(op.URA(3, 4), -25, -15)
    most_db = db(12) - max(0, op.pattern_metrics(op.URA(3, 4), steered).radiated_power_db)
    assert np.diff(result.table["power_median_dbm"]) >= most_db - 0.3
