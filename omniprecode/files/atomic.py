"""Writes that either finish or leave the old file as it was."""

import filecmp
import os
import secrets
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import count
from pathlib import Path
from typing import BinaryIO

from ..core.errors import InputError
from ..core.log import log
from .lock import locked


@contextmanager
def writing(where: Path) -> Iterator[None]:
    """Report a failed write as a user's problem."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"cannot write to {where}: {error.strerror or error}. "
            "Free some space, close any program that holds it, or choose another place"
        ) from error


@contextmanager
def replacing(
    path: Path, *, sync: bool = True, is_ours: Callable[[Path], bool] | None = None
) -> Iterator[BinaryIO]:
    """A new file that takes the place of ``path`` once it is whole.

    ``is_ours`` says whether this program wrote a file, which may then be overwritten. Any other
    file in the way is first copied to a name beside it, unless it equals the new one. Without
    ``is_ours``, nothing is kept. ``sync`` waits until the new file is on the disk.
    """
    draft = path.with_name(f".{secrets.token_hex(8)}.tmp")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                yield file
                if sync:
                    file.flush()
                    os.fsync(file.fileno())
            with locked(path.parent) if is_ours else nullcontext():
                if is_ours and _differs(path, draft) and not is_ours(path):
                    _keep_copy(path)
                draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def never_ours(path: Path) -> bool:
    """The ``is_ours`` that has `replacing` keep any different file in the way."""
    return False


def check_can_write(path: Path) -> None:
    """Fail now, rather than after long work. Nothing is left behind."""
    with writing(path):
        if path.is_dir():
            raise InputError(f"cannot write to {path}: it is a folder. Name a file in it")
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        with tempfile.TemporaryDirectory(dir=folder) as probe:
            Path(probe, path.name).write_bytes(b"probe")


def _differs(old: Path, new: Path) -> bool:
    """Whether the old file exists, with other bytes than the new."""
    return old.is_file() and not filecmp.cmp(old, new, shallow=False)


def _keep_copy(path: Path) -> None:
    """Copy w.csv to the first free name of w.earlier1.csv, w.earlier2.csv and so on."""
    names = (path.with_stem(f"{path.stem}.earlier{number}") for number in count(1))
    kept = next(name for name in names if not name.exists())
    shutil.copy2(path, kept)
    log.warning("The %s that was there before is now %s", path.name, kept)
