"""A remedy that is named to a caller in Python, or at the command line, does work.

Each row is a mistake, the phrase that names its remedy, and what follows it. The phrase is a
regular expression, whose groups are the remedy's arguments, or \\1 and \\2 in a command.
"""

import re
import shlex
from ast import literal_eval
from contextlib import suppress
from itertools import combinations_with_replacement, product
from pathlib import Path

import far_field_files
import numpy as np
import ports
import pytest

import omniprecode as op
from omniprecode import plots, precoders
from omniprecode.cli import main

ARRAY, LINE = op.URA(2, 2), op.URA(1, 2)
GAPPED = op.URA(6, 12, panels=(2, 2), panel_spacing=4)
PAIR, QUAD = op.golay_set((2, 2)), op.golay_set((2, 2), 4)
ROWS, DIAGONAL = [[1, 1], [1, -1]], np.eye(2, dtype=bool)
FRONT = op.Region(azimuth_deg=(-60, 60))
UNKNOWN_LINK = {"channel": op.Rayleigh(), "pilots": op.Pilots(), "modulation": "16qam"}


def result(study="beampattern", **keys):
    quick = {"grid_step_deg": 30} if study == "beampattern" else {}
    quick |= {} if study == "sizes" else {"precoders": "golay"}
    return op.run_study({"study": study, "sizes": "2x2"} | quick | keys, workers=1)


def ber(**keys):
    return result("ber", ebno_db=0, max_bits=50, **keys)


def kill(dead):
    return op.Impairments(dead_antennas=dead).apply(ARRAY, PAIR)


def far_field(ghz=(3.5,), watts=1, **options):
    Path("port.ffd").write_text(far_field_files.ffd(far_field_files.Source(), ghz=ghz, watts=watts))
    return op.load_pattern("port.ffd", **options)


def gains(heading, level, **options):
    """A table of one level everywhere. ``heading`` may name several columns."""
    cells = f",{level}" * len(heading.split(","))
    rows = (f"{az},{el}{cells}" for az in range(-180, 181, 30) for el in range(-90, 91, 30))
    Path("gain.csv").write_text("\n".join([f"azimuth_deg,elevation_deg,{heading}", *rows]))
    return op.load_pattern("gain.csv", **options)


def own_origins(**settings):
    """Equal ports, each with its phase referred to its own place."""
    one = ports.ideal_arrays([0], [0], op.TR38901(0), step=10)
    fields = {name: one[name].repeat(2, axis=0) for name in ("e_theta", "e_phi")}
    array = op.URA(1, 2, port_patterns=ports.as_patterns(one | fields, **settings))
    return op.beampattern(array, [[1, 1]], 0)


def coupling(size="1x2", **options):
    """Two ports, whose coupling turns by half a circle between the file's frequencies."""
    rows = (f"{ghz} 0 0 {s} 0 {s} 0 0 0" for ghz, s in [(10 / 3, 0.3), (11 / 3, -0.3)])
    Path("pair.s2p").write_text("\n".join(["# GHz S RI R 50", *rows]))
    return op.load_coupling("pair.s2p", size, **options)


# fmt: off
IN_PYTHON = [
    # Sizes and weights.
    (lambda: op.URA((9, 10)), r"as in URA(\(.*?\))", lambda size: op.URA(*size)),
    (lambda: op.URA(4, 4, subarray_tilt_deg=5), r"such as (\w+)",
     lambda size: op.URA(4, 4, subarray_tilt_deg=5, subarray=size)),
    (lambda: op.URA(4, 4, panel_spacing=2), r"add panels, such as (\w+)",
     lambda size: op.URA(4, 4, panel_spacing=2, panels=size)),
    (lambda: op.golay_set(9, 10), r"write the size as (\(.*\))", op.golay_set),
    (lambda: op.beampattern(ARRAY, op.golay_set(2, 2), 0), r"write golay_set\((\(.*?\))\)",
     lambda size: op.beampattern(ARRAY, op.golay_set(size), 0)),
    (lambda: op.beampattern(LINE, ROWS, 0), r"pass as_sequences\(weights\)",
     lambda: op.beampattern(LINE, op.as_sequences(ROWS), 0)),
    (lambda: op.beampattern(ARRAY, np.ones(4), 0), r"w.reshape\(1, rows, columns, order='F'\)",
     lambda: op.beampattern(ARRAY, np.ones(4).reshape(1, 2, 2, order="F"), 0)),
    (lambda: op.verify(*ROWS), r"write verify\(\[a, b\]\)", lambda: op.verify(ROWS)),
    (lambda: op.golay_set((1, 499), alphabet="any", time_budget_s=0), r"a quad with count (\d)",
     lambda count: op.golay_set((1, 499), count, "any", time_budget_s=0)),
    (lambda: precoders.sector(GAPPED, golay=op.golay_set((6, 6))), r"pass op.golay_set\((.*)\)",
     lambda shape: precoders.sector(GAPPED, golay=op.golay_set(shape))),
    (lambda: precoders.sector(op.URA(3, 10), feed="split"), r"count (\d).* as golay=op.golay_set",
     lambda count: precoders.sector(op.URA(3, 10), golay=op.golay_set((3, 5), count))),
    (lambda: precoders.dft_sweep(op.URA(128, 128)), r"as in beams: (\w+)",
     lambda beams: precoders.dft_sweep(op.URA(128, 128), beams)),
    (lambda: op.Precoder(PAIR, code="alamouti", combining="best"), "drop code",
     lambda: op.Precoder(PAIR, combining="best")),
    # Directions and faults.
    (lambda: op.beampattern(ARRAY, PAIR, np.zeros(3), np.zeros(2)), r"elevation_deg\[:, None\]",
     lambda: op.beampattern(ARRAY, PAIR, np.zeros(3), np.zeros(2)[:, None])),
    (lambda: op.pattern_metrics(ARRAY, PAIR, FRONT), "write region=",
     lambda: op.pattern_metrics(ARRAY, PAIR, region=FRONT)),
    (lambda: op.Region(u=(-30, 30)), "use azimuth_deg", lambda: op.Region(azimuth_deg=(-30, 30))),
    (lambda: kill(np.where(DIAGONAL)), "give the mask itself", lambda: kill(DIAGONAL)),
    (lambda: kill(np.where(DIAGONAL)), "np.argwhere", lambda: kill(np.argwhere(DIAGONAL))),
    # Links.
    (lambda: op.exact_ber(ARRAY, QUAD, 0, code="real"), r"use (\w+) or",
     lambda name: op.exact_ber(ARRAY, QUAD, 0, code="real", modulation=name)),
    (lambda: op.exact_ber(ARRAY, PAIR, 0, **UNKNOWN_LINK), "use simulate_ber",
     lambda: op.simulate_ber(ARRAY, PAIR, 0, max_bits=100, **UNKNOWN_LINK)),
    # Plots of results.
    (lambda: plots.pattern_cut(result(), at_deg=30), r"set (\w+) in its config",
     lambda key: plots.pattern_cut(result(**{key: 30}))),
    (lambda: plots.pattern_map(result(), power="radiated"), r"its own (\w+): set that key",
     lambda key: plots.pattern_map(result(**{key: "radiated"}))),
    (lambda: plots.gain_over_band(result()), r"set (\w+) in its config",
     lambda key: plots.gain_over_band(result(**{key: 0.1}))),
    (lambda: plots.pattern_map(result(precoders=["golay", "chirp"])), r"which (\w+)=, of '(\w+)'",
     lambda key, name: plots.pattern_map(result(precoders=["golay", "chirp"]), **{key: name})),
    (lambda: plots.served_ebno(ber()), "a sweep of angles",
     lambda: plots.served_ebno(ber(channel={"azimuth_deg": [0, 30]}))),
    (lambda: plots.size_map(result("sizes")), "use size_options",
     lambda: plots.size_options(result("sizes"))),
    (lambda: plots.size_options(result("sizes", sizes={"up_to": 2})), "use size_map",
     lambda: plots.size_map(result("sizes", sizes={"up_to": 2}))),
    # Files.
    (lambda: far_field(watts=20), r"set power_w .* at least (\S+) W",
     lambda watts: far_field(watts=20, power_w=watts)),
    (lambda: far_field(ghz=(10 / 3, 4)), r"it holds (\S+), .* set frequency_ghz",
     lambda ghz: far_field(ghz=(10 / 3, 4), frequency_ghz=ghz)),
    (lambda: gains("gain_dbi", 20), r"with no loss is (\S+);",
     lambda peak: gains("gain_dbi", 20, gain_dbi=peak)),
    (lambda: gains("gain_dbi", 20), r"(\S+) keeps it",
     lambda peak: gains("gain_dbi", 20, gain_dbi=peak)),
    (lambda: gains("gain", 1), "set gain_unit", lambda: gains("gain", 1, gain_unit="linear")),
    (lambda: gains("gain", 0), "add dBi to its name", lambda: gains("gain dBi", 0)),
    (lambda: gains("a_dbi,b_dbi", 0), r"say with column .*: '?(\w+)",
     lambda name: gains("a_dbi,b_dbi", 0, column=name)),
    (lambda: own_origins(phase_origin="shared"), r"set phase_origin to (\S+)",
     lambda origin: own_origins(phase_origin=origin)),
    (lambda: own_origins(port_order="by-position"), r"set port_order to (\S+)",
     lambda order: own_origins(port_order=order)),
    (lambda: coupling(frequency_ghz=3.5), r"to (\S+) GHz. Set frequency_ghz",
     lambda ghz: coupling(frequency_ghz=ghz)),
    (lambda: coupling("1x1", frequency_ghz=10 / 3), r"dual_polarised to (\S+) .*isation to (\d)",
     lambda how, one: coupling("1x1", frequency_ghz=10 / 3, dual_polarised=how, polarisation=one)),
    (coupling, r"it covers (\S+) to", lambda ghz: coupling(frequency_ghz=ghz)),
    (lambda: plots.served_ebno(ber(channel={"azimuth_deg": [0, 30]}, csi="estimated")),
     r"use csi: (\w+)",
     lambda csi: plots.served_ebno(ber(channel={"azimuth_deg": [0, 30]}, csi=csi))),
]

AT_THE_COMMAND_LINE = [
    ("build 2x2", "add -o FILE", "build 2x2 -o w.npz"),
    ("build 3x3 --count 2 --alphabet binary", r"\(feed (\w+), alphabet (\w+)\)",
     r"build 3x3 --count 2 --feed \1 --alphabet \2"),
    ("build 9x9 --panels 3x3 --count 2", r"nearest layouts (3x4) panels of 3x3 ports",
     r"build 9x12 --panels \1 --count 2"),
    ("verify plain.npz --panels 2x2", r"build with (--panels \w+)",
     r"build 6x6 \1 -o w.npz; verify w.npz \1"),
    ("verify rounded.npz", r"they pass with (--tolerance \S+)", r"verify rounded.npz \1"),
    ("verify plain.npz --size 6x6 --pairs", "drop the option pairs", "verify plain.npz --size 6x6"),
    ("verify wide.npz --size 4x2", r"add (--transpose)", r"verify wide.npz --size 4x2 \1"),
    ("init ber -o two.yaml", "name another file with -o", "init ber -o other.yaml"),
    ("design two.yaml", r"pick with (--set \S+) and --precoder, of '.*', ('.*')",
     r"design two.yaml \1 --precoder \2"),
    ("design two.yaml --set precoders=golay", r"add (\{.*\}) to precoders",
     r"design two.yaml --set sizes=1x2 --set 'precoders=[golay, \1]'"),
    ("design two.yaml --set precoders.goal=flat", r"as in (\S+)",
     r"design two.yaml --set \1=flat --set sizes=1x2 --precoder A"),
    ("design sizes.yaml", "give a size", "design 1x2"),
    ("design 1x2 --set spacing", r"as in (--set \S+)", r"design 1x2 \1 --time-budget-s 0"),
    ("design 1x2 --keep-out up", r'as in (".*")', r"design 1x2 --keep-out \1 --time-budget-s 0"),
]
# fmt: on


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch, one_core):
    monkeypatch.chdir(tmp_path)


def as_typed(text):
    with suppress(ValueError, SyntaxError):
        return literal_eval(text)
    return text


@pytest.mark.parametrize(
    ("mistake", "phrase", "remedy"), IN_PYTHON, ids=[phrase for _, phrase, _ in IN_PYTHON]
)
def test_a_remedy_in_python(mistake, phrase, remedy, caplog):
    try:
        mistake()
        said = caplog.text
    except op.InputError as error:
        said = str(error)
    named = re.search(phrase, said, re.DOTALL)
    assert named, said
    caplog.clear()
    remedy(*map(as_typed, named.groups()))
    assert not re.search(phrase, caplog.text)


@pytest.mark.parametrize(("mistake", "phrase", "remedy"), AT_THE_COMMAND_LINE)
def test_a_remedy_at_the_command_line(mistake, phrase, remedy, capsys):
    op.save_weights("plain.npz", op.golay_set((6, 6)))
    np.savez("rounded.npz", w=op.golay_set((1, 7), 2, "any").arrays.round(4))
    op.save_weights("wide.npz", op.golay_set((2, 4)))
    designs = "[{kind: designed, label: A}, {kind: designed, label: B}]"
    Path("two.yaml").write_text(f"study: beampattern\nsizes: [1x2, 2x2]\nprecoders: {designs}\n")
    Path("sizes.yaml").write_text("study: sizes\nsizes: 2x2\n")
    main(shlex.split(mistake))
    said = "".join(capsys.readouterr())
    named = re.search(phrase, said)
    assert named, said
    for command in named.expand(remedy).split("; "):
        assert main(shlex.split(command)) == 0
    assert not re.search(phrase, "".join(capsys.readouterr()))


@pytest.mark.parametrize("alphabet", ["binary", "quaternary", "any"])
def test_all_that_a_refusal_says_works_does(alphabet):
    sizes, followed = combinations_with_replacement((1, 3, 5, 7), 2), 0
    for size, feed in product(sizes, ("uniform", "balanced", "split")):
        asked = {"size": size, "count": 2, "alphabet": alphabet, "feed": feed}
        try:
            op.plan(**asked)
        except op.NoConstruction as refusal:
            offers = str(refusal).partition("What works:")[2]
            changes = [{"size": near} for near in re.findall(r"\d+x\d+", offers)]
            for keys in re.findall(r"\((.*?)\)", offers):
                changes.append({k: as_typed(v) for k, v in map(str.split, keys.split(", "))})
            for change in changes:
                op.plan(**asked | change)
            followed += len(changes)
    assert followed > 20
