"""Read the ports one by one into a single array, checking each against the first."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError, errors_about
from ...core.types import Array, ProgressCallback
from . import arrays
from .formats import at_frequency, holds_arrays, read_file, text_of
from .realised_gain import Feed, check_passive, feed_of
from .record import MAX_PORTS, MAX_SAMPLES, FarField, is_same_frequency
from .sources import PortFile, Source, find_files, short_names
from .sphere import Grid, on_usual_grid


class Port(NamedTuple):
    """A port that is yet to be read."""

    name: str
    read: Callable[[], FarField]


@dataclass(frozen=True, eq=False)
class Gathered:
    """All the ports' fields, as the root of realised gain, and what else their files state."""

    grid: Grid
    fields: Array  # (ports, thetas, phis, 2)
    headers: list[FarField]  # without their fields
    feeds: list[Feed]
    radiated: list[float]  # as a share of the power fed
    total_gain: Array  # the ports' gains added up, as (thetas, phis)


def list_ports(
    source: Source, frequency_ghz: float | None, needs_power: bool
) -> tuple[list[Port], str]:
    """The ports of a source, and a phrase for their order."""
    if isinstance(source, Mapping):
        with errors_about("source"):
            fields = arrays.read(source, "arrays", frequency_ghz)
    else:
        files, order = find_files(source)
        names = short_names([file.path for file in files])
        if len(files) > 1 or not holds_arrays(files[0].path):
            readers = [partial(_only_port, file, frequency_ghz, needs_power) for file in files]
            return list(map(Port, names, readers)), order
        fields = _read(files[0], frequency_ghz, needs_power)
    ports = [
        Port(f"port {number}", partial(at_frequency, field, frequency_ghz))
        for number, field in enumerate(fields, 1)
    ]
    return ports, "in the arrays' order"


def _read(file: PortFile, frequency_ghz: float | None, needs_power: bool) -> list[FarField]:
    text = text_of(file.path)
    with errors_about(str(file.path)):
        return read_file(file, frequency_ghz, needs_power, text)


def _only_port(file: PortFile, frequency_ghz: float | None, needs_power: bool) -> FarField:
    fields = _read(file, frequency_ghz, needs_power)
    if len(fields) > 1:
        raise InputError(
            f"{file.path} holds {len(fields)} ports, and is one of several files: give one file "
            "for each port, or one for all"
        )
    return fields[0]


def gather(ports: list[Port], power_w: float | None, progress: ProgressCallback | None) -> Gathered:
    """Read every port. No more than one file is held at a time."""
    if len(ports) > MAX_PORTS:
        raise InputError(f"{len(ports):,} ports are over the limit of {MAX_PORTS:,}: use fewer")
    gathered = None
    for number, port in enumerate(ports):
        field = port.read()
        with errors_about(port.name):
            grid, parts = on_usual_grid(field)
        gathered = gathered or _room_for(len(ports), grid)
        if number:
            _check_alike(ports[0].name, gathered, port.name, grid, field)
        feed = feed_of(field, power_w)
        with np.errstate(over="ignore"):  # an absurd field is refused just below
            parts *= feed.scale
            gain = (parts.real**2 + parts.imag**2).sum(axis=-1)
        radiated = grid.mean(gain)
        check_passive(port.name, radiated, feed)
        gathered.fields[number] = parts
        gathered.headers.append(replace(field, e_theta=np.empty(0), e_phi=np.empty(0)))
        gathered.feeds.append(feed)
        gathered.radiated.append(radiated)
        gathered.total_gain[:] += gain
        if progress:
            progress("Reading port patterns", number + 1, len(ports))
    if gathered is None or not gathered.total_gain.any():
        raise InputError("every port's field is zero: check that the ports were excited")
    return gathered


def _room_for(ports: int, grid: Grid) -> Gathered:
    shape = grid.theta_deg.size, grid.phi_deg.size
    directions = shape[0] * shape[1]
    if ports * directions > MAX_SAMPLES:
        raise InputError(
            f"{ports} ports of {directions:,} directions are over the limit of {MAX_SAMPLES:,} in "
            f"all: export a coarser grid, of at most {MAX_SAMPLES // ports:,} directions"
        )
    return Gathered(grid, np.empty((ports, *shape, 2), np.complex64), [], [], [], np.zeros(shape))


def _check_alike(first: str, gathered: Gathered, name: str, grid: Grid, field: FarField) -> None:
    header = gathered.headers[0]
    if not grid.matches(gathered.grid):
        raise InputError(
            f"mixed grids: {first} has {gathered.grid}, and {name} has {grid}. Export every port "
            "at the same angles"
        )
    if not np.allclose(field.axes, header.axes, atol=1e-4):
        raise InputError(
            f"mixed grids: {first} and {name} measure theta and phi from different axes. Export "
            "every port in one coordinate system"
        )
    if not is_same_frequency(field.frequency_ghz, header.frequency_ghz):
        ours, theirs = (
            f"{ghz:g} GHz" if ghz else "no stated frequency"
            for ghz in (header.frequency_ghz, field.frequency_ghz)
        )
        raise InputError(
            f"{first} is at {ours}, and {name} at {theirs}: give the files of one frequency"
        )
