"""A space-time code of your own: the Golden code, against Alamouti's at equal bits a slot."""

import numpy as np
from launch import run_example
from matplotlib import pyplot as plt

import omniprecode as op


def golden(s):
    """Four symbols on two streams in two slots (Belfiore, Rekaya and Viterbo, 2005)."""
    first, second = (
        (1 + 1j - 1j * root) * (s[::2] + root * s[1::2]) for root in np.roots([1, -1, -1])
    )
    return [[first[0], first[1]], [1j * second[1], second[0]]]  # a row is a slot


def main(size, receive_antennas, ebno_db, seed, out):
    mine = op.SpaceTimeCode.from_function(golden, symbols=4, name="golden")
    pair = op.golay_set(size, count=2, alphabet="any")
    array = op.URA(*pair.shape[1:])
    link = {"channel": op.Rayleigh(), "receive_antennas": receive_antennas, "seed": seed}

    figure, ax = plt.subplots(layout="constrained")
    for label, code, modulation, detector in (
        ("Golden, QPSK", mine, "qpsk", "ml"),
        ("Golden, QPSK, MMSE", mine, "qpsk", "mmse"),
        ("Alamouti, 16QAM", op.space_time_code("alamouti"), "16qam", "ml"),
    ):
        sent = op.Precoder(pair, code=code)
        curve = op.simulate_ber(
            array, sent, ebno_db, modulation=modulation, detector=detector, max_bits=2e6, **link
        )
        op.plots.error_rates(curve, label=f"{label}, {curve.bits_per_use[0]:g} bit/use", ax=ax)
        if detector == "ml":
            print(
                f"{label}: rate {code.rate:g}, groups {code.groups}, diversity "
                f"{code.diversity(modulation)}, least determinant "
                f"{code.least_determinant(modulation):.2f}"
            )
    ax.set_title(f"Rayleigh fading, with {receive_antennas} receive antennas")
    figure.savefig(out / "own_code.png")
    print(f"Saved {op.save_weights(out / 'golden.mat', op.Precoder(pair, code=mine))}")


if __name__ == "__main__":
    run_example(main)
