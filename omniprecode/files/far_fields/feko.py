"""FEKO's far field, ``.ffe``: ``#Key: value`` lines and quoted headings above each block."""

import re
from typing import NamedTuple

from ...core.errors import InputError
from ...core.types import Array
from .record import (
    GAIN_OF_POWER,
    FarField,
    UnusableFields,
    axes_from,
    frequency_index,
    implied_power_w,
)
from .rows import Block, complex_pairs, numbers_in, on_grid

FORMAT = "FEKO .ffe"
MARK = re.compile(r"(?is)##\s*File Type:\s*Far ?field.*Re\(Etheta\)")
_FIELDS = ["re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)"]
_POWER_OF_RESULT = {gain: power for power, gain in GAIN_OF_POWER.items()}


class _Solution(NamedTuple):
    keys: dict[str, str]  # in lower case
    headings: list[str]
    block: Block

    def numbers(self, key: str, count: int, default: str = "") -> Array:
        """A key's value, which for a vector is written as (1, 0, 0)."""
        if key not in self.keys and not default:
            raise UnusableFields(f"it has no #{key.title()} line: export it again")
        return numbers_in(re.sub("[()]", " ", self.keys.get(key, default)), count, key)


def read(text: str, frequency_ghz: float | None) -> FarField:
    """The field at one frequency, with the power that its column of totals implies."""
    if "**" in text:
        text = re.sub(r"\*\*.*", "", text)  # comments
    solutions = _solutions(text)
    held_ghz = tuple(float(solution.numbers("frequency", 1)[0] / 1e9) for solution in solutions)
    index = frequency_index(frequency_ghz, held_ghz)
    solution = solutions[index]
    headings = [heading.lower().rstrip("'") for heading in solution.headings]
    if headings[:6] != ["theta", "phi", *_FIELDS]:
        raise UnusableFields(
            f"its columns start {', '.join(solution.headings[:6])}, and not with Theta, Phi and "
            "the two fields: export it in spherical coordinates"
        )
    counts = [round(solution.numbers(f"no. of {angle} samples", 1)[0]) for angle in headings[:2]]
    table = solution.block.rows(len(headings), counts[0] * counts[1], finite=6)
    theta, phi, e_theta, e_phi, totals = on_grid(
        table[:, 0], table[:, 1], *complex_pairs(table[:, 2:6]), table[:, -1]
    )
    powers_w = {}
    if len(headings) > 6:
        powers_w[_power_name(solution)] = implied_power_w(e_theta, e_phi, totals)
    return FarField(
        FORMAT,
        theta,
        phi,
        e_theta,
        e_phi,
        held_ghz[index],
        held_ghz,
        powers_w=powers_w,
        power_source=f"from the column {solution.headings[-1]}",
        has_voltage_source=True,
        position_m=solution.numbers("origin", 3, "0 0 0"),
        axes=axes_from(
            solution.numbers("u-vector", 3, "1 0 0"), solution.numbers("v-vector", 3, "0 1 0")
        ),
    )


def _solutions(text: str) -> list[_Solution]:
    """Each block, which starts after a line of quoted headings and ends at the next # line."""
    solutions: list[_Solution] = []
    keys: dict[str, str] = {}
    lines = list(re.finditer(r"#(?<!\.#).*", text))  # not the # in 1.#INF
    stops = [line.start() for line in lines[1:]] + [len(text)]
    for line, stop in zip(lines, stops, strict=True):
        if re.match(r'#\s*"', line[0]):
            block = Block(text, line.end(), stop)
            if keys:
                solutions.append(_Solution(keys, re.findall(r'"([^"]*)"', line[0]), block))
            elif solutions:  # a further line of headings, such as their units
                solutions[-1] = solutions[-1]._replace(block=block)
            keys = {}
        else:
            key, _, value = line[0].lstrip("# ").partition(":")
            keys[key.strip().lower()] = value.strip()
    if keys or not solutions:
        raise InputError("it ends before a block's headings, so it is cut short: export it again")
    return solutions


def _power_name(solution: _Solution) -> str:
    """The power to which the last column is referred."""
    result = solution.keys.get("result type", solution.headings[-1].partition("(")[0])
    spelling = re.sub(r"reali[sz]ed\s*", "realised ", result.lower())
    if spelling not in _POWER_OF_RESULT:
        raise InputError(f"its result type is {result[:40]!r}: export the gain or the directivity")
    return _POWER_OF_RESULT[spelling]
