"""The orthogonal codes for a quad, of Tarokh, Jafarkhani and Calderbank (1999).

A row is a slot and a column is a stream, and ``.`` sends nothing. The rate-3/4 code is in its
equivalent form with zeros. The rate-1/2 code sends the real one, and then its conjugate.
"""

from .code import code_from_table

# fmt: off
RATE_3_4 = code_from_table("rate-3/4", " 1   2   3   . ",
                                       "-2*  1*  .   3 ",
                                       "-3*  .   1* -2 ",
                                       " .  -3*  2*  1 ")
_REAL = (" 1   2   3   4 ",
         "-2   1  -4   3 ",
         "-3   4   1  -2 ",
         "-4  -3   2   1 ")
_REAL_CONJUGATED = (" 1*  2*  3*  4*",
                    "-2*  1* -4*  3*",
                    "-3*  4*  1* -2*",
                    "-4* -3*  2*  1*")
# fmt: on
REAL = code_from_table("real", *_REAL, real_only=True)
RATE_1_2 = code_from_table("rate-1/2", *_REAL, *_REAL_CONJUGATED)
