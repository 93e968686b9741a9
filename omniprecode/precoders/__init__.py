"""An array's Golay set, and its rivals. Each gives weights of shape (streams, rows, columns)."""

from ..sending.beam_sweep import BeamSweep
from .broad import chirp
from .complementary import golay, sector
from .reference import dft_sweep, random_phases, single_antenna, steered, zadoff_chu
from .sweeps import beam_sweep

__all__ = [
    "BeamSweep",
    "beam_sweep",
    "chirp",
    "dft_sweep",
    "golay",
    "random_phases",
    "sector",
    "single_antenna",
    "steered",
    "zadoff_chu",
]
