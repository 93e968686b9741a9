"""The link study: coded OFDM broadcast over TR 38.901 channels, on Sionna."""
