# Pair or quad, and which code? Each of these carries 2 bits a slot.
# `python sims/which_code.py` runs it in line of sight and in fading, and draws both.
study: ber
sizes: 8x8
precoders:
  - {kind: golay, stbc: alamouti, label: Alamouti on a pair}
  - {kind: golay, stbc: quasi-orthogonal, label: Quasi-orthogonal (matched quad)}
  - {kind: golay, stbc: quasi-orthogonal, matched: false, label: Quasi-orthogonal (ordinary quad)}
  - {kind: golay, stbc: rate-1/2, modulation: 16qam, label: Rate 1/2 with 16QAM on a quad}
  - {kind: golay, stbc: sfbc-fstd, label: LTE's code on two pairs}
modulation: qpsk
channel: {kind: sector, azimuth_deg: [-60, 60], elevation_deg: [-30, 0]}    # in line of sight
ebno_db: 0:2:12
max_bits: 2e7
seed: 1
figures: {only: [ber_vs_ebno]}
