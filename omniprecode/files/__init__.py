"""Configs, weights and results on disk."""
