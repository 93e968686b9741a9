# The point of it all: with a Golay set, a user at any angle decodes equally well.
study: ber
sizes: 9x10
precoders:
  - {kind: golay, count: 2}
  - {kind: golay, count: 4}
  - zadoff-chu
  - random
  - steered
channel: {kind: los, azimuth_deg: -60:2:60, elevation_deg: -10}
ebno_db: 6
max_bits: 2e6
seed: 1
