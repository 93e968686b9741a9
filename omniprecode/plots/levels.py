"""What a pattern plot shows: a study's saved curves and bound, as a gain or as an EIRP."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from ..antenna.geometry import URA, check_array
from ..core.checks import check_number, check_numbers, shown
from ..core.errors import InputError
from ..core.shapes import SizeLike
from ..core.types import Array, Span
from ..pattern.emission import RADIATED, TOTAL, Emission, power_named
from ..pattern.gain import decibels
from ..results.result import Result, sent_of
from ..results.tables import chosen_rows
from ..sending.precoder import as_precoder
from .style import from_study, look, power_of, rows_to_plot, series_of, with_power

GAIN = "Gain (dBi)"
EIRP = "EIRP (dBm)"

BOUND_LABEL = "Bound on any lowest gain"
BAND_BOUND_LABEL = "Bound on any curve's lowest point"
BOUND_LOOK: dict[str, Any] = {"color": "0.25", "linestyle": (0, (1, 1)), "linewidth": 1.2}
_ROUNDING_DB = 0.01  # by which a lowest gain may pass a bound that still holds

Curve = tuple[Array, str | None, dict[str, Any]]  # levels in dB, a name, and a line's style


@dataclass(frozen=True, eq=False)
class Level:
    """A plot's quantity. ``offsets_db`` turn the gains that its source gives into that quantity.

    An array with weights has one offset, from its gain at a total power of 1. A result has one for
    each row of its table, from the gains that it saved.
    """

    source: URA | Result
    label: str
    offsets_db: Array

    @classmethod
    def of(
        cls,
        source: URA | Result,
        weights: Any = None,
        power: str | None = None,
        amplifier_dbm: float | None = None,
    ) -> "Level":
        """From a plot's arguments, which it checks."""
        if amplifier_dbm is not None:
            amplifier_dbm = check_number("amplifier_dbm", amplifier_dbm)
        if isinstance(source, Result):
            return cls._of_result(pattern_result(source, weights, power=power), amplifier_dbm)
        precoder = as_precoder(weights, check_array(source).shape)
        emission = Emission.ideal(source, precoder, TOTAL if power is None else power_named(power))
        if amplifier_dbm is not None:
            return cls(source, EIRP, amplifier_dbm + decibels([emission.eirp_factor]))
        return cls(source, gain_label(emission.power), decibels([emission.power_factor]))

    @classmethod
    def _of_result(cls, result: Result, amplifier_dbm: float | None) -> "Level":
        if amplifier_dbm is None:
            return cls(result, gain_label(power_of(result)), np.zeros(result.table["size"].size))
        return cls(result, EIRP, amplifier_dbm + sent_of(result)["eirp_offset_db"])

    @property
    def is_eirp(self) -> bool:
        """Whether it is in dBm, and not in dBi."""
        return self.label == EIRP

    def scale(self, scale_db: Span | None, values_db: Any, colours: Any = "viridis") -> Any:
        """The colour scale of these values. An EIRP's default scale is the gain's, moved up."""
        if scale_db is not None or not self.is_eirp:
            return gain_scale(self.source, scale_db, values_db, colours)
        shift_db = np.ceil(self.offsets_db.max())
        low, high = gain_scale(self.source, None, np.max(values_db) - shift_db).get_clim()
        return gain_scale(self.source, (low + shift_db, high + shift_db), colours=colours)


def gain_label(power: str) -> str:
    """The name of an axis of gains. At equal total power, it is the gain as commonly meant."""
    return with_power("Directivity (dBi)" if power == RADIATED else GAIN, power)


def pattern_result(result: Result, weights: Any, **settings: Any) -> Result:
    """Refuse weights or ``settings`` beside a result, and a result of another study."""
    if weights is not None:
        raise InputError("a result holds its own weights: pick from them with size= and precoder=")
    for name, value in settings.items():
        if value is not None:
            raise InputError(f"a result has its own {name}: set that key in its config")
    return from_study(result, "beampattern")


def gain_scale(
    source: URA | Result, scale_db: Span | None = None, gain_db: Any = 0, colours: Any = "viridis"
) -> ScalarMappable:
    """The caller's scale, or a result's, or else from -30 dB to above the highest peak.

    That peak is the highest of ``gain_db``, or for a result, of any of its patterns.
    """
    if isinstance(source, Result):
        scale_db = source.config.get("scale_db") if scale_db is None else scale_db
        # The table's peaks are the region's, and a plot shows what lies outside it too.
        gain_db = [*source.table["peak_gain_db"]] + [
            view.max() - 1e-3  # so that rounding does not raise the top by a step
            for name, view in source.arrays.items()
            if name.startswith(("gain_db_", "horizontal_cut_db_", "vertical_cut_db_"))
        ]
    if scale_db is None:
        scale_db = -30, max(10, 5 * np.ceil(np.max(gain_db) / 5 - 1e-6))
    ends = check_numbers("scale_db", scale_db)
    if ends.shape != (2,) or not -np.inf < ends[0] < ends[1] < np.inf:
        raise InputError(f"scale_db must be (low, high), as in (-30, 20), not {shown(scale_db)}")
    return ScalarMappable(Normalize(*ends), colours)


def open_ends(values_db: Any, scale_db: Span) -> str:
    """The ends of a colour bar that get an arrow, as Matplotlib's ``extend`` names them."""
    return "both" if np.nanmax(values_db) > scale_db[1] + 0.01 else "min"


def saved_curves(
    result: Result, offsets_db: Array, size: SizeLike | None, precoder: str | None, array_name: str
) -> list[Curve]:
    """One of the arrays that a result holds for each chosen precoder, plus its row's offset."""
    rows = rows_to_plot(result.table, "size", size=size, precoder=precoder)
    return [
        (result.arrays[f"{array_name}_{row}"] + float(offsets_db[row]), name, look(number))
        for number, name, (row, *_) in series_of(result, result.table, rows)
    ]


def bound_of(
    source: URA | Result, size: SizeLike | None = None, precoder: str | None = None
) -> float | None:
    """A design's proven bound on the lowest gain, if it binds every precoder that is shown.

    A precoder escapes the bound if it uses an antenna that is dead in the design, or if its lowest
    gain is above the bound, which it can be only by radiating more than it is fed. A bound
    under the study's ceilings binds only those that keep them, so it is not drawn.
    """
    if not isinstance(source, Result) or "bound_db" not in source.table:
        return None
    if source.config.get("keep_out"):
        return None
    table = source.table
    shown = chosen_rows(table, size=size, precoder=precoder)
    highest_floor = table["min_gain_db"][shown].max()
    radiating = {
        row: source.arrays[f"weights_{row}"].any(axis=0) for row in chosen_rows(table, size=size)
    }
    bounds = [
        float(table["bound_db"][design])
        for design in radiating
        if highest_floor <= table["bound_db"][design] + _ROUNDING_DB  # NaN unless it is a design
        and not any((radiating[row] & ~radiating[design]).any() for row in shown)
    ]
    return min(bounds, default=None)
