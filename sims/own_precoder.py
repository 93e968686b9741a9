"""Your own precoder against Golay. Replace `my_precoder` with yours."""

import numpy as np
from launch import run_example
from matplotlib import pyplot as plt

import omniprecode as op


def my_precoder(array, azimuth_deg, elevation_deg):
    """One stream whose phase is quadratic on each axis, which spreads its beam over the sector."""

    def spread(positions, ends_deg):
        low, high = np.sin(np.radians(ends_deg))
        length = np.ptp(positions) + 0.5
        path = positions * (low + high) / 2 + positions**2 * (high - low) / (2 * length)
        return np.exp(-2j * np.pi * path)

    return np.outer(spread(array.z, elevation_deg), spread(array.y, azimuth_deg))


def main(size, sector, ebno_db, seed, out):
    golay = op.golay_set(size, alphabet="any")
    array = op.URA(*golay.shape[1:])
    rivals = {"Golay": golay, "Mine": my_precoder(array, **sector)}

    figure, (cdf, pattern) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    for name, weights in rivals.items():
        floor = op.pattern_metrics(array, weights, **sector).p5_gain_db
        needed = op.ebno_to_serve(array, weights, op.SectorOfUsers(**sector))
        print(f"{name}: 95% of the sector gets {floor:z.1f} dBi, and is served at {needed:.1f} dB")
        op.plots.gain_cdf(array, weights, **sector, label=name, ax=cdf)
    op.plots.pattern_map(array, rivals["Mine"], ax=pattern).set_title("Mine")
    figure.savefig(out / "gains.png")

    # The same weights in a whole study, with its tables, figures and report.
    study = {"study": "ber", "sizes": [size], "ebno_db": ebno_db, "seed": seed, "max_bits": 1e6}
    study["precoders"] = [{"weights": w, "label": name} for name, w in rivals.items()]
    study["channel"] = op.SectorOfUsers(**sector)
    print(op.run_study(study, out).verdict)


if __name__ == "__main__":
    run_example(main)
