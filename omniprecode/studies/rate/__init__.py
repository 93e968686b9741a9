"""The rate study: ergodic and outage spectral efficiency, and how users share it."""
