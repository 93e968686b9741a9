size: [9, 10]                 # rows, columns
spacing: 0.5                  # wavelengths
user: {azimuth_deg: 30, elevation_deg: -10, k_factor_db: 3}    # a Rician channel
modulation: qpsk
ebno_db: [0, 3, 6, 9, 12]
codewords: 200000
seed: 1
