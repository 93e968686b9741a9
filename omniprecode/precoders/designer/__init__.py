"""Design weights for a region or for a cell's users, on the array as it is known to be.

`request` holds what is asked, and poses it as a `problem` on a grid of directions, or on the
samples of `for_users`. `stages` takes that from the `starts` through the local `search`, whose
grids are amended until `judging` sees nothing new. With phase bits, `phase_steps` goes on from
there by single moves. `proofs` finds the `bound` that no precoder can pass, and `wording` says it.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...antenna.geometry import URA
from ...antenna.impairments import Impairments, as_impairments
from ...antenna.response import Response, response_of
from ...channels.users import WEAKEST_SHARE, Users, region_of
from ...core.checks import check_callback, check_integer, check_number, check_type, choose
from ...core.errors import InputError, errors_about
from ...core.messages import log
from ...core.randomness import generator
from ...core.shapes import size_text
from ...core.types import Array, ComplexArray, Span, StatusCallback
from ...core.weights import HoldsWeights, described, without_negative_zeros
from ...golay.feeds import feed_named
from ...pattern.band import band_of, checked_bandwidth
from ...pattern.keep_out import KeepOut, as_keep_outs
from ...pattern.region import ALL_AZIMUTHS, ALL_ELEVATIONS, Region, as_region
from ...pattern.wanted_shape import ELEVATION_SHAPES, LEVEL
from ...sending.precoder import Airtime, Precoder
from ...stbc.code import CODED
from .for_users import Audience
from .judging import MAX_SAMPLES
from .proofs import Proofs, prove
from .request import FINE_DENSITY, Request
from .search import Clock, one_thread
from .stages import Found, best_weights
from .wording import OUT_OF_TIME, failures, recipe_text

GOALS = ("floor", "flat")
SHAPES = (*ELEVATION_SHAPES, "element")
STREAM_COUNTS = (1, 2, 4)
TIME_BUDGET_S = 120.0
MAX_ANTENNAS = 2**14


@dataclass(frozen=True, eq=False, repr=False)
class Design(HoldsWeights):
    """What `design` found. It is accepted wherever weights are.

    Both gains count only power that was fed: where the weights radiate more, they are the
    pattern's own less that excess. Over a band, each frequency answers for its own excess, and the
    figures are those of the worst frequency.

    Parameters
    ----------
    arrays : ndarray
        What to set at the ports, of shape (streams, rows, columns), with zeros at dead ones.
    min_gain_db, ripple_db : float
        What they reach over the region, relative to the shape, on a finer grid than the design's.
        For users, the first is the mean in dB of the weakest share, and there is no ripple.
    bound_db : float
        No precoder on the same live antennas that keeps the ceilings has a higher lowest gain. NaN
        for the goal ``flat``.
    finished : bool
        False if the time budget cut the search or the proofs short. The same seed may then give
        other weights, and the bound may be loose.
    recipe : str
        All this in words.
    radiated_power_db : float
        The power radiated over the power fed, at the centre frequency. Over a band, the ``recipe``
        gives the greatest excess.
    scheme : str
        How the matrices are to be sent, as for `Precoder`. It goes with them.
    keep_out_gain_db : tuple of float
        The highest gain in each keep-out region, in dBi, with no excess taken off. It is that of
        the strongest slot of the usual code, or of the strongest resource block with ``cycling``.
    keeps_ceilings : bool
        False if one of those passes its ceiling by over 0.05 dB. The ``recipe`` then says whether
        the request is proved impossible.
    median_gain_db : float
        For users, the median user's gain, less the same excess. Otherwise NaN.

    Examples
    --------
    >>> beam = op.design(op.URA(2, 4), (-60, 60), (-30, 0))
    >>> beam.shape, beam.finished, beam.min_gain_db < beam.bound_db
    ((2, 2, 4), True, True)
    """

    arrays: ComplexArray
    min_gain_db: float
    bound_db: float
    ripple_db: float
    finished: bool
    recipe: str
    radiated_power_db: float = math.nan
    scheme: str = CODED
    keep_out_gain_db: tuple[float, ...] = ()
    keeps_ceilings: bool = True
    median_gain_db: float = math.nan

    def __repr__(self) -> str:
        text = f"{described(self.shape)}, lowest gain {self.min_gain_db:z.2f} dBi"
        if not math.isnan(self.median_gain_db):
            gains = f"{self.min_gain_db:z.2f} dB, median {self.median_gain_db:z.2f} dB"
            text = f"{described(self.shape)}, weakest users {gains}"
        return f"Design({text})" if self.keeps_ceilings else f"Design({text}, over a ceiling)"


def design(
    array: URA,
    azimuth_deg: Span = ALL_AZIMUTHS,
    elevation_deg: Span = ALL_ELEVATIONS,
    *,
    region: Region | None = None,
    users: Users | None = None,
    weakest_share: float = WEAKEST_SHARE,
    count: int = 2,
    feed: str | None = None,
    goal: str = "floor",
    shape: str | Callable[[Array], Array] | None = None,
    scheme: str = CODED,
    keep_out: Sequence[KeepOut] = (),
    fractional_bandwidth: float | None = None,
    impairments: Impairments | None = None,
    seed: int | np.random.Generator = 1,
    time_budget_s: float = TIME_BUDGET_S,
    progress: StatusCallback | None = None,
) -> Design:
    r"""Search for streams that cover a region, with every amplifier at full power.

    The goal ``floor`` raises

    $$\min_{\text{region}} \frac{G}{S \, \max(1, P)},$$

    where $G$ is the `beampattern`, $S$ the wanted shape and $P$ the power radiated over the power
    fed, at the same frequency as $G$. The goal ``flat`` lowers the ripple of $G / S$. The search is
    local, so it reports what it reached, beside a bound.

    With ``users``, it raises the mean in dB of the weakest share of their `Users.gains`, over the
    same $\max(1, P)$. Its figures are for those users, so judge it on others.

    Parameters
    ----------
    array : URA
        The design allows for its element or its port patterns, and its subarrays, panels and tilt.
    azimuth_deg, elevation_deg : (float, float)
        The ends (low, high) of the region in degrees, as for `Region`.
    region : Region, optional
        In place of those ends.
    users : Users, optional
        In place of a region. With rays, the users times the ports may be up to 2^25, which is
        131,072 users at 16x16. Gaps between panels, a band or port patterns lower that.
    weakest_share : float
        The share of those users whose mean is raised.
    count : {1, 2, 4}
        The streams.
    feed : {"balanced", "uniform", "split"}, optional
        How the streams load each amplifier, as for `plan`. By default it is ``balanced`` under a
        code, and else ``uniform``.
    goal : {"floor", "flat"}
        What to search for.
    shape : str or callable, optional
        ``level``; ``cosecant-squared``, for even power on level ground; ``element``, which is one
        port's own pattern, or the mean of those that differ; or a function from elevations in
        degrees to linear power. It is scaled to a peak of 1 unless it is the element. By default
        ``level``, but ``element`` for flattening the whole sphere.
    scheme : {"stbc", "dual-polarised", "cycling"}
        How the matrices will be sent. On dual-polarised port patterns, ``dual-polarised`` designs
        one stream for the ports of both polarisations, and the others use the first's alone. With
        a ``count`` of 1, both polarisations get the same matrix.
    keep_out : list of KeepOut
        Regions in which the gain must stay under a ceiling: in each slot of the usual code for the
        ``count``, or with ``cycling`` in each resource block. That comes before the goal. If the
        search cannot keep one, ``keeps_ceilings`` is False and a logged warning says so.
    fractional_bandwidth : float, optional
        The bandwidth over the centre frequency, as for `pattern_metrics`. The goal is then for the
        worst frequency, and the ceilings hold at all. By default there is one frequency.
    impairments : Impairments, optional
        The design allows for those that are not random: coupling, dead antennas and phase bits.
    seed : int or numpy.random.Generator
        For the starts, and for the search among phase steps.
    time_budget_s : float
        The search and the proofs stop after so many seconds with the best that they have, and a
        logged warning says so. Measuring the final weights takes its own time after that.
    progress : callable, optional
        Is called with a line of text as the work goes on.

    Returns
    -------
    Design

    Examples
    --------
    >>> beam = design(op.URA(4, 8), region=op.Region((-60, 60), (-30, 0)), feed="balanced")
    >>> round(beam.min_gain_db), bool(beam.bound_db - beam.min_gain_db < 0.3)
    (3, True)
    >>> design(op.URA(8, 8, spacing=0.25))  # over the sphere, nothing beats a Golay set
    Design(2 matrices of 8x8, lowest gain 0.00 dBi)
    """
    goal, count = choose("goal", goal, GOALS), check_count(count)
    sent = Precoder(np.ones((count, 1, 1)), scheme)  # which checks the scheme against the count
    region = as_region(region, azimuth_deg, elevation_deg)
    if users is not None and not region.is_sphere:
        raise InputError("a design is for a region or for users: give one of them")
    if users is None and weakest_share != WEAKEST_SHARE:
        raise InputError("weakest_share has no effect without users: remove it, or give them")
    request = request_for(
        array,
        sent,
        Airtime.of(sent),
        region=region,
        users=users,
        weakest_share=weakest_share,
        count=count,
        feed=feed,
        goal=goal,
        shape=shape,
        faults=as_impairments(impairments),
        keep_outs=as_keep_outs(keep_out),
        bandwidth=checked_bandwidth(fractional_bandwidth),
    )
    return design_for(request, generator(seed), time_budget_s, progress)


def request_for(
    array: URA,
    sent: Precoder,
    airtime: Airtime,
    *,
    region: Region,
    count: int,
    feed: str | None,
    goal: str,
    shape: str | Callable[[Array], Array] | None,
    faults: Impairments,
    keep_outs: tuple[KeepOut, ...],
    bandwidth: float,
    users: Users | None = None,
    weakest_share: float = WEAKEST_SHARE,
) -> Request:
    """The request for weights that will take the place of those in ``sent``, on that airtime."""
    response = response_of(array).sending(sent)
    band, audience = band_of(array, faults, bandwidth), None
    if users is not None:
        check_type("users", users, Users, "Users.from_rays or load_users returns")
        if goal != "floor" or shape not in (None, LEVEL):
            raise InputError("goal and shape are for a region: remove them, or design for a region")
        share = check_number("weakest_share", weakest_share, 0.001, 1)
        audience = Audience.of(users, share, response, len(band.frequencies))
        region = region_of(audience.users)
    check_size(response, region, keep_outs)
    return Request(
        response=response,
        region=region,
        count=count,
        feed=usual_feed(sent.scheme) if feed is None else feed_named(feed).name,
        goal=goal,
        shape=_checked_shape(shape, goal, region),
        faults=faults,
        scheme=sent.scheme,
        airtime=airtime,
        band=band,
        keep_outs=keep_outs,
        audience=audience,
    )


def design_for(
    request: Request,
    rng: np.random.Generator,
    time_budget_s: float,
    progress: StatusCallback | None,
) -> Design:
    """Search, prove and report. `design` and a config's designed precoder both end here."""
    clock = _clock(request.response.array, time_budget_s, progress)
    with one_thread():
        found = best_weights(request, rng, clock)
        proofs = prove(request, found, rng, clock)
    return _as_design(request, found, proofs, finished=not clock.ran_out)


def _checked_shape(
    shape: str | Callable[[Array], Array] | None, goal: str, region: Region
) -> str | Callable[[Array], Array]:
    if shape is None:
        return usual_shape(goal, region)
    return shape if callable(shape) else choose("shape", shape, SHAPES)


def _clock(array: URA, time_budget_s: float, progress: StatusCallback | None) -> Clock:
    check_callback("progress", progress)
    deadline = time.monotonic() + check_number("time_budget_s", time_budget_s, 0)
    if progress is None:
        return Clock(deadline)
    return Clock(deadline, lambda text: progress(f"Designing for {size_text(array.shape)}: {text}"))


def _as_design(request: Request, found: Found, proofs: Proofs, finished: bool) -> Design:
    """The weights with their figures. What a caller must not overlook is logged too."""
    weights, reached = without_negative_zeros(found.weights), found.reached
    weights.flags.writeable = False
    late = [] if finished else [OUT_OF_TIME]
    caveats = *late, *request.band.shortfalls, *(request.audience.notes if request.audience else ())
    for warning in (*failures(request, reached, proofs, finished), *caveats):
        log.warning("%s", warning)
    return Design(
        arrays=weights,
        min_gain_db=float(reached.lowest_db.min()) + request.level_db,
        bound_db=proofs.bound_db,
        ripple_db=math.nan if request.audience else float(reached.ripple_db.max()),
        finished=finished,
        recipe=recipe_text(request, reached, proofs, finished),
        radiated_power_db=float(reached.radiated_db[request.band.centre]),
        scheme=request.scheme,
        keep_out_gain_db=tuple(reached.keep_out_db.max(axis=0).tolist()),
        keeps_ceilings=reached.keeps_ceilings,
        median_gain_db=float(reached.median_db.min()) + request.level_db,
    )


def usual_feed(scheme: str) -> str:
    """The default feed. Without a code, only the uniform one keeps every amplifier busy."""
    return "balanced" if scheme == CODED else "uniform"


def usual_shape(goal: str, region: Region) -> str:
    """The default shape. No weights could level a real element's pattern over the whole sphere."""
    return "element" if goal == "flat" and region.is_sphere else "level"


def check_count(count: int) -> int:
    """The numbers of streams that have a code."""
    if check_integer("count", count) not in STREAM_COUNTS:
        raise InputError(f"a design has 1, 2 or 4 streams, not {count}")
    return int(count)


def check_size(response: Response, region: Region, keep_outs: Sequence[KeepOut]) -> None:
    """Refuse a design that would not fit in bounded memory."""
    if math.prod(response.shape) > MAX_ANTENNAS:
        raise InputError(
            f"a design takes at most {MAX_ANTENNAS:,} ports, not {size_text(response.shape)}: "
            "group the elements in subarrays"
        )
    _check_samples(response, region)
    for keep_out in keep_outs:
        with errors_about("keep_out"):
            _check_samples(response, keep_out.region)


def _check_samples(response: Response, region: Region) -> None:
    shape = response.sample_shape(region, FINE_DENSITY)
    if not response.can_sample(math.prod(shape)):
        raise InputError(
            f"a design would hold each port's field toward {math.prod(shape):,} directions, which "
            "is too many for so many port patterns: narrow the region"
        )
    # The region's edge has samples too, and each holds a phase for every row and column.
    samples = max(math.prod(shape), sum(shape) * max(response.shape) // 4)
    if samples > MAX_SAMPLES:
        up, across = (round(count / FINE_DENSITY) for count in shape)
        raise InputError(
            f"the region holds too many beamwidths, {up:,} up by {across:,} across: they need "
            f"{samples:,} samples, over the limit of {MAX_SAMPLES:,}. Narrow the region, or use "
            "fewer ports or a smaller spacing"
        )
