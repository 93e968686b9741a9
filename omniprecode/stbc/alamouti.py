"""Alamouti's code (1998): two complex symbols on a pair of streams in two slots, at rate 1.

A row is a slot and a column is a stream. ``-2*`` is minus the conjugate of the second symbol.
"""

from .code import code_from_table

# fmt: off
ALAMOUTI = code_from_table("alamouti", " 1   2 ",
                                       "-2*  1*")
# fmt: on
