"""What a beampattern study's result says of how each precoder was sent."""

import math

import numpy as np

from ..core.shapes import as_shape
from ..pattern.gain import decibels
from ..sending.precoder import DUAL_POLARISED
from .result import Result
from .tables import Table


def sent_of(result: Result) -> Table:
    """The table ``sent``, whose rows are those of the main table."""
    return result.tables.get("sent") or _of_an_earlier_release(result)


def _of_an_earlier_release(result: Result) -> Table:
    """The columns that figures need, from a result that was saved without that table."""
    table, by_label = result.table, {}
    for entry in result.config["precoders"]:
        usual = "best" if entry["kind"] == "beam-sweep" else "none"
        by_label[entry["label"]] = entry.get("combining", usual)
    combining = np.array([by_label[label] for label in table["precoder"]])
    antennas = np.array([math.prod(as_shape(size)) for size in table["size"].tolist()])
    amplifiers = antennas * np.where(table["scheme"] == DUAL_POLARISED, 2, 1)
    beams = np.where(combining == "best", table["matrices"], 1)
    total_db = decibels(amplifiers * table["amplifier_utilisation"] * beams)
    offset_db = total_db - table.get("power_change_db", 0)
    return {"scheme": table["scheme"], "combining": combining, "eirp_offset_db": offset_db}
