"""The uncoded link: modulation, exact error rates, detection and Monte Carlo."""
