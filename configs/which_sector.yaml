# Which precoder for a sector? Run it again with --set study=rate.
study: detection
sizes: 8x8
precoders:                    # each rival is aimed at the channel's region
  - golay
  - {kind: zadoff-chu, count: 2}
  - chirp
  - {kind: beam-sweep, beams: 8}
  - {kind: beam-sweep, beams: 64}
  - designed
channel: {kind: sector, azimuth_deg: [-60, 60], elevation_deg: [-30, 0]}
snr_db: 0:2:20
seed: 1
