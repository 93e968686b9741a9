"""A config means the same however it was typed, or its message gives the line and the fix."""

import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

import omniprecode as op
from omniprecode.cli import main
from omniprecode.config.values import parse_size, parse_sweep

PLAIN = """\
study: ber  # für die Präsentation
sizes: 8x8
modulation: 16qam
max_bits: 1000000
ebno_db: [-10, -8, -6, -4, -2, 0, 2]
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8", overrides=()):
        (tmp_path / "c.yaml").write_bytes(text.encode(encoding))
        return op.load_config(tmp_path / "c.yaml", overrides).resolved()

    return load


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(load, encoding, newline):
    assert load(PLAIN.replace("\n", newline), encoding) == load(PLAIN)


@pytest.mark.parametrize(
    "line",
    [
        *(f"sizes: {s}" for s in ("8 X 8", "8×8", "{rows: 8, cols: 8}", "[8x8]", "[[8, 8]]")),
        *(f"modulation: {m}" for m in ("16QAM", "16-qam", "QAM16")),
        *(f"max_bits: {n}" for n in ("1e6", "1_000_000", "1.0E+6")),
        *(f"ebno_db: {r}" for r in ("-10:2:2", "[-10:2:2]", "−10:2:2", "[–10:2:0, 2]", "-10:2:3")),
    ],
)
def test_spellings(load, line):
    key = line.split(":")[0]
    others = [other for other in PLAIN.splitlines() if not other.startswith(key)]
    assert load("\n".join([*others, line])) == load(PLAIN)


def test_a_range_with_no_step_counts_in_ones():
    assert parse_sweep("-1:2") == (-1, 0, 1, 2)


def test_a_written_key_beats_merged_ones_and_the_first_merged_beats_the_next(load):
    config = load(PLAIN + "<<: [{max_bits: 10, seed: 2}, {seed: 3, precision: 0.5}]")
    assert (config["max_bits"], config["seed"], config["precision"]) == (1_000_000, 2, 0.5)


def test_upper_case_names_and_fractional_steps(load):
    config = load(PLAIN, overrides=["modulation=QPSK", "ebno_db=0:0.1:0.3"])
    assert (config["modulation"], config["ebno_db"]) == ("qpsk", [0, 0.1, 0.2, 0.3])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("sizes: [8, 8]", r"line 2: sizes: .*one array or two: write 8x8"),
        ("sizes: 0x8", r"line 2: .*1 or more"),
        ("sizes: [8x8, 2.5x4]", r"line 2: .*whole numbers"),
        ("sizes: 5000x5000", r"line 2: .*2\^24"),
        ("seed: 1", r"sizes: this key is required"),
        ("sizes: 8x8\nsizes: 4x4", r"line 3: duplicate key 'sizes', first on line 2: keep one"),
        ("sizes: 8x8\narray:\n\tspacing: 0.5", r"line 4: a tab .*indent with spaces"),
        (
            "sizes: 8x8\nebno_db: [0,5, 1,5]",
            r"line 3: .*decimal comma: write decimals with a point",
        ),
        ("sizes: 8x8\nebno_db: [0,5; 1,5]", r"line 3: .*decimal comma"),
        ("sizes: 8x8\narray: {spacing: 0,5}", r"line 3: .*with a point"),
        ("sizes: 8x8\nprecision: 0,5", r"line 3: .*with a point"),
        ("sizes: 8x8\nebno_db: 0:10:2", r"line 3: .*start:step:stop"),
        ("sizes: 8x8\nmodulaton: qpsk", r"line 3: .*did you mean 'modulation'"),
        ("sizes: 8x8\nprecoders:\n- golay\n- kind: golai", r"line 5: .*did you mean 'golay'"),
        ("sizes: 8x8\nprecoders:\n- kind: golay\n  cuont: 2", r"line 5: .*did you mean 'count'"),
        ("sizes: 8x8\nprecoders: {kind: file, path: no.mat}", r"line 3: .*relative to the config"),
        ("sizes: [8x8\nseed: 1", r"line 3: not valid YAML"),
        ("sizes: !!python/name:os.getcwd", r"line 2: tags"),
    ],
)
def test_mistakes(load, lines, message):
    with pytest.raises(op.InputError, match=message) as caught:
        load(f"study: ber\n{lines}\n")
    assert "\n" not in str(caught.value)


def test_a_label_in_a_code_page_is_read_with_a_notice(tmp_path, capsys):
    text = "study: beampattern\nsizes: 8×8\nprecoders: {kind: golay, label: Maß 30°}\ndetails: no"
    (tmp_path / "c.yaml").write_bytes(text.encode("cp1252"))
    assert main(["run", str(tmp_path / "c.yaml"), "--out", str(tmp_path), "--workers=1"]) == 0
    result = op.load_results(tmp_path)
    assert (result.table["size"], result.table["precoder"]) == ("8x8", "Maß 30°")
    for said in (capsys.readouterr().out, (tmp_path / "report.html").read_text(), *result.notes):
        assert "Windows-1252 was assumed" in said


def test_a_byte_that_windows_1252_lacks_is_refused(load):
    with pytest.raises(op.InputError, match=r"line 6: .*save the file as UTF-8"):
        load(PLAIN + "precoders: {kind: golay, label: S\x81d}", "latin-1")


# Each level repeats the one before nine times, so the last stands for 9^12 values.
ALIASES = "".join(f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12))


@pytest.mark.parametrize(
    "lines",
    [
        "study: ber\n#" + "x" * 200_000,
        "study: ber\nseed: " + "[" * 5000 + "]" * 5000,
        "study: ber\na0: &a0 [1]\n" + ALIASES,
        "study: ber\nebno_db: 0:1e-9:10",
        "study: ber\nebno_db: 0:0.01:10\nchannel: {azimuth_deg: -90:0.1:90}",
        "study: beampattern\ngrid_step_deg: 0.001",
    ],
    ids=["size", "nesting", "aliases", "sweep values", "sweep points", "grid points"],
)
def test_limits_refuse_in_little_memory(load, lines):
    tracemalloc.start()
    with pytest.raises(op.InputError, match="over the limit of"):
        load(f"sizes: 8x8\n{lines}")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6


def test_overrides_reach_into_lists_and_are_blamed_by_name(load):
    config = load(PLAIN + "precoders: [golay, steered]", overrides=["precoders.0.count=4"])
    assert config["precoders"][0]["count"] == 4
    with pytest.raises(op.InputError, match=r"--set seed=x: seed: must be a number"):
        load(PLAIN, overrides=["seed=x"])


def test_paths_are_relative_to_the_config(load, tmp_path):
    op.save_weights(tmp_path / "my weights/w.csv", op.golay_set("8x8"))
    config = load(PLAIN + "precoders:\n- kind: file\n  path: my weights\\w.csv")
    assert config["precoders"][0]["path"] == str(tmp_path / "my weights/w.csv")


TYPED = st.text("0123456789xX×:.,;-−+e_ []", max_size=14) | st.text(max_size=8)
VALUES = st.recursive(
    TYPED | st.integers() | st.floats() | st.none() | st.booleans(),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["rows", "cols"]), inner)
    ),
)


@pytest.mark.parametrize("key", ["sizes", "ebno_db", "max_bits", "precoders", "channel", "array"])
@given(value=VALUES)
def test_any_value_gives_a_config_or_a_clear_error(key, value):
    try:
        config = op.load_config({"study": "ber", "sizes": "8x8", key: value}).resolved()
    except op.InputError as error:
        assert str(error).startswith(f"config: {key}")
    else:
        assert op.load_config(config).resolved() == config


@given(st.integers(1, 4096), st.integers(1, 4096), st.sampled_from(["x", " X ", "×", " × "]))
def test_any_size_reads_back(rows, columns, times):
    assert parse_size(f"{rows}{times}{columns}") == (rows, columns)


@given(st.integers(-999, 999), st.integers(-99, 99).filter(bool), st.integers(1, 50))
def test_any_range_in_tenths_includes_its_stop(start, step, steps):
    expected = tuple((start + n * step) / 10 for n in range(steps + 1))
    assert parse_sweep(f"{start / 10}:{step / 10}:{expected[-1]}") == expected


@pytest.mark.parametrize("size", ["2x3", "[[2, 3]]", "{cols: 3, rows: 2}", "{rows: 2, columns: 3}"])
def test_a_size_is_rows_then_columns(load, size):
    assert load(f"study: ber\nsizes: {size}")["sizes"] == ["2x3"]


@pytest.mark.parametrize("text", ["8\xa0x\xa08 beam", "a\u3000b", "a\u200db", "a\u2060b\u202fc"])
def test_labels_and_paths_may_hold_any_space_or_joiner(text, tmp_path):
    op.save_weights(tmp_path / f"{text}.npz", op.golay_set((1, 2)))
    (tmp_path / "c.yaml").write_text(
        "study:\xa0ber\nsizes: 1\xa0x\xa02\nmax_bits: 10\xa0# few\nprecoders:\n"
        f"\xa0\xa0-\xa0{{kind: file,\xa0path: {text}.npz, label: {text}\xa0}}",
        "utf-8",
    )
    result = op.run_study(tmp_path / "c.yaml", workers=1)
    assert result.table["precoder"][0] == text
    op.make_figures(result)["ber_vs_ebno"].draw_without_rendering()  # a missing glyph would warn


@pytest.mark.parametrize("key", ["label", "path"])
@pytest.mark.parametrize("text", ["a\tb", "a\nb", "a\x00b", "a\u2028b", "a\x85b"])
def test_control_characters_and_line_breaks_are_refused_by_name(key, text):
    precoder = {"kind": "golay" if key == "label" else "file", key: text}
    with pytest.raises(op.InputError, match=f"U\\+{ord(text[1]):04X}"):
        op.load_config({"study": "ber", "sizes": "2x2", "precoders": [precoder]})


def test_a_no_break_space_between_thousands_is_no_list():
    with pytest.raises(op.InputError, match="ambiguous"):
        op.load_config({"study": "ber", "sizes": "2x2", "ebno_db": "1\xa0000"})
