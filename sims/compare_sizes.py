"""Compare array sizes: the gain that 95% of directions get, as a table and as one plot."""

from launch import launch
from matplotlib import pyplot as plt

import omniprecode as op

result, out = launch("beampattern", "compare_sizes.yaml", __doc__)

# The table has a row for every precoder at every size, sizes outermost.
sizes = result.config["sizes"]
labels = [precoder["label"] for precoder in result.config["precoders"]]
gains_db = result.table["p5_gain_db"].reshape(len(sizes), len(labels))

print("5th-percentile gain in dB")
print(" " * 9, *(f"{label:>16}" for label in labels))
for size, row in zip(sizes, gains_db, strict=True):
    print(f"{size:>9}", *(f"{gain:z16.2f}" for gain in row))

figure, (floors, cdfs) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
floors.plot(sizes, gains_db, "o-", label=labels)
floors.set(xlabel="Size", ylabel="5th-percentile gain (dBi)")
floors.legend()
op.plots.gain_cdf(result, size=sizes[-1], ax=cdfs).set_title(sizes[-1])
figure.savefig(out / "sizes_for_paper.png")
print(f"{result.verdict}\nOpen {out / 'report.html'}")
