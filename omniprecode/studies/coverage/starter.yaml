# Ray-traced radio maps. Needs the sionna extra and LLVM 19. Only study and sizes are required.
study: coverage
sizes: [8x8]                  # rows x columns; list several to compare them
precoders:
  - golay
  - {kind: zadoff-chu, count: 2}
  - {kind: designed, region: {elevation_deg: [-90, -10]}}    # for the ground all round the mast
scene: street-canyon          # or munich, san-francisco, ..., or your own Mitsuba .xml file
transmitter:
  position_m: [-40, 0, 25]
  amplifier_dbm: 10           # every precoder gets the same power from each amplifier
map: {cell_m: 2}
rays: 1e6
seed: 1
figures: {only: [radio_map, power_cdf]}    # or all
