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

    Whatever they would change, unless it is named in ``ours``, is first copied to the next free
    ``earlier/N``. If any files are ``retired``, they go there too, with all that is in the way.
    """
    with _staging(out) as staging:
        for name, content in files.items():
            with replacing(staging / name) as file:
                file.write(content)
        present = [
            path for path in out.iterdir() if path.is_file() and path.name in {*files, *retired}
        ]
        doomed = [
            path
            for path in present
            if retired or (path.name not in ours and path.read_bytes() != files[path.name])
        ]
        if doomed:
            _set_aside(out, staging, doomed)
        for name in files:
            (staging / name).replace(out / name)


@contextmanager
def _staging(out: Path) -> Iterator[Path]:
    with writing(out):
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".staging-", dir=out) as staging:
            yield Path(staging)


def _set_aside(out: Path, staging: Path, doomed: list[Path]) -> None:
    (staging / "earlier").mkdir()
    for path in doomed:
        shutil.copy2(path, staging / "earlier")
    (out / "earlier").mkdir(exist_ok=True)
    kept = next(path for n in count(1) if not (path := out / "earlier" / str(n)).exists())
    (staging / "earlier").rename(kept)
    for path in sorted(doomed, key=lambda path: path.name != "run.json"):
        path.unlink()
    names = sorted(path.name for path in doomed)
    what = (
        "The results that were there before"
        if len(names) > 4
        else f"The earlier {', '.join(names)}"
    )
    log.warning("%s %s now in %s", what, "are" if len(names) > 1 else "is", kept)
