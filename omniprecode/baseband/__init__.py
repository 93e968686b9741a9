"""Modulation, space-time codes, channels, exact error rates and Monte Carlo."""
