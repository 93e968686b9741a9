"""A reflecting surface that spreads a plane wave evenly, beside a published figure.

That is Figure 3 of P. Ramezani, M. A. Girnyk and E. Björnson's work on broad beams from a
dual-polarised surface, whose code is at github.com/parisaramezani/RISBroadBeamforming.
"""

import numpy as np
from launch import run_example
from matplotlib import pyplot as plt

import omniprecode as op

PUBLISHED_DB = {20: 23.68, 120: 31.46}  # toward boresight, by the number of elements
ELEMENT = op.TR38901(gain_dbi=8, azimuth_beamwidth_deg=90)


def heard_toward(azimuth_deg, array):
    """Each element's phase and field toward some azimuths, as (azimuths, elements)."""
    azimuth_deg = np.reshape(azimuth_deg, (-1, 1))
    phases = np.exp(2j * np.pi * array.y * np.sin(np.radians(azimuth_deg)))
    return np.sqrt(ELEMENT(azimuth_deg, 0)) * phases


def main(elements, lit_from_deg, out):
    azimuth_deg, (figure, ax) = np.arange(-90, 91), plt.subplots(layout="constrained")
    print("elements  published  ours (dB toward boresight)")
    for count in elements:
        array = op.URA(1, count // 2, spacing=1)  # half of the elements are on each polarisation
        pair = op.Precoder(op.golay_set(array.shape, 2, "any"), scheme="dual-polarised")
        # A user's channel is the way in times the way out. Each has one sample, of one row.
        h = heard_toward(lit_from_deg, array) * heard_toward(azimuth_deg, array)
        users = op.Users.from_channels(h[:, None, None, :])
        # Weights are used at a total power of 1, where a surface's each have the modulus 1.
        gain_db = 10 * np.log10(count * users.gains(array, pair))
        published = PUBLISHED_DB.get(count, np.nan) if lit_from_deg == 60 else np.nan
        print(f"{count:8}  {published:9.2f}  {gain_db[azimuth_deg == 0][0]:.2f}")
        ax.plot(azimuth_deg, gain_db, label=f"{count} elements")
    ax.set(xlabel="Azimuth (degrees)", ylabel="Gain (dB)", title="Only the element shapes the beam")
    ax.legend()
    figure.savefig(out / "surface.png")


if __name__ == "__main__":
    run_example(main)
