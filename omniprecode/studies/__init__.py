"""The studies. Each is a folder here, and one name in `STUDIES`.

- ``__init__.py``: ``FIGURES``, how its figures' names begin, so that a wrong one is refused early
- ``config.py``: its keys, as a subclass of `StudyConfig` whose ``study`` is its name
- ``run.py``: ``run(config, runner)``, which gives a `Result`; and ``extra_files(config, result)``
  if it saves more than tables, arrays and figures
- ``figures.py``: ``sheets(result)``; and ``live(result)`` if its report has live figures
- ``starter.yaml``: what ``omniprecode init`` writes

Each part is imported when it is first needed. So checking a config loads no Matplotlib, and a study
that needs no Sionna loads none.
"""

from importlib import import_module, resources
from types import ModuleType
from typing import Literal

from ..core.errors import unknown

STUDIES = (
    "beampattern",
    "ber",
    "rate",
    "detection",
    "sizes",
    "impairments",
    "link",
    "coverage",
)


def study_part(study: str, part: Literal["config", "run", "figures"]) -> ModuleType:
    """One module of a study."""
    return import_module(f"{_package(study)}.{part}")


def figure_names(study: str) -> tuple[str, ...]:
    """How the names of a study's figures begin, if it says."""
    return getattr(import_module(_package(study)), "FIGURES", ())


def starter_config(study: str) -> bytes:
    """A commented config to begin from."""
    return (resources.files(_package(study)) / "starter.yaml").read_bytes()


def _package(study: str) -> str:
    if study not in STUDIES:
        raise unknown("study", study, STUDIES)
    return f"{__name__}.{study}"
