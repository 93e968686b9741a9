"""The list of precoders in a config: their kinds, and their labels."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, SerializeAsAny

from ..core.errors import InputError
from ..core.weights import HoldsWeights
from ..sending.precoder import Precoder, keeping_scheme
from . import designed, own_weights, precoders
from .precoder import PrecoderSection, settings_as_keys
from .sections import by_kind
from .values import as_list

KINDS = (
    precoders.GolaySection,
    precoders.SectorSection,
    precoders.SteeredSection,
    precoders.SingleAntennaSection,
    precoders.ZadoffChuSection,
    precoders.RandomPhasesSection,
    precoders.DftSweepSection,
    precoders.BeamSweepSection,
    precoders.ChirpSection,
    designed.DesignedSection,
    own_weights.FromFileSection,
    own_weights.OwnWeightsSection,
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
    weights = keeping_scheme(entry["weights"])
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


def _labelled(entries: tuple[PrecoderSection, ...]) -> tuple[PrecoderSection, ...]:
    """Give a label to each entry that has none, with a number if it would repeat another."""
    taken = [entry.label for entry in entries if entry.label]
    for label in taken:
        if taken.count(label) > 1:
            raise InputError(f"two precoders have the label {label!r}: change one")
    labelled = []
    for entry in entries:
        if entry.label is None:
            base = entry.default_label()
            options = [base, *(f"{base} ({n})" for n in range(2, len(entries) + 2))]
            taken.append(next(option for option in options if option not in taken))
            entry = entry.model_copy(update={"label": taken[-1]})
        labelled.append(entry)
    return tuple(labelled)


Precoders = Annotated[
    tuple[_Entry, ...],
    Field(min_length=1, max_length=100, validate_default=True),
    BeforeValidator(_entries, json_schema_input_type=_Entry | list[_Entry]),
    AfterValidator(_labelled),
]
