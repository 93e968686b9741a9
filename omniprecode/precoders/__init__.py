"""Precoders to compare Golay sets with. Each gives weights of shape (streams, rows, columns)."""

from ..core.beam_sweep import BeamSweep
from .broad import chirp
from .reference import dft_sweep, random_phases, sector, single_antenna, steered, zadoff_chu
from .sweeps import beam_sweep

__all__ = [
    "BeamSweep",
    "beam_sweep",
    "chirp",
    "dft_sweep",
    "random_phases",
    "sector",
    "single_antenna",
    "steered",
    "zadoff_chu",
]
