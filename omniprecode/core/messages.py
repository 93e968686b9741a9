"""What the package says that is no error: its log, minor notes and shared phrases."""

import logging
from collections.abc import Collection, Iterator
from contextlib import contextmanager

_MOST_NAMED = 4  # in one list, before the rest are only counted

log = logging.getLogger("omniprecode")


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """A count with its noun, as in "1 stream" and "2 streams"."""
    if count == 1:
        return f"1 {singular}"
    return f"{count} {plural or singular + 's'}"


def list_text(items: Collection[str], word: str = "and", most: int = _MOST_NAMED) -> str:
    """Items as a sentence lists them."""
    named = list(items)
    if len(named) > most:
        named[most - 1 :] = [f"{len(named) - most + 1} others"]
    return f" {word} ".join(filter(None, [", ".join(named[:-1]), *named[-1:]]))


class Aside(str):
    """A note that changes no reading of the answer, such as one that records a setting.

    The report lists every note, and the terminal leaves these out.
    """


@contextmanager
def muted() -> Iterator[None]:
    """Log nothing, for a caller that passes the same warnings on in its own way."""
    was_disabled, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = was_disabled
