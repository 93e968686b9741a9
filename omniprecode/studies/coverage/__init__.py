"""The coverage study: ray-traced radio maps, on Sionna RT."""
