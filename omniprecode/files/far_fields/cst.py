"""CST's farfield source, ``.ffs``. Lines that start with ``//`` title the values below them."""

import re

import numpy as np

from ...core.errors import InputError
from .record import FarField, axes_from, frequency_index
from .rows import Block, complex_pairs, numbers_in, on_grid

FORMAT = "CST .ffs"
MARK = re.compile(r"(?i)//\s*CST Farfield Source File")


def read(text: str, frequency_ghz: float | None) -> FarField:
    """The field at one frequency."""
    sections = _sections(text)
    kind = _value(sections, "data type").strip()
    if "farfield" not in kind.lower():
        raise InputError(f"its data type is {kind[:40]!r}: export it as Farfield")
    (count,) = numbers_in(_value(sections, "frequencies"), 1, "number of frequencies")
    powers = _titled(sections, "power")[0].rows(1)
    counts, blocks = _titled(sections, "samples"), _titled(sections, "e_theta")
    if not len(powers) / 4 == len(counts) == len(blocks) == count:
        raise InputError(
            f"it promises {count:g} frequencies, and has the powers of {len(powers) // 4} and the "
            f"fields of {len(blocks)}, so it is cut short or damaged: export it again"
        )
    radiated, accepted, incident, hertz = powers.reshape(-1, 4).T
    held_ghz = tuple((hertz / 1e9).tolist())
    index = frequency_index(frequency_ghz, held_ghz)

    phis, thetas = numbers_in(_text_of(counts[index]), 2, "counts of phi and theta")
    table = blocks[index].rows(6, round(phis) * round(thetas))
    theta, phi, e_theta, e_phi = on_grid(table[:, 1], table[:, 0], *complex_pairs(table[:, 2:]))
    z_axis = numbers_in(_value(sections, "zaxis"), 3, "z axis")
    x_axis = numbers_in(_value(sections, "xaxis"), 3, "x axis")
    stated = {"incident": incident, "accepted": accepted, "radiated": radiated}
    return FarField(
        FORMAT,
        theta,
        phi,
        e_theta,
        e_phi,
        held_ghz[index],
        held_ghz,
        powers_w={name: float(watts[index]) for name, watts in stated.items() if watts[index] > 0},
        position_m=numbers_in(_value(sections, "position"), 3, "position"),
        axes=np.roll(axes_from(z_axis, x_axis), -1, axis=1),  # from z, x, y
    )


def _sections(text: str) -> list[tuple[str, Block]]:
    """Each title in lower case, and the text from it to the next."""
    titles = list(re.finditer(r"//.*", text))
    stops = [title.start() for title in titles[1:]] + [len(text)]
    return [
        (title[0].lower(), Block(text, title.end(), stop))
        for title, stop in zip(titles, stops, strict=True)
    ]


def _titled(sections: list[tuple[str, Block]], word: str) -> list[Block]:
    blocks = [block for title, block in sections if word in title]
    if not blocks:
        raise InputError(
            f"it has no // line that names {word!r}, so it is cut short or of an old version: "
            "export it again as a farfield source"
        )
    return blocks


def _value(sections: list[tuple[str, Block]], word: str) -> str:
    return _text_of(_titled(sections, word)[0])


def _text_of(block: Block) -> str:
    return block.text[block.start : block.stop]
