"""Read a cell's users: their rays, or samples of their channels.

The formats are read by the weight reader's first stage, and `names` says what the numbers are.
Where a file can be read in two ways, the error names the option that settles it.
"""

import math
import re
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from ...channels.users import MAX_RAYS, Users, check_ray_count
from ...core.checks import check_number, check_path, check_type, choose, shown
from ...core.errors import InputError, unknown
from ...core.messages import counted, list_text
from ...core.shapes import SizeLike, as_matrix_size, size_text
from ...core.types import Array
from ..text import check_file
from ..touchstone import PORT_ORDERS
from ..weights import checked_names, naming_the_file
from ..weights.contents import MAX_BINARY_BYTES, is_comment, parse_complex
from ..weights.formats import reader_of
from ..weights.records import Cells
from . import names

CHOICES = {
    "angle_unit": names.ANGLE_UNITS,
    "power_unit": names.POWER_UNITS,
    "elevation_from": names.ELEVATION_ORIGINS,
    "antenna_order": PORT_ORDERS,
}
ALIASES = {"degrees": "deg", "radians": "rad"}

_RAY_AXES = "users", "rays"
_SAMPLE_AXES = "users", "samples", "receive", "rows", "columns", "antennas"
_ONLY_FOR_RAYS = "bearing_deg", "angle_unit", "power_unit", "elevation_from"
_ONLY_FOR_SAMPLES = "size", "antenna_order", "conjugate"


@dataclass(frozen=True)
class _Options:
    """The arguments of `load_users`, checked."""

    variables: tuple[str, ...]
    axes: tuple[str, ...]
    bearing_deg: float | None
    size: tuple[int, int] | None
    conjugate: bool
    angle_unit: str | None = None
    power_unit: str | None = None
    elevation_from: str | None = None
    antenna_order: str | None = None

    def refuse(self, keys: Sequence[str], held: str) -> None:
        """Refuse options that are for the other kind of file."""
        for key in keys:
            if getattr(self, key) is not None and getattr(self, key) is not False:
                raise InputError(f"it holds {held}, on which {key} has no effect: remove that")


def load_users(
    path: str | PathLike[str],
    *,
    variables: Sequence[str] | None = None,
    axes: str | Sequence[str] | None = None,
    bearing_deg: float | None = None,
    angle_unit: str | None = None,
    power_unit: str | None = None,
    elevation_from: str | None = None,
    size: SizeLike | None = None,
    antenna_order: str | None = None,
    conjugate: bool = False,
) -> Users:
    r"""Read a cell's users from a ``.npz``, a ``.mat``, or a table with a line for each ray.

    Rays are three arrays of (users, rays), with names such as ``azimuth_deg``, ``zenith_rad`` and
    ``power_db``. A table has a column ``user`` as well. Sampled channels are one complex array, as
    for `Users.from_channels`. A unit in a name is obeyed, and levels are never scaled. Where a file
    can be read in more than one way, the error names the option that settles it.

    Parameters
    ----------
    path : str or path-like
        The file to read.
    variables : sequence of str, optional
        The names of the rays' azimuth, elevation and power, or the one name of the channels.
    axes : str or sequence of str, optional
        What each axis counts. For rays, ``users`` and ``rays``. For channels, any of ``users``,
        ``samples``, ``receive``, and either ``rows`` and ``columns``, or ``antennas``.
    bearing_deg : float, optional
        The azimuth of the array's boresight among the file's, which run from +x toward +y. By
        default it is the file's own ``bearing_deg``, or else 0.
    angle_unit : {"deg", "rad"}, optional
        The unit of angles whose names give none.
    power_unit : {"linear", "db"}, optional
        The unit of a power whose name gives none.
    elevation_from : {"horizon", "zenith"}, optional
        Where the second angle is measured from.
    size : str or tuple of int, optional
        The array's size, for channels with an axis of ``antennas``.
    antenna_order : {"down-columns", "along-rows"}, optional
        How that axis runs, from the top left antenna.
    conjugate : bool
        Use it if the file's channels meet the weights as $h^H w$.

    Returns
    -------
    Users
        With a line in ``read_as`` on how the file was read.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "u.csv").write_text("user,az_deg,zenith_deg,power_db\n1,20,95,-90\n")
    ...     load_users(Path(folder, "u.csv"), bearing_deg=15).rays[:2].ravel()
    array([ 5., -5.])
    """
    path = check_path("path", path)
    check_file(path, MAX_BINARY_BYTES)
    given = dict(zip(CHOICES, (angle_unit, power_unit, elevation_from, antenna_order), strict=True))
    words = {
        key: choose(key, word, CHOICES[key], **ALIASES)
        for key, word in given.items()
        if word is not None
    }
    options = _Options(
        checked_names(variables),
        _axis_names(axes),
        None if bearing_deg is None else check_number("bearing_deg", bearing_deg, -360, 360),
        None if size is None else as_matrix_size(size),
        check_type("conjugate", conjugate, bool, "True or False"),
        **words,
    )
    with naming_the_file(path), np.errstate(all="ignore"):  # Users names any NaN or infinity
        return _read(path, options)


def _axis_names(axes: str | Sequence[str] | None) -> tuple[str, ...]:
    words = re.findall(r"[^\s,]+", axes) if isinstance(axes, str) else axes or ()
    if not isinstance(words, list | tuple):
        raise InputError(f'axes must be names, as in "rays, users", not {shown(axes)}')
    return tuple(choose("axis", word, dict.fromkeys(_RAY_AXES + _SAMPLE_AXES)) for word in words)


def _read(path: Path, options: _Options) -> Users:
    found = reader_of(path)(path)
    remark = ""
    if isinstance(found, Cells):
        variables, comments = _columns(found, options.variables)
        remark = f". It skips {counted(comments, 'line')} with # or % in front" if comments else ""
    else:
        variables = {n: v for n, v in found.variables.items() if isinstance(v, np.ndarray)}
    complex_names = [name for name, values in variables.items() if np.iscomplexobj(values)]
    has_angles = any(names.kind_of(name) in ("azimuth", "elevation") for name in variables)
    if len(options.variables) == 1 or (complex_names and not has_angles and not options.variables):
        users, phrases = _samples(variables, options.variables or complex_names, options)
    else:
        users, phrases = _rays(variables, options)
    return replace(users, read_as=", ".join([str(users), *phrases]) + remark)


# Rays.


def _columns(cells: Cells, chosen: Sequence[str]) -> tuple[dict[str, Array], int]:
    """A table's columns, of which those of no kind stay empty, and the comments among its rays.

    A user may be any text, and may have no ray.
    """
    rows = ((line, row) for line, row in cells.rows if any(row))
    headings: list[str] = []
    for _, row in rows:  # a title may come first, and NumPy writes the headings as a comment
        headings = [cell.lstrip("#% ").strip() for cell in row]
        known = [name for name in headings if names.kind_of(name) or name in chosen]
        if len(known) > 2 or (sum(map(bool, row)) > 2 and not is_comment(row)):
            break
    of_rays = [headings.index(name) for name in names.ray_names(headings, chosen)]
    kinds = {n: names.kind_of(name) or name in chosen for n, name in enumerate(headings)}
    columns = {n: array("d") for n, kind in kinds.items() if kind}
    numbers: dict[str, int] = {}  # of the users and base stations, as they first appear
    comments = 0
    for count, (line, row) in enumerate(rows):
        if is_comment(row):
            comments += 1
            continue
        if len(row) > len(headings) or count >= MAX_RAYS:
            raise InputError(
                f"it has over the limit of {MAX_RAYS:,} rays: take fewer users"
                if count >= MAX_RAYS
                else f"line {line} has more cells than the {len(headings)} headings: write "
                "decimals with a point if commas divide the cells"
            )
        texts = [cell.strip() for cell in row] + [""] * (len(headings) - len(row))
        empty = [headings[n] for n in of_rays if not texts[n]]
        if empty and any(texts[n] for n in of_rays):
            raise InputError(f"line {line} has no {empty[0]}: fill it in, or remove the ray")
        for n, column in columns.items():
            text = texts[n]
            if kinds[n] in ("user", "base station") and text:
                column.append(numbers.setdefault(text, len(numbers)))
                continue
            value = parse_complex(text or "nan")
            if value is None or value.imag or kinds[n] == "user":
                raise InputError(f"line {line}: {headings[n]} needs a number, not {text[:40]!r}")
            column.append(value.real)
    return {name: np.array(columns.get(n, ())) for n, name in enumerate(headings) if name}, comments


def _rays(variables: Mapping[str, Array], options: _Options) -> tuple[Users, list[str]]:
    options.refuse(_ONLY_FOR_SAMPLES, "rays")
    chosen = names.ray_names(list(variables), options.variables)
    shapes = [variables[name].shape for name in chosen]
    for name, values in variables.items():
        is_of_each_ray = names.kind_of(name) == "base station" and values.shape == shapes[0]
        if is_of_each_ray and np.unique(values[np.isfinite(values)]).size > 1:
            raise InputError(f"by {name}, its rays leave several base stations: keep those of one")
    if len(set(shapes)) > 1 or any(np.iscomplexobj(variables[name]) for name in chosen):
        raise InputError(
            f"{list_text(chosen)} must be real and of one shape, and theirs are {shapes}: save "
            "each as (users, rays), with a power and not a complex amplitude"
        )
    if not math.prod(shapes[0]):
        raise InputError("it holds no rays: save them again")
    azimuths, elevations, values = (variables[name].astype(float) for name in chosen)
    powers, power_phrase = names.linear_power(chosen[2], values, options.power_unit)
    is_ray = (powers != 0) & ~np.isnan(powers)
    has_angles = is_ray & np.isfinite(azimuths + elevations)  # Users names any other ray
    if not has_angles.any():
        raise InputError("no ray has both a power and a direction: check the names and the padding")
    angles = {chosen[0]: azimuths[has_angles], chosen[1]: elevations[has_angles]}
    (across, up), angle_phrase = names.in_degrees(angles, options.angle_unit)
    up, origin_phrase = names.from_the_horizon(chosen[1], up, options.elevation_from)
    bearing_deg = _bearing(variables, options)
    azimuths[has_angles], elevations[has_angles] = (across - bearing_deg + 180) % 360 - 180, up
    rays = np.array([azimuths, elevations, np.where(is_ray, powers, 0)])
    phrases = [
        f"from {list_text(chosen)}",
        f"with {angle_phrase}",
        origin_phrase,
        power_phrase,
        f"and boresight at the file's azimuth {bearing_deg:g}",
    ]
    phrases[-1] += f". {np.mean(up < 0):.0%} of the rays leave downward"
    used = [*chosen, *(name for name in variables if names.kind_of(name) in ("user", "bearing"))]
    if unused := [name for name in variables if name not in used]:
        phrases[-1] += f". It makes no use of {list_text(unused)}"
    return Users.from_rays(*_by_user(rays, variables, options.axes)), phrases


def _bearing(variables: Mapping[str, Array], options: _Options) -> float:
    if options.bearing_deg is not None:
        return options.bearing_deg
    if not (name := names.named(list(variables), "bearing")):
        return 0.0
    values = np.unique(variables[name][np.isfinite(variables[name])].real.astype(float))
    if values.size != 1:
        raise InputError(f"{name} must be one number, for one array: set bearing_deg in its place")
    (degrees,), _ = names.in_degrees({name: values}, None) if values.any() else ((values,), "")
    return float(degrees[0])


def _by_user(rays: Array, variables: Mapping[str, Array], axes: tuple[str, ...]) -> Array:
    """As (3, users, rays), from matrices either way round, or from a list with each ray's user."""
    if not set(axes) <= set(_RAY_AXES) or len(set(axes)) < len(axes):
        raise InputError("it holds rays, whose axes are users and rays: name each of those once")
    is_list = rays[0].size == max(rays.shape[1:], default=1)
    name = names.named(list(variables), "user") if is_list else None
    if name and (not axes or variables[name].size == rays[0].size):
        return _gathered(rays.reshape(3, -1), variables[name].ravel(), name)
    if is_list and len(axes) == 1:
        return rays.reshape(3, -1, 1) if axes == ("users",) else rays.reshape(3, 1, -1)
    if is_list and not axes and rays[0].size > 1:
        raise InputError(
            "its rays are one list, with no column or variable user: add that, or set axes to "
            "users if each has one ray"
        )
    rays = rays.reshape(3, 1, 1) if rays[0].size == 1 else rays
    if rays.ndim != 3 or len(axes) == 1:
        raise InputError(f"its rays have the shape {rays.shape[1:]}: save them as (users, rays)")
    if not axes and not _has_users_first(rays[2] > 0):
        raise InputError(
            f"its rays are {size_text(rays.shape[1:])}, and either axis may count the users: set "
            'axes to "users, rays" or "rays, users"'
        )
    return rays.swapaxes(1, 2) if axes[:1] == ("rays",) else rays


def _has_users_first(is_ray: Array) -> bool:
    """Padding ends each user's rays. Where that does not tell, there should be far more users."""
    ends_columns, ends_rows = ((np.diff(is_ray.astype(np.int8), axis=n) <= 0).all() for n in (0, 1))
    if ends_columns != ends_rows:
        return bool(ends_rows)
    return is_ray.shape[0] > 4 * is_ray.shape[1] or is_ray.size == 1


def _gathered(rays: Array, owners: Array, name: str) -> Array:
    """A list's rays by their users, who are in the order in which they first appear."""
    if owners.size != rays.shape[1] or not np.isfinite(owners).all():
        raise InputError(f"{name} must have a number for each of the {rays.shape[1]:,} rays")
    _, firsts, users = np.unique(owners, return_index=True, return_inverse=True)
    users = firsts.argsort().argsort()[users]
    order, counts = users.argsort(kind="stable"), np.bincount(users)
    check_ray_count(counts.size, counts.max())
    ranks = np.arange(users.size) - np.repeat(counts.cumsum() - counts, counts)
    gathered = np.zeros((3, counts.size, counts.max()))
    gathered[:, users[order], ranks] = rays[:, order]
    return gathered


# Sampled channels.


def _samples(
    variables: Mapping[str, Array], chosen: Sequence[str], options: _Options
) -> tuple[Users, list[str]]:
    options.refuse(_ONLY_FOR_RAYS, "sampled channels")
    if len(chosen) > 1:
        raise InputError(f"{list_text(chosen)} could each be the channels: set variables to one")
    if chosen[0] not in variables:
        raise unknown("variable", chosen[0], variables)
    h = variables[chosen[0]]
    axes = options.axes or _usual_axes(h.shape)
    places = {"antennas"} if "antennas" in axes else {"rows", "columns"}
    is_whole = {"users", *places} <= set(axes) <= {"users", "samples", "receive", *places}
    if not is_whole or len(set(axes)) < len(axes) or h.ndim > len(axes):
        raise InputError(
            f"{chosen[0]} has the shape {h.shape}, so axes must name each once: users, any of "
            "samples and receive, and either rows and columns, or antennas"
        )
    # MATLAB drops last axes of length 1, and the file need not have samples or receive antennas.
    missing = tuple(axis for axis in _SAMPLE_AXES[:3] if axis not in axes)
    h = h.reshape(*h.shape, *[1] * (len(axes + missing) - h.ndim))
    h = h.transpose(
        [(axes + missing).index(axis) for axis in _SAMPLE_AXES if axis in axes + missing]
    )
    phrases = [f"from {chosen[0]}", f"as ({', '.join(axes)})"]
    if "antennas" in axes:
        h = _as_matrices(h, options)
        phrases += [f"with the antennas {options.antenna_order}"] if options.antenna_order else []
    else:
        options.refuse(["antenna_order"], "rows and columns")
    if options.size not in (None, h.shape[3:]):
        raise InputError(f"its channels are for {size_text(h.shape[3:])}: correct size or axes")
    phrases.append("conjugated" if options.conjugate else "with no conjugate")
    return Users.from_channels(h.conj() if options.conjugate else h), phrases


def _usual_axes(shape: tuple[int, ...]) -> tuple[str, ...]:
    """Those of `Users.from_channels`, for four or five axes."""
    if len(shape) not in (4, 5):
        raise InputError(
            f"its channels have the shape {shape}: set axes to what each counts, as in "
            '"users, samples, antennas"'
        )
    return tuple(axis for axis in _SAMPLE_AXES[:5] if axis != "receive" or len(shape) == 5)


def _as_matrices(h: Array, options: _Options) -> Array:
    if not options.size or math.prod(options.size) != h.shape[3]:
        raise InputError(
            f"it has {counted(h.shape[3], 'antenna')}: set size to their rows x columns"
        )
    if not options.antenna_order and 1 not in options.size:
        raise InputError(
            f"its antennas may run either way: set antenna_order to {list_text(PORT_ORDERS, 'or')}"
        )
    rows, columns = options.size
    if options.antenna_order == "down-columns":
        return h.reshape(*h.shape[:3], columns, rows).swapaxes(3, 4)
    return h.reshape(*h.shape[:3], rows, columns)
