"""Changes to files and folders that either finish or lose nothing, one writer at a time."""

import filecmp
import os
import secrets
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from ..core.errors import InputError
from ..core.messages import log

_NAME = ".omniprecode.lock"
_QUIET_WAIT_S = 10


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


# Replace the files of a folder without losing anything that was there.


def check_writable(out: Path) -> None:
    """Fail now, rather than after the simulation."""
    with _staging(out) as staging:
        (staging / "probe").write_bytes(b"probe")


def write_folder(
    out: Path, files: Mapping[str, bytes], ours: set[str], retired: Sequence[str]
) -> None:
    """Write files in their order, once all are whole on disk.

    ``ours`` names the files that may be overwritten. Any other file that would change is first
    moved to the next free ``earlier/N``. ``retired`` names the files of a different, earlier run.
    If there are any, they move there too, with every file in the way, so that the run stays whole.
    The caller has the folder `locked`, from before it looked at what is there.
    """
    with _staging(out) as staging:
        for name, content in files.items():
            with replacing(staging / name) as file:
                file.write(content)
        names = {*files, *retired}
        in_the_way = [path for path in out.iterdir() if path.is_file() and path.name in names]
        to_keep = [
            path
            for path in in_the_way
            if retired or (path.name not in ours and path.read_bytes() != files[path.name])
        ]
        if to_keep:
            _set_aside(out, staging, to_keep)
        for name in files:
            (staging / name).replace(out / name)


@contextmanager
def _staging(out: Path) -> Iterator[Path]:
    """A temporary folder inside ``out``, from which a file moves into place in one step."""
    with writing(out):
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".staging-", dir=out) as staging:
            yield Path(staging)


def _set_aside(out: Path, staging: Path, paths: list[Path]) -> None:
    """Move files to the next free ``earlier/N``. None is removed until all have been copied."""
    (staging / "earlier").mkdir()
    for path in paths:
        shutil.copy2(path, staging / "earlier")
    (out / "earlier").mkdir(exist_ok=True)
    folders = (out / "earlier" / str(number) for number in count(1))
    kept = next(folder for folder in folders if not folder.exists())
    (staging / "earlier").rename(kept)
    # run.json goes first, so that an interruption leaves no part of a run that looks whole.
    for path in sorted(paths, key=lambda path: path.name != "run.json"):
        path.unlink()
    if len(paths) > 4:
        log.warning("The results that were there before are now in %s", kept)
    else:
        names = ", ".join(sorted(path.name for path in paths))
        log.warning("The earlier %s %s now in %s", names, "are" if len(paths) > 1 else "is", kept)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait for the folder, and hold it. The system frees it if this process is killed.

    Where no lock can be had, the block runs all the same: some network drives have none, and a
    folder that cannot be written is reported by the write. Such blocks must not be nested.
    """
    from filelock import FileLock, Timeout

    def remove_file() -> None:
        with suppress(OSError):  # while it is held, so that a waiter sees that it is gone
            (folder / _NAME).unlink()

    with ExitStack() as held:
        with suppress(OSError):
            lock = FileLock(folder / _NAME)
            try:
                held.enter_context(lock.acquire(timeout=_QUIET_WAIT_S))
            except Timeout:
                log.warning("Waiting for another run to finish writing to %s", folder)
                held.enter_context(lock.acquire())
            if os.name != "nt":  # on Windows, filelock removes it
                held.callback(remove_file)
        yield
