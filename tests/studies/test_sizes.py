"""The sizes study's keys, columns, verdicts and figures."""

import numpy as np
from config_keys import covers, run
from drawn import value_at

import omniprecode as op


@covers("sizes.{sizes,alphabet,seed} sizes.array.spacing")
def test_the_options_their_verdict_and_their_figure():
    result = run("sizes", ["2x3", "2x7"], alphabet="quaternary", array={"spacing": 0.9}, seed=9)
    table = result.table
    exists = table["status"] == "exists"
    names = ["quaternary pair", "binary quad", "quaternary split pair", "binary matched quad"]
    assert table["precoder"][exists].tolist() == [*names, "binary quad", "quaternary matched quad"]
    assert table["code_rate"][exists].tolist() == [1, 0.75, 1, 1, 0.75, 1]
    codes = ["alamouti", "rate-3/4", "alamouti", "quasi-orthogonal", "rate-3/4", "quasi-orthogonal"]
    assert table["stbc"][exists].tolist() == codes
    assert (table["ripple_db"][exists] < 1e-9).all() and np.isnan(table["ripple_db"][~exists]).all()
    assert result.verdict == (
        "Choose the quaternary pair at 2x3 and the quaternary matched quad at 2x7."
    )
    ax = op.make_figures(result)["options"].axes[0]
    assert [bar.get_width() for bar in ax.patches] == [1, 0.75, 1, 1, 0, 0.75, 0, 1]
    bold = [text.get_text() for text in ax.get_yticklabels() if text.get_weight() == "bold"]
    assert bold == ["2x3 quaternary pair", "2x7 quaternary matched quad"]
    assert [text.get_text() for text in ax.texts][:5] == [
        "3.0 dB",
        "4.8 dB",
        "0.0 dB",
        "5.3 dB",
        "impossible",
    ]


@covers("sizes.sizes.up_to")
def test_the_map_its_verdict_and_its_figure():
    result = run("sizes", {"up_to": 7})
    # Only both sides odd and above 1 has no pair, and the binary lengths are 1, 2 and 4.
    # A split pair needs a half with a pair, or a multiple of 4 antennas: 27 sizes.
    assert result.verdict == (
        "Of the 49 sizes within 7x7, 81.6% have a pair and 100.0% have a quad "
        "with any-phase weights. With other feeds, 100.0% have a balanced pair, and 55.1% have a "
        "split pair. A matched quad, which has rate 1, exists at 100.0%."
    )
    columns = list(result.table.values())[1:4]  # the choice, and a pair's and a quad's alphabet
    rows = dict(zip(result.table["size"], zip(*columns, strict=True), strict=True))
    assert rows["2x3"] == ("quaternary pair", "quaternary", "binary")
    assert rows["3x5"] == ("quaternary matched quad", "none", "binary")
    pairs, quads = op.make_figures(result)["size_map"].axes
    levels = {(4, 1): 0, (2, 1): 0, (3, 2): 1, (2, 7): 2, (3, 7): 3}  # from binary to none known
    assert {size: value_at(pairs, *size) for size in levels} == levels
    assert value_at(quads, 3, 7) == 0 and "with a pair" in pairs.get_title()
    (matched,) = op.make_figures(result)["matched_map"].axes
    assert [value_at(matched, *size) for size in ((2, 3), (3, 5), (3, 7))] == [0, 1, 2]
    counts = [text.get_text() for text in pairs.get_legend().get_texts()]
    assert (counts[0], counts[3]) == ("binary: 9", "none known: 9")


def test_a_row_too_long_for_the_sphere_still_gets_its_answer():
    result = run("sizes", "1x100000")
    assert result.verdict == "Choose the binary pair at 1x100000."
    assert result.table["ripple_db"].max() < 1e-9
