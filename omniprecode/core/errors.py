"""One tree of errors for users' mistakes, and the hint that usually goes with them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Literal


class InputError(ValueError):
    """A config, file or argument that cannot be used. The message names the cause and the fix.

    Examples
    --------
    >>> op.space_time_code("alamuti")
    Traceback (most recent call last):
    omniprecode.core.errors.InputError: unknown space-time code 'alamuti'; did you mean ...
    """


def unknown(what: str, received: object, valid: Iterable[str]) -> InputError:
    """An error that names the nearest valid value, and lists them all."""
    choices = list(valid)
    text = str(received)[:60]
    nearest = get_close_matches(text.lower(), choices, n=1, cutoff=0.4)
    hint = f"; did you mean {nearest[0]!r}?" if nearest else "."
    return InputError(f"unknown {what} {text!r}{hint} Choose from: {', '.join(choices)}")


class KeyProblem(InputError):
    """A mistake that belongs to one key of a config section, so that its line can be named.

    A key further down is given by its path, as in ``("precoders", 0, "modulation")``.
    """

    def __init__(self, key: str | tuple[str | int, ...], message: object) -> None:
        super().__init__(message)
        self.location = (key,) if isinstance(key, str) else key


class NoConstruction(InputError):
    """No rule reaches the requested set. The message says what would work instead.

    Parameters
    ----------
    message : str
        Why, and what to ask for.
    status : {"impossible", "not known"}
        Whether it is proved that no such set exists. It is kept as an attribute.

    Examples
    --------
    >>> try:
    ...     op.plan((3, 5), count=2)
    ... except op.NoConstruction as refusal:
    ...     print(refusal.status)
    impossible
    """

    def __init__(self, message: object, status: Literal["impossible", "not known"]) -> None:
        super().__init__(message, status)
        self.status = status

    def __str__(self) -> str:
        return str(self.args[0])


class OutOfTime(InputError):
    """The search for an any-phase seed used up its time budget.

    Examples
    --------
    >>> op.golay_set((1, 499), count=2, alphabet="any", time_budget_s=0)
    Traceback (most recent call last):
    omniprecode.core.errors.OutOfTime: no any-phase pair of length 499 was found ...
    """


@contextmanager
def errors_about(what: str) -> Iterator[None]:
    """Put ``what`` in front of the message of any `InputError` that the block raises."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{what}: {error}") from error
