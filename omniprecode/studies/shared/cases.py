"""Turn a config's sizes and precoders into the cases that a study compares."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...antenna.geometry import URA
from ...antenna.impairments import Impairments
from ...antenna.response import Response, response_of
from ...channels.users import Users
from ...config.comparison import ComparisonConfig
from ...config.faults import ImpairmentsSection
from ...config.precoder import BuildContext, PrecoderSection, Requirements
from ...core.errors import InputError, errors_about
from ...core.modulation import Modulation
from ...core.randomness import Purpose, seeded
from ...core.shapes import size_text
from ...core.types import Array, Tally
from ...execution.runner import Job, Runner
from ...golay.recipe import COUNTS
from ...pattern.band import Frequency
from ...pattern.emission import RADIATED, Emission
from ...pattern.excess_power import ExcessPower
from ...pattern.gain import decibels
from ...sending.precoder import Precoder
from ...stbc.code import REPEAT, SpaceTimeCode, check_modulation
from .code_notes import code_notes


@dataclass(frozen=True, eq=False)
class Case:
    """One precoder at one size.

    The ``emission`` is what goes on the air, once the ``impairments`` have acted on the ``ideal``
    precoder.
    """

    emission: Emission
    entry: PrecoderSection  # in the config, which holds its label
    ideal: Precoder
    impairments: Impairments
    notes: tuple[str, ...]
    design: dict[str, Any] | None  # what a designed precoder reached, as columns
    bound_db: float | None  # that a design proved, if it binds this study's lowest gains
    excess: ExcessPower
    fits_users: bool  # whether it was designed for some of the study's own

    @property
    def array(self) -> URA:
        """The antenna array."""
        return self.emission.array

    @property
    def precoder(self) -> Precoder:
        """What is radiated, at a total power of 1."""
        return self.emission.radiated

    @property
    def slots(self) -> int:
        """The slots in which its matrices take turns, or else 1."""
        return self.emission.airtime.turns

    @property
    def names(self) -> dict[str, str]:
        """The first columns of every row."""
        return {"size": size_text(self.array.shape), "precoder": str(self.entry.label)}

    @property
    def title(self) -> str:
        """The case in a sentence."""
        return "{precoder} at {size}".format(**self.names)

    @property
    def lacks_a_pair(self) -> bool:
        """Whether it is a larger Golay set only because its size has no pair."""
        return self.entry.prefers_a_pair and len(self.ideal) > 2

    @property
    def sent_row(self) -> dict[str, Any]:
        """Which matrices go out together, for how long and at what power, as a table's row."""
        emission, airtime, precoder = self.emission, self.emission.airtime, self.precoder
        change_db = float(decibels(emission.power_change))
        return self.names | {
            "scheme": precoder.scheme,
            "combining": precoder.combining or "none",
            "matrices": len(precoder),
            "matrices_at_once": max(map(len, airtime.groups)),
            "air_share": 1 / airtime.boost,
            "boost_db": float(decibels(airtime.boost)),
            "slots": self.slots,
            "amplifiers": precoder.amplifiers,
            "amplifier_utilisation": emission.amplifier_utilisation,
            "power_change_db": change_db,
            "eirp_offset_db": float(decibels(emission.eirp_factor)) - change_db,
        }

    def excess_at(self, frequency: Frequency) -> ExcessPower:
        """The same transmitter at a frequency of its band, with the power that it radiates."""
        if frequency.ratio == 1:
            return self.excess
        emission = self.emission.on(frequency.array, frequency.faults)
        return ExcessPower.of(emission, response_of(frequency.array))

    def modulation(self, default: str) -> Modulation:
        """The precoder's own modulation or the study's, once the code has accepted it."""
        with errors_about(self.title):
            return check_modulation(self.precoder.space_time_code, self.entry.modulation or default)


def build_cases(
    config: ComparisonConfig, runner: Runner, users: Users | None = None, only: int | None = None
) -> list[Case]:
    """Every size with every precoder that fits it, or ``only`` the one so numbered.

    Designs that are for users are fitted to ``users``.
    """
    fitting_sizes = [entry.fitting(config.sizes) for entry in config.precoders]
    for size in config.sizes:
        if not any(size in sizes for sizes in fitting_sizes):
            raise InputError(
                f"no precoder's weights fit the size {size_text(size)}: remove it from sizes"
            )
    wanted = [
        (response, number)
        for response in (
            response_of(config.array.of_size(size, runner.progress)) for size in config.sizes
        )
        for number, sizes in enumerate(fitting_sizes)
        if response.shape in sizes and only in (None, number)
    ]
    searches = _searches(config, runner, wanted)
    return [
        _build_case(
            config, runner, users, *pair, fitting_sizes[pair[1]], place, searches.get(place, {})
        )
        for place, pair in enumerate(wanted)
    ]


def _searches(
    config: ComparisonConfig, runner: Runner, wanted: Sequence[tuple[Response, int]]
) -> dict[int, Tally]:
    """What each case's `search` finds, by the case's place. The last is likely the slowest."""
    jobs = {
        place: Job(partial(_search, config.precoders[number], response.array, config.requirements))
        for place, (response, number) in reversed(list(enumerate(wanted)))
        if config.precoders[number].has_search
    }
    return dict(zip(jobs, runner.run("Searching", list(jobs.values()), is_light=True), strict=True))


def _search(entry: PrecoderSection, array: URA, requirements: Requirements, unit: int) -> Tally:
    with errors_about(f"{entry.label} at {size_text(array.shape)}"):
        return entry.search(array, requirements)


def _build_case(
    config: ComparisonConfig,
    runner: Runner,
    users: Users | None,
    response: Response,
    number: int,
    fitting_sizes: Sequence[tuple[int, int]],
    case_number: int,
    found: Tally,
) -> Case:
    array, entry = response.array, config.precoders[number]
    title = f"{entry.label} at {size_text(array.shape)}"
    fits_users = entry.fits_users(has_file=bool(config.population))
    runner.say(f"Building {title}")
    with errors_about(title):
        fault_keys = (entry.impairments or ImpairmentsSection()).over(config.array.impairments)
        faults, file_notes = fault_keys.of_array(array)
        weights_rng = seeded(config.seed, Purpose.WEIGHTS, *array.shape, number)
        resumable = partial(runner.kept, f"weights-{case_number}")
        context = BuildContext(
            array,
            weights_rng,
            runner.say,
            faults,
            config.requirements,
            resumable,
            found,
            config.power,
            config.airtime,
            users if fits_users else None,
        )
        built = entry.build(context)
        ideal = config.as_sent(entry, entry.precoder_of(built))
        # This seed leaves out the precoder, so that all of one size meet the same hardware.
        hardware_rng = seeded(config.seed, Purpose.HARDWARE, *array.shape)
        airtime = config.airtime(ideal)
        emission = Emission.drawn(array, faults, ideal, airtime, config.power, hardware_rng)
        excess = ExcessPower.of(emission, response)
    notes = list(built.notes)
    if len(fitting_sizes) < len(config.sizes):
        sizes = ", ".join(map(size_text, fitting_sizes))
        notes.append(f"{entry.label} takes part only at {sizes}, which its weights fit.")
    notes += [*_emission_notes(entry, emission), *config.array.notes(array), *file_notes]
    region = (entry.tuned_for(config.requirements) or config.requirements).region
    notes += code_notes(title, ideal, emission, region)
    return Case(
        emission=emission,
        entry=entry,
        ideal=ideal,
        impairments=faults,
        notes=tuple(notes),
        design=built.design,
        # A directivity may pass the bound, since power that is not radiated then costs nothing.
        bound_db=None if config.power == RADIATED else built.bound_db,
        excess=excess,
        fits_users=fits_users,
    )


def _emission_notes(entry: PrecoderSection, emission: Emission) -> Iterator[str]:
    """Which ports stay idle, or that all do."""
    precoder, ports = emission.driven, emission.array.port_patterns
    if ports and ports.dual_polarised and not precoder.is_dual_polarised:
        if precoder.combining or precoder.code == "repeat" or len(precoder) > 2:
            remedy = "Only one matrix, or a pair that is sent at once, can drive both."
        else:
            remedy = "To drive both, set its scheme to dual-polarised"
            remedy += ", and remove its stbc." if entry.stbc else "."
        yield f"{entry.label} drives only the first polarisation's ports. {remedy}"
    if emission.is_silent:
        yield (
            f"{entry.label} at {size_text(emission.array.shape)} is silent in the one transmitter "
            "that was drawn, since every antenna that it uses died. The impairments study draws "
            "many, and gives the share that are silent."
        )


def slot_notes(cases: Sequence[Case]) -> Iterator[str]:
    """What the slots cost each precoder whose matrices take turns."""
    for label in dict.fromkeys(case.entry.label for case in cases if case.slots > 1):
        own = [case for case in cases if case.entry.label == label]
        least, most = (pick(case.slots for case in own) for pick in (min, max))
        each = "beam" if own[0].precoder.combining else "matrix"
        cost = (
            f"{most} slots, and each {each} has 1/{most} of the energy ({-decibels(most):.1f} dB)"
            if least == most
            else f"{least} to {most} slots by the size, and each {each} has one slot's energy"
        )
        yield f"{label} takes {cost}. Every result counts both."


def coded_streams(cases: Sequence[Case]) -> dict[str, Array]:
    """By their titles, the weights of those cases whose streams share one channel's fading."""
    return {
        case.title: case.precoder.weights
        for case in cases
        if 1 < case.precoder.streams <= max(COUNTS) and not case.precoder.combining
    }


def code_label(code: SpaceTimeCode) -> str:
    """A code's name in a table."""
    return "none" if code.streams == 1 and code.name == REPEAT else code.name
