"""From a config to a results folder: the calls that scripts and the command line share."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from .config.figures import figures_of
from .config.regions import changed_ends
from .config.study import StudyConfig
from .core.checks import check_number, check_path, choose
from .core.errors import InputError, unknown
from .core.messages import log
from .core.shapes import size_text
from .core.types import ProgressCallback, Span
from .drawing import drawing_pool, drawings
from .execution.executors import Pool
from .execution.runner import Checkpoints, Runner, check_workers
from .files import results as saving
from .files.atomic import check_writable
from .loading import ConfigLike, load_config
from .results.result import Result
from .studies import STUDIES, study_part
from .studies.shared.cases import Case, build_cases

# Each job takes a copy of the port patterns to its worker. Larger ones stay here, unless workers
# are asked for, since the copies would cost more time and memory than the workers save.
_MAX_SENT_BYTES = 2**24


def run_study(
    config: ConfigLike,
    out: str | PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: ProgressCallback | None = None,
) -> Result:
    """Run a study, and save its tables, figures and report if a folder is given.

    Parameters
    ----------
    config : path, dict or StudyConfig
        A YAML file, a dict of the same keys, or what `load_config` returned. In a dict, a precoder
        may be a `Precoder` or anything else that holds weights, or ``{"weights": w, "label":
        "Mine"}`` with any other key of a precoder. A `URA`, a `Region`, a channel or an
        `Impairments` object may stand for its section.
    out : path, optional
        The results folder. Finished work is saved there as it goes, so that the same call resumes
        after an interruption.
    workers : int, optional
        How many processes. By default one for each core, or just this one with port patterns of
        over 16 MB. The numbers do not depend on it.
    scheduler : str, optional
        The address of a Dask scheduler, to run on a cluster.
    progress : callable, optional
        Is called as ``progress(text, done, total)``, where ``total`` is 0 if unknown.

    Returns
    -------
    Result

    Examples
    --------
    >>> result = run_study({"study": "beampattern", "sizes": "9x10", "precoders": "golay"})
    >>> bool(result.table["ripple_db"][0] < 1e-9)
    True
    """
    study = config if isinstance(config, StudyConfig) else load_config(config)
    with drawing_pool(1 if out is None else workers) as pool:
        simulate, save = steps_of_a_run(study, out, Runner(workers, scheduler), pool)
        result = simulate(progress)
        save(result, progress)
    return result


def steps_of_a_run(
    study: StudyConfig, out: str | PathLike[str] | None, runner: Runner, pool: Pool
) -> tuple[Callable[..., Result], Callable[..., None]]:
    """A run as two steps, computing and saving, so that the table can be printed between them."""
    folder = None if out is None else check_path("out", out)
    if folder:
        check_writable(folder)
        runner = replace(runner, checkpoints=Checkpoints(folder, _fingerprint(study)))

    def simulate(progress: ProgressCallback | None) -> Result:
        reporting = replace(runner, progress=progress or runner.progress, standby=pool)
        ports = study.array.port_patterns
        if ports and ports.load(reporting.progress).fields.nbytes > _MAX_SENT_BYTES:
            reporting = replace(reporting, workers=runner.workers or 1, standby=None)
        result = study_part(study.study, "run").run(study, reporting)
        return replace(result, notes=(*study._notes, *result.notes))

    def files_of(result: Result, progress: ProgressCallback) -> dict[str, bytes]:
        files = drawings(result, saving.package_versions(), study.figures, pool, progress)
        study_module = study_part(study.study, "run")
        if hasattr(study_module, "extra_files"):
            files |= study_module.extra_files(study, result)
        return files

    def save(result: Result, progress: ProgressCallback | None) -> None:
        if folder and runner.checkpoints:
            saving.save_results(
                folder, result, partial(files_of, result, progress or runner.progress)
            )
            runner.checkpoints.clear()

    return simulate, save


def redraw(
    folder: Path,
    workers: int | None,
    progress: ProgressCallback,
    scale_db: Span | None = None,
    **changes: Any,
) -> list[str]:
    """Draw a saved result again, with any ``changes`` to its figures' settings. Name the files."""
    from .figures import check_drawn  # it loads Matplotlib

    check_workers(workers)
    result = saving.load_results(folder)
    try:
        choose("study", result.config["study"], STUDIES)
        figures = figures_of(result.config, **changes)
        if scale_db:
            result = _rescaled(result, scale_db)
        usual = None
        if changes.get("only"):
            check_drawn(result, figures.only)
            usual = figures_of(result.config)
        with drawing_pool(workers) as pool:
            files = drawings(result, saving.saved_versions(folder), figures, pool, progress, usual)
    except KeyError as error:
        raise InputError(f"the saved results lack {error}: run the study again") from None
    saving.replace_drawings(folder, files, result)
    return list(files)


def _rescaled(result: Result, scale_db: Span) -> Result:
    if result.config["study"] != "beampattern":
        raise InputError("--scale-db is for the beampattern study: use --xlim or --ylim")
    low, high = (check_number("--scale-db", end) for end in scale_db)
    if low >= high:
        raise InputError("--scale-db needs its lower end first, as in --scale-db -30 20")
    return replace(result, config={**result.config, "scale_db": [low, high]})


def designed_case(
    source: str,
    overrides: Sequence[str],
    label: str | None,
    keys: Mapping[str, Any],
    ends: Mapping[str, Any],
    progress: ProgressCallback,
) -> Case:
    """The one design that a size or a config asks for, with any of its keys or region changed."""
    is_file = Path(source).suffix.lower() in (".yaml", ".yml") or Path(source).is_file()
    plain = {"study": "beampattern", "sizes": source, "precoders": "designed"}
    config: Any = load_config(source if is_file else plain, overrides)
    number = _design_number(config, source, label)
    tree = config.resolved()
    entry = tree["precoders"][number]
    entry |= {key: value for key, value in keys.items() if value is not None}
    given_ends = {key: value for key, value in ends.items() if value}
    if given_ends:
        entry["region"] = changed_ends(config.precoders[number].covered(config.covered), given_ends)
        if config.population and config.precoders[number].fits_users(has_file=True):
            log.warning("With those angles, the design is for a region and not for the users.")
    changed: Any = load_config(tree)
    if changed.is_changed("power"):
        log.warning("power has no effect on a design, whose figures are at equal total power.")
    if changed.has_scene and changed.precoders[number].fits_users(has_file=False):
        users = study_part(changed.study, "run").scene_users(changed, Runner(1, progress=progress))
    else:  # nothing is judged here, so the design gets all of any users
        users = changed.population.everyone if changed.population else None
    return build_cases(changed, Runner(progress=progress), users, only=number)[0]


def _design_number(config: Any, source: str, label: str | None) -> int:
    """Where the one designed precoder, or the one with a label, stands among the precoders."""
    entries = enumerate(getattr(config, "precoders", ()))
    designs = {entry.label: number for number, entry in entries if entry.kind == "designed"}
    if not hasattr(config, "precoders"):
        raise InputError(f"the {config.study} study has no precoders: give a size, as in 8x8")
    if not designs:
        raise InputError(f"{source} has no designed precoder: add {{kind: designed}} to precoders")
    if len(config.sizes) > 1 or (label is None and len(designs) > 1):
        raise InputError(
            f"{source} has several designs: pick with --set sizes={size_text(config.sizes[0])} "
            f"and --precoder, of {', '.join(map(repr, designs))}"
        )
    if label is not None and label not in designs:
        raise unknown("designed precoder", label, designs)
    return designs[label or min(designs)]


def _fingerprint(config: StudyConfig) -> str:
    """A name for everything that shapes the numbers: settings, input files and package versions."""
    settings = config.resolved() | {"figures": None, "versions": saving.package_versions()}
    digest = hashlib.sha256(json.dumps(settings, sort_keys=True).encode())
    for path in config.input_files():
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:24]
