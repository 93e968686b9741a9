# Ergodic and outage spectral efficiency. Only study and sizes are required.
study: rate
sizes: [8x8]                  # rows x columns; list several to compare them
precoders:                    # chirp, beam-sweep and designed cover the channel's sector
  - golay
  - {kind: zadoff-chu, count: 2}
  - designed
  - chirp
  - {kind: beam-sweep, beams: 8}    # its 8 slots are counted
channel:
  kind: sector                # or los, rician, rayleigh, cluster
  azimuth_deg: [-60, 60]
  elevation_deg: [-30, 0]
  # k_factor_db: 6            # adds fading
snr_db: 0:5:20                # for one isotropic antenna at the same total power
outage: 0.05
seed: 1
figures: {only: [outage_vs, rate_cdf]}    # or all
