"""Precoders to compare Golay sets with. Each gives weights of shape (streams, rows, columns)."""

from .reference import dft_sweep, random_phases, sector, single_antenna, steered, zadoff_chu

__all__ = ["dft_sweep", "random_phases", "sector", "single_antenna", "steered", "zadoff_chu"]
