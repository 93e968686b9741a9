"""The error for a user's mistake, and the hint that usually goes with it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A config, file or argument that cannot be used. The message names the cause and the mend.

    >>> import omniprecode as op
    >>> op.space_time_code("alamuti")
    Traceback (most recent call last):
    omniprecode.errors.InputError: unknown space-time code 'alamuti'; did you mean 'alamouti'? ...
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
