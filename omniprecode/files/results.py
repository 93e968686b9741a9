"""What a results folder holds, and reading it back."""

import hashlib
import io
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib import metadata
from os import PathLike
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from .. import __version__
from ..core.checks import check_path
from ..core.errors import InputError
from ..core.types import Array
from ..results.result import Result
from ..results.tables import Table
from .folder import write_folder
from .spreadsheet import as_csv
from .text import read_text
from .versions import FORMAT_VERSION, check_version

_PACKAGES = ("numpy", "scipy", "matplotlib", "finufft", "sionna", "sionna-rt", "torch")
_MAX_RUN_BYTES = 2**31  # a config may hold the user's own weights


def package_versions() -> dict[str, str]:
    """The installed packages that results depend on."""
    versions = {"omniprecode": __version__}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def save_results(out: Path, result: Result, drawings: Mapping[str, bytes]) -> None:
    """Write the data and its drawings. An earlier, different run is kept whole."""
    files = {f"{name}.csv": as_csv(table) for name, table in result.tables.items()}
    data = _data(result)
    files |= {**drawings, "data.npz": _npz(data)}
    run = {
        "format_version": FORMAT_VERSION,
        "versions": package_versions(),
        "config": result.config,
        "verdict": result.verdict,
        "notes": result.notes,
        "recipes": result.recipes,
        "data_sha256": _data_digest(data),
        "files": [],
        "sha256": {},
    }
    try:
        earlier = _read_run(out)
    except InputError:
        earlier = {"config": None, "files": [], "sha256": {}}
    is_same = (
        earlier["config"] == result.config and earlier.get("data_sha256") == run["data_sha256"]
    )
    if is_same:
        _write(
            out,
            run | {key: earlier[key] for key in ("files", "sha256")},
            files,
            _untouched(out, earlier),
        )
    else:
        _write(out, run, files, set(), retired=list(map(str, earlier["files"])))


def replace_drawings(out: Path, drawings: Mapping[str, bytes]) -> None:
    """Write new figures and a new report beside saved data."""
    run = _read_run(out)
    _write(out, run, drawings, _untouched(out, run))


def _write(
    out: Path,
    run: dict[str, Any],
    files: Mapping[str, bytes],
    ours: set[str],
    retired: Sequence[str] = (),
) -> None:
    """``run.json`` lists the files with their digests, its own too, and moves into place last."""
    digests = {name: sha for name, sha in run["sha256"].items() if name != "run.json"}
    digests |= {name: _digest(content) for name, content in files.items()}
    run = run | {"files": list(dict.fromkeys([*run["files"], *files])), "sha256": digests}
    signed = run | {"sha256": digests | {"run.json": _digest(_json(run))}}
    write_folder(out, {**files, "run.json": _json(signed)}, ours, retired)


def _untouched(out: Path, run: dict[str, Any]) -> set[str]:
    """The files that are byte for byte as we wrote them."""
    digests = dict(run["sha256"])
    is_signed = digests.pop("run.json", None) == _digest(_json(run | {"sha256": digests}))
    files = (path for path in out.iterdir() if path.name in digests and path.is_file())
    names = {path.name for path in files if _digest(path.read_bytes()) == digests[path.name]}
    return names | (
        {"run.json"} if is_signed and (out / "run.json").read_bytes() == _json(run) else set()
    )


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _data_digest(data: Mapping[str, Array]) -> str:
    """Of the arrays themselves, however they were zipped."""
    digest = hashlib.sha256()
    for name, values in sorted(data.items()):
        digest.update(f"{name} {values.dtype.str} {values.shape}".encode() + values.tobytes())
    return digest.hexdigest()


def load_results(folder: str | PathLike[str]) -> Result:
    """Read a results folder: the same tables and arrays that the run returned.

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
        summary, arrays, main = (
            groups.pop("summary"),
            groups.pop("arrays", {}),
            groups["tables/results"],
        )
    except (OSError, ValueError, EOFError, KeyError, BadZipFile):
        raise InputError(
            f"{folder / 'data.npz'} is missing or damaged: copy the whole folder, or run again"
        ) from None
    if not _belong_together(run, data, main):
        raise InputError(
            f"run.json and data.npz in {folder} come from different runs: restore the matching "
            "one, perhaps from earlier/, or run the study again"
        )
    tables = {group.removeprefix("tables/"): table for group, table in groups.items()}
    notes = tuple(map(str, run["notes"]))
    return Result(run["config"], run["verdict"], tables, summary, arrays, run["recipes"], notes)


def _belong_together(run: dict[str, Any], data: Mapping[str, Array], main: Table) -> bool:
    if "data_sha256" in run:
        return bool(run["data_sha256"] == _data_digest(data))
    # The first release kept no digest, but each row still names what its config asked for.
    config = run["config"]
    asked = {"size": config.get("sizes"), "ebno_db": config.get("ebno_db")}
    asked["precoder"] = [precoder.get("label") for precoder in config.get("precoders", ())]
    return all(
        name in main and set(main[name].tolist()) == set(values)
        for name, values in asked.items()
        if values and isinstance(values, list)
    )


def saved_versions(folder: Path) -> dict[str, str]:
    """The package versions that made a results folder."""
    return _read_run(folder)["versions"]


def _read_run(folder: Path) -> dict[str, Any]:
    path = folder / "run.json"
    if not path.is_file():
        raise InputError(f"{folder} holds no run.json: give the folder that a run wrote")
    try:
        run = json.loads(read_text(path, _MAX_RUN_BYTES))
        check_version(run["format_version"])
        kinds = {"versions": dict, "config": dict, "verdict": str, "recipes": dict, "files": list}
        run.setdefault("notes", [])
        run.setdefault("sha256", {})
        kinds |= {"notes": list, "sha256": dict}
        if all(isinstance(run[key], kind) for key, kind in kinds.items()):
            return run
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        pass
    raise InputError(f"{path} is damaged or from another program: run the study again")


def _json(run: Mapping[str, Any]) -> bytes:
    return (json.dumps(run, indent=2) + "\n").encode()


def _data(result: Result) -> dict[str, Array]:
    groups = {f"tables/{name}": table for name, table in result.tables.items()}
    groups |= {"summary": result.summary, "arrays": result.arrays}
    return {f"{group}/{name}": a for group, table in groups.items() for name, a in table.items()}


def _npz(data: Mapping[str, Array]) -> bytes:
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **data)  # type: ignore[arg-type]
    return buffer.getvalue()
