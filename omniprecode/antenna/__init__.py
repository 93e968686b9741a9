"""Antenna arrays: geometry, elements, patterns, metrics, impairments and reference precoders."""
