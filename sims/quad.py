"""A Golay quad with a four-stream code: what each slot radiates, and what it delivers."""

import numpy as np
from launch import run_example
from matplotlib import pyplot as plt

import omniprecode as op


def main(size, code, modulation, ebno_db, seed, out):
    quad = op.golay_set(size, count=4, alphabet="any")
    array = op.URA(*quad.shape[1:])
    code, constellation = op.space_time_code(code, streams=4), op.modulation(modulation)
    print(quad.recipe)
    figure, (cut, rates) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")

    # One codeword at the antennas. Each slot has lobes, yet the codeword's energy has none.
    bits = np.random.default_rng(seed).integers(2, size=code.symbols * constellation.bits)
    slots = code.antenna_signals(constellation.modulate(bits), quad)  # (slots, rows, columns)
    op.plots.pattern_cut(array, slots[0], label="Its first slot", ax=cut)
    op.plots.pattern_cut(array, slots, label="The whole codeword", ax=cut)
    print(f"One codeword's ripple: {op.pattern_metrics(array, slots).ripple_db:.3f} dB")
    swing = op.peak_to_average(quad, code, constellation)
    print(f"The largest peak-to-average power: {10 * np.log10(swing.max()):.1f} dB")

    # Four streams give four branches of diversity.
    link = {"channel": op.Rayleigh(), "modulation": constellation, "seed": seed}
    coded = op.simulate_ber(array, quad, ebno_db, code=code, **link)
    alone = op.simulate_ber(array, op.precoders.single_antenna(array), ebno_db, **link)
    for name, curve in (("Golay quad", coded), ("One antenna", alone)):
        op.plots.error_rates(curve, label=f"{name}, {curve.bits_per_use[0]:g} bit/use", ax=rates)
    rates.set_title("Rayleigh fading")
    figure.savefig(out / "quad.png")


if __name__ == "__main__":
    run_example(main)
