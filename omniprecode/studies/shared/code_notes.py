"""What a study says of a code that is not orthogonal."""

from collections.abc import Iterator

from ...baseband.coupling import coupling_note
from ...pattern.emission import Emission
from ...pattern.region import Region
from ...sending.precoder import Precoder
from ...stbc.code import whitened


def code_notes(title: str, ideal: Precoder, emission: Emission, region: Region) -> Iterator[str]:
    """How its streams add, and how far its coupling varies over a region."""
    code = ideal.space_time_code
    if code.is_orthogonal:
        return
    if whitened(code)[1] is not None:
        yield (
            f"{title}: the {code.name} code's streams are correlated or unequal in power, so "
            "their patterns do not simply add, as Golay sets and designs assume. The figures are "
            "for what is really sent. Streams and pilots are those of an uncorrelated mix of the "
            "matrices, which sends the same signals."
        )
    if emission.airtime.is_bound:
        yield (
            f"{title}: within a slot, the {code.name} code's streams are correlated or unequal in "
            "power. So a gain or an EIRP in one slot, as under a ceiling, is an upper bound."
        )
    note = coupling_note(emission.array, emission.radiated, region)
    yield type(note)(f"{title}: {note}")
