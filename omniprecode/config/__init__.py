"""From YAML text to checked models. A model checks values and passes them on: no physics."""

from importlib import resources

from ..core.errors import unknown

# A study's keys, starter, computation and figures all go by its name.
STUDIES = ("beampattern", "ber", "rate", "detection", "sizes", "impairments", "link", "coverage")


def starter_config(name: str) -> bytes:
    """A commented config to begin from."""
    if name not in STUDIES:
        raise unknown("study", name, STUDIES)
    return (resources.files(__name__) / "starters" / f"{name}.yaml").read_bytes()
