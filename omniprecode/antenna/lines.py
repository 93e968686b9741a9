"""Where the ports lie along one axis of an array."""

from dataclasses import dataclass

import numpy as np

from ..core.types import Array


@dataclass(frozen=True)
class Line:
    """Evenly spaced panels, each of ``count`` evenly spaced ports. Steps are in wavelengths.

    A line with gaps is a lattice of rank two, with an axis for the panel and one for the port
    within it. Any other has just one panel.
    """

    count: int
    step: float
    panels: int = 1
    panel_step: float = 0.0

    @classmethod
    def of(cls, ports: int, step: float, panels: int, panel_step: float | None) -> "Line":
        """The simplest line that puts so many ports in all at these places."""
        count = ports // panels
        if panels == 1 or panel_step is None or abs(panel_step - count * step) < 1e-9:
            return cls(ports, step)
        if count == 1:
            return cls(ports, panel_step)
        return cls(count, step, panels, panel_step)

    @property
    def has_gaps(self) -> bool:
        """Whether the step from one panel to the next differs from that within a panel."""
        return self.panels > 1

    @property
    def size(self) -> int:
        """The ports in all."""
        return self.panels * self.count

    @property
    def shape(self) -> tuple[int, ...]:
        """The lattice's axes: (panels, count) with gaps, and else (count,)."""
        return (self.panels, self.count) if self.has_gaps else (self.count,)

    @property
    def steps(self) -> tuple[float, ...]:
        """The step along each of those axes."""
        return (self.panel_step, self.step) if self.has_gaps else (self.step,)

    @property
    def stride(self) -> float:
        """From one panel to the next, in steps between ports."""
        return self.panel_step / self.step

    @property
    def length(self) -> float:
        """From the first port to the last, and one step more."""
        return (self.panels - 1) * self.panel_step + self.count * self.step

    @property
    def places(self) -> Array:
        """Each port's place, from the middle of the line."""
        within = (np.arange(self.count) - (self.count - 1) / 2) * self.step
        centres = (np.arange(self.panels) - (self.panels - 1) / 2) * self.panel_step
        return np.add.outer(centres, within).ravel()

    @property
    def lags(self) -> "Line":
        """The line whose places are the differences between this one's."""
        return Line(2 * self.count - 1, self.step, 2 * self.panels - 1, self.panel_step)


Lines = tuple[Line, Line]  # down the rows, and across the columns


def lattice_shape(lines: Lines) -> tuple[int, ...]:
    """The axes of the lattice, of rank two to four. A matrix of weights reshapes to them."""
    down, across = lines
    return (*down.shape, *across.shape)


def positions(lines: Lines) -> Array:
    """Each port's (x, y, z) in the panel's own frame, as (rows, columns, 3)."""
    down, across = lines
    return np.stack(np.broadcast_arrays(0.0, across.places, down.places[::-1, None]), axis=-1)
