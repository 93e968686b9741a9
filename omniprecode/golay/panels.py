"""Golay sets for arrays of panels.

A port's place is its panel's place plus its own within the panel. So the ports make a lattice with
up to four axes, and a set of that shape is flat at any spacing of the panels. Such a set is also
complementary as rows x columns, but a set of rows x columns seldom is so on the lattice.
"""

from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from ..core.errors import NoConstruction
from ..core.messages import counted
from ..core.shapes import Shape, SizeLike, as_matrix_size, as_panels, size_text
from ..core.types import Array, StatusCallback
from .build import TIME_BUDGET_S, golay_set
from .built import GolaySet
from .planner import Refusal, neighbours, plan
from .recipe import Recipe, full_name
from .verification import TOLERANCE, is_complementary


@dataclass(frozen=True)
class Layout:
    """Equal panels of ports. Each field is (down the rows, across the columns)."""

    panels: tuple[int, int]
    ports: tuple[int, int]  # in one panel
    gaps: tuple[bool, bool] = (True, True)  # False where the panels abut

    @classmethod
    def of(cls, size: SizeLike, panels: SizeLike) -> "Layout":
        """So many ports in all, shared among panels at any spacing."""
        rows, columns = as_matrix_size(size)
        down, across = as_panels(panels, (rows, columns))
        return cls((down, across), (rows // down, columns // across))

    @property
    def size(self) -> tuple[int, int]:
        """The rows and columns of ports over all panels."""
        return self.panels[0] * self.ports[0], self.panels[1] * self.ports[1]

    def axes(self, side: int) -> Shape:
        """The lattice's axes down the rows (0) or across the columns (1): two if there are gaps."""
        panels, ports = self.panels[side], self.ports[side]
        if self.gaps[side] and panels > 1 and ports > 1:
            return panels, ports
        return (panels * ports,)

    @property
    def shape(self) -> Shape:
        """The shape of the set that is flat on these panels."""
        return (*self.axes(0), *self.axes(1))

    @property
    def has_gaps(self) -> bool:
        """Whether the set needs more axes than rows and columns."""
        return len(self.shape) > 2

    def on_lattice(self, weights: Array) -> Array:
        """Weights of (streams, rows, columns), with the lattice's axes."""
        return weights.reshape(len(weights), *self.shape)

    def spoils(self, weights: Array, tolerance: float = TOLERANCE) -> bool:
        """Whether weights are complementary on evenly spaced ports, but not across these gaps."""
        return (
            self.has_gaps
            and is_complementary(weights, tolerance)
            and not is_complementary(self.on_lattice(weights), tolerance)
        )

    def axes_text(self) -> str:
        """What each axis counts, as in ``12 rows x 3 panels across x 4 columns``."""
        words = []
        for side, (way, line) in enumerate([("down", "row"), ("across", "column")]):
            *panels, ports = self.axes(side)
            if panels:
                words.append(f"{panels[0]} panels {way}")
            words.append(counted(ports, line))
        return " x ".join(words)

    def __str__(self) -> str:
        panels = "one panel" if self.panels == (1, 1) else f"{size_text(self.panels)} panels"
        return f"{panels} of {size_text(self.ports)} ports"


def plan_on(
    layout: Layout,
    count: int | None = None,
    alphabet: str = "quaternary",
    *,
    feed: str = "uniform",
    matched: bool = False,
) -> Recipe:
    """The recipe of a set on a layout. A refusal speaks of its panels."""
    try:
        return plan(layout.shape, count, alphabet, feed=feed, matched=matched)
    except NoConstruction as error:
        if layout.panels == (1, 1):
            raise
        refusal = _PanelRefusal(**vars(error.args[0]), layout=layout)
        raise NoConstruction(refusal, error.status) from None


def golay_set_on(
    layout: Layout,
    count: int | None = None,
    alphabet: str = "quaternary",
    *,
    feed: str = "uniform",
    matched: bool = False,
    time_budget_s: float = TIME_BUDGET_S,
    progress: StatusCallback | None = None,
) -> GolaySet:
    """A set on a layout, as (streams, rows, columns). Its recipe has the lattice's axes."""
    # Planning first makes a refusal speak of panels.
    plan_on(layout, count, alphabet, feed=feed, matched=matched)
    built = golay_set(
        layout.shape,
        count,
        alphabet,
        feed=feed,
        matched=matched,
        time_budget_s=time_budget_s,
        progress=progress,
    )
    return GolaySet(built.arrays.reshape(len(built), *layout.size), built.recipe)


def recipe_text(recipe: Recipe, layout: Layout) -> str:
    """The recipe's tree, and what its axes mean where they are not just rows and columns."""
    if not layout.has_gaps:
        return str(recipe)
    return f"{recipe}\nFor {layout}. The axes are {layout.axes_text()}."


class Planned(NamedTuple):
    """A recipe, its text, and the shape of its weights: the streams, then the size asked for."""

    recipe: Recipe
    text: str
    shape: Shape


def plan_size(
    size: SizeLike,
    panels: SizeLike | None,
    count: int | None,
    alphabet: str,
    feed: str,
    matched: bool,
) -> Planned:
    """The set for a size of any rank, or for rows x columns that are cut into ``panels``."""
    if panels is None:
        recipe = plan(size, count, alphabet, feed=feed, matched=matched)
        return Planned(recipe, str(recipe), (recipe.count, *recipe.shape))
    layout = Layout.of(size, panels)
    recipe = plan_on(layout, count, alphabet, feed=feed, matched=matched)
    return Planned(recipe, recipe_text(recipe, layout), (recipe.count, *layout.size))


@dataclass(frozen=True)
class _PanelRefusal(Refusal):
    """A refusal in terms of panels and their ports."""

    layout: Layout

    def wanted(self) -> str:
        name = f"{full_name(self.alphabet, self.count, self.feed, self.matched)} for {self.layout}"
        # What is ruled out at every spacing at once might exist at some lucky one.
        return f"{name}, flat at any panel spacing," if self.layout.has_gaps else name

    def nearest(self) -> list[str]:
        sides = neighbours((*self.layout.ports, *self.layout.panels))
        layouts = (Layout((down, across), (rows, columns)) for rows, columns, down, across in sides)
        near = ", ".join(map(str, islice(filter(self._works, layouts), 3)))
        return [f"the nearest layouts {near}"] if near else []

    def _works(self, layout: Layout) -> bool:
        """Whether it has the set, both at any spacing and where these panels abut."""
        shapes = {layout.shape, replace(layout, gaps=self.layout.gaps).shape}
        return all(self.find_at(shape, self.alphabet) for shape in shapes)

    def __str__(self) -> str:
        return f"{super().__str__()} A designed precoder fits any layout, but is not exactly flat."
