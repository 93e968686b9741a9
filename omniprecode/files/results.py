"""What a results folder holds, and reading it back.

``data.npz`` holds every table and array, and the CSV files repeat the tables. ``run.json`` is the
manifest: the config, the verdict, and a digest of each file, by which a later run tells the files
that it may overwrite from those that a user has edited.
"""

import csv
import hashlib
import io
import json
import math
import re
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import metadata
from os import PathLike
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import numpy as np

from .. import __version__
from ..core.checks import check_path
from ..core.errors import InputError
from ..core.types import Array
from ..results.result import Result
from ..results.tables import Table, rows_of
from .atomic import locked, write_folder
from .text import read_text
from .versions import FORMAT_VERSION, check_version

_PACKAGES = ("numpy", "scipy", "matplotlib", "finufft", "sionna", "sionna-rt", "torch")
_MAX_RUN_BYTES = 2**31  # a config may hold the user's own weights
_MANIFEST_TYPES = {
    "versions": dict,
    "config": dict,
    "verdict": str,
    "recipes": dict,
    "files": list,
    "notes": list,
    "sha256": dict,
}

# Text that a spreadsheet would run as a formula, or turn into a number or a date.
_NOT_KEPT_AS_TEXT = re.compile(r"\s*[=+\-@']|\d[\d\s.,:/%eE+-]*$")


def package_versions() -> dict[str, str]:
    """The installed packages that results depend on."""
    versions = {"omniprecode": __version__}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def save_results(out: Path, result: Result, draw: Callable[[], Mapping[str, bytes]]) -> None:
    """Write the data, and the files from ``draw``. An earlier, different run is kept whole."""
    files = {f"{name}.csv": _as_csv(table) for name, table in result.tables.items()}
    data = _named_arrays(result)
    with ThreadPoolExecutor(1) as thread:  # compressing leaves the interpreter free to draw
        archive, data_digest = thread.submit(_npz, data), thread.submit(_data_digest, data)
        files |= {**draw(), "data.npz": archive.result()}
    run = {
        "format_version": FORMAT_VERSION,
        "versions": package_versions(),
        "config": result.config,
        "verdict": result.verdict,
        "notes": result.notes,
        "recipes": result.recipes,
        "data_sha256": data_digest.result(),
        "files": [],
        "sha256": {},
    }
    with locked(out):
        _write_run(out, run, files)


def _write_run(out: Path, run: dict[str, Any], files: Mapping[str, bytes]) -> None:
    """Add to the folder if it holds the same run, and else set aside the one that is there."""
    try:
        earlier = _read_run(out)
    except InputError:
        earlier = {"config": None, "files": [], "sha256": {}}
    if earlier["config"] == run["config"] and earlier.get("data_sha256") == run["data_sha256"]:
        run |= {"files": earlier["files"], "sha256": earlier["sha256"]}
        _write(out, run, files, ours=_untouched(out, earlier))
    else:
        _write(out, run, files, ours=set(), retired=[str(name) for name in earlier["files"]])


def replace_drawings(out: Path, drawings: Mapping[str, bytes], drawn: Result) -> None:
    """Write new figures and a new report beside saved data, if that is still what was ``drawn``."""
    with locked(out):
        run = _read_run(out)
        if not _belong_together(run, _named_arrays(drawn), drawn.table):
            raise InputError(f"another run has replaced the results in {out}: plot them again")
        _write_drawings(out, run, drawings)


def _write_drawings(out: Path, run: dict[str, Any], drawings: Mapping[str, bytes]) -> None:
    ours = _untouched(out, run)
    # A figure that was split for a narrow column may now have fewer parts.
    first_parts = {name: re.sub(r"_part\d+\.", ".", name) for name in ours if name not in drawings}
    stale = {name for name, first_part in first_parts.items() if first_part in drawings}
    run["files"] = [name for name in run["files"] if name not in stale]
    run["sha256"] = {name: sha for name, sha in run["sha256"].items() if name not in stale}
    _write(out, run, drawings, ours)
    for name in stale:
        (out / name).unlink()


def _write(
    out: Path,
    run: dict[str, Any],
    files: Mapping[str, bytes],
    ours: set[str],
    retired: Sequence[str] = (),
) -> None:
    """Write the files, and then ``run.json`` with their names and digests added to it.

    It also lists a digest of itself, which is taken before that entry is added.
    """
    digests = {name: sha for name, sha in run["sha256"].items() if name != "run.json"}
    digests |= {name: _digest(content) for name, content in files.items()}
    run = run | {"files": list(dict.fromkeys([*run["files"], *files])), "sha256": digests}
    signed = run | {"sha256": digests | {"run.json": _digest(_json(run))}}
    write_folder(out, {**files, "run.json": _json(signed)}, ours, retired)


def _untouched(out: Path, run: dict[str, Any]) -> set[str]:
    """The files that are byte for byte as we wrote them."""
    digests = dict(run["sha256"])
    signature = digests.pop("run.json", None)
    files = (path for path in out.iterdir() if path.name in digests and path.is_file())
    names = {path.name for path in files if _digest(path.read_bytes()) == digests[path.name]}
    has_our_values = signature == _digest(_json(run | {"sha256": digests}))
    if has_our_values and (out / "run.json").read_bytes() == _json(run):
        names.add("run.json")
    return names


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _data_digest(data: Mapping[str, Array]) -> str:
    """A digest of the arrays themselves, which does not depend on how they were zipped."""
    digest = hashlib.sha256()
    for name, values in sorted(data.items()):
        digest.update(f"{name} {values.dtype.str} {values.shape}".encode() + values.tobytes())
    return digest.hexdigest()


def load_results(folder: str | PathLike[str]) -> Result:
    """Read a results folder: the same tables and arrays that the run returned.

    Parameters
    ----------
    folder : str or path
        A folder that a run wrote, with its ``run.json`` and ``data.npz``.

    Returns
    -------
    Result

    Raises
    ------
    InputError
        If either file is missing or damaged, or if the two come from different runs.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as out:
    ...     _ = op.run_study({"study": "sizes", "sizes": {"up_to": 4}}, out, workers=1)
    ...     load_results(out).arrays["pair"].shape
    (4, 4)
    """
    folder = check_path("folder", folder)
    run = _read_run(folder)
    groups: dict[str, Table] = {}
    try:
        with (folder / "data.npz").open("rb") as file, np.load(file) as saved:
            # Folders written under NumPy 2.1 hold a stray array, allow_pickle.
            data = {key: values for key, values in saved.items() if "/" in key}
        for key, values in data.items():
            group, _, name = key.rpartition("/")
            groups.setdefault(group, {})[name] = values
        summary, main_table = groups.pop("summary"), groups["tables/results"]
    except (OSError, ValueError, EOFError, KeyError, BadZipFile):
        raise InputError(
            f"{folder / 'data.npz'} is missing or damaged: copy the whole folder, or run again"
        ) from None
    if not _belong_together(run, data, main_table):
        raise InputError(
            f"run.json and data.npz in {folder} come from different runs: restore the matching "
            "one, perhaps from earlier/, or run the study again"
        )
    arrays = groups.pop("arrays", {})
    tables = {group.removeprefix("tables/"): table for group, table in groups.items()}
    notes = tuple(map(str, run["notes"]))
    config = _with_power(run["config"])
    return Result(config, run["verdict"], tables, summary, arrays, run["recipes"], notes)


def _with_power(config: dict[str, Any]) -> dict[str, Any]:
    """Add the key ``power`` to a config of the first release, which gave no choice of it."""
    if "power" in config or "precoders" not in config:
        return config
    return config | {"power": "per-amplifier" if config.get("study") == "coverage" else "total"}


def _belong_together(run: dict[str, Any], data: Mapping[str, Array], main_table: Table) -> bool:
    """Whether the manifest and the data come from the same run."""
    if "data_sha256" in run:
        return bool(run["data_sha256"] == _data_digest(data))
    # The first release kept no digest, but each row still names what its config asked for.
    config = run["config"]
    asked = {"size": config.get("sizes"), "ebno_db": config.get("ebno_db")}
    asked["precoder"] = [precoder.get("label") for precoder in config.get("precoders", ())]
    return all(
        name in main_table and set(main_table[name].tolist()) == set(values)
        for name, values in asked.items()
        if values and isinstance(values, list)
    )


def saved_versions(folder: Path) -> dict[str, str]:
    """The package versions that made a results folder."""
    return _read_run(folder)["versions"]


def _read_run(folder: Path) -> dict[str, Any]:
    """The folder's ``run.json``, checked for its version and the types of its entries."""
    path = folder / "run.json"
    if not path.is_file():
        raise InputError(f"{folder} holds no run.json: give the folder that a run wrote")
    try:
        run = json.loads(read_text(path, _MAX_RUN_BYTES))
        check_version(run["format_version"])
        run.setdefault("notes", [])  # an older folder may lack these two
        run.setdefault("sha256", {})
        if all(isinstance(run[key], kind) for key, kind in _MANIFEST_TYPES.items()):
            return run
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        pass
    raise InputError(f"{path} is damaged or from another program: run the study again")


def _json(run: Mapping[str, Any]) -> bytes:
    return (json.dumps(run, indent=2) + "\n").encode()


def _named_arrays(result: Result) -> dict[str, Array]:
    """Every column and array, under its name in ``data.npz``, such as ``tables/results/ber``."""
    groups = {f"tables/{name}": table for name, table in result.tables.items()}
    groups |= {"summary": result.summary, "arrays": result.arrays}
    return {
        f"{group}/{name}": values
        for group, table in groups.items()
        for name, values in table.items()
    }


def _npz(data: Mapping[str, Array]) -> bytes:
    """As from ``numpy.savez_compressed``, whose own level takes twice as long for little gain."""
    buffer = io.BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, values in data.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.lib.format.write_array(file, np.asanyarray(values), allow_pickle=False)
    return buffer.getvalue()


def _as_csv(table: Table) -> bytes:
    """The file's bytes."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(table)
    writer.writerows(map(_csv_cell, row) for row in rows_of(table))
    text = buffer.getvalue()
    # Excel needs the byte-order mark to read UTF-8, and other readers are happier without it.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return "'" + value if _NOT_KEPT_AS_TEXT.match(value) else value
    if isinstance(value, bool):
        return str(value).lower()
    return "" if math.isnan(value) else value
