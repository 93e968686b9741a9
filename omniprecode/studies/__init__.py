"""The studies. Each is one module with a ``Config`` and a ``run(config, runner)``."""

from importlib import import_module
from importlib.resources import files
from types import ModuleType

from ..errors import unknown

# A study's plots and starter config go by the same name, in plots/ and studies/starters/.
STUDIES = ("beampattern", "ber", "sizes", "impairments", "link", "coverage")


def study_module(name: str) -> ModuleType:
    """Import one study, leaving the others and their dependencies unloaded."""
    return import_module(f"{__name__}.{name}")


def starter_config(name: str) -> bytes:
    """A commented config to begin from."""
    if name not in STUDIES:
        raise unknown("study", name, STUDIES)
    return (files(__name__) / "starters" / f"{name}.yaml").read_bytes()
