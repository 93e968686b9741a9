"""From a file or a dict to the checked config of its study."""

from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from .antenna.geometry import URA
from .config.figures import ALL, is_named
from .config.reader import read_config
from .config.study import StudyConfig
from .core.checks import check_path, choose, shown
from .core.errors import InputError, KeyProblem, unknown
from .core.shapes import size_text
from .studies import STUDIES, figure_names, study_part

ConfigLike = str | PathLike[str] | Mapping[str, Any] | StudyConfig


def load_config(source: ConfigLike, overrides: Sequence[str] = ()) -> StudyConfig:
    """Check a config, without running it.

    Parameters
    ----------
    source : path, dict or StudyConfig
        A YAML file, or a dict of the same keys. Paths in it are relative to the file, or to the
        working folder for a dict.
    overrides : list of str
        Each is ``key=value``, as for ``--set``.

    Returns
    -------
    StudyConfig

    Raises
    ------
    InputError
        With the line and the key of the first mistake.

    Examples
    --------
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
    config._notes = (*notes, *_size_notes(tree, config))
    return config


def _size_notes(tree: Any, config: StudyConfig) -> Iterator[str]:
    """A `URA` stands for the section ``array``, which has no size."""
    array = tree.get("array") if isinstance(tree, dict) else None
    sizes = getattr(config, "sizes", None)
    if isinstance(array, URA) and isinstance(sizes, tuple) and array.shape not in sizes:
        yield (
            f"The URA is {size_text(array.shape)}, which is not among the sizes, so only its "
            "spacing, element and other settings are used. To study it as it is, remove sizes."
        )


def config_class(study: str) -> type[StudyConfig]:
    """A study's keys, leaving the other studies' unloaded."""
    for item in vars(study_part(study, "config")).values():
        is_config = isinstance(item, type) and issubclass(item, StudyConfig)
        if is_config and item.model_fields["study"].default == study:
            return item
    raise TypeError(
        f'studies/{study}/config.py needs a StudyConfig with study: Literal["{study}"] = "{study}"'
    )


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
    config = model.model_validate(tree | {"study": study}, context={"folder": folder})
    _check_figure_names(config)
    return config


def _check_figure_names(config: StudyConfig) -> None:
    """Refuse a name that no study draws. Another study's passes, so that --set can switch."""
    own = figure_names(config.study)
    for name, key in config.figures.names.items() if own else ():
        stems = [ALL, "ports", *(stem for study in STUDIES for stem in figure_names(study))]
        start = name.partition("*")[0]
        if not any(is_named(stem, start) or name.startswith(f"{stem}_") for stem in stems):
            raise KeyProblem(("figures", key), unknown("figure", name, own))
