"""The studies. Each is one module with a ``run(config, runner)``."""

from importlib import import_module
from types import ModuleType


def study_module(name: str) -> ModuleType:
    """Import one study, leaving the others and their dependencies unloaded."""
    return import_module(f"{__name__}.{name}")
