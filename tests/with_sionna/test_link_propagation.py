"""The link study's CDL and dropped users, against Sionna's own tables and models."""

import json
from pathlib import Path

import numpy as np
import pytest
import torch
from config_keys import covers
from links import QPSK, powers, study
from oracles import db
from sionna.phy import channel, config
from sionna.phy.channel import tr38901

from omniprecode.sionna.settings import CDL_CENTRES


def table_of(model):
    text = (Path(tr38901.__file__).parent / f"models/v19_2/{model.upper()}.json").read_text()
    table = {name: np.array(values) for name, values in json.loads(text).items()}
    linear = 10 ** (table["powers"] / 10)
    return table | {"powers": linear / linear.sum()}


@covers("link.channel.delay_spread_ns link.ofdm.resource_blocks")
def test_a_longer_delay_spread_averages_the_fading_over_the_band():
    cdl, table = {"kind": "cdl-b", "delay_spread_ns": 700}, table_of("cdl-b")
    power = 10 ** (powers("1x1", 1500, channel=cdl, ofdm={"resource_blocks": 8})[0] / 10)
    apart_hz = 30e3 * (np.arange(96) - np.arange(96)[:, None])[..., None]
    correlation = np.exp(2j * np.pi * apart_hz * 700e-9 * table["delays"]) @ table["powers"]
    assert power.var() / power.mean() ** 2 == pytest.approx(
        np.mean(np.abs(correlation) ** 2), rel=0.2
    )


@pytest.mark.parametrize("model", CDL_CENTRES)
def test_the_cdl_centres_are_those_of_sionnas_tables(model):
    table = table_of(model)
    strongest = table["powers"].argmax()
    expected = table["aod"][strongest], 90 - table["zod"][strongest]
    assert CDL_CENTRES[model] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("keys", "toward"),
    [
        ({"azimuth_deg": 25}, (25, -8.5)),
        pytest.param(
            {"azimuth_deg": 0, "downtilt_deg": 20},
            (0, 11.5),
            marks=covers("link.channel.downtilt_deg"),
        ),
        pytest.param(
            {"azimuth_deg": -35, "elevation_deg": 14, "centred": True},
            (-35, 14),
            marks=covers("link.channel.centred"),
        ),
    ],
)
def test_a_beam_meets_the_cdl_d_users_direct_ray(keys, toward):
    # Dropped users spread over a sector, so this reads the gain from the error rate.
    beam = {"kind": "steered", "azimuth_deg": toward[0], "elevation_deg": toward[1]}
    table = study(
        "12x6", precoders=beam, channel={"kind": "cdl-d", **keys}, ebno_db=-20, max_blocks=320
    ).table
    direct = 72 * table_of("cdl-d")["powers"][0]
    assert QPSK(-20 + db(direct) + 0.5) < table["ber"] < QPSK(-20 + db(direct) - 0.7)


def test_a_centred_user_is_where_the_config_says_and_the_report_tells_of_the_other():
    beams = [{"kind": "steered", "elevation_deg": elevation} for elevation in (0, -16)]
    keys = {"precoders": beams, "ebno_db": -10, "max_blocks": 160}
    user = {"kind": "cdl-b", "azimuth_deg": 0}
    centred, plain = (study("8x1", channel=user | more, **keys) for more in ({"centred": True}, {}))
    assert (centred.table["ber"].argmin(), plain.table["ber"].argmin()) == (0, 1)
    assert "+9.3 degrees from azimuth_deg, at elevation -15.8" in " ".join(plain.notes)
    assert "delay_spread_ns 100, downtilt_deg 0, handset upright, centred true." in centred.notes[1]


@covers("link.channel.handset")
def test_a_slanted_handset_hears_less_of_the_direct_ray():
    upright, slanted = (
        np.mean(10 ** (powers("1x1", 300, channel={"kind": "cdl-d", "handset": handset}) / 10))
        for handset in ("upright", [180, 0, 60])
    )
    assert (upright, slanted) == pytest.approx((1, 0.25), abs=0.06)


def sionnas_users(
    model,
    carrier_ghz=3.5,
    rows=1,
    tilt_deg=None,
    handset_deg=None,
    on_foot=False,
    drop=None,
    **options,
):
    """The power, in dB, that a level beam gives users whom Sionna drops by itself."""
    carrier = carrier_ghz * 1e9
    base = tr38901.AntennaArray(rows, 1, "single", "V", "omni", carrier)
    user = tr38901.Antenna("single", "V", "omni", carrier)
    options = options if model == "rma" else {"o2i_model": "low"} | options
    scenario = {"umi": tr38901.UMi, "uma": tr38901.UMa, "rma": tr38901.RMa}[model](
        carrier, ut_array=user, bs_array=base, direction="downlink", **options
    )
    config.seed = 5
    topology = channel.gen_single_sector_topology(64, 1, model, **drop or {})
    cars = {"in_car": torch.zeros_like(topology[5])} if on_foot else {}
    if tilt_deg is not None:
        topology[3][..., 1] = np.radians(tilt_deg)
    if handset_deg is not None:
        topology[2][:] = torch.tensor(np.radians(handset_deg))
    scenario.set_topology(*topology, **cars)
    h = channel.cir_to_ofdm_channel(channel.subcarrier_frequencies(12, 30e3), *scenario(1, 1))
    return db((h.sum(4).abs().double() ** 2).mean(-1).numpy().ravel() / rows)


HIGH_LOSS = {"o2i_model": "high", "carrier_ghz": 60}


def case(model, keys, marks=(), **sionnas):
    return pytest.param(model, keys, sionnas, marks=marks, id=f"{model}-{'-'.join(keys)}")


@pytest.mark.parametrize(
    ("model", "keys", "sionnas"),
    [
        case("umi", {}, rows=4),
        case("uma", {}, rows=4),
        case("rma", {}),
        case("umi", {"downtilt_deg": 3}, rows=4, tilt_deg=3),
        case("umi", {"handset": [10, 20, 70]}, handset_deg=[10, 20, 70]),
        case(
            "umi",
            {"indoor_fraction": 0.1},
            covers("link.channel.indoor_fraction"),
            drop={"indoor_probability": 0.1},
        ),
        case(
            "umi",
            {"site_distance_m": 600},
            covers("link.channel.site_distance_m"),
            drop={"isd": 600},
        ),
        case(
            "umi",
            {"min_distance_m": 95},
            covers("link.channel.min_distance_m"),
            drop={"min_bs_ut_dist": 95},
        ),
        case(
            "rma",
            {"mast_height_m": 100},
            covers("link.channel.mast_height_m"),
            drop={"bs_height": 100},
        ),
        case(
            "uma",
            {"user_height_m": 20},
            covers("link.channel.user_height_m"),
            drop={"min_ut_height": 20, "max_ut_height": 20},
        ),
        case("umi", {"building_loss": "high"}, covers("link.channel.building_loss"), **HIGH_LOSS),
        case(
            "umi",
            {"building_loss": "high", "tr38901_version": "16.1"},
            covers("link.channel.tr38901_version"),
            spec_version="16.1",
            **HIGH_LOSS,
        ),
        case("rma", {"cars": "none"}, covers("link.channel.cars"), on_foot=True),
        case("rma", {"cars": "metallized"}, car_window_type="metallized"),
        case(
            "rma",
            {"street_width_m": 5},
            covers("link.channel.street_width_m"),
            average_street_width=5,
        ),
        case(
            "rma",
            {"building_height_m": 30},
            covers("link.channel.building_height_m"),
            average_building_height=30,
        ),
    ],
)
def test_dropped_users_equal_sionnas_own(model, keys, sionnas, monkeypatch):
    seed = type(config).seed  # whatever seed the study sets, Sionna gets that of `sionnas_users`
    monkeypatch.setattr(type(config), "seed", seed.setter(lambda self, _: seed.fset(self, 5)))
    size, carrier = f"{sionnas.get('rows', 1)}x1", sionnas.get("carrier_ghz", 3.5)
    found = powers(size, 64, channel={"kind": model, **keys}, carrier_ghz=carrier)[0]
    np.testing.assert_allclose(found, sionnas_users(model, **sionnas), atol=0.01)


def test_the_report_gives_sionnas_settings(tmp_path):
    keys = {"max_blocks": 1, "ebno_db": 0, "figures": {"dpi": 30}}
    study(channel={"kind": "uma", "indoor_fraction": 0.3}, out=tmp_path, **keys)
    page = (tmp_path / "report.html").read_text()
    tilt = np.degrees(channel.gen_single_sector_topology(1, 1, "uma")[3][0, 0, 1].item())
    for said in (
        f"downtilt_deg {tilt:.4g}",
        "indoor_fraction 0.3",
        "handset random",
        "sionna-rt 2.",
    ):
        assert said in page
