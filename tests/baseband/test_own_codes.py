"""A code or a channel of the user's own gets a true number, or is refused."""

from itertools import product

import numpy as np
import oracles
import pytest

import omniprecode as op
from omniprecode.stbc.code import Cell

ARRAY, QUAD, PAIR = op.URA(7, 7), op.golay_set((7, 7)), op.golay_set((2, 2))


def code_of(*rows, **settings):
    cells = [
        Cell(slot, stream, int(entry.strip("-*")) - 1, entry[0] == "-", entry[-1] == "*")
        for slot, row in enumerate(rows)
        for stream, entry in enumerate(row.split())
    ]
    return op.SpaceTimeCode("mine", tuple(cells), **settings)


JAFARKHANI = code_of("1 2 3 4", "-2* 1* -4* 3*", "-3* -4* 1* 2*", "4 -3 -2 1")


@pytest.mark.parametrize(
    "call",
    [
        lambda code: op.exact_ber(ARRAY, QUAD, 8, code=code),
        lambda code: op.exact_ber(ARRAY, op.Precoder(QUAD, code=code), 8, modulation="bpsk"),
        lambda code: op.simulate_ber(ARRAY, QUAD, 8, code=code, estimator="importance"),
        lambda code: op.simulate_ber(ARRAY, QUAD, 8, code=code),
        lambda code: op.exact_rate(ARRAY, QUAD, 8, code=code),
        lambda code: op.ebno_to_serve(ARRAY, QUAD, code=code),
        lambda code: code.combine(np.ones((1, 4)), np.ones((1, 4))),
        pytest.param(lambda code: op.sionna.SpaceTimeCombiner(code), marks=pytest.mark.sionna),
    ],
)
def test_whatever_assumes_orthogonality_refuses_another_code(call):
    with pytest.raises(op.InputError, match=r"mine code is not orthogonal.*code\(streams=4\)"):
        call(JAFARKHANI)
    call(op.space_time_code("rate-3/4"))


@pytest.mark.parametrize(
    "rows", [("1 2", "2* 1*"), ("1 1", "1 1"), ("1 2",), ("1 2", "-2* 1*", "1 2", "-2* 3*")]
)
def test_other_ways_to_miss_it(rows):
    with pytest.raises(op.InputError, match="not orthogonal"):
        op.exact_ber(op.URA(2, 2), PAIR, 8, code=code_of(*rows))


def test_an_orthogonal_code_of_ones_own_still_has_its_theory():
    array, real = op.URA(2, 2), ("1 2", "-2 1")
    for code, modulation in (
        (code_of("1 -2*", "2 1*"), "qpsk"),
        (code_of(*real), "bpsk"),
        (code_of(*real, real_only=True), "bpsk"),
    ):
        found = op.exact_ber(array, PAIR, 8, op.Rayleigh(), code=code, modulation=modulation)
        assert found == pytest.approx(oracles.qpsk_in_rayleigh(8, 2))
    with pytest.raises(op.InputError, match="set real_only=True"):
        op.exact_ber(array, PAIR, 8, code=code_of(*real))


@pytest.mark.parametrize(("modulation", "points"), [("bpsk", [1, -1]), ("qpsk", [1, 1j, -1, -1j])])
def test_peaks_need_no_orthogonality(modulation, points):
    """Both streams carry the first symbol, so an antenna's mean is not the sum of their powers."""
    code, weights = code_of("1 1*", "2 -1"), oracles.random_weights(2, 2, 3)
    turn = np.exp(0.25j * np.pi) if modulation == "qpsk" else 1
    powers = np.abs(code.antenna_signals(turn * np.array([*product(points, points)]), weights)) ** 2
    expected = powers.max(axis=(0, 1)) / powers.mean(axis=(0, 1))
    assert op.peak_to_average(weights, code, modulation) == pytest.approx(expected)


def test_a_method_that_would_never_be_called_is_refused():
    class Shadowed(op.Rayleigh):
        def draw(self, *arguments, **keys):
            return 0.1 * super().draw(*arguments, **keys)

    class Turned(op.SpaceTimeCode):
        def encode(self, symbols):
            return super().encode(symbols * np.array([1, 1j]))

    array = op.URA(2, 2)
    assert Shadowed().draw(array, PAIR, 3).shape == (3, 1, 2)
    for call in (
        lambda: op.exact_ber(array, PAIR, 8, Shadowed()),
        lambda: op.simulate_ber(array, PAIR, 8, Shadowed()),
        lambda: op.load_config({"study": "ber", "sizes": "2x2", "channel": Shadowed()}),
    ):
        with pytest.raises(op.InputError, match="Shadowed has its own draw"):
            call()
    with pytest.raises(op.InputError, match="Turned has its own encode"):
        op.simulate_ber(array, PAIR, 8, code=Turned("mine", op.space_time_code("alamouti").cells))
