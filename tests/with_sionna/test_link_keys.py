"""The link study's keys, columns, verdict and figures, against closed forms and Sionna itself."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import oracles
import pytest
import torch
from config_keys import covers
from drawn import legend, points_and_bars
from links import AHEAD, QPSK, powers, study
from oracles import db, within_interval
from scipy import stats
from sionna.phy import channel, config, mapping
from sionna.phy.channel import tr38901
from sionna.phy.fec import ldpc, polar

import omniprecode as op
from omniprecode.sionna.models import CDL_CENTRES

SPACING = [0.6, 0.4]
BEAM = {"kind": "steered", "azimuth_deg": 30, "elevation_deg": -20}
WEIGHTS = oracles.beam((2, 3), SPACING, 30, -20)
DUAL = {"kind": "golay", "scheme": "dual-polarised"}


@covers(
    "link.{sizes,ebno_db,modulation,drops,max_blocks} link.array.{spacing,element}",
    "link.channel.{kind,azimuth_deg,elevation_deg} link.coding.kind",
)
def test_an_off_centre_beam_in_line_of_sight():
    los = {"kind": "los", "azimuth_deg": [35, -10], "elevation_deg": -25}
    keys = {"array": {"spacing": SPACING, "element": "tr38901"}, "modulation": "16qam"}
    keys |= {"ebno_db": [-2, -4], "max_blocks": 2000, "drops": 1500}
    result = study("2x3", precoders=BEAM, channel=los, **keys)
    table, gain = result.table, partial(oracles.gain, WEIGHTS, SPACING, element="tr38901")
    azimuths, ebnos = np.array([[35, 35, -10, -10], [-2, -4, -2, -4]])
    np.testing.assert_equal((table["azimuth_deg"], table["ebno_db"]), (azimuths, ebnos))
    assert within_interval(table, oracles.ber_in_noise("16qam", ebnos + db(gain(azimuths, -25))))
    # A slot holds 48 x 14 x 4 bits, which is 21 blocks, and here each block is a trial.
    assert (table["blocks"] == 1995).all() and (table["trials"] == 1995).all()
    assert table["block_errors"] / 1995 == pytest.approx(table["bler"])
    assert table["errors"] / (1995 * 128) == pytest.approx(table["ber"])
    assert (table["bits"] == 1995 * 128).all() and (table["bits_per_use"] == 4).all()

    power, samples = result.tables["power"], result.arrays["power_db"][0]
    sector = db(gain(np.linspace(-60, 60, 4001), -25))
    assert stats.ks_2samp(samples, sector, method="asymp").pvalue > 1e-3
    assert power["users"] == samples.size == 1500
    for name, percent in (("p5", 5), ("median", 50), ("p95", 95)):
        assert power[f"power_{name}_db"] == np.percentile(samples, percent)
        ends = [np.mean(sector < power[f"power_{name}_{end}_db"]) for end in ("low", "high")]
        margin = 1.96 * (percent * (100 - percent) / 1500) ** 0.5 / 100
        assert ends[1] - ends[0] == pytest.approx(2 * margin, rel=0.4)
        assert np.mean(ends) == pytest.approx(percent / 100, abs=2 * margin)


@covers("link.receiver")
def test_a_second_antenna_adds_power_and_diversity():
    keys = {"precoders": "golay", "channel": "rayleigh", "ebno_db": 0, "max_blocks": 3000}
    keys["ofdm"] = {"resource_blocks": 1, "symbols": 6}
    for receiver, antennas in (("single", 1), ("dual-polarised", 2)):
        expected = oracles.ber_in_rayleigh("qpsk", 0, 2 * antennas, mean=antennas)
        assert within_interval(study("1x2", receiver=receiver, **keys).table, expected)


@covers(
    "link.{csi,carrier_ghz} link.channel.speed_kmh link.ofdm.{symbols,spacing_khz,pilot_symbols}"
)
def test_doppler_turns_the_symbols_away_from_their_pilot():
    ofdm = {"symbols": 20, "spacing_khz": 15, "pilot_symbols": 3}
    keys = {"channel": AHEAD | {"speed_kmh": 36}, "carrier_ghz": 6, "ofdm": ofdm}
    table = study(csi="estimated", ebno_db=60, max_blocks=1400, **keys).table
    turns = 2 * np.pi * 10 * 6e9 / 299_792_458 * (np.delete(np.arange(20), 3) - 3) / 15e3
    wrong = [np.cos(turns + side * np.pi / 4) < 0 for side in (-1, 1)]
    assert table["ber"] == pytest.approx([np.mean(wrong)], abs=0.003) and 0.1 < np.mean(wrong) < 0.3
    assert table["bits_per_use"] == pytest.approx(2 * 19 / 20)


def test_one_pilot_makes_bpsk_differential():
    keys = {"ofdm": {"symbols": 4, "pilot_symbols": 0}, "modulation": "bpsk", "max_blocks": 2000}
    table = study(channel=AHEAD, csi="estimated", ebno_db=4, **keys).table
    assert within_interval(table, np.exp(-(10**0.4) * 3 / 4) / 2, relative_width=0.08)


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
    cars = {"in_car": topology[5] & False} if on_foot else {}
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
    seed = type(config).seed
    monkeypatch.setattr(type(config), "seed", seed.setter(lambda own, _: seed.fset(own, 5)))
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


@covers("link.coding.{info_bits,rate}")
@pytest.mark.parametrize(
    ("kind", "more"),
    [
        ("ldpc", {}),
        pytest.param("ldpc", {"iterations": 4}, marks=covers("link.coding.iterations")),
        ("polar", {}),
    ],
)
def test_a_code_in_noise_matches_sionnas_own_chain(kind, more):
    config.seed, blocks, ebno_db = 1, 400, 1
    if kind == "ldpc":
        encoder = ldpc.LDPC5GEncoder(60, 150)
        decoder = ldpc.LDPC5GDecoder(encoder, num_iter=more.get("iterations", 20))
    else:
        encoder = polar.Polar5GEncoder(60, 150, channel_type="downlink")
        decoder = polar.Polar5GDecoder(encoder, dec_type="SCL", list_size=8)
    bits, no = mapping.BinarySource()([blocks, 60]), 10 ** (-ebno_db / 10) / 0.8
    y = channel.AWGN()(mapping.Mapper("qam", 2)(encoder(bits)), no)
    expected = (
        (decoder(mapping.Demapper("app", "qam", 2)(y, no)) != bits).any(-1).double().mean().item()
    )
    coding = {"kind": kind, "info_bits": 60, "rate": 0.4, **more}
    table = study(channel=AHEAD, coding=coding, ebno_db=ebno_db, max_blocks=blocks).table
    margin = 3.5 * (2 * expected * (1 - expected) / blocks) ** 0.5
    assert abs(table["bler"] - expected) < margin < 0.5 * expected
    assert table["bits_per_use"] == pytest.approx(0.8)
    assert table["bits"] == 60 * table["blocks"] == pytest.approx(table["errors"] / table["ber"])


@pytest.mark.parametrize(("bits", "rate"), [(128, 0.93), (12, 0.92), (32, 0.94)])
def test_a_code_that_fails_without_noise_is_refused_with_one_that_works(bits, rate):
    keys = {"channel": "los", "ebno_db": 40, "max_blocks": 100}
    with pytest.raises(
        op.InputError, match=r"fails even without noise.*set coding\.rate to"
    ) as caught:
        study(coding={"info_bits": bits, "rate": rate}, **keys)
    advised = str(caught.value).partition("rate to ")[2].split()[0]
    assert study(coding={"info_bits": bits, "rate": advised}, **keys).table["block_errors"] == 0


def block_error_rate(ebno_db, bits):
    return -np.expm1(bits * np.log1p(-QPSK(ebno_db)))


@covers("link.seed")
@pytest.mark.parametrize(
    ("resource_blocks", "max_blocks", "slots", "widest"),
    [(106, 1000, 3, (0.95, 0.75)), (12, 1000, 32, (0.36, 0.13)), (1, 600, 300, (0.1, 0.02))],
)
def test_intervals_hold_at_any_bandwidth_and_budget(resource_blocks, max_blocks, slots, widest):
    keys = {"precoders": "golay", "channel": "rayleigh", "ebno_db": 8, "max_blocks": max_blocks}
    results = [
        study("2x2", ofdm={"resource_blocks": resource_blocks}, seed=s, **keys)
        for s in range(30, 70)
    ]
    bler = oracles.averaged(partial(block_error_rate, bits=128), 8, stats.gamma(2, scale=0.5))
    assert bler == pytest.approx(0.296, abs=0.001)
    truths = {"bler": bler, "ber": oracles.qpsk_in_rayleigh(8, 2)}
    for (name, truth), width in zip(truths.items(), widest, strict=True):
        low, high = (
            np.array([r.table[f"{name}_{end}"][0] for r in results]) for end in ("low", "high")
        )
        held = ((low <= truth) & (truth <= high)).sum()
        assert stats.binomtest(held, 40, 0.95, "less").pvalue > 0.01
        assert np.median(high - low) < width
    assert results[0].table["trials"] == results[0].summary["trials"] == slots
    assert ("few independent trials" in " ".join(results[0].notes)) == (slots < 100)


@covers("link.precision")
def test_a_point_stops_at_its_precision_and_no_unit_repeats_another():
    table = study(channel=AHEAD, ebno_db=6, precision=0.05, max_blocks=1e6).table
    assert table["stopped_by"] == "precision"
    assert within_interval(table, block_error_rate(6, 128), "bler", relative_width=0.1)
    assert table["bler_high"] - table["bler_low"] > 0.07 * table["bler"]
    # The units hold 64, 128 and 128 slots, of ten blocks each.
    for model in (AHEAD, "rayleigh"):
        totals = [
            study(channel=model, ebno_db=0, max_blocks=n).table["errors"][0]
            for n in (640, 1920, 3200)
        ]
        assert np.unique([2 * totals[0], *np.diff(totals)]).size == 3
    assert np.unique(powers("1x1", 300, channel="rayleigh")).size == 300


def test_all_precoders_of_a_size_meet_the_same_users():
    precoders = ["golay", DUAL, "dft-sweep"]
    keys = {"channel": "umi", "receiver": "dual-polarised"}
    # The sweep's 32 streams on this band take smaller units than the others.
    pair, dual, sweep = powers("4x8", 150, precoders=precoders, ofdm={"resource_blocks": 6}, **keys)
    assert (np.corrcoef([pair, dual, sweep])[0, 1:] > [0.98, 0.8]).all()  # a sweep's beams fade
    fewer = powers("4x8", 70, precoders="golay", ofdm={"resource_blocks": 6}, **keys)[0]
    np.testing.assert_allclose(fewer, pair[:70], atol=1e-4)


def test_error_rates_meet_the_same_users_however_many_blocks_a_slot_holds():
    # BPSK fits half the blocks in a slot, but on the same users it errs as QPSK does.
    keys = {"channel": "rayleigh", "ebno_db": 0, "ofdm": {"resource_blocks": 12}}
    rates = [
        [
            study(modulation=name, max_blocks=blocks, seed=seed, **keys).table["ber"][0]
            for seed in range(8)
        ]
        for name, blocks in (("bpsk", 45), ("qpsk", 93))
    ]
    assert np.abs(np.diff(rates, axis=0)).max() < 0.02 < np.std(rates)


def test_cycling_hears_one_stream_in_each_resource_block():
    cycling, los = {"kind": "golay", "scheme": "cycling"}, {"kind": "los", "azimuth_deg": 20}
    table = study("1x2", precoders=cycling, channel=los, ebno_db=3, max_blocks=6000).table
    gains = [oracles.gain(np.array([[[1, sign]]]), 0.5, 20, 0) for sign in (1, -1)]
    assert within_interval(table, QPSK(3 + db(gains)).mean(), relative_width=0.25)


def test_the_verdict_and_the_figures():
    keys = {"channel": {"kind": "los", "azimuth_deg": [30, 0]}, "receiver": "dual-polarised"}
    keys |= {"array": {"spacing": SPACING}, "ebno_db": [5, 3], "max_blocks": 600, "drops": 300}
    beam = BEAM | {"azimuth_deg": 50}
    result = study("2x3", precoders=[DUAL, beam], **keys)
    table, figures = result.table, op.make_figures(result)
    gain = partial(oracles.gain, oracles.beam((2, 3), SPACING, 50, -20), SPACING)
    assert (
        table["amplifiers"].tolist() == [12] * 4 + [6] * 4 == result.summary["amplifiers"].tolist()
    )
    dual, steered = result.verdict.removeprefix(
        "At an Eb/N0 of 5 dB, the worst block error rate is: "
    ).split("; ")
    assert dual.endswith("twice the amplifiers)")
    assert float(dual.split()[2]) == pytest.approx(block_error_rate(5, 128), abs=0.08)
    assert float(steered.split()[2]) == pytest.approx(
        block_error_rate(5 + db(gain(0, 0)), 128), abs=0.08
    )
    for rate, expected in (("ber", QPSK), ("bler", partial(block_error_rate, bits=128))):
        figure = figures[f"{rate}_vs_ebno"]
        x, y, low, high = points_and_bars(figure.axes[0], 1)
        drawn = {"ber": y, "ber_low": low[:, 1], "ber_high": high[:, 1]}
        assert x.tolist() == [3, 5] and within_interval(drawn, expected(x + db(gain(0, 0))))
        assert figure.axes[0].get_ylabel()[:3] == {"ber": "Bit", "bler": "Blo"}[rate]
        assert "(twice the amplifiers)" in legend(figure)[0]
        falling = figures[f"{rate}_vs_azimuth"].axes[0].lines[3]
        assert falling.get_xdata().tolist() == [0, 30] and np.diff(falling.get_ydata()) < 0
    ax, power = figures["power_cdf"].axes[0], result.tables["power"]
    below = np.mean(gain(np.linspace(-60, 60, 1000), 0) < 1)
    assert np.interp(0, *ax.lines[1].get_data()) == pytest.approx(below, abs=0.1)
    np.testing.assert_allclose(
        ax.collections[1].get_segments()[1],
        [[power[f"power_median_{end}_db"][1], 0.488] for end in ("low", "high")],
    )


def test_rayleigh_says_that_the_element_does_not_enter():
    result = study(channel="rayleigh", array={"element": "tr38901"}, ebno_db=0, max_blocks=1000)
    assert "does not enter the rayleigh channel" in result.notes[0]
    assert within_interval(result.table, oracles.qpsk_in_rayleigh(0, 1))


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"channel": "rayleigh", "carrier_ghz": 28}, "carrier_ghz does not enter the rayleigh"),
        ({"channel": AHEAD, "drops": 1}, "not of the user at azimuth_deg"),
        ({"channel": {"kind": "umi", "mast_height_m": 40}}, "fits umi to a mast of 10 m"),
    ],
)
def test_notes(keys, said):
    assert said in " ".join(study(ebno_db=0, max_blocks=1, **keys).notes)
