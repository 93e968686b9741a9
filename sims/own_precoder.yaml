size: [8, 8]                  # rows, columns
sector: {azimuth_deg: [-40, 40], elevation_deg: [-25, 0]}
ebno_db: [-3, 0, 3, 6, 9]
seed: 1
