"""Patterns for planning tools, as MSI (Planet) files or tables, and where those may mislead."""

from collections.abc import Iterator
from os import PathLike
from typing import NamedTuple

import numpy as np

from ...antenna.directions import map_grid
from ...antenna.element_tables import peak_of, sampled
from ...antenna.geometry import URA, check_array
from ...antenna.response import response_of
from ...core.checks import check_number, check_path, choose
from ...core.messages import log
from ...core.types import Array
from ...core.weights import WeightsLike
from ...pattern.emission import Emission
from ...pattern.gain import decibels
from ...pattern.keep_out import highest_gain
from ...pattern.region import SPHERE
from ...results.result import Result
from ...sending.precoder import as_precoder
from ..atomic import never_ours, replacing
from . import grid_file, msi_file

FORMATS = ("msi", "csv")
CARRIER_LIMITS_GHZ = 1e-6, 1e4
CARRIER_WARNING = "MSI needs a frequency and none is known, so it says 3500 MHz: set carrier_ghz."
_USUAL_CARRIER_GHZ = 3.5
_MAIN_BEAM_DB = 10  # the main beam is where the gain is this near to the peak
_MISSED_PEAK_DB, _MISLEADING_DB = 0.2, 1  # from which a grid, and two cuts, get a warning


def save_pattern(
    path: str | PathLike[str],
    array: URA,
    weights: WeightsLike,
    step_deg: float = 1.0,
    *,
    carrier_ghz: float | None = None,
) -> None:
    """Write the pattern of some weights for a planning tool, as ``.msi``, ``.pln`` or ``.csv``.

    A CSV has a line for each direction. An MSI file holds only two cuts through the peak, so a
    logged warning says when they misrepresent the rest of the main beam. For matrices that are sent
    in turn, as a sweep's are, the file holds their envelope at each beam's own gain, and says so.

    Parameters
    ----------
    path : str or path
        The file, whose ending gives the format. A different file in the way is kept beside it.
    array : URA
        The array, with its element.
    weights : array_like, GolaySet or Precoder
        Of shape (streams, rows, columns), or (rows, columns) for one stream.
    step_deg : float
        The step between a CSV's directions, from 0.2 to 30 degrees. MSI always has 1 degree.
    carrier_ghz : float, optional
        An MSI file's FREQUENCY, in GHz. By default it is that of the element's or the ports' own
        files, or else 3.5 GHz with a warning.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_pattern(f"{folder}/beam.csv", op.URA(2, 4), np.ones((2, 4)), step_deg=5)
    ...     float(op.load_pattern(f"{folder}/beam.csv")(0, 0).round(3))
    8.0
    """
    path = check_path("path", path)
    kind = choose("pattern file ending", path.suffix, FORMATS, pln="msi")
    steps = round(180 / check_number("step_deg", step_deg, 0.2, 30))
    if carrier_ghz is not None:
        check_number("carrier_ghz", carrier_ghz, *CARRIER_LIMITS_GHZ)
    azimuths, elevations = map_grid(180 if kind == "msi" else steps)
    emission = Emission.ideal(array, as_precoder(weights, check_array(array).shape))
    beams = emission.airtime.turns
    pattern = emission.envelope() if beams > 1 else emission.gain
    gain = pattern(azimuths, elevations[:, None])
    peak_db = float(decibels(highest_gain(response_of(array), pattern, SPHERE)))
    for shortfall in export_shortfalls(gain, peak_db, is_msi=kind == "msi"):
        log.warning("%s: %s", path.name, shortfall.text)
    carrier_ghz = carrier_ghz or getattr(
        array.port_patterns or array.element, "frequency_ghz", None
    )
    if kind == "msi" and not carrier_ghz:
        log.warning("%s: %s", path.name, CARRIER_WARNING)
    with replacing(path, is_ours=never_ours) as file:
        file.write(_file_bytes(kind, gain, path.stem, carrier_ghz, beams))


def _file_bytes(kind: str, gain: Array, name: str, carrier_ghz: float | None, beams: int) -> bytes:
    holds = ""
    if beams > 1:
        holds = f"It holds the envelope of {beams} beams in turn: each at its own slot's gain."
    if kind == "msi":
        return msi_file.write(gain, name, carrier_ghz or _USUAL_CARRIER_GHZ, holds)
    return grid_file.write(gain, holds)


class Shortfall(NamedTuple):
    """One way in which an exported file may mislead, and by how much."""

    kind: str
    amount_db: float
    text: str


def export_shortfalls(gain: Array, peak_db: float, is_msi: bool) -> Iterator[Shortfall]:
    """Of a file of linear gains on the grid of `map_grid`, given the pattern's true peak."""
    true_db, steps = decibels(gain), len(gain) - 1
    top_db = true_db.max()
    if (miss_db := peak_db - top_db) >= _MISSED_PEAK_DB:
        text = f"the exported grid misses the beam's peak by {miss_db:.1f} dB"
        yield Shortfall("grid", miss_db, f"{text}: use CSV with a finer step.")
    if not is_msi:
        return
    table, _ = msi_file.read(_file_bytes("msi", gain, "", None, 1).decode().replace("\r", ""))
    # The poles are left out, since an element's formula may have many values there.
    _, elevations = map_grid(steps)
    in_beam = (true_db > top_db - _MAIN_BEAM_DB) & (np.abs(elevations[:, None]) < 80)
    miss_db = np.abs(true_db - decibels(sampled(table, steps)))[in_beam].max(initial=0)
    if miss_db > _MISLEADING_DB:
        text = (
            f"MSI holds two cuts, and away from them it is off by up to {miss_db:.1f} dB where the "
            f"gain is within {_MAIN_BEAM_DB} dB of the peak. CSV holds every direction."
        )
        yield Shortfall("cuts", miss_db, text)
    # Some tools scale the horizontal cut until it meets the vertical one at azimuth 0.
    azimuth, elevation = peak_of(gain)
    loss_db = top_db - true_db[np.abs(elevations - elevation).argmin(), steps]
    if loss_db > _MISLEADING_DB:
        text = (
            f"the MSI cuts cross at the peak, at azimuth {azimuth:g}. A tool that takes them to "
            f"cross at azimuth 0 may read up to {top_db + loss_db:z.0f} dBi for {top_db:z.0f}."
        )
        yield Shortfall("crossing", loss_db, text)


def exported_patterns(result: Result, carrier_ghz: float | None) -> dict[str, bytes]:
    """The files that a study's ``export`` asks for, numbered by precoder as its figures are."""
    files = {}
    for kind in result.config.get("export", ()):
        labels = [precoder["label"] for precoder in result.config["precoders"]]
        for row, label in enumerate(result.table["precoder"]):
            size = result.table["size"][row]
            beams = result.tables["sent"]["slots"][row]
            gain_db = result.arrays[f"{'envelope' if beams > 1 else 'gain'}_db_{row}"]
            gain = 10 ** (gain_db.astype(float) / 10)
            name = f"pattern_{size}_{labels.index(label) + 1}.{kind}"
            files[name] = _file_bytes(kind, gain, f"{label} {size}", carrier_ghz, beams)
    return files
