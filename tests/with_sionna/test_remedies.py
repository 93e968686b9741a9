"""A remedy that the link or the coverage study names, once it runs, does work.

The rows are as in tests/project/test_remedies.py, which has those that need no Sionna.
"""

import re

import numpy as np
import ports
import pytest
from ruamel.yaml import YAML

import omniprecode as op

LINK = {"study": "link", "channel": "los", "coding": "none", "max_blocks": 1, "drops": 0}
COVERAGE = {"study": "coverage", "rays": 20_000, "precoders": "single-antenna"}
SLANTED = "array: {port_patterns: {path: slanted.npz}}"

# fmt: off
IN_A_LINK = [
    ("ebno_db: 30", r"set max_blocks to (\d+)", r"max_blocks=\1"),
    ("coding: {rate: 0.95}", r"set coding.rate to (\S+)", r"coding.rate=\1"),
    ("coding: {kind: polar, info_bits: 12, rate: 0.4}", r"set coding.rate to (\S+)",
     r"coding.rate=\1"),
    ("ofdm: {symbols: 1}", "raise ofdm.resource_blocks", "ofdm.resource_blocks=8"),
    ("ofdm: {symbols: 1}, coding: {kind: none}", "lower coding.info_bits", "coding.info_bits=64"),
    ("channel: {kind: cdl-c}", "With centred: true", "channel.centred=true"),
    ("channel: {kind: cdl-c, downtilt_deg: 5}", r"the tilt as (array.\w+)",
     r"\1=5; channel.downtilt_deg="),
    (SLANTED, r"set carrier_ghz to (\d+)", r"carrier_ghz=\1"),
    (f"{SLANTED}, receiver: single", r"set receiver: ([\w-]+)", r"receiver=\1"),
]

ON_A_MAP = [
    ("map: {cell_m: 20}, scattering: true", r"add a (\w+), such as (\S+)", r"\1=\2"),
    ("map: {cell_m: 5, ground_m: 0}, rays: 1000", r"raise rays to (\S+),", r"rays=\1"),
]
# fmt: on


def run(config, changes=()):
    result = op.run_study(op.load_config(config, changes), workers=1)
    return "\n".join([result.verdict, *result.notes])


def follow(quick, mistake, phrase, change):
    config = {"sizes": "1x2", "precoders": "golay"} | quick
    config |= YAML(typ="safe").load(f"{{{mistake}}}")
    try:
        said = run(config)
    except op.InputError as error:
        said = str(error)
    remedy = re.search(phrase, said)
    assert remedy, said
    assert not re.search(phrase, run(config, remedy.expand(change).split("; ")))


@pytest.mark.parametrize(("mistake", "phrase", "change"), IN_A_LINK)
def test_a_remedy_in_a_link(mistake, phrase, change, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fields = ports.ideal_arrays([0], [-0.25, 0.25], op.TR38901(0), (45,), step=10)
    np.savez("slanted.npz", **fields, frequency_ghz=28)
    follow(LINK | {"ebno_db": 0}, mistake, phrase, change)


@pytest.mark.parametrize(
    ("mistake", "useless"),
    [
        ({"coding": "pbch", "ofdm": {"resource_blocks": 1}}, "info_bits"),
        ({"coding": {"kind": "polar", "rate": 0.9}}, "longer block"),
    ],
)
def test_a_link_names_no_remedy_that_cannot_work(mistake, useless):
    with pytest.raises(op.InputError, match=r"(raise|set) \w+\.") as refusal:
        run(LINK | {"sizes": "1x2"} | mistake)
    assert useless not in str(refusal.value)


def test_no_carrier_is_suggested_that_a_config_refuses(tmp_path):
    fields = ports.ideal_arrays([0], [-0.25, 0.25], op.TR38901(0), step=10)
    np.savez(tmp_path / "ports.npz", **fields, frequency_ghz=140)
    array = {"port_patterns": tmp_path / "ports.npz"}
    (note,) = op.load_config(LINK | {"sizes": "1x2", "array": array}).carrier_notes()
    assert "140 GHz" in note and "set carrier_ghz" not in note


@pytest.mark.ray_tracing
@pytest.mark.parametrize(("mistake", "phrase", "change"), ON_A_MAP)
def test_a_remedy_on_a_map(mistake, phrase, change):
    follow(COVERAGE, mistake, phrase, change)
