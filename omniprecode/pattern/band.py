"""An array at each frequency of a band.

The weights stay fixed, as phase shifters hold them, while every spacing in wavelengths grows with
the frequency. So a beam squints, and so does a subarray. An element keeps its pattern. Port
patterns and a Touchstone file bring their own frequencies.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..antenna.geometry import URA
from ..antenna.impairments import Impairments
from ..antenna.port_patterns import PortPatterns
from ..antenna.response import response_of
from ..antenna.solved.placement import placement_of
from ..antenna.spectrum import Spectrum
from ..core.checks import check_number
from ..core.errors import InputError
from ..core.messages import Aside, list_text, muted
from ..core.types import Array

MAX_BANDWIDTH = 1.0
_STEPS_A_BEAM, _FEWEST_STEPS_A_BEAM = 16, 2  # for each beamwidth by which a beam can squint
_FEWEST_STEPS, _QUICK_STEPS = 8, 32
_ROUNDING = 1e-4  # by which a file's frequency, over the centre, may miss the band's edge


class Frequency(NamedTuple):
    """The array and its faults at one frequency. ``ratio`` is that over the centre frequency."""

    ratio: float
    array: URA
    faults: Impairments


@dataclass(frozen=True, eq=False)
class Band:
    """The rising frequencies that stand for a band. The centre is always among them."""

    width: float  # over the centre frequency; 0 for one frequency alone
    frequencies: tuple[Frequency, ...]
    notes: tuple[str, ...] = ()  # on the frequencies that were taken from files
    shortfalls: tuple[str, ...] = ()  # where the files do not span the band, or are in doubt

    @property
    def ratios(self) -> Array:
        """Each frequency over the centre frequency."""
        return np.array([frequency.ratio for frequency in self.frequencies])

    @property
    def centre(self) -> int:
        """Which of the frequencies is the centre."""
        return int(np.abs(self.ratios - 1).argmin())

    def __str__(self) -> str:
        return band_text(self.width)


def band_text(width: float) -> str:
    """A fractional bandwidth in words."""
    return f"a band of {100 * width:.4g}%"


def checked_bandwidth(fractional_bandwidth: float | None) -> float:
    """A caller's bandwidth over the centre frequency. None is 0."""
    if fractional_bandwidth is None:
        return 0.0
    width = check_number("fractional_bandwidth", fractional_bandwidth, 0)
    if width > MAX_BANDWIDTH:
        raise InputError(
            f"fractional_bandwidth is the bandwidth over the centre frequency, at most "
            f"{MAX_BANDWIDTH:g}, not {width:g}: for 10%, write 0.1"
        )
    return width


def band_of(array: URA, faults: Impairments, width: float) -> Band:
    """The band whose centre frequency is the one at which the array and its faults are given."""
    if not width:
        return Band(0.0, (Frequency(1.0, array, faults),))
    if array.port_patterns:
        return _solved_band(array, array.port_patterns, faults, width)
    ratios = _even_ratios(width, squint_beams(array, width))
    if spectrum := faults.coupling_spectrum:  # type: ignore[attr-defined]
        return _coupled_band(array, faults, width, ratios, spectrum)
    frequencies = tuple(Frequency(ratio, _retuned(array, ratio), faults) for ratio in ratios)
    if faults.coupling_matrix is None:
        return Band(width, frequencies)
    shortfall = (
        "The coupling matrix is of one frequency, so it is held over the whole band. For its true "
        "change, give a Touchstone file's path in a config, or what load_coupling returns to "
        "pattern_metrics or design."
    )
    return Band(width, frequencies, shortfalls=(shortfall,))


def squint_beams(array: URA, width: float) -> float:
    """The most beamwidths by which a beam can move, from one edge of a band to the other."""
    return width * max(response_of(array).aperture)


def _even_ratios(width: float, beams: float) -> list[float]:
    steps = min(_STEPS_A_BEAM * beams, max(_QUICK_STEPS, _FEWEST_STEPS_A_BEAM * beams))
    half = math.ceil(max(steps, _FEWEST_STEPS) / 2)
    return (1 + width / 2 * np.arange(-half, half + 1) / half).tolist()


def _retuned(array: URA, ratio: float, patterns: PortPatterns | None = None) -> URA:
    """The same hardware at another frequency. A subarray's phases are fixed, so its tilt moves."""
    if ratio == 1:
        return array
    tilt_sine = math.sin(math.radians(array.subarray_tilt_deg)) / ratio
    if abs(tilt_sine) > 1:
        raise InputError(
            "at the band's lower edge the subarrays would squint past the vertical: lower "
            "subarray_tilt_deg or fractional_bandwidth"
        )
    gaps = array.panel_spacing
    return replace(
        array,
        spacing=_times(array.spacing, ratio),
        panel_spacing=None if gaps is None else _times(gaps, ratio),
        subarray_tilt_deg=math.degrees(math.asin(tilt_sine)),
        port_patterns=patterns,
    )


def _times(spacing: float | tuple[float, float], ratio: float) -> tuple[float, float]:
    between_rows, between_columns = ratio * np.broadcast_to(spacing, 2)
    return float(between_rows), float(between_columns)


def _solved_band(array: URA, patterns: PortPatterns, faults: Impairments, width: float) -> Band:
    """The frequencies of the ports' files that lie in the band. Fields are never interpolated."""
    spectrum, centre = patterns.spectrum, Frequency(1.0, array, faults)
    inside_ghz = _others_within(spectrum, width) if spectrum else []
    if not (spectrum and inside_ghz):
        shortfall = (
            f"The port patterns have no frequency but the centre in {band_text(width)}, so every "
            "figure is for that one alone, and not for the band: load files that hold its edges."
        )
        return Band(width, (centre,), shortfalls=(shortfall,))
    frequencies = [centre]
    placement_of(array)  # which logs its doubts
    for frequency_ghz in inside_ghz:
        ratio = frequency_ghz / spectrum.centre_ghz
        with muted():  # most doubts are the centre's over again
            retuned = _retuned(array, ratio, spectrum.at(frequency_ghz))
            placement_of(retuned)
        frequencies.append(Frequency(ratio, retuned, faults))
    doubts = _further_doubts(array, [frequency.array for frequency in frequencies[1:]])
    frequencies.sort(key=lambda frequency: frequency.ratio)
    used_ghz = sorted([spectrum.centre_ghz, *inside_ghz])
    used = list_text([f"{ghz:g}" for ghz in used_ghz], most=len(used_ghz))
    note = f"The band is judged at the port patterns' {used} GHz, and not in between."
    shortfalls = _unspanned("The port patterns'", used_ghz, spectrum.centre_ghz, width)
    advice = "The figures are for that part alone: load files that hold the band's edges."
    shortfalls = [f"{shortfall} {advice}" for shortfall in shortfalls]
    return Band(width, tuple(frequencies), (Aside(note),), (*shortfalls, *doubts))


def _further_doubts(centre: URA, others: list[URA]) -> list[str]:
    """Each kind of doubt about the ports' fields that the centre does not raise, just once."""
    first: dict[int, str] = {}
    for array in centre, *others:
        patterns = array.port_patterns
        assert patterns
        for kind, doubt in enumerate(
            (*placement_of(array).doubt_of_each_kind, patterns._power_doubt)
        ):
            if doubt:
                said = "" if array is centre else f"At {patterns.frequency_ghz:g} GHz: {doubt}"
                first.setdefault(kind, said)
    return list(filter(None, first.values()))


def _coupled_band(
    array: URA, faults: Impairments, width: float, ratios: list[float], spectrum: Spectrum
) -> Band:
    """Even steps and a Touchstone file's own frequencies, each with its own coupling."""
    centre_ghz, known_ghz = spectrum.centre_ghz, spectrum.frequencies_ghz
    own_ratios = [ghz / centre_ghz for ghz in _others_within(spectrum, width)]
    extra = [own for own in own_ratios if np.abs(np.subtract(ratios, own)).min() > _ROUNDING]
    frequencies, has_gaps = [], False
    for ratio in sorted(ratios + extra):
        frequency_ghz = float(np.clip(ratio * centre_ghz, known_ghz[0], known_ghz[-1]))
        matrix = spectrum.at(frequency_ghz)
        if matrix is None:
            has_gaps = True
            matrix = spectrum.at(float(known_ghz[np.abs(known_ghz - frequency_ghz).argmin()]))
        coupled = replace(faults, coupling_matrix=matrix, coupling_spectrum=None)
        frequencies.append(Frequency(ratio, _retuned(array, ratio), coupled))
    shortfalls = [
        f"{shortfall} Beyond them its nearest S is held, while the array still squints."
        for shortfall in _unspanned("The Touchstone file's", known_ghz.tolist(), centre_ghz, width)
    ]
    if has_gaps:
        shortfalls.append(
            "The Touchstone file's sweep is too coarse to interpolate, so between its frequencies "
            "the nearest S is held: export finer steps."
        )
    return Band(width, tuple(frequencies), shortfalls=tuple(shortfalls))


def _others_within(spectrum: Spectrum, width: float) -> list[float]:
    """A file's frequencies in the band, but for the centre. Very many are thinned evenly."""
    offsets = np.abs(spectrum.frequencies_ghz / spectrum.centre_ghz - 1)
    inside = spectrum.frequencies_ghz[(offsets > _ROUNDING) & (offsets <= width / 2 + _ROUNDING)]
    picks = np.linspace(0, inside.size - 1, min(inside.size, _QUICK_STEPS)).round().astype(int)
    return inside[picks].tolist()


def _unspanned(whose: str, held_ghz: list[float], centre_ghz: float, width: float) -> list[str]:
    """A sentence, if some frequencies fall short of either edge of the band."""
    low, high = centre_ghz * (1 - width / 2), centre_ghz * (1 + width / 2)
    slack = _ROUNDING * centre_ghz
    if held_ghz[0] <= low + slack and held_ghz[-1] >= high - slack:
        return []
    return [
        f"{whose} frequencies, {held_ghz[0]:g} to {held_ghz[-1]:g} GHz, do not span the band of "
        f"{low:g} to {high:g} GHz."
    ]
