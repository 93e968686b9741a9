# The rates of 1,650 ray-traced users in Munich. The design is fitted to half, and all are judged on
# the others. The rays are from Sionna's scene: map data © OpenStreetMap contributors, ODbL.
study: rate
sizes: 8x8
array: {element: tr38901}
precoders:
  - golay
  - chirp                     # for the directions that hold most users
  - {kind: designed, label: Designed for a sector, region: {azimuth_deg: [-60, 60], elevation_deg: [-15, 0]}}
  - {kind: designed, label: Designed for the users}
channel: {kind: file, path: munich_rays.npz}
snr_db: [10, 20, 30]          # of the median user, from one isotropic antenna
figures: {only: [rate_cdf]}   # which is at the middle SNR
