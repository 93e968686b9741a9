"""The rate study: ergodic and outage spectral efficiency, and how users share it."""

FIGURES = (
    *(f"{rate}_vs_{x}" for rate in ("ergodic", "outage") for x in ("snr", "azimuth", "elevation")),
    "rate_cdf",
)
