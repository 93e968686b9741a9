"""One port's far field as a file gives it, and what the readers of all formats share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...core.errors import InputError
from ...core.types import Array

# The gain that each power defines, in the order in which we prefer them.
GAIN_OF_POWER = {"incident": "realised gain", "accepted": "gain", "radiated": "directivity"}
GHZ_PER_UNIT = {"hz": 1e-9, "khz": 1e-6, "mhz": 1e-3, "ghz": 1.0, "thz": 1e3}
# Gain is |rE|^2 over this many ohms times the power: those of free space, over 2 pi.
OHMS = 376.730313 / (2 * np.pi)
FREQUENCY_LIMITS_GHZ = 1e-6, 1e4
MAX_PORTS, MAX_SAMPLES = 2048, 2**25  # the second is of ports times directions
_SAME_FREQUENCY = 1e-4  # as a share of it. NEC prints five digits.


class UnusableFields(InputError):
    """A whole file whose fields cannot be used, though its column of gain may be."""


@dataclass(frozen=True, eq=False)
class FarField:
    """The complex field of one port at one frequency, on the file's own grid."""

    format: str
    theta_deg: Array
    phi_deg: Array
    # Each is (thetas, phis). It is the peak field times the distance, in volts, or else root gain.
    e_theta: Array
    e_phi: Array
    frequency_ghz: float | None = None
    frequencies_ghz: tuple[float, ...] = ()  # all that the file holds
    is_root_gain: bool = False
    powers_w: Mapping[str, float] = field(default_factory=dict)  # by the keys of GAIN_OF_POWER
    power_source: str = "as stated"
    # The point to which the phase is referred, along the model's axes.
    position_m: Array | None = None
    position_wavelengths: Array | None = None
    position_source: str = "as stated"
    # As columns, the axes from which theta and phi are measured, in the model's axes.
    axes: Array = field(default_factory=lambda: np.eye(3))
    remarks: tuple[str, ...] = ()
    has_voltage_source: bool = False  # which feeds no wave of a known power, unless it is loaded
    # Of all that its file holds, if that is several frequencies, by which a change is noticed.
    digest: str = ""


def is_same_frequency(first_ghz: float | None, second_ghz: float | None) -> bool:
    """Whether two frequencies agree up to a file's rounding, or are both unknown."""
    if first_ghz is None or second_ghz is None:
        return first_ghz is second_ghz
    return abs(first_ghz - second_ghz) <= _SAME_FREQUENCY * second_ghz


def frequency_index(wanted_ghz: float | None, held_ghz: Sequence[float]) -> int:
    """Which of a file's frequencies is the wanted one. A file of one needs none to be named."""
    if not all(0 < held < np.inf for held in held_ghz):
        raise InputError(f"its frequencies must be over 0, and are {_listed(held_ghz)} GHz")
    if max(held_ghz) < FREQUENCY_LIMITS_GHZ[0]:
        raise InputError(
            f"its frequency is only {1e9 * max(held_ghz):g} Hz: give it in the unit that its "
            "format or its name states"
        )
    if wanted_ghz is None:
        if len(set(held_ghz)) > 1:
            raise InputError(f"it holds {_listed(held_ghz)} GHz: set frequency_ghz to one of them")
        wanted_ghz = held_ghz[0]
    nearest = int(np.abs(np.subtract(held_ghz, wanted_ghz)).argmin())
    if not is_same_frequency(held_ghz[nearest], wanted_ghz):
        raise InputError(
            f"it has no field at {wanted_ghz:g} GHz, only at {_listed(held_ghz)} GHz: set "
            "frequency_ghz to one of them"
        )
    if (copies := held_ghz.count(held_ghz[nearest])) > 1:
        raise InputError(
            f"it holds {copies} far fields at {wanted_ghz:g} GHz: export one request and one port "
            "to each file"
        )
    return nearest


def _listed(frequencies_ghz: Sequence[float]) -> str:
    words = [f"{frequency:g}" for frequency in dict.fromkeys(frequencies_ghz)]
    if len(words) > 40:
        words[20:-20] = ["..."]
    return ", ".join(words)


def axes_from(first: Array, second: Array) -> Array:
    """A matrix with these two directions and the third as columns."""
    lengths = np.linalg.norm([first, second], axis=1)
    if not lengths.all() or abs(first @ second) > 1e-3 * lengths.prod():
        raise InputError("its axes are not at right angles: export it again")
    first, second = first / lengths[0], second / lengths[1]
    return np.column_stack([first, second, np.cross(first, second)])


def implied_power_w(e_theta: Array, e_phi: Array, gain_db: Array) -> float:
    """The power at which fields in volts have the gains that a file lists beside them."""
    squares = np.abs(e_theta) ** 2 + np.abs(e_phi) ** 2
    if not squares.any():
        return 1.0  # any power gives a silent port no gain
    gain = 10 ** (gain_db.clip(-300, 300) / 10)
    power = squares.sum() / gain.sum() / OHMS
    if np.abs(squares / (OHMS * power) - gain).max() > 0.03 * gain.max():
        raise UnusableFields("its total in dB does not follow from its fields: export it again")
    return float(power)
