"""One port's complex far field, as an element."""

from pathlib import Path

import numpy as np

from ...antenna.element_tables import FieldTable
from ...antenna.port_patterns import PortPatterns
from ...core.errors import InputError
from ...core.messages import log
from ...core.types import Array
from ...pattern.gain import decibels
from ..far_fields import feko
from ..far_fields.formats import read_file
from ..far_fields.frames import turned_axes
from ..far_fields.realised_gain import (
    Feed,
    check_passive,
    feed_of,
    feed_phrases,
    held_over_stated,
    stated_power_doubt,
)
from ..far_fields.record import GAIN_OF_POWER, FarField
from ..far_fields.sources import with_indexes
from ..far_fields.sphere import Grid, on_usual_grid
from ..orientation import frame_of
from .grid_file import Choices, guess_boresight


def read(
    path: Path,
    text: str | None,
    choices: Choices,
    frequency_ghz: float | None,
    power_w: float | None,
    gain_dbi: float | None,
) -> tuple[FieldTable, list[str]]:
    """The element, and phrases on how it was read. Arrays have no ``text``."""
    if choices.column or choices.gain_unit:
        raise InputError("a file of complex fields takes no column or gain_unit: drop them")
    if power_w is not None and gain_dbi is not None:
        raise InputError("power_w and gain_dbi each set the level: keep one")
    (file,) = with_indexes([path])
    field, *others = read_file(file, frequency_ghz, power_w is None and gain_dbi is None, text)
    if others:
        raise InputError(
            f"it holds {len(others) + 1} ports, and an element is one: read it as port_patterns"
        )
    grid, parts = on_usual_grid(field)
    feed = feed_of(field, power_w)
    if not 0 < np.abs(parts).max() * feed.scale < 1e5:
        raise InputError("its peak gain is zero or over 100 dBi: check its unit")
    parts *= feed.scale
    gain = (np.abs(parts) ** 2).sum(axis=-1)
    if gain_dbi is None:
        level = _level_phrases(path.name, field, feed, grid, gain)
    else:
        parts *= np.sqrt(10 ** (gain_dbi / 10) / gain.max())
        level = ["scaled to gain_dbi"]

    azimuth, elevation = np.meshgrid(grid.phi_deg, 90 - grid.theta_deg)
    boresight = choices.boresight or guess_boresight(
        azimuth.ravel(), elevation.ravel(), gain.ravel()
    )
    frame, orientation = frame_of(boresight, choices.up)
    port = PortPatterns(*grid, parts[np.newaxis], frame, frequency_ghz=field.frequency_ghz)
    contents = f"complex fields from {field.format}"
    if field.frequency_ghz:
        contents += f" at {field.frequency_ghz:g} GHz"
    phrases = [contents, *grid.phrases(), *level, *orientation, *turned_axes(field)]
    return FieldTable.of(port), [*phrases, *field.remarks]


def _level_phrases(
    file_name: str, field: FarField, feed: Feed, grid: Grid, gain: Array
) -> list[str]:
    """The power fed, and the peak by each measure that the file allows."""
    radiated = grid.mean(gain)
    if field.format != feko.FORMAT:  # which has a column of gain, and is judged as a table is
        check_passive("it", radiated, feed)
    ratio = held_over_stated(field, radiated * feed.watts, grid.is_whole)
    powers_w = {**(field.powers_w if ratio == 1 else {}), feed.kind: feed.watts}
    if grid.is_whole:
        powers_w.setdefault("radiated", radiated * feed.watts)
    peaks = [
        f"{name} {decibels(gain.max() * feed.watts / powers_w[kind]):z.2f} dBi"
        for kind, name in GAIN_OF_POWER.items()
        if kind in powers_w
    ]
    if doubt := stated_power_doubt([file_name], [field], [feed], [ratio]):
        log.warning("%s", doubt)
        peaks[-1] += f" ({doubt})"
    return [*feed_phrases([feed], [radiated]), *peaks]
