"""From a file or a dict to the checked config of its study."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from ..antenna.geometry import URA
from ..core.checks import check_path, shown
from ..core.errors import InputError, KeyProblem
from ..core.names import choose
from ..core.shapes import size_text
from . import STUDIES
from .reader import read_config
from .study import StudyConfig

ConfigLike = str | PathLike[str] | Mapping[str, Any] | StudyConfig


def load_config(source: ConfigLike, overrides: Sequence[str] = ()) -> StudyConfig:
    """Check a YAML file, or a dict of the same keys. Raises `InputError` naming the line.

    Each override is ``key=value`` as for ``--set``. Paths are relative to the file, or to the
    working folder for a dict.

    >>> load_config({"study": "ber", "sizes": "8x8"}, ["array.spacing=0.7"]).array.spacing
    (0.7,)
    """
    if isinstance(source, StudyConfig):
        source = source.resolved()
    if not isinstance(source, Mapping | str | PathLike):
        raise InputError(f"a config is the path of a YAML file, or a dict, not {shown(source)}")
    if not isinstance(overrides, list | tuple) or not all(isinstance(o, str) for o in overrides):
        raise InputError(f'overrides must be a list such as ["seed=2"], not {shown(overrides)}')
    tree = dict(source) if isinstance(source, Mapping) else check_path("config", source)
    config, notes = read_config(tree, overrides, _validate)
    config._notes = tuple(notes)
    return config


def config_class(study: str) -> type[StudyConfig]:
    """A study's keys, leaving the other studies' unloaded."""
    return getattr(import_module(f"{__package__}.{study}"), f"{study.capitalize()}Config")


def _validate(tree: dict[str, Any], folder: Path) -> StudyConfig:
    if tree.get("study") is None:
        raise KeyProblem("study", f"this key is required: add one of {', '.join(STUDIES)}")
    try:
        study = choose("study", tree["study"], STUDIES)
    except InputError as error:
        raise KeyProblem("study", error) from None
    model = config_class(study)
    if isinstance(tree.get("array"), URA) and tree.get("sizes") is None:
        tree = tree | {"sizes": size_text(tree["array"].shape)}
    return model.model_validate(tree | {"study": study}, context={"folder": folder})
