# How far reproduce_paper.py checks. At these values it takes about a minute.
longest: 1000                 # for Golay numbers, sums of lengths and 24xn quads
binary_quads_within: 78       # every size within this square
families_within: 128          # the corollaries' families are infinite: check this square
