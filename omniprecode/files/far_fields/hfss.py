"""HFSS's far field data, ``.ffd``: two lines that give the grid, then fields with phi fastest."""

import re

import numpy as np

from ...core.errors import InputError
from .record import FarField, frequency_index
from .rows import Block, complex_pairs, numbers_in

FORMAT = "HFSS .ffd"
_NUMBER, _GAP = r"[-+\u2212]?[.\d][-+\u2212.\de]*(?:,\d[-+\u2212\de]*)?", r'[ \t,;"]'
_AXIS = rf"{_GAP}*(?:{_NUMBER}{_GAP}+){{2}}{_NUMBER}{_GAP}*\n\s*"  # start, stop and count
MARK = re.compile(rf'(?i)\A\s*(?:{_AXIS}){{2}}(?:"?freq|{_GAP}*(?:{_NUMBER}{_GAP}+){{3}}{_NUMBER})')
_GRID_LINES = re.compile(r"\s*(.*)\n\s*(.*)")


def read(text: str, frequency_ghz: float | None) -> FarField:
    """The field at one frequency. The file states no power."""
    grid = _GRID_LINES.match(text)
    assert grid  # as MARK matched
    thetas, phis = numbers_in(grid[1], 3, "theta line"), numbers_in(grid[2], 3, "phi line")
    shape = round(thetas[2]), round(phis[2])
    if min(shape) < 1 or shape != (thetas[2], phis[2]):
        raise InputError("its first two lines must each give a start, a stop and a count")
    held_ghz, blocks = _blocks(text, grid.end())
    index = frequency_index(frequency_ghz, held_ghz) if held_ghz else 0
    e_theta, e_phi = complex_pairs(blocks[index].rows(4, shape[0] * shape[1]))
    return FarField(
        FORMAT,
        np.linspace(thetas[0], thetas[1], shape[0]),
        np.linspace(phis[0], phis[1], shape[1]),
        e_theta.reshape(shape),
        e_phi.reshape(shape),
        held_ghz[index] if held_ghz else None,
        held_ghz,
    )


def _blocks(text: str, start: int) -> tuple[tuple[float, ...], list[Block]]:
    """The frequencies and their rows. A file may name none, and then has one block."""
    promised, titles = None, []
    for line in re.finditer(r"[Ff](?i:requenc(y|ies))(.*)", text):
        if line[1].lower() == "y":
            titles.append(line)
        else:
            (promised,) = numbers_in(line[2], 1, "number of frequencies")
            start = line.end()
    if promised not in (None, max(len(titles), 1)):
        raise InputError(
            f"it promises {promised:g} frequencies and has {len(titles)}, so it is cut short or "
            "damaged: export it again"
        )
    if not titles:
        return (), [Block(text, start, len(text))]
    held_ghz = tuple(float(numbers_in(title[2], 1, "frequency")[0] / 1e9) for title in titles)
    stops = [title.start() for title in titles[1:]] + [len(text)]
    blocks = [Block(text, title.end(), stop) for title, stop in zip(titles, stops, strict=True)]
    return held_ghz, blocks
