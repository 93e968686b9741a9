"""The uncoded link: modulation, space-time codes, channels, theory and Monte Carlo."""
