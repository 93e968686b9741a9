"""The codes for a quad, and two of them for a set of 8.

A row is a slot and a column is a stream, and ``.`` sends nothing. The orthogonal codes are those of
Tarokh, Jafarkhani and Calderbank (1999), with rate 3/4 in its equivalent form with zeros. The
quasi-orthogonal code is Jafarkhani's (2001).
"""

from collections.abc import Sequence

from ..core.modulation import Modulation, modulation_named
from .code import SpaceTimeCode

# fmt: off
_RATE_3_4 = (" 1   2   3   . ",
             "-2*  1*  .   3 ",
             "-3*  .   1* -2 ",
             " .  -3*  2*  1 ")
_QUASI_ORTHOGONAL = (" 1   2   3   4 ",
                     "-2*  1* -4*  3*",
                     "-3* -4*  1*  2*",
                     " 4  -3  -2   1 ")
_REAL = (" 1  2  3  4",
         "-2  1 -4  3",
         "-3  4  1 -2",
         "-4 -3  2  1")
_REAL_8 = (" 1  2  3  4  5  6  7  8",
           "-2  1  4 -3  6 -5 -8  7",
           "-3 -4  1  2  7  8 -5 -6",
           "-4  3 -2  1  8 -7  6 -5",
           "-5 -6 -7 -8  1  2  3  4",
           "-6  5 -8  7 -2  1 -4  3",
           "-7  8  5 -6 -3  4  1 -2",
           "-8 -7  6  5 -4 -3  2  1")
# fmt: on


def _half_rate(real: Sequence[str]) -> SpaceTimeCode:
    """The code that sends a real one's table, and then its conjugate."""
    conjugated = [[f"{entry}*" for entry in row.split()] for row in real]
    return SpaceTimeCode.from_table([*real, *conjugated], "rate-1/2")


class QuasiOrthogonalCode(SpaceTimeCode):
    """Symbols 3 and 4 are turned, for full diversity. As it stands, the turn is that for QAM."""

    def for_modulation(self, modulation: str | Modulation) -> SpaceTimeCode:
        """The turn is half the least angle that brings the constellation back onto itself."""
        found = modulation_named(modulation)
        turn_deg = {"pam": 90, "qam": 45, "psk": 180 / found.levels}[found.family]
        return SpaceTimeCode.from_table(
            _QUASI_ORTHOGONAL,
            self.name,
            real_only=found.family == "pam",
            turn_deg=(0, 0, turn_deg, turn_deg),
        )


RATE_3_4 = SpaceTimeCode.from_table(_RATE_3_4, "rate-3/4")
REAL, REAL_8 = (SpaceTimeCode.from_table(rows, "real", real_only=True) for rows in (_REAL, _REAL_8))
RATE_1_2, RATE_1_2_8 = _half_rate(_REAL), _half_rate(_REAL_8)
QUASI_ORTHOGONAL = QuasiOrthogonalCode.from_table(
    _QUASI_ORTHOGONAL, "quasi-orthogonal", turn_deg=(0, 0, 45, 45)
)
