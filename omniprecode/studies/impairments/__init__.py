"""The impairments study: whether the pattern stays flat on real hardware."""

from ...antenna.impairments import FAULTS

FIGURES = *FAULTS, "papr"
