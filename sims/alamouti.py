"""A Golay pair with Alamouti's code, step by step from bits to decisions."""

import numpy as np
from launch import run_example
from matplotlib import pyplot as plt

import omniprecode as op


def main(size, spacing, user, modulation, ebno_db, codewords, seed, out):
    rng = np.random.default_rng(seed)
    pair = op.golay_set(size, count=2, alphabet="any")
    array, codewords = op.URA(*pair.shape[1:], spacing), int(codewords)
    code, constellation = op.space_time_code("alamouti"), op.modulation(modulation)
    channel = op.Rician(**user)

    # The transmitter: bits, then symbols, then a codeword of two slots by two streams.
    bits = rng.integers(2, size=(codewords, code.symbols * constellation.bits))
    sent = code.encode(constellation.modulate(bits))

    # However many antennas there are, the receiver hears one channel for each stream.
    h = channel.draw(array, pair, trials=codewords, seed=rng)
    clean = h @ sent.swapaxes(1, 2)  # (codewords, receive antennas, slots)

    rates, exact = [], op.exact_ber(array, pair, ebno_db, channel, modulation=constellation)
    for level, expected in zip(ebno_db, exact, strict=True):
        n0 = op.noise_power(level, bits_per_use=code.rate * constellation.bits)
        noise = rng.normal(0, np.sqrt(n0 / 2), (*clean.shape, 2)) @ [1, 1j]
        decided = constellation.demodulate(code.combine(clean + noise, h))
        rates.append(np.mean(decided != bits))
        print(f"Eb/N0 {level:5.1f} dB: counted {rates[-1]:.3e}, exact {expected:.3e}")

    figure, ax = plt.subplots(layout="constrained")
    ax.semilogy(ebno_db, exact, label="Exact")
    ax.semilogy(ebno_db, rates, "o", label="Counted")
    ax.set(xlabel="$E_b/N_0$ (dB)", ylabel="Bit error rate")
    ax.legend()
    figure.savefig(out / "alamouti.png")


if __name__ == "__main__":
    run_example(main)
