"""A results folder: writing it without risk to what is there, and reading it back."""

import csv
import io
import json
import math
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import metadata
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from .. import __version__
from ..core.checks import check_path
from ..core.errors import InputError
from ..results.result import Result
from ..results.tables import Table, rows_of
from .atomic import replacing, writing
from .text import read_text
from .versions import FORMAT_VERSION, check_version

_PACKAGES = ("numpy", "scipy", "matplotlib", "finufft", "sionna", "sionna-rt", "torch")
_MAX_RUN_BYTES = 2**31  # a config may hold the user's own weights
# Text that a spreadsheet would run as a formula, or turn into a number or a date.
_NOT_KEPT_AS_TEXT = re.compile(r"\s*[=+\-@']|\d[\d\s.,:/%eE+-]*$")


def package_versions() -> dict[str, str]:
    """The installed packages that results depend on."""
    versions = {"omniprecode": __version__}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def check_writable(out: Path) -> None:
    """Fail now, rather than after the simulation."""
    with _staging(out) as staging:
        (staging / "probe").write_bytes(b"probe")


def save_results(out: Path, result: Result, drawings: Mapping[str, bytes]) -> None:
    """Write the data and its drawings.

    Nothing in ``out`` changes until every new file is whole on disk, and every file that is about
    to go is copied under ``earlier/``. ``run.json`` moves into place last.
    """
    files = {f"{name}.csv": _csv(table) for name, table in result.tables.items()}
    files |= {**drawings, "data.npz": _npz(result)}
    run = {
        "format_version": FORMAT_VERSION,
        "versions": package_versions(),
        "config": result.config,
        "verdict": result.verdict,
        "notes": result.notes,
        "recipes": result.recipes,
        "files": list(files),
    }
    files["run.json"] = _json(run)
    with _staging(out) as staging:
        for name, content in files.items():
            with replacing(staging / name) as file:
                file.write(content)
        if not _holds_same_run(out, files):
            _set_aside(out, staging, set(files))
        for name in files:
            (staging / name).replace(out / name)


def replace_drawings(out: Path, drawings: Mapping[str, bytes]) -> None:
    """Write new figures and a new report beside saved data."""
    run = _read_run(out)
    run["files"] = list(dict.fromkeys([*run["files"], *drawings]))
    for name, content in {**drawings, "run.json": _json(run)}.items():
        with replacing(out / name) as file:
            file.write(content)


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
        with (folder / "data.npz").open("rb") as file, np.load(file) as data:
            for key, values in data.items():
                group, _, name = key.rpartition("/")
                if group:  # folders written under NumPy 2.1 hold a stray array, allow_pickle
                    groups.setdefault(group, {})[name] = values
        summary, arrays = groups.pop("summary"), groups.pop("arrays", {})
    except (OSError, ValueError, EOFError, KeyError, BadZipFile):
        raise InputError(
            f"{folder / 'data.npz'} is missing or damaged: copy the whole folder, or run again"
        ) from None
    tables = {group.removeprefix("tables/"): table for group, table in groups.items()}
    notes = tuple(map(str, run["notes"]))
    return Result(run["config"], run["verdict"], tables, summary, arrays, run["recipes"], notes)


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
        if all(isinstance(run[key], kind) for key, kind in (kinds | {"notes": list}).items()):
            return run
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        pass
    raise InputError(f"{path} is damaged or from another program: run the study again")


@contextmanager
def _staging(out: Path) -> Iterator[Path]:
    with writing(out):
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".staging-", dir=out) as staging:
            yield Path(staging)


def _holds_same_run(out: Path, files: Mapping[str, bytes]) -> bool:
    try:
        same_config = _read_run(out)["config"] == json.loads(files["run.json"])["config"]
        return same_config and (out / "results.csv").read_bytes() == files["results.csv"]
    except (InputError, OSError):
        return False


def _set_aside(out: Path, staging: Path, names: set[str]) -> None:
    """Move the earlier run, and any other file in the way, to the next free ``earlier/N``."""
    with suppress(InputError):
        names = names | set(map(str, _read_run(out)["files"]))
    doomed = [path for path in out.iterdir() if path.name in names and path.is_file()]
    if not doomed:
        return
    (staging / "earlier").mkdir()
    for path in doomed:
        shutil.copy2(path, staging / "earlier")
    (out / "earlier").mkdir(exist_ok=True)
    kept = next(path for n in count(1) if not (path := out / "earlier" / str(n)).exists())
    (staging / "earlier").rename(kept)
    for path in sorted(doomed, key=lambda path: path.name != "run.json"):
        path.unlink()


def _json(run: Mapping[str, Any]) -> bytes:
    return (json.dumps(run, indent=2) + "\n").encode()


def _npz(result: Result) -> bytes:
    groups = {f"tables/{name}": table for name, table in result.tables.items()}
    groups |= {"summary": result.summary, "arrays": result.arrays}
    arrays = {f"{group}/{name}": a for group, table in groups.items() for name, a in table.items()}
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)  # type: ignore[arg-type]
    return buffer.getvalue()


def _csv(table: Table) -> bytes:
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
