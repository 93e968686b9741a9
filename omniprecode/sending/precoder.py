"""What is sent: weights, and which of their matrices share the air, for how long."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..core.checks import check_type, choose
from ..core.errors import InputError
from ..core.messages import log
from ..core.modulation import Modulation
from ..core.types import Array, ComplexArray
from ..core.weights import HoldsWeights, WeightsLike, as_streams, described, unit_power
from ..stbc import BUILT_IN, code_for
from ..stbc.code import CODED, SpaceTimeCode, is_repeat, structure_of, whitened
from ..stbc.structure import NEGLIGIBLE

DUAL_POLARISED, CYCLING = "dual-polarised", "cycling"
SCHEMES = CODED, DUAL_POLARISED, CYCLING
SCHEME_ALIASES = {"dualpolarized": DUAL_POLARISED}
COMBININGS = ("best", "all")
COMBINING_ALIASES = {"sum": "all", "combine": "all"}

SLOT, RESOURCE_BLOCK = "slot", "resource block"


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Precoder(HoldsWeights):
    r"""Weights, with the scheme, code and combining by which they are sent.

    It is accepted wherever weights are, and cannot be changed. Antenna $k$ sends

    $$x_k(t) = \sum_n W_n[k] \, X[t, n],$$

    where $X$ is a codeword and the matrices $W_n$ are used at a total power of 1. That is the
    scheme ``stbc``. In the other two there is one stream and no code. With ``dual-polarised``, each
    matrix of a pair has a polarisation, and so its own amplifiers. One matrix alone is sent on both
    polarisations, and so becomes a pair of equal ones. With ``cycling``, the matrices take a
    resource block each, which only the ``link`` study can simulate.

    `Impairments.apply` gives a `Precoder` for a `Precoder`, and so does `load_weights` for one
    that `save_weights` wrote. Two are equal if their weights and their three settings are.

    Parameters
    ----------
    weights : array_like, GolaySet, Design, SavedWeights, BeamSweep or Precoder
        Of shape (matrices, rows, columns), or (rows, columns) for one. They are copied, at the
        scale given. Settings that they already have are kept unless others are named.
    scheme : {"stbc", "dual-polarised", "cycling"}, optional
        How the matrices share the air. By default ``stbc``.
    code : str or SpaceTimeCode, optional
        The space-time code. By default the usual one for the number of matrices: see
        `space_time_code`.
    combining : {"best", "all"}, optional
        Makes the matrices a sweep, which sends them in turn. The receiver takes the best beam, or
        combines all.
    recipe : str, optional
        How the weights were made, for files and reports. By default what they say themselves.

    Examples
    --------
    >>> sent = Precoder(op.golay_set((4, 8)), scheme="dual-polarised")
    >>> sent
    Precoder(2 matrices of 4x8, scheme dual-polarised)
    >>> sent.streams, sent.amplifiers, sent.rate
    (1, 64, 1.0)
    >>> Precoder(op.golay_set((7, 7)), code="rate-1/2").rate
    0.5
    """

    weights: ComplexArray
    scheme: str
    code: str | SpaceTimeCode | None
    combining: str | None
    recipe: str
    read_as: str = field(init=False)  # how a file was read, if the weights came from one

    def __init__(
        self,
        weights: WeightsLike,
        scheme: str | None = None,
        code: str | SpaceTimeCode | None = None,
        combining: str | None = None,
        recipe: str | None = None,
    ) -> None:
        self._set_up(
            np.array(as_streams(weights)),
            getattr(weights, "scheme", CODED) if scheme is None else scheme,
            getattr(weights, "code", None) if code is None else code,
            getattr(weights, "combining", None) if combining is None else combining,
            str(getattr(weights, "recipe", "") if recipe is None else recipe),
            getattr(weights, "read_as", ""),
        )

    def _set_up(
        self,
        matrices: Array,
        scheme: str,
        code: str | SpaceTimeCode | None,
        combining: str | None,
        recipe: str,
        read_as: str = "",
    ) -> None:
        scheme = choose("scheme", scheme, SCHEMES, **SCHEME_ALIASES)
        if scheme == DUAL_POLARISED and len(matrices) == 1:
            matrices = matrices.repeat(2, axis=0)
        matrices.flags.writeable = False
        if combining is not None:
            combining = choose("combining", combining, COMBININGS, **COMBINING_ALIASES)
        vars(self).update(  # the class is frozen, so its fields cannot be assigned
            weights=matrices,
            arrays=matrices,
            scheme=scheme,
            code=_code_by_name(code, len(matrices)),
            combining=combining,
            recipe=recipe,
            read_as=read_as,
        )
        self._check_settings()

    def _check_settings(self) -> None:
        if self.is_dual_polarised and len(self) != 2:
            raise InputError(
                f"two polarisations need a pair or one matrix, not {len(self)} streams: give "
                "fewer, or remove scheme. Where a config has a count, set count to 2"
            )
        if self.scheme == CYCLING and len(self) == 1:
            raise InputError(
                "cycling has no effect on one stream: remove scheme, or use more streams"
            )
        if self.scheme != CODED and self.code is not None:
            raise InputError(f"the {self.scheme} scheme has no code: remove one of them")
        if self.combining and self.scheme != CODED:
            raise InputError("a sweep sends its beams in turn: remove scheme or combining")
        if self.combining and self.space_time_code.name != "repeat":
            raise InputError(
                "a sweep sends its beams in turn, so it cannot carry "
                f"{self.space_time_code.name}: drop code"
            )

    @property
    def is_dual_polarised(self) -> bool:
        """Whether each matrix of the pair has a polarisation."""
        return self.scheme == DUAL_POLARISED

    @property
    def takes_best(self) -> bool:
        """Whether it is a sweep of which a receiver hears the strongest beam alone."""
        return self.combining == "best"

    @property
    def streams(self) -> int:
        """The streams of data: one for each matrix under a code, and else one."""
        return len(self) if self.scheme == CODED else 1

    @cached_property
    def space_time_code(self) -> SpaceTimeCode:
        """The code in force, whether or not ``code`` names one. A sweep's is ``repeat``."""
        if self.combining and self.code is None:
            return code_for("repeat", self.streams)
        return code_for(self.code, self.streams)

    @property
    def rate(self) -> float:
        """Symbols a slot."""
        return self.space_time_code.rate

    @property
    def slots(self) -> int:
        """The slots that it takes to send every matrix once.

        That is one for each matrix if ``combining`` is set, or ``code`` is set to ``repeat``.
        Otherwise it is one in all, since the streams of a synchronisation burst go out together.
        """
        return len(self) if self.combining or self.code == "repeat" else 1

    @property
    def amplifiers(self) -> int:
        """One for each antenna, or two with two polarisations."""
        return self.weights.size if self.is_dual_polarised else self.weights[0].size

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Precoder):
            return NotImplemented
        return self._settings == other._settings and np.array_equal(self.weights, other.weights)

    def __hash__(self) -> int:
        return hash((self.shape, *self._settings.values()))

    def __reduce__(self) -> tuple[Any, ...]:
        """Copies and pickles go through the constructor, so that their weights are locked too."""
        return Precoder, (self.weights, self.scheme, self.code, self.combining, self.recipe)

    def __repr__(self) -> str:
        named = [f"{key} {getattr(value, 'name', value)}" for key, value in self._settings.items()]
        return f"Precoder({', '.join([described(self.shape), *named])})"

    @property
    def _settings(self) -> dict[str, Any]:
        settings = {"scheme": self.scheme, "code": self.code, "combining": self.combining}
        return {key: value for key, value in settings.items() if value is not None}


def _uncopied(streams: Array, *settings: Any) -> Precoder:
    """A precoder on a view of checked streams, which spares a large array a copy at every call."""
    precoder = object.__new__(Precoder)
    precoder._set_up(streams.view(), *settings)
    return precoder


def _code_by_name(code: str | SpaceTimeCode | None, matrices: int) -> str | SpaceTimeCode | None:
    """Check that a code drives so many matrices. It stays an object only if it is the user's."""
    if code is None:
        return None
    found = code_for(code, matrices)
    return found.name if found in BUILT_IN or is_repeat(found) else found


def as_precoder(
    weights: WeightsLike,
    size: tuple[int, int] | None = None,
    *,
    code: str | SpaceTimeCode | None = None,
    dual_polarised: bool | None = None,
) -> Precoder:
    """The one value that a public function makes of its weights and the arguments beside them.

    The weights must fit an array of the ``size``, if one is given. The arguments may add to a
    `Precoder`'s settings, but not contradict them. The weights are not copied, so the value is for
    use within the call.
    """
    streams = as_streams(weights, size)
    scheme = getattr(weights, "scheme", CODED)
    combining = getattr(weights, "combining", None)
    named_code = getattr(weights, "code", None)
    if code is None:
        code = named_code
    elif named_code not in (None, _code_by_name(code, len(streams))):
        raise InputError(f"{weights!r} names its code already: drop code, or make another Precoder")
    if dual_polarised is False and scheme == DUAL_POLARISED:
        log.warning(
            "dual_polarised=False has no effect on %r, which says how it is sent. For one "
            "polarisation, give numpy.array(weights).",
            weights,
        )
    if dual_polarised is not None and check_type(
        "dual_polarised", dual_polarised, bool, "True or False"
    ):
        if len(streams) > 2 or combining or code is not None or scheme == CYCLING:
            raise InputError("dual_polarised takes a pair and no code, or one matrix for both")
        scheme = DUAL_POLARISED
    recipe = weights.recipe if isinstance(weights, Precoder) else ""
    return _uncopied(streams, scheme, code, combining, recipe)


def keeping_scheme(weights: WeightsLike) -> WeightsLike:
    """Weights as they are, or as a `Precoder` if they were designed for another scheme."""
    has_scheme = getattr(weights, "scheme", CODED) != CODED
    return Precoder(weights) if has_scheme and not isinstance(weights, Precoder) else weights


def with_weights(precoder: Precoder, weights: Array) -> Precoder:
    """As many other matrices, sent in the same way. They are not copied, so give a new array.

    They may be all zero, as those of a transmitter whose antennas have all died are.
    """
    settings = precoder.scheme, precoder.code, precoder.combining, precoder.recipe
    return _uncopied(as_streams(weights) if weights.any() else weights, *settings)


def at_unit_power(precoder: Precoder) -> Precoder:
    """The same precoder at a total power of 1."""
    return with_weights(precoder, unit_power(precoder))


def with_uncorrelated_streams(precoder: Precoder) -> Precoder:
    """A precoder that sends the same signals, and whose matrices' powers add.

    Every pattern and every account of power takes them to add. They do under any built-in code, and
    the precoder is then returned as it is.
    """
    if not isinstance(precoder.code, SpaceTimeCode):
        return precoder
    code, mix = whitened(precoder.code)
    if mix is None:
        return precoder
    return Precoder(np.tensordot(mix, precoder.weights, 1), code=code, recipe=precoder.recipe)


def with_modulation(precoder: Precoder, modulation: Modulation) -> Precoder:
    """The precoder whose code is as it is sent with a modulation."""
    code = precoder.space_time_code.for_modulation(modulation)
    if code is precoder.space_time_code:
        return precoder
    return _uncopied(precoder.weights, CODED, code, None, precoder.recipe)


def amplifier_powers(precoder: Precoder) -> Array:
    """Each amplifier's mean power: (rows, columns), or (2, rows, columns) on two polarisations."""
    powers = np.abs(precoder.weights) ** 2
    return powers if precoder.is_dual_polarised else powers.sum(axis=0)


def named_settings(precoder: Precoder) -> dict[str, Any]:
    """The scheme, and any code and combining. Each is a name, but for a code of the user's own."""
    return precoder._settings


def settings_text(precoder: Precoder) -> str:
    """Its settings as a user would type them, as in "scheme: stbc, code: real"."""
    settings = named_settings(precoder)
    if isinstance(code := precoder.code, SpaceTimeCode):
        real_only = ", real_only: true" if code.real_only else ""
        settings["code"] = f"{{name: {code.name!r}, table: {list(code.table)}{real_only}}}"
    return ", ".join(f"{key}: {value}" for key, value in settings.items())


@dataclass(frozen=True)
class Airtime:
    """The groups of matrices that are radiated at once, one group after another.

    A group has a ``unit`` to itself: a slot in time, or a resource block in frequency. While it is
    on the air, its matrices have ``boost`` times their mean power. How a receiver combines the
    groups has no part in this.

    A user's code may give a slot's streams unequal powers, or correlate them. The boost is then the
    most that any mix of them gets, so that a slot's pattern ``is_bound`` from above and not known.
    """

    groups: tuple[tuple[int, ...], ...]
    unit: str = SLOT
    boost: float = 1.0
    is_bound: bool = False

    @classmethod
    def of(cls, precoder: Precoder) -> "Airtime":
        """How a precoder carries data, by the code in force, whether or not that is named."""
        matrices = range(len(precoder))
        if precoder.scheme == CYCLING:
            return cls(tuple((matrix,) for matrix in matrices), RESOURCE_BLOCK, len(matrices))
        if precoder.is_dual_polarised:
            return cls((tuple(matrices),))
        if is_repeat(precoder.space_time_code):
            return cls(tuple((matrix,) for matrix in matrices), SLOT, len(matrices))
        covariances = structure_of(whitened(precoder.space_time_code)[0]).slot_covariances
        is_on = covariances.diagonal(axis1=1, axis2=2).real > 1e-12
        groups = dict.fromkeys(tuple(np.flatnonzero(slot).tolist()) for slot in is_on)
        boost = is_on.size / int(is_on.sum())
        misfit = covariances - boost * is_on[:, None] * np.eye(is_on.shape[1])
        if np.abs(misfit).max() <= 10 * NEGLIGIBLE:
            return cls(tuple(groups), SLOT, boost)
        return cls(tuple(groups), SLOT, float(np.linalg.eigvalsh(covariances).max()), is_bound=True)

    @classmethod
    def of_burst(cls, precoder: Precoder) -> "Airtime":
        """How it sends a synchronisation burst, which has a sequence for each matrix and no code.

        They go out together, unless a combining or the code ``repeat`` is named.
        """
        return cls.of(precoder) if precoder.slots > 1 else cls((tuple(range(len(precoder))),))

    @property
    def is_steady(self) -> bool:
        """Whether every slot and every resource block has the same pattern."""
        return len(self.groups) == 1 and not self.is_bound

    @property
    def is_one_at_a_time(self) -> bool:
        """Whether there are several matrices, and each has a slot or a resource block alone."""
        return not self.is_steady and all(len(group) == 1 for group in self.groups)

    @property
    def turns(self) -> int:
        """The slots in which the matrices take turns, as a sweep's beams do; else 1."""
        return len(self.groups) if self.is_one_at_a_time and self.unit == SLOT else 1
