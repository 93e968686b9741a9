"""What a user can say about a file, and how an error asks for it."""

from dataclasses import dataclass

from ...core.shapes import Shape

CHOICES = {
    "stream_axis": ("first", "last"),
    "phase_unit": ("deg", "rad", *(f"{bits}-bit" for bits in range(1, 9))),
    "amplitude_unit": ("linear", "db"),
}


@dataclass(frozen=True)
class Options:
    """The keywords of `load_weights`, checked. With ``transpose``, ``size`` is reversed."""

    size: Shape | None = None
    variables: tuple[str, ...] = ()
    stream_axis: str | None = None
    phase_unit: str | None = None
    amplitude_unit: str | None = None
    pairs: bool | None = None
    transpose: bool = False
    conjugate: bool = False


def option(name: str, values: str = "") -> str:
    """An option as the command line and as a config spell it, with ``values`` or its usual ones."""
    flag = f"--{name.replace('_', '-')} {values or ' or '.join(CHOICES.get(name, ())[:2])}"
    return f"{flag.rstrip()} ({name} in a config or in Python)"
