"""Which of a precoder's matrices go out together, for how long, and at what power."""

from dataclasses import dataclass

from .precoder import CYCLING, Precoder

SLOT, RESOURCE_BLOCK = "slot", "resource block"


@dataclass(frozen=True)
class Airtime:
    """The groups of matrices that are radiated at once, one group after another.

    A group has a ``unit`` to itself: a slot in time, or a resource block in frequency. While it is
    on the air, its matrices have ``boost`` times their mean power. How a receiver combines the
    groups has no part in this.
    """

    groups: tuple[tuple[int, ...], ...]
    unit: str = SLOT
    boost: float = 1.0

    @classmethod
    def of(cls, precoder: Precoder) -> "Airtime":
        """How a precoder carries data, by the code in force, whether or not that is named."""
        matrices = range(len(precoder))
        if precoder.scheme == CYCLING:
            return cls(tuple((matrix,) for matrix in matrices), RESOURCE_BLOCK, len(matrices))
        if precoder.is_dual_polarised:
            return cls((tuple(matrices),))
        code = precoder.space_time_code
        by_slot: dict[int, list[int]] = {}
        for cell in code.cells:
            by_slot.setdefault(cell.slot, []).append(cell.stream)
        groups = dict.fromkeys(tuple(sorted(group)) for group in by_slot.values())
        return cls(tuple(groups), SLOT, code.slots * code.streams / len(code.cells))

    @classmethod
    def of_burst(cls, precoder: Precoder) -> "Airtime":
        """How it sends a synchronisation burst, which has a sequence for each matrix and no code.

        They go out together, unless a combining or the code ``repeat`` is named.
        """
        return cls.of(precoder) if precoder.slots > 1 else cls((tuple(range(len(precoder))),))

    @property
    def is_steady(self) -> bool:
        """Whether every slot and every resource block has the same pattern."""
        return len(self.groups) == 1

    @property
    def is_one_at_a_time(self) -> bool:
        """Whether there are several matrices, and each has a slot or a resource block alone."""
        return not self.is_steady and all(len(group) == 1 for group in self.groups)

    @property
    def turns(self) -> int:
        """The slots in which the matrices take turns, as a sweep's beams do; else 1."""
        return len(self.groups) if self.is_one_at_a_time and self.unit == SLOT else 1
