"""The ber study: uncoded error rates, with theory and confidence intervals beside them."""

FIGURES = (
    *(f"ber_vs_{axis}" for axis in ("ebno", "snr", "azimuth", "elevation")),
    *("ebno_to_serve", "snr_to_serve"),
)
