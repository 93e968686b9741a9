"""The ways in which a precoder's matrices share the air."""

from dataclasses import dataclass

from ..core.errors import InputError


@dataclass(frozen=True)
class Scheme:
    """``is_coded``: each matrix is a stream of a space-time code. Otherwise there is one stream,
    whose matrices take turns if the scheme ``cycles``, and else have a polarisation each.
    """

    name: str
    is_coded: bool = False
    cycles: bool = False
    is_dual_polarised: bool = False

    @property
    def amplifiers_an_antenna(self) -> int:
        """One for each polarisation."""
        return 1 + self.is_dual_polarised

    def streams(self, matrices: int) -> int:
        """The streams that so many matrices make, if the scheme can use them."""
        if self.is_dual_polarised and matrices != 2:
            raise InputError(
                f"two polarisations need a pair, not {matrices} streams: set count to 2, on a kind "
                "that takes it, such as golay, zadoff-chu or designed"
            )
        if self.cycles and matrices == 1:
            raise InputError(
                "cycling has no effect on one stream: remove scheme, or use more streams"
            )
        return matrices if self.is_coded else 1


CODED = Scheme("stbc", is_coded=True)
DUAL_POLARISED = Scheme("dual-polarised", is_dual_polarised=True)
CYCLING = Scheme("cycling", cycles=True)
SCHEMES = {scheme.name: scheme for scheme in (CODED, DUAL_POLARISED, CYCLING)}
