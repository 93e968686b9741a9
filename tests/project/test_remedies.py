"""A remedy that an error or a note names for a config does work.

Each row is a mistake, the phrase that names its remedy, and the change that follows it, as for
``--set``. The phrase is a regular expression, and the change takes its groups as \\1 and \\2.
"""

import re
from contextlib import chdir
from pathlib import Path

import numpy as np
import ports
import pytest
from ruamel.yaml import YAML

import omniprecode as op

QUICK = {
    "beampattern": {"grid_step_deg": 30},
    "ber": {"ebno_db": 0, "max_bits": 50},
    "detection": {"snr_db": 0, "max_trials": 10},
    "rate": {"snr_db": 0, "trials": 1000},
}
GAPS = "sizes: 4x4, array: {panels: 2x2, panel_spacing: 3}"
MANY_USERS = "study: ber, channel: {kind: cluster, azimuth_deg: '-60:0.1:60'}"

# fmt: off
ON_READING = [
    # How values are written.
    ("sizes: 8", r"write (\S+), or", r"sizes=\1"),
    ("sizes: 8", r"or (\S+) for one row", r"sizes=\1"),
    ("sizes: [4, 8]", r"write (\S+) for one", r"sizes=\1"),
    ("sizes: [4, 8]", r"or (\[.*\]) for two", r"sizes=\1"),
    ("sizes: {m: 4}", r"as in (\{.*\})", r"sizes=\1"),
    ("study: ber, ebno_db: '0:10:-2'", r"start:step:stop, as in (\S+)", r"ebno_db=\1"),
    ("region: {azimuth_deg: [170, -170]}", r"write (\[.*?\])", r"region.azimuth_deg=\1"),
    ("region: {azimuth_deg: [170, -170]}", r"or (\[.*\]) for the way", r"region.azimuth_deg=\1"),
    ("region: {azimuth_deg: [-200, 200]}", r"use (\[.*\])", r"region.azimuth_deg=\1"),
    ("region: {elevation_deg: [0, -30]}", r"write (\[.*\])", r"region.elevation_deg=\1"),
    ("fractional_bandwidth: 10", r"for 10%, write (\S+)", r"fractional_bandwidth=\1"),
    ("scale_db: [3, 3]", r"as in (\[.*\])", r"scale_db=\1"),
    ("figures: {limits: {figure: maps}}", r"as in (\{.*\})", r"figures.limits=\1"),
    ("figures: {width: column, font_size: 12}", r"over (\S+) points", r"figures.font_size=\1"),
    ("precoders: {kind: golay, count: 5}", r"did you mean (\d+)", r"precoders.count=\1"),
    ("precoders: {count: 2}", "kind, such as golay|add one of golay", "precoders.kind=golay"),
    # The array.
    ("array: {subarray_tilt_deg: 5}", r"add subarray: (\S+)", r"array.subarray=\1"),
    ("array: {panel_spacing: 2}", r"add panels, such as (\S+)", r"array.panels=\1"),
    ("sizes: 3x3, array: {panels: 2x2}", r"take a multiple of (\S+)", r"sizes=\1"),
    ("sizes: 4x4, array: {panels: 2x2, panel_spacing: 0.4}",
     r"they abut at (\S+)", r"array.panel_spacing=\1"),
    ("sizes: [2x2, 4x4], array: {port_patterns: one.npz}", "keep only its size", "sizes=2x2"),
    ("array: {port_patterns: one.npz, element: tr38901}", "remove it", "array.element="),
    # Precoders.
    ("precoders: {kind: golay, modulation: 16qam}", r"use study: (\w+)", r"study=\1"),
    ("precoders: {kind: beam-sweep, stbc: alamouti}", "remove it", "precoders.stbc="),
    ("precoders: {kind: beam-sweep, scheme: cycling}", "remove it", "precoders.scheme="),
    ("precoders: {kind: golay, scheme: cycling, code: alamouti}", "remove one", "precoders.code="),
    ("precoders: {kind: sector, elevation_deg: -9}", r"such as (\S+)", r"precoders.subarray=\1"),
    ("study: ber, precoders: {kind: golay, scheme: cycling}", r"use study: (\w+)", r"study=\1"),
    (f"{MANY_USERS}, sizes: 16x16, precoders: {{kind: dft-sweep}}",
     r"as in beams: (\S+)", r"precoders.beams=\1"),
    ("sizes: 128x128, precoders: {kind: dft-sweep}", "fewer beams", "precoders.beams=4x4"),
    # Each study's own keys.
    ("export: msi, grid_step_deg: 0.4", r"use 1, 0.5 or (\S+)", r"grid_step_deg=\1"),
    ("study: ber, fractional_bandwidth: 0.1", r"only the (\w+) and", r"study=\1"),
    ("study: ber, fractional_bandwidth: 0.1", r"and (\w+) studies judge", r"study=\1"),
    ("study: ber, pilots: {repeats: 2}", r"only with csi: (\w+); add that", r"csi=\1"),
    ("study: ber, csi: estimated, estimator: importance", r"use (plain)", r"estimator=\1"),
    ("study: ber, snr_db: 3, ebno_db: 3", "beside snr_db.* remove that", "snr_db="),
    ("study: ber, target_ber: 0.01", "use a sector channel", "channel=sector"),
    ("study: ber, target_ber: 0.01", "a sweep of angles", "channel.azimuth_deg=[0, 30]"),
    ("study: impairments, sweep: {}", r"add one of (\w+)", r"sweep.\1=2"),
    ("study: sizes, array: {element: tr38901}", r"use study: (\w+)", r"study=\1"),
    ("study: sizes, sizes: {up_to: 4}, array: {panels: 2x2, spacing: 0.6}",
     "add panel_spacing", "array.panel_spacing=3"),
    ("study: sizes, sizes: {up_to: 2}, array: {panels: 3x3}", r"be (\d+) or", r"sizes.up_to=\1"),
    ("study: link, channel: {kind: los, centred: true}", r"one of ([\w-]+)", r"channel.kind=\1"),
    ("study: link, channel: {elevation_deg: -5}", "add centred: true", "channel.centred=true"),
    ("study: link, channel: {kind: umi, elevation_deg: -5}", "use los", "channel.kind=los"),
    ("study: link, channel: {kind: rayleigh, azimuth_deg: 5}", "a CDL", "channel.kind=cdl-a"),
    ("study: link, channel: {kind: rayleigh, speed_kmh: 3}", "a CDL", "channel.kind=cdl-a"),
    ("study: link, channel: {kind: los, delay_spread_ns: 30}", "a CDL", "channel.kind=cdl-a"),
    ("study: link, channel: {kind: umi, building_loss: high}",
     r"below (\d+) GHz.* raise carrier_ghz", r"carrier_ghz=\1"),
    ("study: link, channel: {kind: rma, cars: none, indoor_fraction: 1}",
     "lower indoor_fraction", "channel.indoor_fraction=0.5"),
    ("study: link, channel: {kind: rma, cars: none}, drops: 0", "set drops", "drops=10"),
    ("study: link, channel: rma, carrier_ghz: 40", r"use (\w+) or umi", r"channel=\1"),
    ("study: link, channel: rma, carrier_ghz: 40", r"to (\d+) GHz.* lower the", r"carrier_ghz=\1"),
    ("study: link, channel: {speed_kmh: 3}, ofdm: {symbols: 1}",
     "raise ofdm.symbols", "ofdm.symbols=2"),
    ("study: link, channel: {downtilt_deg: 5}, array: {downtilt_deg: 5}",
     r"beside (\S+): .* remove that", r"\1="),
    ("study: link, ofdm: {pilot_symbols: 3}", r"add csi: (\w+)", r"csi=\1"),
    ("study: link, coding: {kind: none, rate: 0.3}", r"use ldpc or (\w+)", r"coding.kind=\1"),
    ("study: link, coding: {kind: polar, iterations: 5}", r"use (\w+)", r"coding.kind=\1"),
    ("study: link, coding: {kind: pbch, info_bits: 40}", r"use (\w+)", r"coding.kind=\1"),
    ("study: link, coding: {kind: polar, info_bits: 200}", r"use (\w+)", r"coding.kind=\1"),
    ("study: link, coding: {kind: polar, info_bits: 200}", r"up to (\d+)", r"coding.info_bits=\1"),
    ("study: coverage, modulation: 16qam", r"add (\S+peak_dbm)", r"\1=20"),
    ("study: coverage, power: total, transmitter: {peak_dbm: 20}",
     r"use power: (\S+)", r"power=\1"),
    ("study: coverage, max_depth: 0, diffraction: true", "raise max_depth", "max_depth=1"),
    ("study: coverage, edge_diffraction: true", r"add (\w+): true", r"\1=true"),
    ("study: coverage, scattering_coefficient: 0.3", r"add (\w+): true", r"\1=true"),
    ("study: ber, csi: estimated, channel: sector, target_ber: 0.01", r"use csi: (\w+)", r"csi=\1"),
    ("study: impairments, sweep: {gain_error_db: 1}, "
     "precoders: {kind: golay, impairments: {gain_error_db: 2}}", "remove it, and add its value",
     "precoders.impairments.gain_error_db=; sweep.gain_error_db=[1, 2]"),
    ("study: coverage, rays: 1e4, precoders: {kind: golay, modulation: 16qam}",
     r"add (\S+peak_dbm)", r"\1=20"),
    ("study: link, channel: {kind: umi, elevation_deg: -5}",
     "a CDL model with centred: true", "channel.kind=cdl-a; channel.centred=true"),
    ("study: sizes, sizes: {up_to: 4}, array: {panels: 2x2, element: tr38901}",
     r"use study: (\w+) with a list of sizes", r"study=\1; sizes=[2x2, 4x4]"),
    ("study: rate, snr_db: 0, precoders: {kind: golay, count: 16}, "
     "channel: {kind: cluster, azimuth_deg: '-60:0.1:60', elevation_deg: '-30:0.5:0'}",
     "use fewer streams", "precoders.count=8"),
    ("precoders: {kind: file, path: coded.npz, combining: best}",
     r"go with (\w+) here: remove that", r"precoders.\1="),
]

ON_RUNNING = [
    ("study: rate, outage: 0.03", r"set trials to (\d+)", r"trials=\1"),
    ("sizes: 4x4, array: {panels: 2x2, panel_spacing: 7}",
     r"set grid_step_deg to ([\d.]+)\.", r"grid_step_deg=\1"),
    ("sizes: 3x5, precoders: {kind: golay, scheme: dual-polarised}",
     r"\(count (\d+)\).* remove (\w+) too", r"precoders.count=\1; precoders.\2="),
    ("sizes: 3x5, precoders: {kind: golay, stbc: alamouti}",
     r"\(count (\d+)\).* remove (\w+) too", r"precoders.count=\1; precoders.\2="),
    ("precoders: {kind: dft-sweep, scheme: dual-polarised}", "remove scheme", "precoders.scheme="),
    ("array: {port_patterns: {path: two.npz, dual_polarised: in-blocks, polarisation: 1}}, "
     "precoders: {kind: golay, scheme: dual-polarised}",
     "and no polarisation", "array.port_patterns.polarisation="),
    # Errors about precoders.
    ("sizes: 3x5, precoders: {kind: golay, count: 2}", r"\(count (\d+)\)", r"precoders.count=\1"),
    ("sizes: 3x5, precoders: {kind: golay, count: 2}", r"nearest sizes (\w+)", r"sizes=\1"),
    ("sizes: 3x5, precoders: {kind: golay, scheme: dual-polarised}",
     r"\(feed (\w+)\)", r"precoders.feed=\1"),
    ("precoders: {kind: golay, count: 4, scheme: dual-polarised}",
     r"set count to (\d)", r"precoders.count=\1"),
    ("precoders: {kind: golay, count: 4, stbc: alamouti}", r"use (\S+), or", r"precoders.stbc=\1"),
    ("precoders: {kind: chirp, stbc: alamouti}", r"use (\S+), or", r"precoders.stbc=\1"),
    ("precoders: {kind: chirp, scheme: cycling}", "remove scheme", "precoders.scheme="),
    ("precoders: {kind: zadoff-chu, root: 2}", r"(\d) always works", r"precoders.root=\1"),
    (f"{GAPS}, precoders: {{kind: sector, subarray: 3x1}}",
     r"rows from 1, (\d).* columns from 1, 2, (\d)", r"precoders.subarray=\1x\2"),
    ("sizes: [2x2, 1x3], precoders: {kind: file, path: pair.npz}",
     "remove it from sizes", "sizes=2x2"),
    ("study: rate, precoders: {kind: golay, count: 4, stbc: alamouti}",
     r"drives (\d) streams.* change the count", r"precoders.count=\1"),
    ("study: ber, precoders: {kind: golay, stbc: real}", r"use bpsk or (\w+)", r"modulation=\1"),
    ("study: ber, precoders: {kind: golay, stbc: real}", r"the (\S+) code$", r"precoders.stbc=\1"),
    ("precoders: {kind: designed, shape: cosecant-squared, time_budget_s: 0}",
     r"as in (\[.*\])", r"region.elevation_deg=\1"),
    ("array: {subarray: 2x1}, precoders: {kind: designed, time_budget_s: 0}",
     r"use the shape (\w+)", r"precoders.shape=\1"),
    # Notes and verdicts.
    ("sizes: [2x2, 3x5], precoders: {kind: golay}", r"feed: (\w+) gives", r"precoders.feed=\1"),
    ("precoders: {kind: golay, scheme: cycling, feed: split}",
     r"the (\w+) feed does not", r"precoders.feed=\1"),
    (f"{GAPS}, precoders: zadoff-chu", r"The kinds (\w+), (\w+),", r"precoders=[\1, \2]"),
    ("array: {panels: 2x2}", "With no panel_spacing", "array.panel_spacing=1"),
    ("export: msi, grid_step_deg: 1", "set carrier_ghz", "carrier_ghz=2"),
    ("study: ber", r"set max_bits to (\d+)", r"max_bits=\1"),
    ("study: ber, precoders: [golay, {kind: golay, count: 4, modulation: 16qam}]",
     r"set max_bits to (\d+)", r"max_bits=\1"),
    ("study: detection", r"set max_trials to (\d+)", r"max_trials=\1"),
    ("study: rate", r"set trials to (\d+)", r"trials=\1"),
    ("study: sizes, sizes: 7x7, alphabet: binary", r"needs alphabet: (\w+)", r"alphabet=\1"),
    ("study: sizes, sizes: {up_to: 8}, array: {panels: 2x2, panel_spacing: 1.2}",
     "raise panel_spacing", "array.panel_spacing=3"),
    # Port patterns and coupling.
    ("array: {port_patterns: {path: two.npz}}",
     r"set dual_polarised to (\S+)", r"array.port_patterns.dual_polarised=\1"),
    ("array: {port_patterns: {path: two.npz, polarisation: 1}}",
     r"set dual_polarised to (\S+)", r"array.port_patterns.dual_polarised=\1"),
    ("array: {port_patterns: {path: one.npz, port_order: along-rows}}",
     r"They fit ([\w-]+)\.", r"array.port_patterns.port_order=\1"),
    ("array: {port_patterns: one.npz, spacing: 0.9}", r"the rows (\S+) wave", r"array.spacing=\1"),
    ("array: {port_patterns: one.npz}, precoders: {kind: golay, scheme: dual-polarised}",
     "remove scheme", "precoders.scheme="),
    ("array: {port_patterns: {path: all_round.npz}}",
     r"set boresight .* such as (\w)", r"array.port_patterns.boresight=\1"),
    ("sizes: 1x2, fractional_bandwidth: 0.1, array: {impairments: {coupling_matrix: matrix.npz}}",
     "give a Touchstone file's path",
     "array.impairments.coupling_matrix={path: swept.s2p, frequency_ghz: 3.5}"),
    ("sizes: 1x2, array: {impairments: {coupling_matrix: {path: swept.s2p}}}",
     r"covers (\S+) to .* set frequency_ghz",
     r"array.impairments.coupling_matrix.frequency_ghz=\1"),
]
# fmt: on


@pytest.fixture(scope="module", autouse=True)
def _among_the_files_that_rows_name(tmp_path_factory):
    array, element = op.URA(2, 2), op.TR38901(0)
    with chdir(tmp_path_factory.mktemp("remedies")):
        np.savez("one.npz", **ports.ideal_arrays(array.z, array.y, element, step=10))
        np.savez("two.npz", **ports.ideal_arrays(array.z, array.y, element, (45, -45), step=10))
        np.savez("all_round.npz", **ports.ideal_arrays(array.z, array.y, step=10))
        np.savez("matrix.npz", matrix=[[1, 0.1j], [0.1j, 1]])
        op.save_weights("pair.npz", op.golay_set((2, 2)))
        op.save_weights("coded.npz", op.Precoder(op.golay_set((2, 2)), code="alamouti"))
        sweep = "".join(f"{ghz} 0 0 0.1 0 0.1 0 0 0\n" for ghz in (3, 4))
        Path("swept.s2p").write_text(f"# GHz S RI R 50\n{sweep}")
        yield


def config_of(mistake):
    keys = {"study": "beampattern", "sizes": "2x2"} | YAML(typ="safe").load(f"{{{mistake}}}")
    return keys if keys["study"] == "sizes" else {"precoders": "golay"} | keys


def read(config, changes):
    op.load_config(config, changes)
    return ""


def run(config, changes):
    quick = QUICK.get(config["study"], {}) | config
    result = op.run_study(op.load_config(quick, changes), workers=1)
    return "\n".join([result.verdict, *result.notes])


def said_by(act, config):
    try:
        return act(config, [])
    except op.InputError as error:
        return str(error)


def follow(act, mistake, phrase, change):
    config = config_of(mistake)
    said = said_by(act, config)
    remedy = re.search(phrase, said)
    assert remedy, said
    assert not re.search(phrase, act(config, remedy.expand(change).split("; ")))


@pytest.mark.parametrize(("mistake", "phrase", "change"), ON_READING)
def test_a_remedy_for_a_refused_config(mistake, phrase, change):
    follow(read, mistake, phrase, change)


@pytest.mark.parametrize(("mistake", "phrase", "change"), ON_RUNNING)
def test_a_remedy_that_a_run_names(mistake, phrase, change):
    follow(run, mistake, phrase, change)


@pytest.mark.parametrize(
    "keys",
    [
        "sizes: [2x2, 3x4], precoders: {kind: golay, alphabet: binary}",
        "sizes: [6x6, 9x9], array: {panels: 3x3, panel_spacing: 2}",
    ],
)
def test_the_balanced_feed_is_not_offered_where_it_has_no_pair(keys):
    said = run(config_of(keys), [])
    assert "has no pair" in said and "feed: balanced" not in said


def test_a_key_that_has_no_effect_can_be_removed():
    removed = set()
    for config in (config_of(mistake) for mistake, _, _ in ON_READING):
        if idle := re.search(r"(\S+): it has no effect.*: remove it", said_by(read, config)):
            read(config, [f"{idle[1]}="])
            removed.add(idle[1])
    assert len(removed) > 20
