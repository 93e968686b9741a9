"""The golay and sector kinds, and the sizes study, on arrays of panels."""

import numpy as np
import pytest
from config_keys import covers, run
from drawn import collisions, value_at

import omniprecode as op

NINE = {"panels": "3x3", "panel_spacing": 2.5}


def patterns(size, array, *precoders):
    return run(
        "beampattern", size, array=array, precoders=precoders, details=False, grid_step_deg=10
    )


@covers("precoders.golay.ignore_gaps")
@pytest.mark.parametrize(
    ("size", "array", "ripple_db"),
    [
        ("12x12", NINE, 10.9),
        ("6x10", {"panels": "1x2", "panel_spacing": 3.2}, 8.0),
        ("10x10", {"panels": "2x2", "panel_spacing": 3.3}, 11.6),
    ],
)
def test_the_2d_set_beside_the_arrays_own(size, array, ripple_db):
    result = patterns(size, array, {"kind": "golay", "ignore_gaps": True}, "golay")
    assert result.table["precoder"].tolist() == ["2-D Golay", "Golay"]
    assert result.table["ripple_db"][0] == pytest.approx(ripple_db, abs=0.06)
    assert result.table["ripple_db"][1] < 1e-9
    assert any(f"is not complementary on {array['panels']} panels" in n for n in result.notes)
    assert "panels across" in result.recipes[f"Golay at {size}"]


@pytest.mark.parametrize(
    ("array", "said"),
    [({"panels": "2x2"}, "has no effect"), ({"panels": "2x2", "panel_spacing": 3}, "happens to")],
)
def test_a_2d_set_that_is_flat_all_the_same_gets_a_note(array, said):
    result = patterns("4x4", array, {"kind": "golay", "ignore_gaps": True})
    assert result.table["ripple_db"][0] < 1e-9 and any(said in note for note in result.notes)


def test_a_sector_over_two_panels_has_their_beam():
    toward = {"azimuth_deg": 20, "elevation_deg": 0}
    array = {"panels": "3x6", "panel_spacing": [1.8, 1.3], "element": "cosine"}
    result = patterns("6x12", array, {"kind": "sector", "subarray": "1x4"} | toward)
    arrays = result.arrays_for()
    ahead = abs(arrays["cut_deg"]) < 80
    azimuth = np.radians(arrays["cut_deg"][ahead])
    sines = np.sin(azimuth) - np.sin(np.radians(20))
    beam = abs(np.exp(2j * np.pi * np.outer(sines, [0, 0.5, 1.3, 1.8])).sum(axis=1)) ** 2 / 4
    element = op.beampattern(op.URA(1, 1, element="cosine"), [[1]], np.degrees(azimuth))
    np.testing.assert_allclose(
        10 ** (arrays["horizontal_cut_db"][ahead] / 10), beam * element, atol=1e-3
    )


def test_a_sector_that_straddles_a_gap_is_refused():
    with pytest.raises(op.InputError, match=r"1x3 straddles a gap.*columns from 1, 2, 4, 12"):
        patterns("12x12", NINE, {"kind": "sector", "subarray": "1x3"})


@covers("sizes.array.{panels,panel_spacing}")
def test_the_gaps_decide_which_set_to_choose():
    # As a whole, 3x9 has a balanced pair. With three odd axes, none is known.
    keys = {"hardware": "digital", "array": {"panels": "1x3", "panel_spacing": 2.5}}
    result = run("sizes", ["3x9", "4x12", "3x15"], **keys)
    assert result.verdict == (
        "For 1x3 panels, choose the quaternary quad at 3x9, the quaternary split pair at 4x12 and "
        "the balanced pair at 3x15. For want of a pair or a matched quad, code rate is lost at "
        "3x9."
    )
    table = result.table
    assert table["streams"][table["chosen"]].tolist() == [4, 2, 2]
    assert (table["ripple_db"][table["status"] == "exists"] < 1e-9).all()
    assert result.recipes["quaternary pair at 4x12"].startswith("pair 4x3x4: ")
    assert any(note.startswith("At 3x15 the panels abut") for note in result.notes)
    figure = op.make_figures(result)["options"]
    assert "1x3 panels" in figure.axes[0].get_ylabel() and not collisions(figure)


def test_panels_too_far_apart_for_the_sphere_are_measured_on_their_lattice(monkeypatch):
    from omniprecode.studies.sizes import run as study

    shapes, measure = [], study.period_ripple_db
    monkeypatch.setattr(study, "period_ripple_db", lambda w: shapes.append(w.shape) or measure(w))
    table = run("sizes", "12x12", array={"panels": "3x3", "panel_spacing": 1000}).table
    assert {shape[1:] for shape in shapes} == {(3, 4, 3, 4)}
    assert (table["ripple_db"][table["status"] == "exists"] < 1e-9).all()


def test_a_layout_with_no_set_is_explained_in_panels():
    result = run("sizes", "9x21", alphabet="quaternary", array=NINE | {"panel_spacing": 4})
    assert result.verdict == "Nothing is known at 9x21."
    assert any("quad for 3x3 panels of 3x7 ports" in note for note in result.notes)


def test_a_map_takes_the_multiples_that_fit():
    result = run("sizes", {"up_to": 20}, array={"panels": "3x2", "panel_spacing": [9, 2.5]})
    sizes = [f"{rows}x{columns}" for rows in range(3, 19, 3) for columns in range(2, 11, 2)]
    assert result.table["size"].tolist() == sizes
    assert result.verdict.startswith("Of the 30 sizes within 18x10 in 3x2 panels, ")
    pairs = dict(zip(sizes, result.table["pair_alphabet"], strict=True))
    # One 2 cannot join three odd axes. Where 5 columns abut, it and the 5 make a binary seed.
    assert (pairs["9x6"], pairs["9x10"], pairs["9x4"]) == ("none", "quaternary", "quaternary")
    notes = " ".join(result.notes)
    assert "ends at 5 columns in a panel" in notes and "Panels of 5 columns abut" in notes
    assert "rows in a panel" not in notes
    figure = op.make_figures(result)["size_map"]
    ax = figure.axes[0]
    assert (value_at(ax, 3, 3), value_at(ax, 5, 3), value_at(ax, 3, 6)) == (3, 1, 1)
    assert (ax.get_xlim(), ax.get_ylim()) == ((0.5, 5.5), (6.5, 0.5))
    assert "each of 3x2 panels" in ax.get_xlabel() and not collisions(figure)


def test_a_map_of_panels_that_abut_is_part_of_the_plain_map():
    result, plain = run("sizes", {"up_to": 9}, array={"panels": "3x1"}), run("sizes", {"up_to": 9})
    np.testing.assert_equal(result.arrays, {k: v[2::3] for k, v in plain.arrays.items()})
    assert any("need not be flat across gaps" in note for note in result.notes)


@pytest.mark.parametrize(
    ("sizes", "array", "said"),
    [
        (["12x12", "10x12"], NINE, "at 10x12, 3x3 panels do not divide"),
        ("18x12", NINE, "at 18x12, the panels overlap"),
        ({"up_to": 2}, NINE, "must be 3 or more"),
        ({"up_to": 9}, {"panels": "3x3", "spacing": 0.7}, "add panel_spacing"),
        ({"up_to": 9}, NINE | {"element": "cosine"}, "no effect on which set to choose"),
    ],
)
def test_the_sizes_study_refuses(sizes, array, said):
    with pytest.raises(op.InputError, match=said):
        op.load_config({"study": "sizes", "sizes": sizes, "array": array})
