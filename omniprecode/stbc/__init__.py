"""Space-time block codes, by name. `code` encodes and detects any linear one from its table."""

from ..core.checks import check_integer
from ..core.errors import InputError, unknown
from ..core.messages import list_text
from .alamouti import ALAMOUTI, SFBC_FSTD
from .code import REPEAT, SpaceTimeCode, check_streams, repeat_code
from .codes_4x4 import QUASI_ORTHOGONAL, RATE_1_2, RATE_1_2_8, RATE_3_4, REAL, REAL_8

# A name alone stands for the first code that has it.
BUILT_IN = ALAMOUTI, RATE_3_4, REAL, RATE_1_2, QUASI_ORTHOGONAL, SFBC_FSTD, REAL_8, RATE_1_2_8
CODE_NAMES = (*dict.fromkeys(code.name for code in BUILT_IN), REPEAT)
_DEFAULTS = {2: ALAMOUTI.name, 4: RATE_3_4.name}


def codes_by_streams() -> str:
    """Which codes drive how many streams, for the end of an error."""
    by_count: dict[int, list[str]] = {}
    for code in BUILT_IN:
        by_count.setdefault(code.streams, []).append(code.name)
    phrases = [
        f"{count} streams take {list_text(names, 'or', most=len(names))}"
        for count, names in by_count.items()
    ]
    return f"{'; '.join(phrases)}; and any number take {REPEAT}."


def space_time_code(name: str | None = None, streams: int | None = None) -> SpaceTimeCode:
    """Look up a code by name, or take the default for a number of streams.

    ``alamouti`` drives 2 streams. ``rate-3/4``, ``quasi-orthogonal`` (rate 1, for a matched quad)
    and ``sfbc-fstd`` (LTE's, at rate 1) drive 4. ``real`` (rate 1, real symbols only) and
    ``rate-1/2`` drive 4 or 8. ``repeat`` sends one symbol on each of any number of streams in turn,
    as a beam sweep does; on one stream it is no code at all. The codes are those of Alamouti
    (1998), of Tarokh, Jafarkhani and Calderbank (1999), of Jafarkhani (2001) and of TS 36.211.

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
        name = _DEFAULTS.get(streams or 0, REPEAT)
    if callable(name) or isinstance(name, list | tuple):
        raise InputError("make your own code first, with SpaceTimeCode.from_table or from_function")
    if not isinstance(name, str) or name not in CODE_NAMES:
        raise InputError(f"{unknown('space-time code', name, CODE_NAMES)}. {codes_by_streams()}")
    if name == REPEAT:
        if streams is None:
            raise InputError(f"give a code's name, or streams of 1 or more, not {streams}")
        return repeat_code(streams)
    by_streams = {code.streams: code for code in BUILT_IN if code.name == name}
    if streams and streams not in by_streams:
        raise InputError(
            f"the {name} code drives {' or '.join(map(str, by_streams))} streams, but there are "
            f"{streams}: use {space_time_code(streams=streams).name}, or change the count. "
            + codes_by_streams()
        )
    return by_streams[streams or min(by_streams)]


def code_for(code: str | SpaceTimeCode | None, streams: int) -> SpaceTimeCode:
    """A caller's code, or the default, once it is known to drive so many streams."""
    if not isinstance(code, SpaceTimeCode):
        return space_time_code(code, streams)
    return check_streams(code, streams)
