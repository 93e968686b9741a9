"""Published space-time codes, as their papers write them, and brute-force receivers."""

from itertools import product

import numpy as np

import omniprecode as op

CODES = {name: op.space_time_code(name) for name in ("alamouti", "rate-3/4", "real", "rate-1/2")}
JAFARKHANI = ["1 2 3 4", "-2* 1* -4* 3*", "-3* -4* 1* 2*", "4 -3 -2 1"]


def jafarkhani(s, turn_deg=45):
    a, b, c, d = s[0], s[1], *(np.exp(1j * np.radians(turn_deg)) * s[2:])
    star = np.conj
    return np.array(
        [
            [a, b, c, d],
            [-star(b), star(a), -star(d), star(c)],
            [-star(c), -star(d), star(a), star(b)],
            [d, -c, -b, a],
        ]
    )


def golden(s):
    """Belfiore, Rekaya and Viterbo (2005)."""
    theta, other = (1 + 5**0.5) / 2, (1 - 5**0.5) / 2
    alpha, alpha_other = 1 + 1j - 1j * theta, 1 + 1j - 1j * other
    return np.array(
        [
            [alpha * (s[0] + theta * s[1]), alpha * (s[2] + theta * s[3])],
            [1j * alpha_other * (s[2] + other * s[3]), alpha_other * (s[0] + other * s[1])],
        ]
    ) / (5**0.5)


def tarokh_h4(s):
    """The rate-3/4 code as Tarokh, Jafarkhani and Calderbank (1999) first gave it."""
    (a, b, c), (a_, b_, c_) = s / [1, 1, 2**0.5], np.conj(s / [1, 1, 2**0.5])
    return [
        [a, b, c, c],
        [-b_, a_, c, -c],
        [c_, c_, (-a - a_ + b - b_) / 2, (-b - b_ + a - a_) / 2],
        [c_, -c_, (b + b_ + a - a_) / 2, -(a + a_ + b - b_) / 2],
    ]


def lopsided(s):
    """Its streams are correlated and unequal, and real parts are sent stronger than imaginary."""
    return [
        [2 * s[0].real + 1j * s[0].imag, 0.7j * s[0] + 0.3 * s[1]],
        [s[1], np.conj(s[1]) + s[1]],
    ]


GOLDEN = op.SpaceTimeCode.from_function(golden, 4, "golden")
H4 = op.SpaceTimeCode.from_function(tarokh_h4, 3, "h4")
LOPSIDED = op.SpaceTimeCode.from_function(lopsided, 2, "lopsided")
TURNED = op.SpaceTimeCode.from_table(["1 j2", "-2* j1*"], "turned", turn_deg=[10, 70])
QUASI, FSTD = op.space_time_code("quasi-orthogonal"), op.space_time_code("sfbc-fstd")


def codebook(encode, symbols, modulation):
    """The bits, the symbols and the codeword of every message."""
    found = op.modulation(modulation)
    bits = np.array([*product([0, 1], repeat=symbols * found.bits)])
    points = found.modulate(bits)
    return bits, points, np.array([encode(s) for s in points])


def distances(words, received, channel):
    """From what is received, (trials, antennas, slots), to every codeword's image."""
    images = np.einsum("wtn,kan->kwat", words, channel)
    return (np.abs(received[:, None] - images) ** 2).sum(axis=(2, 3))


def coupling(h):
    """Of the quasi-orthogonal code, with the four streams' channels on the first axis."""
    return 2 * (h[0] * h[3].conj() - h[1] * h[2].conj()).real / (np.abs(h) ** 2).sum(axis=0)
