"""Finished work, saved as a run goes so that the same run can resume."""

import shutil
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from ..core.types import Tally
from ..files.atomic import replacing
from ..files.lock import locked


class Checkpoints:
    """A file for each job, in the folder ``out/.partial/fingerprint``.

    The fingerprint is a hash of all that shapes the numbers, so another config finds no files.
    Another run into ``out`` may clear its folders at any time, so changes are made under the lock.
    """

    def __init__(self, out: Path, fingerprint: str) -> None:
        self._out, self._folder = out, out / ".partial" / fingerprint

    def load(self, job: str) -> tuple[int, Tally]:
        """The units done and their total. A missing or damaged file means starting again."""
        try:
            with (self._folder / f"{job}.npz").open("rb") as file, np.load(file) as saved:
                tally = dict(saved)
            return int(tally.pop("_units")), tally
        except (OSError, ValueError, EOFError, KeyError, BadZipFile):
            return 0, {}

    def save(self, job: str, units: int, tally: Tally) -> None:
        """Replace a job's file with the number of units done and their total."""
        with locked(self._out), replacing(self._folder / f"{job}.npz", sync=False) as file:
            np.savez(file, _units=units, **tally)  # type: ignore[arg-type]

    def clear(self) -> None:
        """Remove this run's files once its results are safe."""
        with locked(self._out):
            shutil.rmtree(self._folder, ignore_errors=True)
            with suppress(OSError):  # another config's unfinished work may be there
                self._folder.parent.rmdir()
