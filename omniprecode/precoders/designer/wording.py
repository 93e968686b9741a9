"""What a design reached, in words."""

import math

from ...antenna.response import EXCESS_DB
from ...core.precoder import CODED
from ...core.weights import described
from .request import Request

COUPLING_NOTE = (
    "A design for coupling is only as true as its model, in which every element keeps one pattern "
    "and coupling merely mixes the weights. On dipole arrays, repairs that promised 0.1 dB of "
    "ripple or less had 1.1 to 1.5 dB in a full-wave solver, so check the weights in one."
)
_SHAPES = {"element": "one port's own", "cosecant-squared": "a cosecant-squared shape"}


def recipe_text(
    request: Request,
    finished: bool,
    min_gain_db: float,
    bound_db: float,
    ripple_db: float,
    radiated_power_db: float,
) -> str:
    """A line on what was asked, a line on what was reached, and any caveat."""
    unit = "dBi" if request.is_level else "dB"
    reached = f"It reached a lowest gain of {min_gain_db:z.2f} {unit}"
    if request.is_flat and ripple_db < 0.01:
        reached += " and a ripple under 0.01 dB"
    elif request.is_flat:
        reached += f" and a ripple of {ripple_db:.2f} dB"
    if request.is_flat and request.is_level and request.response.ports_differ:
        reached += " in the gain itself"
    if request.shape == "element" and request.response.ports_differ:
        reached += ", relative to the mean of the ports' own"
    elif not request.is_level:
        reached += f", relative to {_SHAPES.get(str(request.shape), 'the given shape')}"
    if radiated_power_db > EXCESS_DB:
        reached += f", once {radiated_power_db:.2f} dB of excess radiated power is taken off"
    sentences = [f"{reached}."]
    if not request.is_flat:
        rivals, ports = "precoder", request.response.array.port_patterns
        if ports and ports.dual_polarised and not request.response.is_dual_polarised:
            rivals += " on the first polarisation's ports"
        if not (request.live.all() or request.is_coupled):
            rivals += " with the same dead antennas"
        sentences.append(f"No {rivals} can pass {math.ceil(100 * bound_db) / 100:z.2f} {unit}.")
    if silent := _silent_share(request):
        sentences.append(f"That leaves out {silent:.0%} of the region, where the ports are silent.")
    if not finished:
        sentences.append(
            "The time ran out first, so raise time_budget_s for a better, repeatable design."
        )
    weights = described((request.count, *request.response.shape))
    asked = f"designed: {weights}, {request.feed} feed, goal {request.goal}, over {request.region}"
    if request.scheme != CODED:
        asked += f", for the scheme {request.scheme}"
    lines = [asked, " ".join(sentences)]
    if request.is_coupled:
        lines.append(COUPLING_NOTE)
    return "\n".join(lines)


def _silent_share(request: Request) -> float:
    """How much of the region has no array factor, to the nearest per cent."""
    response = request.response
    if not (response.ports_differ and request.shape == "element"):
        return 0.0
    has_factor = response.has_factor(response.port_gain(*request.region.sample(2**12)))
    return round(1 - float(has_factor.mean()), 2)
