"""Arrays whose ports each have a pattern of their own.

- `placement`: which port stands where, and whether the fields agree
- `centres`: each port's phase centre, from its field alone
- `splines`: the fields between the samples of their grid
- `sums`: what `antenna.response` needs of them, for weights and over regions
"""
