"""Arrays of panels, against direct sums over the ports' positions."""

import pytest

import omniprecode as op


def test_ports_lie_in_panels_about_the_middle():
    array = op.URA(4, 6, (0.7, 0.5), panels="2x3", panel_spacing=(2, 1.5))
    assert array.z == pytest.approx([1.35, 0.65, -0.65, -1.35])
    assert array.y == pytest.approx([-1.75, -1.25, -0.25, 0.25, 1.25, 1.75])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"panels": (3, 2), "panel_spacing": 9}, "3x2 panels do not divide 8x8"),
        ({"panels": (2, 2), "panel_spacing": (3, 1.5)}, "overlap: each one's columns span 1.5"),
        ({"panels": (2, 1), "panel_spacing": 5, "subarray": "3x1"}, "rows span 5.5.*abut at 6"),
        ({"panel_spacing": 3}, "needs several panels"),
        ({"panels": (2, 2), "panel_spacing": -3}, "panel_spacing must be one or two positive"),
        ({"panels": 0}, "panels"),
    ],
)
def test_impossible_panels_are_refused(keys, words):
    with pytest.raises(op.InputError, match=words):
        op.URA(8, 8, **keys)
