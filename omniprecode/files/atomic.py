"""Writes that either finish or leave the old file as it was."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..core.errors import InputError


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
def replacing(path: Path, *, sync: bool = True) -> Iterator[BinaryIO]:
    """A new file that takes the place of ``path`` once it is whole."""
    draft = path.with_name(f".{secrets.token_hex(8)}.tmp")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                yield file
                if sync:
                    file.flush()
                    os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
