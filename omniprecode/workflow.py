"""From a config to a results folder: the calls that scripts and the command line share."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from .config import STUDIES
from .config.comparison import ComparisonConfig
from .config.loading import ConfigLike, load_config
from .config.packed import abridged
from .config.reader import read_config
from .config.study import FiguresSection, StudyConfig
from .core.checks import check_path
from .core.errors import InputError, unknown
from .core.names import choose
from .core.shapes import size_text
from .core.types import Progress, Say
from .execution.cases import Case, build_cases
from .execution.checkpoints import Checkpoints
from .execution.runner import Runner
from .files import results as saving
from .files.folder import check_writable
from .files.patterns import exported_patterns
from .results.result import Result
from .studies import study_module


def run_study(
    config: ConfigLike,
    out: str | PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run a study, on all cores unless ``workers`` or a Dask ``scheduler`` says otherwise.

    ``config`` is a YAML file, a dict of the same keys, or what `load_config` returned. In a dict, a
    precoder may be anything that holds weights, or ``{"weights": w, "label": "Mine"}`` with any
    other key of a precoder. A `URA`, a channel or an `Impairments` object may stand for its
    section.

    With a folder ``out``, finished work is saved as it goes, so that the same call resumes after
    an interruption, and the tables, figures and report are written there at the end.
    ``progress(text, done, total)`` is called as the work goes on; ``total`` is 0 if unknown.

    >>> result = run_study({"study": "beampattern", "sizes": "9x10", "precoders": "golay"})
    >>> bool(result.table["ripple_db"][0] < 1e-9)
    True
    """
    if not isinstance(config, StudyConfig):
        config = load_config(config)
    runner = Runner(workers, scheduler, progress=Runner.progress if progress is None else progress)
    if out is not None:
        check_writable(out := check_path("out", out))
        runner = replace(runner, checkpoints=Checkpoints(out, _fingerprint(config)))
    result = study_module(config.study).run(config, runner)
    result = replace(result, notes=(*config._notes, *result.notes))
    if out is not None and runner.checkpoints:
        drawings = _drawings(result, saving.package_versions(), runner.say, config.figures)
        saving.save_results(Path(out), result, drawings | exported_patterns(result))
        runner.checkpoints.clear()
    return result


def redraw(folder: Path, say: Say, formats: list[str] | None, dpi: int | None) -> list[str]:
    """Draw a saved result again, in its own formats unless others are given. Name the files."""
    result = saving.load_results(folder)
    try:
        choose("study", result.config["study"], STUDIES)
        saved = result.config["figures"]
        changed = {"format": formats or saved["format"], "dpi": dpi or saved["dpi"]}
        figures, _ = read_config(changed, (), lambda tree, _: FiguresSection.model_validate(tree))
        drawings = _drawings(result, saving.saved_versions(folder), say, figures)
    except KeyError as error:
        raise InputError(f"the saved results lack {error}: run the study again") from None
    saving.replace_drawings(folder, drawings)
    return list(drawings)


def designed_case(
    source: str,
    overrides: Sequence[str],
    label: str | None,
    keys: Mapping[str, Any],
    ends: Mapping[str, Any],
    progress: Progress,
) -> Case:
    """The one design that a size or a config asks for, with any of its keys or region changed."""
    is_file = Path(source).suffix.lower() in (".yaml", ".yml") or Path(source).is_file()
    plain = {"study": "beampattern", "sizes": source, "precoders": "designed"}
    config = load_config(source if is_file else plain, overrides)
    designs = {
        p.label: n for n, p in enumerate(getattr(config, "precoders", ())) if p.kind == "designed"
    }
    if not isinstance(config, ComparisonConfig) or not designs:
        raise InputError(f"{source} has no designed precoder: add {{kind: designed}} to precoders")
    if len(config.sizes) > 1 or (label is None and len(designs) > 1):
        raise InputError(
            f"{source} has several designs: pick with --set sizes={size_text(config.sizes[0])} "
            f"and --precoder, of {', '.join(map(repr, designs))}"
        )
    if label is not None and label not in designs:
        raise unknown("designed precoder", label, designs)
    number, tree = designs[label or min(designs)], config.resolved()
    entry = tree["precoders"][number]
    entry |= {key: value for key, value in keys.items() if value is not None}
    if given := {key: value for key, value in ends.items() if value}:
        entry["region"] = entry.get("region", vars(config.covered)) | given
    changed: Any = load_config(tree)
    return build_cases(changed, Runner(progress=progress), only=number)[0]


def _fingerprint(config: StudyConfig) -> str:
    """A name for everything that shapes the numbers: settings, input files and package versions."""
    settings = config.resolved() | {"figures": None, "versions": saving.package_versions()}
    digest = hashlib.sha256(json.dumps(settings, sort_keys=True).encode())
    for path in config.input_files():
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:24]


def _drawings(
    result: Result,
    versions: Mapping[str, str],
    say: Say,
    figures: FiguresSection,
) -> dict[str, bytes]:
    """Every figure in each format, and the report, by file name."""
    from .files.report import render_report
    from .plots.figures import render_figures

    rendered = render_figures(result, ["png", *figures.format], figures.dpi, say)
    files = {f"{n}.{kind}": data for kind in figures.format for n, data in rendered[kind].items()}
    report = render_report(result, abridged(result.config), rendered["png"], versions)
    return files | {"report.html": report}
