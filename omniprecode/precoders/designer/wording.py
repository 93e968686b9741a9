"""What a design reached, in words."""

import math

import numpy as np

from ...core.weights import described
from ...pattern.band import band_text
from ...pattern.excess_power import EXCESS_DB
from ...pattern.keep_out import TOLERANCE_DB
from ...stbc.code import CODED
from .judging import Reached
from .proofs import Proofs
from .request import Request

COUPLING_NOTE = (
    "A design for coupling is only as true as its model, in which every element keeps one pattern "
    "and coupling merely mixes the weights. On dipole arrays, repairs that promised 0.1 dB of "
    "ripple or less had 1.1 to 1.5 dB in a full-wave solver, so check the weights in one."
)
DESIGN_HEADING = "designed"  # of a recipe. Saved files hold it, so it cannot change.
OUT_OF_TIME = "The time ran out first, so raise time_budget_s for a better, repeatable design."
_SHAPES = {"element": "one port's own", "cosecant-squared": "a cosecant-squared shape"}
_MOST_CEILINGS = 4  # that one sentence lists


def recipe_text(request: Request, reached: Reached, proofs: Proofs, finished: bool) -> str:
    """A line on what was asked, a line on what was reached, and a line for each caveat."""
    sentences = [*failures(request, reached, proofs, finished), _reached_text(request, reached)]
    if request.keep_outs and reached.keeps_ceilings:
        sentences.append(f"It keeps {_ceilings_text(request, reached)}.")
    if not request.is_flat:
        sentences.append(_bound_text(request, proofs.bound_db))
    if silent := _silent_share(request):
        sentences.append(f"That leaves out {silent:.0%} of the region, where the ports are silent.")
    if not finished:
        sentences.append(OUT_OF_TIME)
    lines = [_asked_text(request), " ".join(sentences), *request.band.notes]
    lines += request.band.shortfalls
    lines += request.audience.notes if request.audience else ()
    if request.faults.is_random:
        lines.append("The design's figures are before any random errors, which it cannot know.")
    if request.is_coupled:
        lines.append(COUPLING_NOTE)
    return "\n".join(lines)


def failures(request: Request, reached: Reached, proofs: Proofs, finished: bool) -> list[str]:
    """Sentences on ceilings that were not kept, or that leave no room to cover the region."""
    sentences = []
    if not reached.keeps_ceilings:
        sentences.append(f"It could not keep {_ceilings_text(request, reached)}.")
    if not reached.keeps_ceilings and proofs.least_overshoot_db > TOLERANCE_DB:
        sentences.append(
            "The bound proves that impossible: with every amplifier at full power, any precoder "
            "exceeds a ceiling by at least "
            f"{math.floor(100 * proofs.least_overshoot_db) / 100:.2f} "
            "dB. Raise it, narrow its region, or use a larger array."
        )
    elif not reached.keeps_ceilings and finished:
        sentences.append(
            "No proof was found that other weights cannot: try another seed or feed, a higher "
            "ceiling, or a larger array."
        )
    elif not reached.keeps_ceilings:
        sentences.append("With more time, the search may keep it or prove that impossible.")
    if proofs.overlap:
        sentences.append(
            "The bound proves it impossible to cover the region much above the ceiling of "
            f"{proofs.overlap}. The two may meet: directly, behind the array, by a grating lobe, "
            "or as the beam squints over a band. Leave a wider gap between them."
        )
    return sentences


def _asked_text(request: Request) -> str:
    weights = described((request.count, *request.response.shape))
    asked = f"{DESIGN_HEADING}: {weights}, {request.feed} feed, goal {request.goal}"
    asked += f", for {request.audience}" if request.audience else f", over {request.region}"
    if request.scheme != CODED:
        asked += f", for the scheme {request.scheme}"
    return f"{asked}, for {request.band}" if request.band.width else f"{asked}, at one frequency"


def _reached_text(request: Request, reached: Reached) -> str:
    ripple_db, port_patterns = reached.ripple_db.max(), request.response.array.port_patterns
    text = f"It reached a lowest gain of {reached.lowest_db.min():z.2f} {_unit(request)}"
    if request.audience:
        weakest_db, median_db = np.min([reached.lowest_db, reached.median_db], 1) + request.level_db
        text = (
            f"On the users that it was fitted to, those weakest have a mean gain of "
            f"{weakest_db:z.2f} dB, and the median user {median_db:z.2f} dB"
        )
    if request.is_flat and ripple_db < 0.01:
        text += " and a ripple under 0.01 dB"
    elif request.is_flat:
        text += f" and a ripple of {ripple_db:.2f} dB"
    if request.is_flat and request.is_level and port_patterns:
        text += " in the gain itself"
    if len(request.responses) > 1:
        text += f" over {band_text(round(np.ptp(request.band.ratios), 4))}"  # what the files span
    if request.shape == "element" and port_patterns:
        text += ", relative to the mean of the ports' own"
    elif not request.is_level:
        text += f", relative to {_SHAPES.get(str(request.shape), 'the given shape')}"
    excess_db = reached.radiated_db.max()
    if excess_db > EXCESS_DB and len(request.responses) > 1:
        text += (
            f", once each frequency's excess radiated power, of up to {excess_db:.2f} dB, is "
            "taken off"
        )
    elif excess_db > EXCESS_DB:
        text += f", once {excess_db:.2f} dB of excess radiated power is taken off"
    return f"{text}."


def _ceilings_text(request: Request, reached: Reached) -> str:
    """Every ceiling with the highest gain under it, or only those that were passed.

    Of many, only the one with the least margin is named.
    """
    airtime, margins_db = request.airtime, {}
    when = "" if airtime.is_steady else f" in its strongest {airtime.unit}"
    for keep_out, gain_db in zip(request.keep_outs, reached.keep_out_db.max(axis=0), strict=True):
        if reached.keeps_ceilings or gain_db > keep_out.max_gain_db + TOLERANCE_DB:
            phrase = f"the ceiling of {keep_out}, where it reaches {gain_db:z.2f} dBi{when}"
            margins_db[phrase] = keep_out.max_gain_db - gain_db
    if len(margins_db) <= _MOST_CEILINGS:
        return ", and ".join(margins_db)
    tightest = min(margins_db, key=margins_db.__getitem__)
    return f"{len(margins_db)} ceilings, of which the tightest is {tightest}"


def _bound_text(request: Request, bound_db: float) -> str:
    rivals, ports = "precoder", request.response.array.port_patterns
    if ports and ports.dual_polarised and not request.response.is_dual_polarised:
        rivals += " on the first polarisation's ports"
    if not (request.live.all() or request.is_coupled):
        rivals += " with the same dead antennas"
    if request.keep_outs:
        rivals += " that keeps the ceilings"
    return f"No {rivals} can pass {math.ceil(100 * bound_db) / 100:z.2f} {_unit(request)}."


def _unit(request: Request) -> str:
    return "dBi" if request.is_level and not request.audience else "dB"


def _silent_share(request: Request) -> float:
    """How much of the region has no array factor, to the nearest per cent."""
    response = request.response
    if request.shape != "element":
        return 0.0
    has_factor = response.has_factor(response.port_gain(*request.region.sample(2**12)))
    return round(1 - float(has_factor.mean()), 2)
