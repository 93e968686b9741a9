"""Draw each precoder's beampattern, and save the gain maps as a PDF for a paper."""

from launch import launch

import omniprecode as op

result, out = launch("beampattern", "demo.yaml", __doc__)

table = result.table
for size, name, ripple, floor in zip(
    table["size"], table["precoder"], table["ripple_db"], table["min_gain_db"], strict=True
):
    print(f"{size:>7}  {name:<28} ripple {ripple:9.3g} dB, lowest gain {floor:z7.2f} dB")

# These are ordinary Matplotlib figures: restyle them here.
maps = op.make_figures(result)["maps"]
maps.suptitle("")
maps.savefig(out / "maps_for_paper.pdf", dpi=300)
print(f"{result.verdict}\nOpen {out / 'report.html'}")
