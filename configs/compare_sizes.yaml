# Sizes side by side. The planner finds a pair where there is one, and a quad elsewhere.
study: beampattern
sizes: [4x8, 7x7, 9x10, 16x16]
precoders: [golay, {kind: zadoff-chu, count: 2}, {kind: random, count: 2}, {kind: beam-sweep, beams: 8}]
details: false                # true adds surfaces, cuts, streams and phases for each size
seed: 1                       # for the random phases
