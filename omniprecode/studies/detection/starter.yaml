# Missed synchronisation signals, at equal total energy. Only study and sizes are required.
study: detection
sizes: [8x8]                  # rows x columns; list several to compare them
precoders:                    # chirp, beam-sweep and designed cover the channel's sector
  - golay
  - {kind: zadoff-chu, count: 2}
  - designed
  - {kind: beam-sweep, beams: 8}    # the receiver takes the best beam; or add combining: all
channel:
  kind: sector                # or los, rician, rayleigh, cluster
  azimuth_deg: [-60, 60]
  elevation_deg: [-30, 0]
snr_db: 0:2:16                # the whole burst's energy over the noise density
false_alarm: 1e-3
target_miss: 0.01             # what counts as reached
slot_snr_db: 10               # one slot's energy, which turns energy into time
seed: 1
figures: {only: [miss_vs, snr_to_serve]}    # or all
