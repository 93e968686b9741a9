"""Compare array sizes: the gain that 95% of directions get, a row a size."""

from launch import launch

result, out = launch("beampattern", "compare_sizes.yaml", __doc__)

# The table has a row for every precoder at every size, sizes outermost.
sizes = result.config["sizes"]
labels = [precoder["label"] for precoder in result.config["precoders"]]
gains_db = result.table["p5_gain_db"].reshape(len(sizes), len(labels))

print("5th-percentile gain in dB")
print(" " * 9, *(f"{label:>16}" for label in labels))
for size, row in zip(sizes, gains_db, strict=True):
    print(f"{size:>9}", *(f"{gain:z16.2f}" for gain in row))
print(f"{result.verdict}\nOpen {out / 'report.html'}")
