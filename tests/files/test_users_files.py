"""Files of users, as ray tracers, MATLAB and spreadsheets write them."""

import numpy as np
import pytest
from cells import random_rays
from config_keys import covers, run
from oracles import random_weights
from scipy.io import savemat

import omniprecode as op

AZ, EL, POWER = random_rays(8, 3)
DB = 10 * np.log10(np.where(POWER > 0, POWER, np.nan))
PLAIN = {"azimuth_deg": AZ, "elevation_deg": EL, "power": POWER}
ARRAY, BEAM, H = op.URA(2, 3), random_weights(2, 3), random_weights(5, 4, 2, 3)
RAY_GAINS = op.Users.from_rays(AZ, EL, POWER).gains(ARRAY, BEAM)
SAMPLE_GAINS = op.Users.from_channels(H).gains(ARRAY, BEAM)


def saved(folder, variables, ending="npz"):
    path = folder / f"cell.{ending}"
    savemat(path, variables) if ending == "mat" else np.savez(path, **variables)
    return path


def table(folder, heading="user,azimuth_deg,elevation_deg,power_db", line="{},{},{},{}"):
    """Its lines go ray by ray, so that each user's are scattered."""
    rays = [(f"ue{u}", AZ[u, r], EL[u, r], DB[u, r]) for r, u in np.argwhere(POWER.T > 0)]
    (folder / "cell.csv").write_text("\n".join([heading, *(line.format(*ray) for ray in rays)]))
    return folder / "cell.csv"


@pytest.mark.parametrize("ending", ["npz", "mat"])
@pytest.mark.parametrize(
    ("variables", "options"),
    [
        (PLAIN, {}),
        ({"AoD_rad": np.radians(AZ), "ZoD_rad": np.radians(90 - EL), "pathLoss_dB": -DB}, {}),
        ({"phi": AZ + 300, "theta": 90 - EL, "gain": DB, "bearing_deg": 300, "AoA": -AZ}, {}),
        ({"aod_az": AZ - 20, "aod_el": 90 - EL, "power": DB, "aoa_az": EL}, {"bearing_deg": -20}),
        ({"az": AZ, "el": EL, "power_dbm": np.nan_to_num(DB, nan=-250), "az_ue": -AZ}, {}),
        ({"az": AZ, "el": EL, "loss_db": np.nan_to_num(-DB, nan=999)}, {}),
        (
            {"phi_t": np.radians(AZ), "theta_t": np.radians(90 - EL), "theta_r": AZ, "pwr": POWER},
            {"angle_unit": "radians"},
        ),
        (
            {"a": AZ.T, "b": EL.T, "c": POWER.T},
            {"variables": ["a", "b", "c"], "axes": "rays, users"},
        ),
        (
            {name: values.ravel() for name, values in PLAIN.items()}
            | {"rx_id": np.arange(8, 0, -1).repeat(3)},
            {},
        ),
    ],
)
def test_rays_in_any_convention(variables, options, ending, tmp_path):
    users = op.load_users(saved(tmp_path, variables, ending), **options)
    assert users.gains(ARRAY, BEAM) == pytest.approx(RAY_GAINS, rel=1e-9, abs=0)
    assert users.read_as.startswith("8 users with up to 3 rays, from ")


@pytest.mark.parametrize(
    "form",
    [
        {},
        {
            "heading": "Cell 7\n# UE;Azimuth (°);Elevation (°);Path gain [dB];delay",
            "line": "{};{};{};{};x",
        },
        {
            "heading": "# traced at 3.5 GHz\nrx\taz_deg\tel_deg\tpower_dbm",
            "line": "{}\t{}\t{}\t{}\n",
        },
    ],
)
def test_a_table_with_a_line_for_each_ray(form, tmp_path):
    assert op.load_users(table(tmp_path, **form)).gains(ARRAY, BEAM) == pytest.approx(
        RAY_GAINS, 1e-9, 0
    )


def test_a_table_says_what_it_leaves_out_and_keeps_its_users(tmp_path):
    path = table(tmp_path, "user,az,el,power_db,rx_set,bs", "{},{},{},{},1,mast")
    path.write_text(path.read_text() + "\n#9,10,-5,-90")
    users = op.load_users(path, axes="users")
    assert len(users) == 8 and "no use of rx_set and bs. It skips 1 line with #" in users.read_as


def test_a_line_with_no_ray_is_a_user_whom_nothing_reaches(tmp_path):
    path = table(tmp_path)
    path.write_text(path.read_text() + "\nindoors,,,")
    assert op.load_users(path).path_gains[-2:] == pytest.approx([POWER[-1].sum(), 0], 1e-9, 0)


@pytest.mark.parametrize("ending", ["npz", "mat"])
@pytest.mark.parametrize(
    ("h", "options"),
    [
        (H, {}),
        (H[:, :, None].repeat(2, axis=2), {}),
        (H.transpose(2, 3, 1, 0).conj(), {"axes": "rows columns samples users", "conjugate": True}),
        (
            H.reshape(5, 4, 6),
            {"axes": "users,samples,antennas", "size": "2x3", "antenna_order": "along-rows"},
        ),
        (
            H.swapaxes(2, 3).reshape(5, 4, 6).T,
            {"axes": "antennas,receive,users", "size": "2x3", "antenna_order": "down-columns"},
        ),
    ],
)
def test_channels_on_any_axes(h, options, ending, tmp_path):
    users = op.load_users(saved(tmp_path, {"H": h, "carrier": 3.5e9}, ending), **options)
    assert users.gains(ARRAY, BEAM) == pytest.approx(SAMPLE_GAINS, rel=1e-5)


def changed(old, **new):
    return {name: values for name, values in PLAIN.items() if name != old} | new


@pytest.mark.parametrize(
    ("variables", "options", "message"),
    [
        ({"az": np.radians(AZ), "el": np.radians(EL), "power": POWER}, {}, "set angle_unit"),
        (changed("azimuth_deg", azimuth_rad=AZ), {}, "cannot be in radians"),
        (PLAIN, {"angle_unit": "rad"}, "says deg, but angle_unit is rad"),
        (changed("elevation_deg", elevation=np.radians(EL)), {}, "elevation could be in degrees"),
        (changed("", elevation_deg=90 - EL), {}, "cannot be from the horizon.*set elevation_from"),
        (changed("power", path_loss_db=DB), {}, "name it gain_db"),
        (changed("power", gain_db=-DB), {}, "name it path_loss_db"),
        (changed("power", gain_magnitude=POWER**0.5), {}, "rays need names"),
        (changed("", power=POWER + 1e-12), {}, "either axis"),
        (changed("elevation_deg", aod_el_deg=90 + EL), {}, "horizon or the zenith"),
        (changed("elevation_deg", theta_deg=EL), {}, "set elevation_from"),
        (PLAIN, {"elevation_from": "zenith"}, "cannot be from the zenith"),
        (changed("power", power=-DB), {}, "set power_unit"),
        (changed("power", power_db=np.nan_to_num(DB)), {}, "pad with NaN"),
        (changed("power", power=POWER + 0j), {}, "not a complex amplitude"),
        (changed("power"), {}, "rays need names.*set variables"),
        (changed("", gain_db=DB), {}, "power and gain_db could each be the power: set variables"),
        (changed("", bearing_deg=[0, 120]), {}, "one number"),
        ({name: values.T for name, values in PLAIN.items()}, {}, "either axis.*set axes"),
        ({name: values[:, 0] for name, values in PLAIN.items()}, {}, "set axes to users"),
        (PLAIN, {"conjugate": True}, "holds rays, on which conjugate has no effect"),
        ({"h": H}, {"bearing_deg": 0}, "bearing_deg has no effect"),
        ({"h": H, "g": H}, {}, "set variables to one"),
        ({"h": H.reshape(5, 4, 6)}, {}, "set axes"),
        ({"h": H}, {"axes": "users,rows,columns"}, "axes must name each once"),
        ({"h": H.reshape(20, 6)}, {"axes": "users,antennas"}, "set size"),
        ({"h": H.reshape(20, 6)}, {"axes": "users,antennas", "size": "2x3"}, "set antenna_order"),
        ({"h": H}, {"size": "3x2"}, "correct size or axes"),
    ],
)
def test_what_is_open_is_refused_with_its_option(variables, options, message, tmp_path):
    with pytest.raises(op.InputError, match=f"cell.npz: .*{message}"):
        op.load_users(saved(tmp_path, variables), **options)


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ({"line": "{},{},{},{} dB"}, "line 2: power_db needs a number"),
        ({"heading": "ue,az,el,gain_db,tx_id", "line": "{0},{1},{2},{3},{0}"}, "several base stat"),
        ({"line": "{},{},{}"}, "line 2 has no power_db"),
        ({"line": "{},{},{},{},5"}, "line 2 has more cells"),
        ({"heading": "id,azimuth_deg,elevation_deg,power_db"}, "no column or variable user"),
        ({"heading": "user,x,y,z"}, "rays need names"),
    ],
)
def test_a_bad_table(form, message, tmp_path):
    with pytest.raises(op.InputError, match=message):
        op.load_users(table(tmp_path, **form))


def test_a_damaged_file(tmp_path):
    path = saved(tmp_path, PLAIN)
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(op.InputError, match="is damaged"):
        op.load_users(path)


@covers(
    "ber.channel.file ber.channel.file.{path,variables,axes,bearing_deg,angle_unit,power_unit}",
    "ber.channel.file.{elevation_from,size,antenna_order,conjugate}",
)
def test_every_option_is_a_key(tmp_path):
    rays = {"a": np.radians(AZ.T + 15), "b": np.radians(90 - EL.T), "c": DB.T + 110}
    ray_keys = {"variables": ["a", "b", "c"], "axes": ["rays", "users"], "bearing_deg": 15}
    ray_keys |= {"angle_unit": "rad", "elevation_from": "zenith", "power_unit": "db"}
    sample_keys = {"axes": "users, samples, antennas", "size": "2x3", "antenna_order": "along-rows"}
    for variables, keys, gains in (
        (rays, ray_keys, 1e11 * RAY_GAINS),
        ({"h": H.reshape(5, 4, 6).conj()}, sample_keys | {"conjugate": True}, SAMPLE_GAINS),
    ):
        channel = {"kind": "file", "path": saved(tmp_path, variables), **keys}
        result = run("rate", "2x3", precoders=[BEAM], channel=channel, snr_db=0, trials=1000)
        median_db = np.median(10 * np.log10(gains))
        assert result.tables["user_gains"]["median_gain_db"] == pytest.approx(median_db, abs=0.3)
        assert any(note.startswith("cell.npz was read as") for note in result.notes)
