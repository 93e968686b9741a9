"""Weights and results on disk."""
