"""The link study: coded OFDM broadcast over TR 38.901 channels, on Sionna."""

FIGURES = "bler_vs_ebno", "bler_vs_azimuth", "ber_vs_ebno", "ber_vs_azimuth", "power_cdf"
