"""The sets that are flat on arrays of panels, judged by a direct sum over the ports' places."""

import logging
import re
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import omniprecode as op
from omniprecode.golay.panels import Layout, plan_on

AZIMUTHS, ELEVATIONS = np.random.default_rng(1).uniform(-90, 90, (2, 200))


def tiled(panels, ports, panel_spacing, **keys):
    rows, columns = np.multiply(panels, ports).tolist()
    return op.URA(rows, columns, panels=panels, panel_spacing=panel_spacing, **keys)


def gains(weights, ports, panel_spacing, azimuth_deg=AZIMUTHS, elevation_deg=ELEVATIONS):
    """With half a wavelength between a panel's ports. It uses none of the package's geometry."""
    weights = np.asarray(weights)
    down, across = (
        np.arange(total) // count * step + np.arange(total) % count / 2
        for total, count, step in zip(
            weights.shape[1:], ports, np.broadcast_to(panel_spacing, 2), strict=True
        )
    )
    azimuth, elevation = np.radians(np.broadcast_arrays(azimuth_deg, elevation_deg)).reshape(2, -1)
    rows = np.exp(-2j * np.pi * np.outer(down, np.sin(elevation)))
    columns = np.exp(2j * np.pi * np.outer(across, np.cos(elevation) * np.sin(azimuth)))
    fields = (weights @ columns * rows).sum(axis=1)
    return (abs(fields) ** 2).sum(axis=0) / (abs(weights) ** 2).sum()


@pytest.mark.parametrize(
    ("panels", "ports", "spacing", "ripple_db"),
    [((3, 3), (4, 4), 2.5, 10.9), ((1, 2), (6, 5), 3.2, 8.0), ((2, 2), (5, 5), 3.3, 11.6)],
)
def test_the_gaps_ripple_the_2d_set_and_not_the_arrays_own(panels, ports, spacing, ripple_db):
    array = tiled(panels, ports, spacing)
    grid = np.meshgrid(np.linspace(-90, 90, 241), np.linspace(-90, 90, 241))
    plain = gains(op.golay_set(array.shape), ports, spacing, *grid)
    assert 10 * np.log10(plain.max() / plain.min()) == pytest.approx(ripple_db, abs=0.15)
    np.testing.assert_allclose(gains(op.precoders.golay(array), ports, spacing), 1, atol=1e-12)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    panels=st.tuples(st.integers(1, 4), st.integers(2, 4)),
    ports=st.tuples(st.integers(1, 16), st.integers(1, 16)),
    gaps=st.tuples(*[st.sampled_from([0.37, 1.9, -0.2, 0])] * 2),
    count=st.sampled_from([None, 2, 4, 8, 16]),
    alphabet=st.sampled_from(["any", "quaternary", "binary"]),
    feed=st.sampled_from(["uniform", "balanced", "split"]),
)
def test_every_set_is_flat_and_loads_every_port(panels, ports, gaps, count, alphabet, feed):
    spacing = tuple(np.divide(ports, 2) + gaps)
    try:
        built = op.precoders.golay(tiled(panels, ports, spacing), count, alphabet, feed=feed)
    except op.NoConstruction as refusal:
        assert f"{panels[0]}x{panels[1]} panels of {ports[0]}x{ports[1]} ports" in str(refusal)
        return
    assert len(built) == (count or len(built))
    np.testing.assert_allclose(gains(built, ports, spacing), 1, atol=1e-10)
    powers = abs(built.arrays) ** 2
    np.testing.assert_allclose(powers.sum(axis=0), powers[:, 0, 0].sum())
    if feed != "balanced":
        assert ((powers > 0).sum(axis=0) == (1 if feed == "split" else len(built))).all()


@pytest.mark.parametrize(
    ("array", "shape"),
    [
        (op.URA(9, 10), (9, 10)),
        (op.URA(12, 12, panels=(3, 3)), (12, 12)),
        (op.URA(12, 12, panels=(3, 3), panel_spacing=2), (12, 12)),
        (op.URA(12, 12, panels=(3, 3), panel_spacing=(2, 3)), (12, 3, 4)),
        (op.URA(12, 12, subarray="2x1", panels=(3, 3), panel_spacing=4), (12, 3, 4)),
        (op.URA(12, 3, panels=(3, 3), panel_spacing=3), (3, 4, 3)),
    ],
)
def test_a_side_with_no_gaps_is_one_axis(array, shape):
    built = op.precoders.golay(array)
    assert built.recipe.shape == shape and not built.arrays.flags.writeable
    np.testing.assert_array_equal(built, op.golay_set(shape).arrays.reshape(-1, *array.shape))


def test_the_manuals_counts_of_layouts():
    def has(layout, *request, **feed):
        try:
            return bool(plan_on(layout, *request, **feed))
        except op.NoConstruction:
            return False

    layouts = [
        Layout(panels, ports)
        for panels in product(range(1, 5), repeat=2)
        for ports in product(range(1, 17), repeat=2)
    ]
    assert sum(has(layout, 2) for layout in layouts) == 2664
    assert sum(has(layout) for layout in layouts) == 4064
    assert sum(has(layout, 2, "any") for layout in layouts) == 3625
    assert sum(has(layout, feed="balanced") for layout in layouts) == 3907
    assert sum(has(layout, 2, "any", feed="split") for layout in layouts) == 3168
    assert all(has(layout, 4, "any") for layout in layouts)


@pytest.mark.parametrize(
    ("panels", "ports", "keys", "status", "said"),
    [
        ((3, 3), (3, 7), {}, "not known", "any-phase quad (alphabet any); a set of 8 (count 8)"),
        ((3, 3), (3, 3), {"feed": "balanced"}, "not known", "a quad (feed uniform, count 4)"),
        ((1, 3), (1, 5), {"count": 2}, "impossible", "a balanced pair (feed balanced)"),
    ],
)
def test_a_refusal_offers_layouts_that_work(panels, ports, keys, status, said):
    with pytest.raises(op.NoConstruction, match=re.escape(said)) as caught:
        op.precoders.golay(tiled(panels, ports, 9), **keys)
    assert caught.value.status == status and "designed" in str(caught.value)
    layouts = re.findall(r"(\d+)x(\d+) panels of (\d+)x(\d+) ports", str(caught.value))
    asked, *offered = np.array(layouts, int).tolist()
    assert asked == [*panels, *ports] and len(offered) == 3
    for layout in offered:
        built = op.precoders.golay(tiled(layout[:2], layout[2:], 9), **keys)
        np.testing.assert_allclose(gains(built, layout[2:], 9), 1, atol=1e-10)


# Within a panel, one panel, across panels, the whole array, and across panels that abut.
@pytest.mark.parametrize(
    ("subarray", "spacing"),
    [
        ((1, 2), (2.2, 3.7)),
        ((3, 3), (2.2, 3.7)),
        ((3, 6), (2.2, 3.7)),
        ((6, 2), (2.2, 3.7)),
        ((12, 18), (2.2, 3.7)),
        ((4, 2), (1.5, 3.7)),
    ],
)
def test_a_sector_has_the_beam_of_one_subarray(subarray, spacing):
    ports = 3, 6
    weights = op.precoders.sector(tiled((4, 3), ports, spacing), subarray, 25, -10)
    one = weights[:1, : subarray[0], : subarray[1]]
    np.testing.assert_allclose(abs(weights), 1)
    np.testing.assert_allclose(
        gains(weights, ports, spacing), gains(one, ports, spacing), atol=1e-9
    )
    assert gains(weights, ports, spacing, 25, -10) == pytest.approx(np.prod(subarray))


@pytest.mark.parametrize(("subarray", "fault"), [("2x2", "straddles a gap"), ("5x2", "not tile")])
def test_a_subarray_may_not_straddle_a_gap(subarray, fault):
    choices = "rows from 1, 3, 6, 12 and its columns from 1, 2, 3, 6, 18"
    with pytest.raises(op.InputError, match=f"{fault}.* 4x3 panels of 3x6 ports.*{choices}"):
        op.precoders.sector(tiled((4, 3), (3, 6), 4), subarray)


def test_a_sectors_refusal_leads_to_a_set_that_it_takes():
    array = tiled((3, 3), (3, 14), 8)
    with pytest.raises(op.NoConstruction, match=r"of 3x7 ports.*1x2 subarray counts as") as caught:
        op.precoders.sector(array)
    assert "golay=op.golay_set((3, 3, 3, 7), ...)" in str(caught.value)
    weights = op.precoders.sector(array, golay=op.golay_set((3, 3, 3, 7), 8))
    np.testing.assert_allclose(gains(weights, (3, 14), 8), gains([[[1, 1]]], (3, 14), 8), atol=1e-9)


def test_a_sector_warns_of_a_2d_set_on_panels(caplog):
    array = tiled((3, 3), (4, 8), 5)
    with caplog.at_level(logging.WARNING):
        op.precoders.sector(array, golay=op.precoders.golay(tiled((3, 3), (4, 4), 5)))
        assert not caplog.text
        op.precoders.sector(array, golay=op.golay_set((12, 12)))
    assert "pass op.golay_set((3, 4, 3, 4))" in caplog.text


def test_port_patterns_leave_the_weights_as_on_the_nominal_lattice():
    theta, phi = np.arange(0, 181, 30), np.arange(0, 361, 30)
    fields = np.full((24, theta.size, phi.size, 2), [0.5, 0])
    ports = op.PortPatterns(theta, phi, fields, phase_origin="each-port")
    solved, nominal = tiled((1, 3), (2, 4), 3, port_patterns=ports), tiled((1, 3), (2, 4), 3)
    np.testing.assert_array_equal(op.precoders.golay(solved), op.precoders.golay(nominal))
    np.testing.assert_array_equal(*(op.precoders.sector(a, "2x2", 20) for a in (solved, nominal)))
