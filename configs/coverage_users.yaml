# A design for the cell's own users, which are traced first, beside Golay and a sector's design.
# The mast and the map are those of coverage_macro.yaml.
study: coverage
sizes: 8x8
array: {element: tr38901}
precoders:
  - golay
  - {kind: designed, label: Designed for a sector, region: {azimuth_deg: [-60, 60], elevation_deg: [-15, 0]}}
  - {kind: designed, users: scene}
scene: munich
transmitter: {position_m: [8.5, 21, 45], azimuth_deg: 60, amplifier_dbm: 35}
map: {centre_m: [110, 200], size_m: [400, 400], cell_m: 4}
rays: 1e7
figures: {only: [radio_map, power_cdf]}
