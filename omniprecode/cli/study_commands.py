"""The commands that start, run and redraw a study."""

# A raw docstring cannot hold the backspace that keeps an example from being wrapped.
# ruff: noqa: D301

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..core.errors import InputError
from ..studies import STUDIES, starter_config

Workers = Annotated[int | None, Option(help="Processes. By default one a core.")]
Overrides = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a key. Repeatable.")
]
AxisSpan = Annotated[
    tuple[float, float] | None, Option(metavar="LOW HIGH", help="The ends of that axis.")
]


def run(
    config: Annotated[Path, Argument(help="A YAML config.")],
    out: Annotated[Path | None, Option(help="By default results/<config name>.")] = None,
    overrides: Overrides = None,
    workers: Workers = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on a Dask cluster.")
    ] = None,
) -> None:
    """Run a study. After an interruption, the same command resumes.

    \b
    Example:
      omniprecode run ber.yaml --set channel=rayleigh --set ebno_db=0:5:20
    """
    from ..drawing import drawing_pool

    out = out or Path("results", config.stem)
    with drawing_pool(workers) as pool:  # its workers load their libraries while we load ours
        from ..execution.runner import Runner
        from ..loading import load_config
        from ..terminal import print_outcome, showing_progress
        from ..workflow import steps_of_a_run

        study = load_config(config, overrides or ())
        simulate, save = steps_of_a_run(study, out, Runner(workers, scheduler), pool)
        with showing_progress() as progress:
            result = simulate(progress)
        print_outcome(result)
        with showing_progress() as progress:
            save(result, progress)
    print(f"Figures and tables are in {out}; open {out / 'report.html'}")


def plot(
    folder: Annotated[Path, Argument(help="A folder that a run wrote.")],
    formats: Annotated[
        list[str] | None, Option("--format", help="png, pdf or svg. Repeatable.")
    ] = None,
    dpi: Annotated[int | None, Option(help="The resolution of raster images.")] = None,
    width: Annotated[str | None, Option(help="column, page, or a number of inches.")] = None,
    font_size: Annotated[float | None, Option(help="The size of text in points.")] = None,
    only: Annotated[
        list[str] | None,
        Option(metavar="NAMES", help="Figures, by how their names begin, as in maps,cuts; or all."),
    ] = None,
    titles: Annotated[bool | None, Option(help="Whether to draw titles.")] = None,
    xlim: AxisSpan = None,
    ylim: AxisSpan = None,
    scale_db: Annotated[
        tuple[float, float] | None,
        Option(metavar="LOW HIGH", help="The gain scale of maps, cuts and polar plots."),
    ] = None,
    workers: Workers = None,
) -> None:
    """Redraw figures and the report from saved data.

    \b
    Examples:
      omniprecode plot results/ber --format pdf --width column
      omniprecode plot results/ber --only ber_vs_ebno --no-titles --ylim 1e-4 0.1
    """
    from ..core.messages import list_text
    from ..terminal import showing_progress
    from ..workflow import redraw

    names = [name for given in only or () for name in given.replace(",", " ").split()]
    with showing_progress() as progress:
        files = redraw(
            folder,
            workers,
            progress,
            scale_db,
            format=formats or None,
            dpi=dpi,
            width=width,
            font_size=font_size,
            only=names or None,
            titles=titles,
            limits={"x": xlim, "y": ylim} if xlim or ylim else None,
        )
    print(f"Redrew {list_text(files)} in {folder}; open {folder / 'report.html'}")


def init(
    study: Annotated[str, Argument(help=f"One of {', '.join(STUDIES)}.")],
    output: Annotated[Path | None, Option("--output", "-o", help="By default STUDY.yaml.")] = None,
) -> None:
    """Write a commented starter config.

    \b
    Example:
      omniprecode init ber
    """
    from ..files.atomic import replacing

    starter = starter_config(study.lower())
    output = output or Path(f"{study.lower()}.yaml")
    if output.exists():
        raise InputError(f"{output} exists already: name another file with -o")
    with replacing(output) as file:
        file.write(starter)
    print(f"Wrote {output}. Edit it, then: omniprecode run {output}")


def schema() -> None:
    """Print the configs' JSON Schema, for editors.

    \b
    Example:
      omniprecode schema > omniprecode.schema.json
    """
    import json

    from ..config_reference import json_schema

    print(json.dumps(json_schema(), indent=2))
