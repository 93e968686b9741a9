"""Put a comparison's answer in words: who is best, and with several sizes, at which.

A verdict names the best and the next, and leaves the rest to the table.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import isfinite, nan, prod
from operator import attrgetter
from typing import NamedTuple

from ..core.messages import list_text
from ..core.shapes import as_shape

_MOST_TRENDS = 8


class Score(NamedTuple):
    """How one precoder does at one size. Two tie if their ranges of merit overlap."""

    size: str
    precoder: str
    merit: float  # the higher the better
    text: str  # the figure, with its unit
    remarks: Sequence[str] = ()  # what that figure costs or hides
    merit_range: tuple[float, float] | None = None  # where chance leaves the merit open
    thrift: tuple[float, ...] = ()  # among those that tie, the higher the cheaper
    eirp_dbm: float = nan  # the same figure as an EIRP, if the amplifiers' power is given
    total_power: float = nan  # of all its amplifiers, over that of the strongest

    def ties(self, other: "Score") -> bool:
        """Whether neither is known to be the better."""
        lows, highs = zip(
            *(s.merit_range or (s.merit, s.merit) for s in (self, other)), strict=True
        )
        return max(lows) <= min(highs)


class Ranking(NamedTuple):
    """Every case's score, and a sentence that says what the scores are."""

    scores: Sequence[Score]
    measure: str


def leaders(scores: Sequence[Score]) -> list[Score]:
    """Those that tie with the best, the cheapest first."""
    in_order = sorted(scores, key=attrgetter("merit"), reverse=True)
    tied = [score for score in in_order if score.ties(in_order[0])]
    return sorted(tied, key=attrgetter("thrift"), reverse=True)


def cheapest_leaders(scores: Sequence[Score]) -> list[Score]:
    """Those that tie with the best at the least cost."""
    tied = leaders(scores)
    return [score for score in tied if score.thrift == tied[0].thrift]


def one_size(scores: Sequence[Score]) -> str:
    """The best precoder, or those that tie for that, and the next."""
    best = leaders(scores)
    others = [score for score in scores if score not in best]
    if len(best) == 1:
        answer = f"{best[0].precoder} {'is best, at' if others else 'gives'} {_figure(best[0])}."
    elif len({score.text for score in best}) == 1:
        names = [score.precoder + _bracketed(score.remarks) for score in best]
        answer = f"{list_text(names)} tie for best, at {best[0].text}."
    else:
        names = [f"{score.precoder} at {_figure(score)}" for score in best]
        answer = f"{list_text(names)} tie for best, within their intervals."
    if not others:
        return answer
    second, *level = sorted(leaders(others), key=attrgetter("merit"), reverse=True)
    ties = f" It ties with {list_text([score.precoder for score in level])}." if level else ""
    return f"{answer} Next is {second.precoder}, at {_figure(second)}.{ties}"


def best_sizes(scores: Sequence[Score]) -> list[str]:
    """A sentence on the sizes at which the best score costs the least, and any on the EIRP."""
    cheapest = cheapest_leaders(scores)
    best = cheapest[0]
    chosen = _by_antennas([score for score in cheapest if score.precoder == best.precoder])
    remarks = [remark for remark in best.remarks if all(remark in s.remarks for s in chosen)]
    sizes, labels = (
        list_text([score.size for score in chosen], "or"),
        [s.precoder for s in cheapest],
    )
    figure = best.text + _bracketed(remarks)
    if len(set(labels)) > 1:
        names = list_text(dict.fromkeys(labels))
        sentences = [f"{names} tie for best, and {best.precoder} gives {figure} at {sizes}."]
    else:
        sentences = [f"Choose {sizes} with {best.precoder}, for {figure}."]
    if with_eirp := [score for score in scores if isfinite(score.eirp_dbm)]:
        most = max(with_eirp, key=lambda score: round(score.eirp_dbm, 1))
        source = f"{most.size} with {most.precoder}"
        sentences.append(f"As an EIRP, the best is {most.eirp_dbm:.1f} dBm, from {source}.")
    elif len({score.total_power for score in chosen}) > 1:
        strongest = max(chosen, key=attrgetter("total_power"))
        sentences.append(f"Of those sizes, {strongest.size} can give the most EIRP.")
    return sentences


def size_trends(scores: Sequence[Score]) -> str:
    """How each precoder changes, from the fewest antennas to the most, if any has two sizes."""
    in_order, phrases = _by_antennas(scores), []
    for label in dict.fromkeys(score.precoder for score in scores):
        series = [score for score in in_order if score.precoder == label]
        if len(series) > 1:
            phrases.append(f"{label} {_trend(series)}")
    if len(phrases) > _MOST_TRENDS:
        phrases[_MOST_TRENDS:] = ["The others are in the table"]
    span = f"From {in_order[0].size} to {in_order[-1].size}"
    return f"{span}, {'. '.join(phrases)}." if phrases else ""


def _trend(series: Sequence[Score]) -> str:
    worst, best = (pick(series, key=lambda score: score.merit) for pick in (min, max))
    if worst.ties(best):
        return f"stays at {worst.text}" if worst.text == best.text else "shows no clear change"
    steps = [
        after.merit > before.merit for before, after in pairwise(series) if not after.ties(before)
    ]
    if len(set(steps)) == 1:
        return f"{'improves' if steps[0] else 'worsens'} from {series[0].text} to {series[-1].text}"
    return f"varies from {worst.text} at {worst.size} to {best.text} at {best.size}"


def _by_antennas(scores: Sequence[Score]) -> list[Score]:
    return sorted(scores, key=_antennas)


def _antennas(score: Score) -> int:
    return prod(as_shape(score.size))


def _figure(score: Score) -> str:
    return score.text + _bracketed(score.remarks)


def _bracketed(remarks: Sequence[str]) -> str:
    return f" ({', '.join(remarks)})" if remarks else ""
