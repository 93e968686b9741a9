"""From a file's volts to realised gain, and words for the power that this took."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from .record import GAIN_OF_POWER, OHMS, FarField

POWER_LIMITS_W = 1e-12, 1e9
ASSUMED, ROOT_GAIN = "assumed", "root gain"
# Under a power that was only assumed, to radiate less than this share of it is suspect.
_SUSPECT_SHARE = 0.05
_MOST_RADIATED = 1.1  # times the power fed. Real files miss their own power by a few per cent.
_LEFT_OUT = {"accepted": "mismatch", "radiated": "mismatch and losses"}


class Feed(NamedTuple):
    """The power to which a port's gain is referred."""

    watts: float
    kind: str  # a key of GAIN_OF_POWER
    source: str

    @property
    def scale(self) -> float:
        """What turns the file's field into root gain."""
        return 1.0 if self.source == ROOT_GAIN else float((OHMS * self.watts) ** -0.5)


def feed_of(field: FarField, power_w: float | None) -> Feed:
    """The user's power, or else the best that the file states, or else 1 W."""
    if power_w is not None:
        return Feed(power_w, "incident", "from power_w")
    if field.is_root_gain:
        return Feed(1.0, "incident", ROOT_GAIN)
    for kind in GAIN_OF_POWER:
        if kind in field.powers_w:
            return Feed(field.powers_w[kind], kind, field.power_source)
    return Feed(1.0, "incident", ASSUMED)


def check_passive(name: str, radiated: float, feed: Feed) -> None:
    """Refuse a port that radiates more than it is fed. ``radiated`` is a share of that."""
    if radiated <= _MOST_RADIATED:
        return
    if feed.source == ROOT_GAIN:
        fed = "what it is fed, if its field is the root of realised gain"
        fix = "if it is in volts, set power_w to the incident power"
    else:
        fed = f"the {feed.watts:.3g} W that it is fed ({feed.source})"
        if feed.source == ASSUMED:
            fed = "the 1 W that it is assumed to be fed"
        fix = f"set power_w to the true incident power, at least {radiated * feed.watts:.3g} W"
    raise InputError(f"{name} radiates {radiated:.3g} times {fed}, which no antenna can: {fix}")


def feed_phrases(feeds: Sequence[Feed], radiated_shares: Sequence[float]) -> list[str]:
    """What a note says of the power fed, and of what the gain then leaves out."""
    phrases = []
    for kind, source in dict.fromkeys((feed.kind, feed.source) for feed in feeds):
        alike = [(feed.kind, feed.source) == (kind, source) for feed in feeds]
        watts = [feed.watts for feed in feeds if (feed.kind, feed.source) == (kind, source)]
        amount = " to ".join(dict.fromkeys(f"{value:.3g}" for value in (min(watts), max(watts))))
        if source == ROOT_GAIN:
            phrases.append("taken as the root of realised gain, since no power is given")
        elif source == ASSUMED:
            phrases.append("assuming 1 W incident, since no power is stated (set power_w)")
            most = np.compress(alike, radiated_shares).max()
            if most < _SUSPECT_SHARE:
                phrases.append(
                    f"of which at most {most:.2g} W is radiated, so the true power is likely "
                    "less: HFSS's terminal designs feed 0.01 W"
                )
        else:
            phrases.append(f"for {amount} W {kind} ({source})")
        if kind in _LEFT_OUT:
            phrases.append(
                f"which gives {GAIN_OF_POWER[kind]} and leaves out {_LEFT_OUT[kind]}: for "
                "realised gain set power_w to the incident power"
            )
    return phrases
