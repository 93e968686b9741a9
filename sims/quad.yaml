size: [7, 7]                  # rows, columns
code: rate-3/4                # or rate-1/2; or real, with bpsk or 4pam
modulation: 16qam
ebno_db: [0, 3, 6, 9, 12, 15]
seed: 1
