"""One function for each plot. Each takes ``ax=``, returns the axes, and changes no settings.

Without ``ax``, a plot makes a new pyplot figure, which a notebook shows. A pattern plot takes an
array with weights or a `Precoder`, or the result of a beampattern study. Where a result has several
sizes or precoders and the plot needs one, name it with ``size=`` or ``precoder=``.
"""

from .cuts import pattern_cut
from .efficiency import detection_time, rate_cdf, spectral_efficiency
from .hardware import fault_sweep, papr
from .link_curves import error_rates, served_ebno
from .patterns import pattern_map, pattern_surface
from .received_power import power_cdf, radio_map
from .sizes import size_map, size_options
from .statistics import gain_cdf, gain_over_band, size_comparison
from .weight_maps import autocorrelation_map, weight_phases

__all__ = [
    "autocorrelation_map",
    "detection_time",
    "error_rates",
    "fault_sweep",
    "gain_cdf",
    "gain_over_band",
    "papr",
    "pattern_cut",
    "pattern_map",
    "pattern_surface",
    "power_cdf",
    "radio_map",
    "rate_cdf",
    "served_ebno",
    "size_comparison",
    "size_map",
    "size_options",
    "spectral_efficiency",
    "weight_phases",
]
