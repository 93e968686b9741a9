# How flat is each precoder's pattern? Only study and sizes are required.
study: beampattern
sizes: [8x8]                  # rows x columns; list several to compare them
array:
  spacing: 0.5                # wavelengths, or [between rows, between columns]
  element: isotropic          # or cosine, tr38901
precoders:
  - golay                     # a pair if there is one, else a quad; {kind: golay, alphabet: any} finds more pairs
  - {kind: zadoff-chu, count: 2}
  - chirp                     # one stream, spread over the sphere or any region; or steered, designed
  # - {kind: file, path: my_weights.mat, label: Mine}
figures:
  only: [maps, cuts, gain_cdf]    # or all; with several sizes, add size_comparison
  format: png                 # or pdf, svg, or a list of them
  # width: column             # for a paper; or page
