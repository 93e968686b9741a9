"""The two options with which a file's ports are split between polarisations."""

from ..antenna.port_patterns import DUAL_LAYOUTS
from ..core.checks import check_integer
from ..core.errors import InputError
from ..core.names import choose


def checked_polarisations(
    dual_polarised: str | None, polarisation: int | None
) -> tuple[str | None, int | None]:
    """How the ports of two polarisations are numbered, and which one to keep."""
    if dual_polarised is not None:
        dual_polarised = choose("dual_polarised", dual_polarised, DUAL_LAYOUTS)
    if polarisation is not None:
        polarisation = check_integer("polarisation", polarisation, 1, 2)
        if dual_polarised is None:
            raise InputError(
                "polarisation needs to know which ports have it: set dual_polarised to in-blocks "
                "or in-turn"
            )
    return dual_polarised, polarisation


def polarisation_phrases(dual_polarised: str | None, polarisation: int | None) -> list[str]:
    """What a note says of them."""
    if dual_polarised is None:
        return []
    if polarisation is None:
        return [f"with two polarisations {dual_polarised}"]
    return [f"keeping polarisation {polarisation} of two {dual_polarised}, with the other matched"]
