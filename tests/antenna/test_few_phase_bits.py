"""Designs among a few phases, against enumeration, another program's annealer and direct sums."""

from itertools import product

import numpy as np
import oracles
import pytest
from oracles import db
from ports import ideal_patterns

import omniprecode as op
from omniprecode.precoders import designer
from omniprecode.precoders.designer.judging import first_setup
from omniprecode.precoders.designer.phase_steps import Moves
from omniprecode.sending.precoder import Airtime

REGION = (-40, 15), (-25, -5)
ONE_BIT = op.Impairments(phase_bits=1)


@pytest.fixture(autouse=True)
def _one_start(monkeypatch):
    monkeypatch.setattr("omniprecode.precoders.designer.stages._MOST_STARTS", 1)


def fair_lowest_db(weights, angles):
    gain = (np.abs(oracles.fields(np.asarray(weights), 0.5, *angles)) ** 2).sum(axis=0)
    return db(gain.min() / max(1, oracles.radiated(weights, 0.5)))


def test_one_bit_on_a_line_is_as_good_as_annealing():
    """60,000 steps of annealing reached -3.0 to -2.2 dBi with three seeds."""
    beam = op.design(op.URA(1, 128), (-30, 30), (0, 0), count=1, impairments=ONE_BIT)
    np.testing.assert_allclose(beam.arrays**2, 1, atol=1e-12)
    lowest_db = fair_lowest_db(beam, (np.linspace(-30, 30, 4001), np.zeros(1)))
    assert lowest_db >= -3 and beam.min_gain_db == pytest.approx(lowest_db, abs=0.05)


@pytest.mark.search
def test_a_small_array_gets_the_best_of_all_signs_and_a_seed_repeats():
    angles, faults = oracles.directions(*REGION, 40), {"dead_antennas": [[0, 1]], "phase_bits": 1}
    every = (np.reshape([1, 0, *signs], (1, 2, 5)) for signs in product((1, -1), repeat=8))
    best_db = max(fair_lowest_db(weights, angles) for weights in every)
    beam, again = (
        op.design(op.URA(2, 5), *REGION, count=1, impairments=op.Impairments(**faults))
        for _ in range(2)
    )
    assert fair_lowest_db(beam, angles) == pytest.approx(best_db, abs=0.05)
    assert (beam.arrays == again.arrays).all() and beam.arrays[0, 0, 1] == 0


def test_one_stream_of_one_bit_on_a_plane_has_no_null():
    """It is no worse than the best product of a column's signs and a row's, found by trying all."""
    region, lowest = op.Region(u=(-0.8, 0.6), v=(-0.5, 0.1)), 1.0
    for ports, ends in (11, region.v), (13, region.u):
        signs = np.array(list(product((1, -1), repeat=ports)))
        phases = np.exp(1j * np.pi * np.outer(range(ports), np.linspace(*ends, 300)))
        lowest *= (np.abs(signs @ phases) ** 2).min(axis=1).max() / ports
    beam = op.design(op.URA(11, 13), region=region, count=1, impairments=ONE_BIT)
    angles = oracles.sine_grid(region.u, region.v, 120)
    assert fair_lowest_db(beam, angles) >= db(lowest) - 1.5  # the lines are searched, not listed


@pytest.mark.parametrize(
    ("count", "scheme", "goal", "kind"),
    [
        (2, "cycling", "floor", "coupled"),
        (4, "stbc", "flat", "coupled"),
        (2, "cycling", "floor", "port patterns"),
        (1, "dual-polarised", "floor", "two polarisations"),
        (2, "dual-polarised", "floor", "two polarisations"),
    ],
)
def test_the_cost_of_a_move_is_that_of_the_moved_weights(count, scheme, goal, kind):
    """The tables' updates are held against the problem's own sums, which other tests check."""
    array, is_coupled = op.URA(2, 3, 0.4), kind == "coupled"
    if not is_coupled:
        slants_deg = (45, -20) if kind == "two polarisations" else (30,)
        patterns = ideal_patterns(array, slants_deg=slants_deg, step=10)
        array = op.URA(2, 3, 0.4, port_patterns=patterns)
    sent = op.Precoder(np.ones((count, 1, 1)), scheme)
    request = designer.request_for(
        array,
        sent,
        Airtime.of(sent),
        region=op.Region(*REGION),
        count=count,
        feed="uniform",
        goal=goal,
        shape=None,
        faults=op.Impairments(coupling_db=-12 if is_coupled else None),
        keep_outs=tuple(op.KeepOut(op.Region(ends, (0, 30)), -9) for ends in [(-70, -20), (0, 9)]),
        bandwidth=0.3 * is_coupled,
    )
    problem = request.problem(first_setup(request, 3))
    weights = 1 + 0.5 * oracles.random_weights(count, 2, 3)
    entries = np.arange(weights.size)[::-1]
    moves, changes = Moves(problem, weights, entries), oracles.random_weights(2, weights.size)
    for number in 0, 4, 0, weights.size - 1:
        moves.make(number, changes[0, number])
        weights.flat[entries[number]] += changes[0, number]
    units = np.eye(weights.size)[entries].reshape(-1, *weights.shape)
    moved = (changes[..., None, None, None] * units + weights).reshape(-1, *weights.shape)
    expected = [problem.cost(each) for each in moved]
    assert moves.costs(changes, 8)[1].ravel() == pytest.approx(expected, abs=1e-3)
