"""Replace the files of a folder without losing anything that was there."""

import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from ..core.log import log
from .atomic import replacing, writing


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
