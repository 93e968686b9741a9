# Coded OFDM over a 3GPP channel. Needs the sionna extra. Only study and sizes are required.
study: link
sizes: [4x8]                  # rows x columns; list several to compare them
precoders:
  - golay                     # with a space-frequency code
  - {kind: golay, scheme: cycling}
  - {kind: designed, region: {azimuth_deg: [-60, 60], elevation_deg: [-20, 5]}}    # for the users
channel:
  kind: cdl-c                 # cdl-a to cdl-e, umi, uma, rma, los or rayleigh
  speed_kmh: 3                # users spread over the sector unless azimuth_deg is given
coding: {kind: ldpc, info_bits: 128, rate: 0.5}    # or polar, or none
csi: estimated                # from pilots; or perfect
ebno_db: 2:3:8                # a number, a list, or start:step:stop
max_blocks: 1000              # the budget of each point
seed: 1
figures: {only: [bler_vs]}    # or all
