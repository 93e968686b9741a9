"""Space-time block codes, by name. `code` encodes and combines any of them from its table."""

from ..core.checks import check_integer
from ..core.errors import InputError, unknown
from .alamouti import ALAMOUTI
from .code import SpaceTimeCode, check_streams, repeat_code
from .codes_4x4 import RATE_1_2, RATE_3_4, REAL

# The first that drives a number of streams is the default for it.
CODES = {code.name: code for code in (ALAMOUTI, RATE_3_4, REAL, RATE_1_2)}
CODE_NAMES = (*CODES, "repeat")


def space_time_code(name: str | None = None, streams: int | None = None) -> SpaceTimeCode:
    """Look up a code by name, or take the default for a number of streams.

    ``alamouti`` drives 2 streams. ``rate-3/4``, ``real`` (rate 1, real symbols only) and
    ``rate-1/2`` drive 4. ``repeat`` sends one symbol on each of any number of streams in turn,
    as a beam sweep does; on one stream it is no code at all. The codes are those of Alamouti
    (1998) and of Tarokh, Jafarkhani and Calderbank (1999).

    Parameters
    ----------
    name : str, optional
        The code. By default ``alamouti`` for 2 streams, ``rate-3/4`` for 4, and else ``repeat``.
    streams : int, optional
        The streams that it must drive.

    Returns
    -------
    SpaceTimeCode

    Examples
    --------
    >>> [space_time_code(streams=n).name for n in (2, 4, 8)]
    ['alamouti', 'rate-3/4', 'repeat']
    """
    if streams is not None:
        streams = check_integer("streams", streams, 1, 2**24)
    if name is None:
        name = next((code.name for code in CODES.values() if code.streams == streams), "repeat")
    if not isinstance(name, str) or name not in CODE_NAMES:
        raise unknown("space-time code", name, CODE_NAMES)
    if name == "repeat":
        if streams is None:
            raise InputError(f"give a code's name, or streams of 1 or more, not {streams}")
        return repeat_code(streams)
    if streams not in (None, CODES[name].streams):
        raise InputError(
            f"the {name} code drives {CODES[name].streams} streams, but there are {streams}: "
            f"use {space_time_code(streams=streams).name}, or change the count"
        )
    return CODES[name]


def code_for(code: str | SpaceTimeCode | None, streams: int) -> SpaceTimeCode:
    """A caller's code, or the default, once it is known to drive so many streams."""
    if not isinstance(code, SpaceTimeCode):
        return space_time_code(code, streams)
    return check_streams(code, streams)
