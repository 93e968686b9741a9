"""The ways in which a request for a Golay set can fail."""

from typing import Literal


class GolayError(ValueError):
    """A size, count, alphabet or set of arrays that cannot be used."""


class NoConstruction(GolayError):
    """No rule reaches the requested set. The message says what would work instead.

    ``status`` is ``"impossible"`` where nonexistence is proved and ``"not known"`` elsewhere.

    >>> import omniprecode as op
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


class OutOfTime(GolayError):
    """The search for an any-phase seed used up its time budget.

    >>> import omniprecode as op
    >>> op.golay_set((1, 499), count=2, alphabet="any", time_budget_s=0)
    Traceback (most recent call last):
    omniprecode.golay.errors.OutOfTime: no any-phase pair of length 499 was found ...
    """
