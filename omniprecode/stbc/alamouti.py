"""Alamouti's code (1998), and LTE's code for four ports, which is two of it in turn.

A row is a slot and a column is a stream. ``-2*`` is minus the conjugate of the second symbol, and
``.`` sends nothing. LTE's is the transmit diversity of TS 36.211, section 6.3.4.3.
"""

from .code import SpaceTimeCode

# fmt: off
ALAMOUTI = SpaceTimeCode.from_table([" 1   2 ",
                                     "-2*  1*"], "alamouti")
SFBC_FSTD = SpaceTimeCode.from_table(["1  .  -2*  . ",
                                      "2  .   1*  . ",
                                      ".  3   .  -4*",
                                      ".  4   .   3*"], "sfbc-fstd")
# fmt: on
