"""What cannot give a right number is refused as the config is read, with what would work."""

import pytest

import omniprecode as op

REFUSED = """
beampattern | region: {azimuth_deg: [-60, 0, 60]} | two ends .* not -60, 0, 60
beampattern | region: {elevation_deg: -10:5:10} | two ends
beampattern | region: {azimuth_deg: [150, -150]} | .150, 210. for the way round
beampattern | region: {azimuth_deg: [-200, 200]} | over 360 degrees
beampattern | precoders: {kind: golay, modulation: 16qam} | no effect.*study: ber
beampattern | precoders: {kind: sector, elevation_deg: -10} | 1x2 subarray.*such as 2x1
beampattern | precoders: {kind: sector, subarray: 2x1, azimuth_deg: 9} | such as 1x2
beampattern | sizes: [1024x2048, 2048x1024, 2048x2048, 2048x4096, 4096x1024] | 67,108,864: split
ber | channel: {kind: sector, azimuth_deg: [0, 10, 20]} | two ends
ber | target_ber: 1e-2 | no effect .* sector channel or a sweep
ber | sizes: 4096x4096 | over the limit .* smaller array
ber | sizes: [32x64, 64x64]; precoders: dft-sweep; channel: sector | limit of 1,024 .* beams: 8x8
ber | sizes: 32x32; precoders: dft-sweep; channel: {kind: rician, azimuth_deg: 1:64} | limit of 512
sizes | sizes: {up_to: 4}; array: {spacing: 0.7} | array: it has no effect
sizes | array: {element: cosine} | no effect .* study: beampattern
link | channel: rma; carrier_ghz: 100 | RMa holds from 0.5 to 30 GHz, not 100.*uma or umi
link | ofdm: {resource_blocks: 275, spacing_khz: 960} | up to 2 GHz, not 3.17
link | coding: {kind: pbch, rate: 0.1} | 32 bits in 864
link | coding: {kind: polar, rate: 0.01} | up to 8,192 bits
ber | precoders: {kind: beam-sweep, stbc: alamouti} | sends its beams in turn
link | coding: {kind: none, rate: 0.3} | rate: it has no effect without a code
link | coding: {kind: polar, iterations: 5} | no effect without LDPC
link | coding: {kind: polar, info_bits: 141} | 5G's downlink Polar code takes up to 140
link | ofdm: {pilot_symbols: 3} | no effect with csi: perfect.*add csi: estimated
link | ofdm: {symbols: 1}; channel: {speed_kmh: 3} | no effect in one symbol
link | channel: {kind: cdl-c, indoor_fraction: 0} | use one of umi, uma, rma
link | channel: {kind: los, downtilt_deg: 5} | no effect on the los channel
link | channel: {kind: cdl-d, elevation_deg: -5} | add centred: true
link | channel: {kind: umi, delay_spread_ns: 30} | use a CDL model
link | channel: {kind: rayleigh, azimuth_deg: 0} | no effect on the rayleigh channel
link | channel: {kind: umi, building_loss: high} | below 6 GHz
link | channel: {kind: rma, cars: none}; drops: 0 | leave out path loss
link | channel: {kind: rma, cars: none, indoor_fraction: 1} | everybody indoors
link | channel: {kind: umi, user_height_m: 12} | below mast_height_m, which is 10
link | channel: {kind: uma, site_distance_m: 60} | twice min_distance_m, which is 35
link | channel: {kind: rma, mast_height_m: 5} | from 10 to 150 m
link | channel: {handset: [0, 45]} | bearing, downtilt, slant
coverage | max_depth: 0; diffraction: true | no effect with max_depth: 0
coverage | max_depth: 0; through_walls: true | no effect with max_depth: 0
coverage | scattering_coefficient: 0.3 | add scattering: true
coverage | edge_diffraction: true | add diffraction: true
coverage | precoders: {kind: golay, modulation: bpsk} | sends no data
"""


@pytest.mark.parametrize("case", REFUSED.strip().splitlines())
def test_refused_with_its_line_and_its_fix(case, tmp_path):
    study, keys, said = case.split(" | ")
    lines = [f"study: {study}", *keys.split("; ")]
    if "sizes" not in keys:
        lines.append("sizes: 4x4")
    (tmp_path / "c.yaml").write_text("\n".join(lines))
    with pytest.raises(op.InputError, match=rf"c\.yaml, line [2-4]: .*{said}"):
        op.load_config(tmp_path / "c.yaml")


def test_a_fault_that_the_only_sweep_replaces_is_refused():
    config = {"study": "impairments", "sizes": "2x2", "sweep": {"phase_bits": 4}}
    with pytest.raises(op.InputError, match="phase_bits: it has no effect, since the only sweep"):
        op.load_config(config | {"precoders": {"kind": "golay", "impairments": {"phase_bits": 3}}})


def test_cycling_needs_several_streams():
    config = {"study": "beampattern", "sizes": "2x2"}
    with pytest.raises(op.InputError, match="cycling has no effect on one stream"):
        op.run_study(config | {"precoders": {"kind": "steered", "scheme": "cycling"}})


@pytest.mark.parametrize("keys", [{"coding": "none"}, {"channel": "umi"}])
def test_a_resolved_config_takes_another_channel_with_none_of_the_last_ones_settings(keys):
    config = op.load_config({"study": "link", "sizes": "2x2", **keys})
    assert op.load_config(config, ["channel.kind=cdl-a"]).channel.chosen == {}
