"""The detection study: missed synchronisation signals, and what it takes to reach a region."""

FIGURES = "miss_vs_snr", "miss_vs_azimuth", "miss_vs_elevation", "snr_to_serve", "time_to_serve"
