"""Simulate bit error rates, and count the points whose interval holds the exact theory."""

import numpy as np
from launch import launch

result, out = launch("ber", "ber_alamouti.yaml", __doc__)

table = result.table
theory = table["ber_theory"]
agrees = (table["ber_low"] <= theory) & (theory <= table["ber_high"])
for size, name in dict.fromkeys(zip(table["size"], table["precoder"], strict=True)):
    known = (table["size"] == size) & (table["precoder"] == name) & ~np.isnan(theory)
    print(f"{name} at {size}: theory is in {agrees[known].sum()} of {known.sum()} 95% intervals")
print(f"{result.verdict}\nOpen {out / 'report.html'}")
