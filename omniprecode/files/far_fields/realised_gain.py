"""From a file's volts to realised gain, and words for the power that this took."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from .record import GAIN_OF_POWER, OHMS, FarField

POWER_LIMITS_W = 1e-12, 1e9
ASSUMED, ROOT_GAIN = "assumed", "root gain"
# Under a power that was only assumed, to radiate less than this share of it is suspect.
_SUSPECT_SHARE = 0.05
_MOST_RADIATED = 1.1  # times the power fed. Real files miss their own power by a few per cent.
_LEAST_RADIATED = 0.8  # times the radiated power that a file states. Real ones reach 0.88.
_LEFT_OUT = {"accepted": "mismatch", "radiated": "mismatch and losses"}
# A source of V peak volts behind R ohms sends a wave of V^2 / (8 R) watts.
_LOAD_THE_PORTS = (
    "solve with 50 ohms in series at every port, the driven one too, and set power_w to V^2 / 400 "
    "for a source of V volts"
)


class Feed(NamedTuple):
    """The power to which a port's gain is referred."""

    watts: float
    kind: str  # a key of GAIN_OF_POWER
    source: str
    has_voltage_source: bool = False

    @property
    def scale(self) -> float:
        """What turns the file's field into root gain."""
        return 1.0 if self.source == ROOT_GAIN else float((OHMS * self.watts) ** -0.5)


def feed_of(field: FarField, power_w: float | None) -> Feed:
    """The user's power, or else the best that the file states, or else 1 W."""
    feed = partial(Feed, has_voltage_source=field.has_voltage_source)
    if power_w is not None:
        return feed(power_w, "incident", "from power_w")
    if field.is_root_gain:
        return feed(1.0, "incident", ROOT_GAIN)
    for kind in GAIN_OF_POWER:
        if kind in field.powers_w:
            return feed(field.powers_w[kind], kind, field.power_source)
    return feed(1.0, "incident", ASSUMED)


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
        if feed.has_voltage_source:
            fix = _LOAD_THE_PORTS
    raise InputError(f"{name} radiates {radiated:.3g} times {fed}, which no antenna can: {fix}")


def held_over_stated(field: FarField, radiated_w: float, is_whole: bool) -> float:
    """The power in a field over the radiated power that its file states; 1 if they may agree.

    A grid over part of the sphere may hold any less.
    """
    if not radiated_w or "radiated" not in field.powers_w:
        return 1.0
    ratio = radiated_w / field.powers_w["radiated"]
    return 1.0 if _is_near_1(ratio) or (ratio < 1 and not is_whole) else ratio


def _is_near_1(ratio: float) -> bool:
    return _LEAST_RADIATED <= ratio <= _MOST_RADIATED


def stated_power_doubt(
    names: Sequence[str], fields: Sequence[FarField], feeds: Sequence[Feed], ratios: Sequence[float]
) -> str:
    """A sentence if ports' fields contradict their stated powers, given each `held_over_stated`.

    A ``power_w`` that makes up for the difference settles it.
    """
    fitting_w = np.multiply([feed_of(field, None).watts for field in fields], ratios)
    doubted = [
        port
        for port, feed in enumerate(feeds)
        if ratios[port] != 1 and not _is_near_1(fitting_w[port] / feed.watts)
    ]
    if not doubted:
        return ""
    port, others = doubted[0], len(doubted) - 1
    stated_w, ratio = fields[port].powers_w["radiated"], ratios[port]
    fix, common_w = "Export it again, with peak fields and powers in watts.", np.median(fitting_w)
    if all(map(_is_near_1, fitting_w / common_w)):
        fix += f" Or, if its powers are right in proportion, set power_w to {common_w:.3g}."
    return (
        f"{names[port]} states {stated_w:.3g} W radiated, but its field holds "
        f"{ratio * stated_w:.3g} W, so its gains may be {abs(10 * np.log10(ratio)):.1f} dB too "
        f"{'low' if ratio < 1 else 'high'}{f' ({others} more likewise)' if others else ''}. {fix}"
    )


def feed_phrases(feeds: Sequence[Feed], radiated_shares: Sequence[float]) -> list[str]:
    """What a note says of the power fed, and of what the gain then leaves out."""
    phrases, by_voltage = [], any(feed.has_voltage_source for feed in feeds)
    for kind, source in dict.fromkeys((feed.kind, feed.source) for feed in feeds):
        alike = [(feed.kind, feed.source) == (kind, source) for feed in feeds]
        watts = [feed.watts for feed in feeds if (feed.kind, feed.source) == (kind, source)]
        amount = " to ".join(dict.fromkeys(f"{value:.3g}" for value in (min(watts), max(watts))))
        if source == ROOT_GAIN:
            phrases.append("taken as the root of realised gain, since no power is given")
        elif source == ASSUMED and by_voltage:
            phrases.append(f"assuming 1 W incident, since no power is stated ({_LOAD_THE_PORTS})")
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
            fix = _LOAD_THE_PORTS if by_voltage else "set power_w to the incident power"
            phrases.append(
                f"which gives {GAIN_OF_POWER[kind]} and leaves out {_LEFT_OUT[kind]}: for "
                f"realised gain {fix}"
            )
    return phrases
