"""The list of precoders in a config: their kinds, and their labels."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, SerializeAsAny

from ..core.errors import InputError
from ..core.precoder import Precoder
from ..core.weights import HoldsWeights
from .designed import DesignedSection
from .own_weights import FromFileSection, OwnWeightsSection
from .precoder import PrecoderSection, settings_as_keys
from .precoders import (
    BeamSweepSection,
    ChirpSection,
    DftSweepSection,
    GolaySection,
    RandomPhasesSection,
    SectorSection,
    SingleAntennaSection,
    SteeredSection,
    ZadoffChuSection,
)
from .sections import by_kind
from .values import as_list

KINDS = (
    GolaySection,
    SectorSection,
    SteeredSection,
    SingleAntennaSection,
    ZadoffChuSection,
    RandomPhasesSection,
    DftSweepSection,
    BeamSweepSection,
    ChirpSection,
    DesignedSection,
    FromFileSection,
    OwnWeightsSection,
)


def _with_kind(entry: Any) -> Any:
    """Weights, alone or under the key ``weights``, need no kind."""
    if isinstance(entry, np.ndarray | HoldsWeights | list | tuple):
        entry = {"weights": entry}
    if isinstance(entry, Mapping) and not {"kind", "weights"} & entry.keys():
        raise InputError(
            'needs a kind, such as golay, or weights, as in {"weights": w, "label": "Mine"}'
        )
    if not isinstance(entry, Mapping) or "weights" not in entry:
        return entry
    weights = entry["weights"]
    keys = {"kind": "weights", "recipe": str(getattr(weights, "recipe", "")) or None, **entry}
    if isinstance(weights, Precoder):
        return keys | settings_as_keys(weights, entry)
    return {"combining": getattr(weights, "combining", None)} | keys


def _entries(value: Any) -> list[Any]:
    return [value] if isinstance(value, np.ndarray) else as_list(value)


_Entry: Any = Annotated[
    SerializeAsAny[PrecoderSection],
    by_kind("precoder", *KINDS, uniform="steered", single="single-antenna", dft="dft-sweep"),
    BeforeValidator(_with_kind),
]


def _labelled(precoders: tuple[PrecoderSection, ...]) -> tuple[PrecoderSection, ...]:
    taken = [precoder.label for precoder in precoders if precoder.label]
    if twice := next((label for label in taken if taken.count(label) > 1), None):
        raise InputError(f"two precoders have the label {twice!r}: change one")
    named = []
    for precoder in precoders:
        label = precoder.label
        if label is None:
            base = precoder.default_label()
            options = [base, *(f"{base} ({n})" for n in range(2, len(precoders) + 2))]
            taken.append(label := next(option for option in options if option not in taken))
        named.append(precoder.model_copy(update={"label": label}))
    return tuple(named)


Precoders = Annotated[
    tuple[_Entry, ...],
    Field(min_length=1, max_length=100, validate_default=True),
    BeforeValidator(_entries, json_schema_input_type=_Entry | list[_Entry]),
    AfterValidator(_labelled),
]
