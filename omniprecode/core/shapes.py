"""Sizes: how they are written, checked and factorised. A matrix is rows x columns."""

import math
import operator
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import product
from typing import SupportsIndex

from .errors import InputError, errors_about

Shape = tuple[int, ...]
SizeLike = str | SupportsIndex | Sequence[SupportsIndex]

MAX_ELEMENTS = 2**24
MAX_AXES = 8


def size_text(shape: Sequence[int]) -> str:
    """Write a shape as users do: ``9x10``."""
    return "x".join(map(str, shape))


def as_shape(size: SizeLike) -> Shape:
    """Check a size given as text (``"9x10"``), a sequence of integers or one length."""
    shape = _parse(size) if isinstance(size, str) else _integers(size)
    if not 1 <= len(shape) <= MAX_AXES:
        raise InputError(f"size must have 1 to {MAX_AXES} axes, such as 8x8, not {len(shape)}")
    if min(shape) < 1:
        raise InputError(f"size must be 1 or more on every axis, not {size_text(shape)}")
    if math.prod(shape) > MAX_ELEMENTS:
        raise InputError(
            f"size must have at most 2^24 elements (4096x4096), not {size_text(shape)}"
        )
    return shape


def as_matrix_size(size: SizeLike) -> tuple[int, int]:
    """Check a size of rows x columns."""
    shape = as_shape(size)
    if len(shape) != 2:
        raise InputError(f"an antenna array is rows x columns, not {size_text(shape)}")
    return shape[0], shape[1]


def _parse(text: str) -> Shape:
    sides = re.split("[xX×*]", text.replace("−", "-"))
    if not all(re.fullmatch(r"[+-]?[0-9]{1,30}", side.strip()) for side in sides):
        raise InputError(f"size must be whole numbers as in 8x8 or 9x10, not {text[:40]!r}")
    shape = tuple(int(side.strip()) for side in sides)
    if len(shape) == 1:
        n = shape[0]
        raise InputError(f"size {n} needs rows x columns: write {n}x{n}, or 1x{n} for one row")
    return shape


def _integers(size: object) -> Shape:
    try:
        sides = list(size)  # type: ignore[call-overload]
    except TypeError:
        sides = [size]
    with suppress(TypeError):
        if not any(isinstance(side, bool) for side in sides):
            return tuple(map(operator.index, sides))
    raise InputError(f"size must be whole numbers as in (9, 10), not {size!r:.60}")


def with_length(shape: Shape, axis: int, length: int) -> Shape:
    """The same shape with another length on one axis."""
    return (*shape[:axis], length, *shape[axis + 1 :])


@lru_cache(maxsize=4096)
def divisors(n: int) -> tuple[int, ...]:
    """The divisors of n, ascending."""
    low = [d for d in range(1, math.isqrt(n) + 1) if n % d == 0]
    return tuple(sorted({*low, *(n // d for d in low)}))


def factorisations(shape: Shape) -> list[tuple[Shape, Shape]]:
    """Every way to write a shape as an axis-by-axis product of two, the most even first."""
    total = math.prod(shape)

    def unevenness(outer: Shape) -> tuple[int, int]:
        # Two factors of a total have the least sum when they are equal. The last side breaks ties.
        return math.prod(outer) + total // math.prod(outer), outer[-1]

    outers = sorted(product(*map(divisors, shape)), key=unevenness)
    return [(outer, tuple(map(operator.floordiv, shape, outer))) for outer in outers]


def as_panels(panels: SizeLike, size: tuple[int, int]) -> tuple[int, int]:
    """The rows and columns of equal panels, checked against the size of all their ports."""
    with errors_about("panels"):
        down, across = as_matrix_size(panels)
    if size[0] % down or size[1] % across:
        raise InputError(
            f"{down}x{across} panels do not divide {size_text(size)} ports: the size counts the "
            f"ports of all panels, so take a multiple of {down}x{across}"
        )
    return down, across
