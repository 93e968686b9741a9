"""The coverage study: ray-traced radio maps, on Sionna RT."""

FIGURES = "radio_map", "power_cdf"
