# Uncoded bit error rates, with theory beside them. Only study and sizes are required.
study: ber
sizes: [8x8]                  # rows x columns; list several to compare them
precoders:
  - {kind: golay, count: 2}   # with Alamouti
  - {kind: golay, count: 4}   # with the rate-3/4 code; for rate 1, add stbc: quasi-orthogonal
  - {kind: zadoff-chu, count: 2}
  - designed                  # a pair that is made for the channel's sector
modulation: qpsk              # or bpsk, 8psk, 4pam, 16qam, 64qam, 256qam
channel:
  kind: sector                # users all over it; or los, rician, rayleigh, cluster, file
  azimuth_deg: [-60, 60]
  elevation_deg: [-30, 0]
ebno_db: 0:2:6                # a number, a list, or start:step:stop
precision: 0.1                # a point stops when its 95% interval is within 10%,
max_bits: 1e7                 # or after this many bits
seed: 1
figures: {only: [ber_vs]}    # or all
