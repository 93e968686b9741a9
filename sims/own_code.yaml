size: [8, 8]                  # rows, columns
receive_antennas: 2           # two symbols a slot need two
ebno_db: [0, 3, 6, 9, 12]
seed: 1
