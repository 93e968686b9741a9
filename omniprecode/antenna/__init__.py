"""Antenna arrays: geometry, elements, patterns, metrics and impairments."""
