"""Designs for a cell's own users."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import oracles
import pytest
from cells import gains, random_rays, random_users, weakest_db
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import db, random_weights
from ports import ideal_patterns

import omniprecode as op
from omniprecode.precoders.designer.problem import soft_top_mean

MUNICH = op.load_users(Path(__file__).parents[2] / "configs/munich_rays.npz")
MACRO = op.URA(4, 8, (0.7, 0.5), op.TR38901(6.4, 90, 65), "3x1", 3, 4)
USERS, ARRAY = random_users(), op.URA(2, 4)
SKY = op.KeepOut(op.Region(elevation_deg=(30, 90)), -8)


def fair_db(array, sent, users, share=0.2):
    """The weakest share's mean, less any excess of radiated power."""
    excess_db = max(0, op.pattern_metrics(array, sent).radiated_power_db)
    return weakest_db(users.gains(array, sent), share) - excess_db


@pytest.mark.search
@pytest.mark.parametrize(
    ("array", "fitted_db", "bound_db", "golay_db", "others_db"),
    [
        (MACRO, -106.53, -106.28, -109.00, -104.99),
        (op.URA(8, 8, element="tr38901"), -106.63, -106.25, -113.35, -104.94),
        (op.URA(16, 16, element="tr38901"), -103.49, -102.89, -113.35, -102.03),
    ],
)
def test_munich_as_another_search_found_it(array, fitted_db, bound_db, golay_db, others_db):
    beam = op.design(array, users=MUNICH[::2], feed="uniform")
    assert beam.min_gain_db == pytest.approx(fitted_db, abs=0.15)
    assert beam.bound_db == pytest.approx(bound_db, abs=0.2)
    assert fair_db(array, beam, MUNICH[1::2]) == pytest.approx(others_db, abs=0.5)
    golay = MUNICH[1::2].gains(array, op.golay_set(array.shape))
    assert weakest_db(golay) == pytest.approx(golay_db, abs=0.01)


@given(st.floats(0.01, 1), st.sampled_from([1, 16, 1024]), st.integers(1, 60), st.integers(0, 99))
def test_the_shares_of_the_soft_mean_are_those_that_the_bound_needs(share, p, count, seed):
    values = random_weights(count, seed=seed).real.round(seed % 3)  # with ties
    _, shares = soft_top_mean(values, share, p)
    assert shares.sum() == pytest.approx(1, abs=1e-7) and shares.max() <= 1 / (share * count) + 1e-7


@pytest.mark.search
@settings(max_examples=6)
@given(st.sampled_from([0.25, 0.5, 0.8]), st.sampled_from([0.1, 0.5, 1]), st.integers(0, 999))
def test_no_weights_pass_the_bound(spacing, share, seed):
    """Not even those that a hill climb finds among any amplitudes, from the design's own."""
    cell, array = random_rays(20, seed=seed), op.URA(2, 3, spacing)
    beam = op.design(array, users=op.Users.from_rays(*cell), weakest_share=share)

    def level_db(weights):
        excess = max(1, oracles.radiated(weights, spacing))
        return weakest_db(gains(weights, *cell, spacing) / excess, share)

    assert level_db(beam.arrays) == pytest.approx(beam.min_gain_db, abs=1e-3)
    best, best_db = beam.arrays, beam.min_gain_db
    for number, step in enumerate(np.geomspace(0.3, 0.01, 300)):
        tried = best + step * random_weights(*best.shape, seed=number)
        if (tried_db := level_db(tried)) > best_db:
            best, best_db = tried, tried_db
    assert best_db <= beam.bound_db


def test_one_user_gets_the_arrays_whole_gain():
    array = op.URA(1, 6)
    beam = op.design(array, users=op.Users.from_rays([[35]], 0, 1e-13), count=1)
    assert [beam.min_gain_db, beam.bound_db, beam.median_gain_db] == pytest.approx(
        3 * [db(6e-13)], abs=0.02
    )


SOLVED = replace(ARRAY, port_patterns=ideal_patterns(ARRAY, slants_deg=(45, -45)), downtilt_deg=6)


@pytest.mark.search
@pytest.mark.parametrize(
    ("array", "keys"),
    [
        (ARRAY, {"count": 1}),
        (ARRAY, {"count": 4, "feed": "uniform"}),
        (ARRAY, {"feed": "split"}),
        (op.URA(2, 4, element="tr38901", downtilt_deg=10), {"scheme": "dual-polarised"}),
        (op.URA(4, 4, panels=(2, 2), panel_spacing=1.7), {}),
        (SOLVED, {}),
        (SOLVED, {"scheme": "dual-polarised", "count": 1}),
        (SOLVED, {"scheme": "dual-polarised", "impairments": op.Impairments(phase_bits=2)}),
        (ARRAY, {"impairments": op.Impairments(phase_bits=1), "feed": "uniform"}),
        (ARRAY, {"impairments": op.Impairments(coupling_db=-12, dead_antennas=[(0, 1)])}),
        (op.URA(4, 3), {"keep_out": [SKY]}),
    ],
)
def test_its_figures_are_true_and_it_beats_golay(array, keys):
    beam, faults = op.design(array, users=USERS, **keys), keys.get("impairments", op.Impairments())
    sent = faults.apply(array, op.Precoder(beam))
    assert fair_db(array, sent, USERS) == pytest.approx(beam.min_gain_db, abs=0.02)
    golay = faults.apply(array, op.Precoder(op.precoders.golay(array), beam.scheme))
    assert fair_db(array, golay, USERS) < beam.min_gain_db <= beam.bound_db
    assert op.verify(beam).feed or faults.dead_antennas is not None
    if faults.phase_bits:
        steps = np.angle(beam.arrays) * 2**faults.phase_bits / (2 * np.pi)
        assert steps == pytest.approx(steps.round(), abs=1e-9)
    if "keep_out" in keys:
        assert op.pattern_metrics(array, beam, keep_out=[SKY]).keep_out_gain_db[0] <= -8 + 0.05


@pytest.mark.search
def test_over_a_band_the_worst_frequency_counts():
    beam = op.design(op.URA(2, 6), users=USERS, fractional_bandwidth=0.3)
    across = [
        fair_db(op.URA(2, 6, 0.5 * ratio), beam, USERS) for ratio in np.linspace(0.85, 1.15, 7)
    ]
    assert min(across) == pytest.approx(beam.min_gain_db, abs=0.05) and min(across) <= beam.bound_db


@pytest.mark.search
@pytest.mark.parametrize("copies", [1, 4])  # with 4, there are more samples than ports
def test_samples_of_the_same_rays_give_the_same_problem(copies):
    azimuths, elevations, powers = random_rays()
    h = oracles.steering((2, 4), 0.5, azimuths, elevations) * np.sqrt(3 * powers)[..., None, None]
    beam = op.design(ARRAY, users=op.Users.from_channels(h.repeat(copies, axis=1)))
    assert fair_db(ARRAY, beam, USERS) == pytest.approx(beam.min_gain_db, abs=1e-3)
    # Both bounds are within 0.07 dB of what free streams reach, so twice that parts them at most.
    assert beam.bound_db == pytest.approx(op.design(ARRAY, users=USERS).bound_db, abs=0.14)


def test_it_says_who_was_left_out_and_that_the_rest_are_few(caplog):
    azimuths, elevations, powers = random_rays(10)
    powers[0], azimuths[1] = 0, 180
    users = op.Users.from_rays(azimuths, elevations, powers)
    beam = op.design(op.URA(2, 2, element="cosine"), users=users, time_budget_s=0)
    for words in (
        "Nothing reaches 1 of the 10",
        "leaves out 1 of the users",
        "about 80 users or more",
    ):
        assert words in beam.recipe and words in caplog.text
    assert "20% of 8 users" in beam.recipe and -120 < beam.min_gain_db <= beam.bound_db


SAMPLED = op.Users.from_channels(np.ones((3, 1, 2, 4)))


@pytest.mark.parametrize(
    ("array", "keys", "message"),
    [
        (ARRAY, {"azimuth_deg": (0, 60)}, "for a region or for users"),
        (ARRAY, {"goal": "flat"}, "goal and shape are for a region"),
        (ARRAY, {"weakest_share": 20}, "weakest_share must be a number from 0.001 to 1"),
        (ARRAY, {"users": None, "weakest_share": 0.1}, "no effect without users"),
        (ARRAY, {"users": op.Rayleigh()}, "users must be an object"),
        (ARRAY, {"users": SAMPLED, "fractional_bandwidth": 0.1}, "cannot follow a band"),
        (SOLVED, {"users": SAMPLED}, "remove port_patterns"),
        (op.URA(2, 2, element="cosine"), {"users": op.Users.from_rays([[170]], 0, 1)}, "bearing"),
        (op.URA(16, 16), {"users": op.Users.from_rays(np.zeros((131_073, 1)), 0, 1)}, "to 131,072"),
    ],
)
def test_refusals(array, keys, message):
    with pytest.raises(op.InputError, match=message):
        op.design(array, **{"users": USERS} | keys)
