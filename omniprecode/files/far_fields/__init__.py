"""The complex far field of each port, from CST, HFSS, FEKO or NEC, or from arrays of numbers."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from ...antenna.port_patterns import (
    DOWN_COLUMNS,
    IN_TURN,
    PHASE_ORIGINS,
    PORT_ORDERS,
    PortPatterns,
)
from ...antenna.spectrum import Spectrum
from ...core.checks import check_callback, check_number, choose
from ...core.errors import InputError, errors_about
from ...core.messages import counted, log
from ...core.types import Array, ProgressCallback
from ..orientation import checked_polarisations, choose_axis, polarisation_phrases
from .frames import orientation, phase_origin_of
from .gather import Gathered, Port, gather, list_ports
from .realised_gain import POWER_LIMITS_W, feed_phrases, held_over_stated, stated_power_doubt
from .record import FREQUENCY_LIMITS_GHZ, is_same_frequency
from .sources import Source
from .sources import port_files as port_files


def load_port_patterns(
    source: Source,
    frequency_ghz: float | None = None,
    *,
    boresight: str | None = None,
    up: str | None = None,
    port_order: str = "down-columns",
    dual_polarised: str | None = None,
    polarisation: int | None = None,
    phase_origin: str | None = None,
    power_w: float | None = None,
    progress: ProgressCallback | None = None,
) -> PortPatterns:
    r"""Read the far field of each port of an array, to use as a `URA`'s ``port_patterns``.

    A solver gives $rE$, the peak field times the distance in volts, with one port fed the incident
    power $P$ and the others matched. It is scaled to $F$, whose square is the realised gain:

    $$F = rE \sqrt{\frac{2 \pi}{376.73 \, P}}.$$

    There may be 2,048 ports, and $2^{25}$ ports times directions: 513 ports on a 1 degree grid.

    Parameters
    ----------
    source : str, path, list or dict
        CST ``.ffs``, HFSS ``.ffd``, FEKO ``.ffe`` or NEC output, with one file for each port: a
        pattern of names such as ``far/port_*.ffs``, a folder, a list, or HFSS's index or metadata
        file. Or the arrays ``theta_deg``, ``phi_deg``, ``e_theta`` and ``e_phi``, in a dict, an
        ``.npz`` or a ``.mat``. Those fields are (ports, thetas, phis), and are $F$ unless a power
        is given.
    frequency_ghz : float, optional
        One of the files' frequencies, in GHz. Files that hold only one need none.
    boresight : str, optional
        The solver's axis that the array faces along, such as ``z`` or ``-y``. By default it is the
        one toward which the ports radiate most, if that is clear.
    up : str, optional
        The solver's axis that is up. By default it is z, or y for an array that faces along z.
    port_order : {"down-columns", "along-rows", "by-position"}
        How the ports fill the array from the top left, or ``by-position`` to sort them by their
        phase centres.
    dual_polarised : {"in-blocks", "in-turn"}, optional
        For two ports at each place: all of one polarisation first, or the two of each place.
    polarisation : {1, 2}, optional
        With ``dual_polarised``, keep only the ports of this polarisation.
    phase_origin : {"shared", "each-port"}, optional
        Whether all phases are referred to one point, or each to its own port. By default the
        files' positions decide, or else the fields' phase slopes.
    power_w : float, optional
        $P$ in watts, in place of what the files state. An ``.ffd`` with no metadata is taken at 1.
    progress : callable, optional
        Called after each port with some text, the ports read, and their total.

    Returns
    -------
    PortPatterns
        The fields at that frequency. Its ``read_as`` says what was assumed.

    Examples
    --------
    >>> theta, phi = np.arange(0, 181, 10), np.arange(0, 360, 10)
    >>> dipole = np.outer(1.5**0.5 * np.sin(np.radians(theta)), np.ones(36))
    >>> arrays = {"theta_deg": theta, "phi_deg": phi, "e_theta": [dipole, dipole], "e_phi": 0}
    >>> load_port_patterns(arrays, boresight="x", phase_origin="each-port")
    PortPatterns(2 ports, on a grid of 19x37)
    """
    if frequency_ghz is not None:
        frequency_ghz = check_number("frequency_ghz", frequency_ghz, *FREQUENCY_LIMITS_GHZ)
    if power_w is not None:
        power_w = check_number("power_w", power_w, *POWER_LIMITS_W)
    boresight = None if boresight is None else choose_axis("boresight", boresight)
    up = None if up is None else choose_axis("up", up)
    port_order = choose("port_order", port_order, PORT_ORDERS)
    dual_polarised, polarisation = checked_polarisations(dual_polarised, polarisation)
    if phase_origin is not None:
        phase_origin = choose("phase_origin", phase_origin, PHASE_ORIGINS)
    check_callback("progress", progress)

    ports, order = list_ports(source, frequency_ghz, needs_power=power_w is None)
    ports = _kept(ports, dual_polarised, polarisation)
    names = [port.name for port in ports]
    gathered = gather(ports, power_w, progress)
    origin = phase_origin_of(gathered.headers, names, phase_origin)
    frame, facing = orientation(gathered, boresight, up)
    numbering = f"numbered {port_order} {order} from {names[0]} to {names[-1]}"
    read_as = [
        *_contents(gathered),
        *([origin.phrase, numbering] if len(names) > 1 else []),
        *polarisation_phrases(dual_polarised, polarisation),
        *facing,
        *_remarks(gathered, names),
    ]
    options = {
        "frequency_ghz": frequency_ghz,
        "boresight": boresight,
        "up": up,
        "port_order": None if port_order == DOWN_COLUMNS else port_order,
        "dual_polarised": dual_polarised,
        "polarisation": polarisation,
        "phase_origin": phase_origin,
        "power_w": power_w,
    }
    patterns = PortPatterns(
        *gathered.grid,
        gathered.fields,
        frame=frame,
        port_order=port_order,
        dual_polarised=None if polarisation else dual_polarised,
        phase_origin=origin.kind,
        locations=origin.locations,
        frequency_ghz=gathered.headers[0].frequency_ghz,
        frequencies_ghz=_common_frequencies(gathered),
        names=tuple(names),
        read_as=", ".join(read_as),
    )
    object.__setattr__(patterns, "source", _arguments(source, options))  # the class is frozen
    if doubt := _power_doubt(gathered, names):
        object.__setattr__(patterns, "_power_doubt", doubt)
        log.warning("%s", doubt)
    if patterns.frequency_ghz and len(patterns.frequencies_ghz) > 1:
        digests = "".join(header.digest for header in gathered.headers)
        digest = hashlib.sha256(digests.encode()).hexdigest()
        del options["frequency_ghz"]
        again = patterns.source["path"] if patterns.source else source
        read = partial(_read_again, again, options | {"port_order": port_order}, frame, digest)
        spectrum = Spectrum(patterns.frequency_ghz, patterns.frequencies_ghz, read, digest)
        object.__setattr__(patterns, "spectrum", spectrum)
    return patterns


def _read_again(
    source: Source, options: dict[str, Any], frame: Array, digest: str, frequency_ghz: float
) -> PortPatterns:
    """The same ports at another frequency, provided that their source is still as it was."""
    with errors_about(f"the band needs the port patterns' source again, for {frequency_ghz:g} GHz"):
        patterns = load_port_patterns(source, frequency_ghz, **options)
        if not patterns.spectrum or patterns.spectrum.digest != digest:
            raise InputError("it has changed since they were loaded. Load them again")
    # An array does not turn, even if the direction of its strongest radiation does.
    turned = replace(patterns, frame=frame)
    object.__setattr__(turned, "_power_doubt", patterns._power_doubt)
    return turned


def _power_doubt(gathered: Gathered, names: list[str]) -> str:
    ports = zip(gathered.headers, gathered.feeds, gathered.radiated, strict=True)
    ratios = [
        held_over_stated(header, share * feed.watts, gathered.grid.is_whole)
        for header, feed, share in ports
    ]
    return stated_power_doubt(names, gathered.headers, gathered.feeds, ratios)


def _kept(ports: list[Port], dual_polarised: str | None, polarisation: int | None) -> list[Port]:
    """All the ports, or those of one polarisation."""
    places, odd = divmod(len(ports), 2)
    if dual_polarised and odd:
        raise InputError(
            f"dual_polarised needs two ports at each place, and the source has {len(ports)} in "
            "all: add the missing port, or drop dual_polarised"
        )
    if polarisation is None:
        return ports
    if dual_polarised == IN_TURN:
        return ports[polarisation - 1 :: 2]
    return ports[(polarisation - 1) * places : polarisation * places]


def _contents(gathered: Gathered) -> list[str]:
    """Phrases for the ports, their format, frequency and grid, and the power fed."""
    formats = " and ".join(dict.fromkeys(header.format for header in gathered.headers))
    ports = f"{counted(len(gathered.headers), 'port')} from {formats}"
    if frequency_ghz := gathered.headers[0].frequency_ghz:
        ports += f" at {frequency_ghz:g} GHz"
    return [ports, *gathered.grid.phrases(), *feed_phrases(gathered.feeds, gathered.radiated)]


def _remarks(gathered: Gathered, names: list[str]) -> list[str]:
    remarks = list(dict.fromkeys(word for header in gathered.headers for word in header.remarks))
    silent = [name for name, share in zip(names, gathered.radiated, strict=True) if not share]
    if silent:
        others = f" and {len(silent) - 3} more" if len(silent) > 3 else ""
        remarks.append(f"with no field at all from {', '.join(silent[:3])}{others}")
    return remarks


def _common_frequencies(gathered: Gathered) -> tuple[float, ...]:
    """Those that every port has, rising."""
    first, *others = {header.frequencies_ghz for header in gathered.headers}
    common = set(first)
    for held in others:
        common = {ghz for ghz in common if any(is_same_frequency(ghz, other) for other in held)}
    return tuple(sorted(common))


def _arguments(source: Source, options: dict[str, Any]) -> dict[str, Any] | None:
    """What would read the same files again, from any folder."""
    if isinstance(source, Mapping):
        return None
    given = {name: value for name, value in options.items() if value is not None}
    if isinstance(source, str | PathLike):
        return {"path": str(Path(source).absolute()), **given}
    return {"path": [str(Path(path).absolute()) for path in source], **given}
