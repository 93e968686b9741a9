"""How a code that is not orthogonal fares from one direction to another, in line of sight."""

from ..antenna.geometry import URA
from ..antenna.response import response_of
from ..core.messages import Aside
from ..pattern.region import Region
from ..sending.precoder import Precoder
from ..stbc import SFBC_FSTD
from ..stbc.code import SpaceTimeCode, structure_of

_DIRECTIONS = 2**12
_STEADY = 0.02  # a coupling that varies by less changes no error rate that can be seen
_HARMLESS = 0.35  # a steady one of up to a third costs next to nothing


def coupling_note(array: URA, precoder: Precoder, region: Region) -> str:
    """A sentence on the share of the gain that the weakest mix of symbols loses, over a region.

    For the quasi-orthogonal code that share is the size of its coupling, b. The sentence is an
    `Aside` if there is nothing to warn of.
    """
    code = precoder.space_time_code
    fields = response_of(array).fields(precoder, *region.sample(_DIRECTIONS))
    gains = structure_of(code).gains(fields.reshape(len(fields), 1, -1))
    means = gains.mean(axis=0)
    is_heard = means > 1e-6 * means.max()
    couplings = 1 - gains.min(axis=0)[is_heard] / means[is_heard]
    low, high = couplings.min(initial=1), couplings.max(initial=0)
    if low > 1 - _STEADY and code.rate > 1:
        return (
            f"along one path, some of the {code.name} code's symbols can be told apart only by "
            "their constellation. It needs scatter and several receive antennas, and in line of "
            "sight its error rate may change with the direction."
        )
    start = f"the {code.name} code's coupling"
    scale = (
        f"At 0 every symbol has the whole gain, and at 1 some mix of them has none.{_remedy(code)}"
    )
    if high - low >= _STEADY:
        return (
            f"{start} varies from {low:z.2f} to {high:z.2f} with the direction, and so does its "
            f"error rate, even where the pattern is flat. {scale}"
        )
    steady = f"{start} is {high:z.2f} in every direction."
    return Aside(steady) if high < _HARMLESS else f"{steady} {scale}"


def _remedy(code: SpaceTimeCode) -> str:
    if code == SFBC_FSTD:
        return (
            " It is 0 on the quad [a, a, b, b] of any Golay pair (a, b). The kind golay takes such "
            "a quad where the size has a pair, as all do with feed: balanced."
        )
    if code.streams == 4:
        return " A Golay quad that is matched holds the quasi-orthogonal code's steady and low."
    return ""
