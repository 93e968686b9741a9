"""A comparison's verdict: who wins, who was left out, what that costs, and where it is unfair."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ...antenna.geometry import has_plain_ports
from ...config.comparison import ComparisonConfig, PatternConfig
from ...core.messages import list_text
from ...pattern.emission import RADIATED
from ...pattern.keep_out import KeepOut
from ...pattern.wanted_shape import COSECANT_SQUARED, LEVEL
from ...results.ranking import (
    Ranking,
    Score,
    best_sizes,
    cheapest_leaders,
    leaders,
    one_size,
    size_trends,
)
from ...results.tables import Table, rows_where
from ...sending.precoder import Precoder
from .cases import Case

_EQUAL_AMPLITUDES = 0.99  # the least over the largest, which allows for rounding in a file


def verdict_of(
    ranking: Ranking, config: ComparisonConfig, cases: Sequence[Case], keep_out: Table | None
) -> str:
    """One line, or with several sizes up to three.

    A case that exceeds a ceiling of the table ``keep_out`` cannot be the best, unless all do.
    """
    scores, measure = ranking
    if not scores:
        return measure
    case_of = {tuple(case.names.values()): case for case in cases}
    scores = [_with_total_power(score, case_of[score.size, score.precoder]) for score in scores]
    exceeded = _exceeded(config, cases, keep_out)
    keepers = [score for score in scores if case_of[score.size, score.precoder] not in exceeded]
    contenders = keepers or scores
    is_one_size = len({score.size for score in scores}) == 1
    named = leaders(contenders) if is_one_size else cheapest_leaders(contenders)
    winners = [case_of[score.size, score.precoder] for score in named]

    basis = [measure, *_lone_user(config)]
    if keep_out:
        basis.append(_ceiling_sentence(keep_out, list(exceeded), cases, bool(keepers)))
    caveats = [*_untuned(config, cases, exceeded), *_kept_as_designed(config, cases, exceeded)]
    caveats += _other_shapes(config, cases)
    if len(config.precoders) > 1:
        caveats += _costs(winners, cases)
    if is_one_size:
        return " ".join([one_size(contenders), *basis, *caveats])
    choice, *most_eirp = best_sizes(contenders)
    lines = [choice, *basis, *most_eirp], [size_trends(scores)], [*_size_costs(cases), *caveats]
    return "\n".join(filter(None, map(" ".join, lines)))


def _with_total_power(score: Score, case: Case) -> Score:
    return score._replace(total_power=round(case.emission.total_power, 6))


def _named(some: Sequence[Case], cases: Sequence[Case]) -> str:
    """Some of a study's cases in a sentence. Sizes are named only if some are missing."""
    sizes_of = {}
    for label in dict.fromkeys(str(case.entry.label) for case in some):
        sizes = [case.names["size"] for case in some if case.entry.label == label]
        has_all = len(sizes) == sum(case.entry.label == label for case in cases)
        sizes_of[label] = "" if has_all else list_text(sizes, most=len(sizes))
    if not any(sizes_of.values()):
        return list_text(sizes_of, most=len(sizes_of))
    return "; ".join(f"{label} at {sizes or 'every size'}" for label, sizes in sizes_of.items())


def _is_one_precoder(some: Sequence[Case]) -> bool:
    return len({case.entry.label for case in some}) == 1


def _lone_user(config: ComparisonConfig) -> Iterator[str]:
    if direction := config.lone_direction:
        yield (
            "The one user is at azimuth {:zg} and elevation {:zg}, and another direction may rank "
            "them otherwise."
        ).format(*direction)


# Ceilings.


def _exceeded(
    config: ComparisonConfig, cases: Sequence[Case], keep_out: Table | None
) -> dict[Case, list[KeepOut]]:
    """The ceilings that each case exceeds, for those that exceed any."""
    if not keep_out:
        return {}
    exceeded = {}
    for case in cases:
        are_kept = keep_out["keeps_ceiling"][rows_where(keep_out, **case.names)]
        if not are_kept.all():
            exceeded[case] = [config.all_keep_outs[n] for n in np.flatnonzero(~are_kept)]
    return exceeded


def _ceiling_sentence(
    keep_out: Table, over: Sequence[Case], cases: Sequence[Case], has_keepers: bool
) -> str:
    if not over:
        return "Every precoder keeps the keep-out ceilings."
    most = f"by up to {-keep_out['keep_out_margin_db'].min():.1f} dB"
    if has_keepers:
        return f"Left out for exceeding a keep-out ceiling, {most}: {_named(over, cases)}."
    nobody = "No precoder" if len(over) == len(cases) else "No precoder that can be ranked"
    return f"{nobody} keeps the keep-out ceilings: they are exceeded {most}."


# What a rival was not made for.


def _untuned(
    config: ComparisonConfig, cases: Sequence[Case], exceeded: dict[Case, list[KeepOut]]
) -> Iterator[str]:
    """Who is judged by a ceiling, a band or a shape that it was not made for."""
    asked, untuned = config.requirements, defaultdict(list)
    for case in cases:
        if (tuned := case.entry.tuned_for(asked)) is None:
            continue
        if not set(exceeded.get(case, ())) <= set(tuned.keep_outs):
            untuned["that ceiling"].append(case)
        if tuned.bandwidth < asked.bandwidth:
            untuned["this band"].append(case)
        if tuned.shape != asked.shape and not case.design:  # which has a sentence of its own
            untuned["this shape"].append(case)
    for requirement, some in untuned.items():
        yield f"Never tuned for {requirement}: {_named(some, cases)}."


def _kept_as_designed(
    config: ComparisonConfig, cases: Sequence[Case], exceeded: dict[Case, list[KeepOut]]
) -> Iterator[str]:
    """Why a design exceeds a ceiling that it says it keeps."""
    by_terms = defaultdict(list)
    for case, ceilings in exceeded.items():
        tuned = case.entry.tuned_for(config.requirements)
        is_kept = case.design and case.design["keeps_ceilings"]
        if not (is_kept and tuned and set(ceilings) & set(tuned.keep_outs)):
            continue
        terms = {
            "at equal total power": config.power == RADIATED,
            "in its own band": tuned.bandwidth < config.bandwidth,
            "before faults that it cannot know": case.impairments.is_random or config.sweeps_faults,
        }
        by_terms[list_text([term for term, differs in terms.items() if differs])].append(case)
    for text, some in by_terms.items():
        keep = "keeps its" if _is_one_precoder(some) else "keep their"
        sentence = f"{_named(some, cases)} {keep} ceilings only as designed"
        yield f"{sentence}: {text}." if text else f"{sentence}."


def _other_shapes(config: ComparisonConfig, cases: Sequence[Case]) -> Iterator[str]:
    """Which designs follow a shape of their own, which the ranking does not reward."""
    ranked, by_shape = config.requirements.shape, defaultdict(list)
    for case in cases:
        # Following an isotropic element is being level.
        is_level = case.design and case.design["shape"] == "element" and has_plain_ports(case.array)
        if case.design and (shape := LEVEL if is_level else case.design["shape"]) != ranked:
            by_shape[shape].append(case)
    for shape, some in by_shape.items():
        sentence = (
            f"Made for the shape {shape}, which is not what is ranked: {_named(some, cases)}."
        )
        if shape == COSECANT_SQUARED and isinstance(config, PatternConfig):
            sentence += f" To rank by it, give the study shape: {shape} and that design's region."
        yield sentence


# Costs.


def _costs(winners: Sequence[Case], cases: Sequence[Case]) -> Iterator[str]:
    """What the winners need, beyond phase shifters and the one stream that 5G broadcasts."""
    by_cost = defaultdict(list)
    for case in winners:
        costs = ["digital amplitudes"] if _sets_amplitudes(case.ideal) else []
        if case.precoder.streams > 1 and case.slots == 1:
            costs.append(f"{case.precoder.streams} streams where 5G's broadcast channel has one")
        if costs:
            by_cost[", and ".join(costs)].append(case)
    for cost, some in by_cost.items():
        yield f"{_named(some, winners)} {'needs' if _is_one_precoder(some) else 'need'} {cost}."


def _sets_amplitudes(precoder: Precoder) -> bool:
    """Whether the weights in use differ in size, which phase shifters alone cannot give."""
    sizes = np.abs(precoder.weights)
    return bool(sizes[sizes > 1e-9 * sizes.max()].min() < _EQUAL_AMPLITUDES * sizes.max())


def _size_costs(cases: Sequence[Case]) -> Iterator[str]:
    """The sizes that lack a Golay pair, and any others at which a code rate is lower."""
    for label in dict.fromkeys(case.entry.label for case in cases):
        own = [case for case in cases if case.entry.label == label]
        rates = {case.names["size"]: case.precoder.rate for case in own}
        no_pair = [case.names["size"] for case in own if case.lacks_a_pair]
        lower = [size for size, rate in rates.items() if rate < max(rates.values())]
        least = f"{min(rates.values()):.3g}"
        if no_pair:
            yield f"{label} has no pair at {list_text(no_pair)}, where its code rate is {least}."
        elif lower:
            yield f"{label} loses code rate at {list_text(lower)}, down to {least}."
    lacking = [case for case in cases if case.lacks_a_pair]
    if lacking and all(case.entry.has_balanced_pair(case.array) for case in lacking):
        yield "With digital weights, feed: balanced gives a pair at more sizes."
    if lacking:
        yield "On a matched quad, stbc: quasi-orthogonal has rate 1."
