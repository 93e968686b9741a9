"""The mean rate in a cell under a dual-polarised pair, beside a published figure.

That is Figure 5 of M. A. Girnyk and S. O. Petersson, "Efficient Cell-Specific Beamforming for Large
Antenna Arrays" (arXiv:2110.05214), for the pair of configs/equal_amplifiers.yaml.
"""

import numpy as np
from launch import run_example

import omniprecode as op

PUBLISHED = {-10: 1.64, 0: 4.33, 10: 7.56}  # bit/s/Hz at each SNR in dB, read from the figure


def main(steps, out):
    # Even steps of azimuth and of U, where a user stands at 25 + 275 sqrt(U) metres.
    middles = (np.arange(steps) + 0.5) / steps
    azimuth_deg, u = (grid.reshape(-1, 1) for grid in np.meshgrid(120 * middles - 60, middles))
    path_gain_db = 57 - 22 * np.log10(25 + 275 * np.sqrt(u))
    users = op.Users.from_rays(azimuth_deg, 0, 10 ** (path_gain_db / 10))  # one ray each

    array = op.URA(1, 7, element=op.TR38901(azimuth_beamwidth_deg=90))
    pair = op.Precoder(op.golay_set((1, 7), alphabet="any"), scheme="dual-polarised")
    rates = op.exact_rate(array, pair, list(PUBLISHED), users)
    print("SNR (dB)  published  ours (bit/s/Hz)")
    for (snr_db, published), rate in zip(PUBLISHED.items(), rates, strict=True):
        print(f"{snr_db:8}  {published:9.2f}  {rate:.2f}")
    table = np.column_stack([list(PUBLISHED), list(PUBLISHED.values()), rates])
    np.savetxt(out / "rates.csv", table, "%g", ",", header="snr_db,published,ours", comments="")


if __name__ == "__main__":
    run_example(main)
