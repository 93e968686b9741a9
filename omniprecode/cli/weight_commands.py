"""The commands that make and check weights."""

# A raw docstring cannot hold the backspace that keeps an example from being wrapped.
# ruff: noqa: D301

import re
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from .study_commands import Overrides

Size = Annotated[str, Argument(help="Rows x columns, as in 9x10.", show_default=False)]
Count = Annotated[int | None, Option(help="2, 4, 8 or 16. By default a pair, else a quad.")]
Alphabet = Annotated[str, Option(help="binary, quaternary or any (any phase).")]
Feed = Annotated[
    str, Option(help="uniform, balanced (a pair at every size) or split (one stream an antenna).")
]
Panels = Annotated[
    str | None,
    Option(help="Panels with gaps of any width, as in 3x3. The size counts the ports of them all."),
]
Matched = Annotated[
    bool, Option("--matched", help="A quad for the quasi-orthogonal code, which has rate 1.")
]
WeightsFile = Annotated[
    Path | None, Option("--output", "-o", help="A .npz, .npy, .mat, .csv or .json file.")
]
RegionSpan = Annotated[tuple[float, float] | None, Option(metavar="LOW HIGH", help="The region.")]
SineSpan = Annotated[
    tuple[float, float] | None, Option(metavar="LOW HIGH", help="The region, in direction sines.")
]


def build(
    size: Size,
    output: WeightsFile = None,
    count: Count = None,
    alphabet: Alphabet = "quaternary",
    feed: Feed = "uniform",
    panels: Panels = None,
    matched: Matched = False,
    time_budget_s: Annotated[
        float | None, Option(help="Seconds allowed for solving a long any-phase seed.")
    ] = None,
) -> None:
    """Build a Golay set, verify it and save it.

    \b
    Examples:
      omniprecode build 7x8 --alphabet any -o w.csv
      omniprecode build 7x7 --matched --alphabet any -o w.npz
      omniprecode build 12x12 --panels 3x3 -o w.mat
    """
    from ..files.atomic import check_can_write, never_ours
    from ..files.weights import SavedWeights, write_weights
    from ..files.weights.formats import writer_of
    from ..golay.build import TIME_BUDGET_S, golay_set
    from ..golay.panels import plan_size
    from ..golay.verification import verify_built
    from ..terminal import print_verification, showing_progress

    alphabet = alphabet.lower()
    recipe, text, saved_shape = plan_size(size, panels, count, alphabet, feed, matched)
    if output:  # refuse a file that cannot be written before the work, not after it
        writer_of(output).check_fits(saved_shape)
        check_can_write(output)
    budget = TIME_BUDGET_S if time_budget_s is None else time_budget_s
    with showing_progress() as progress:
        progress("Building")
        built = golay_set(
            recipe.shape,
            count,
            alphabet,
            feed=feed,
            matched=matched,
            time_budget_s=budget,
            progress=progress,
        )
        progress("Verifying")
        report = verify_built(built.arrays)
        if output:
            progress(f"Saving {output}")
            saved = SavedWeights(built.arrays.reshape(saved_shape), text)
            write_weights(output, saved, is_ours=never_ours)
    print(text)
    print_verification(report)
    print(f"Saved to {output}" if output else "Not saved: add -o FILE to save it")


def explain(
    size: Size,
    count: Count = None,
    alphabet: Alphabet = "quaternary",
    feed: Feed = "uniform",
    panels: Panels = None,
    matched: Matched = False,
) -> None:
    """Show a size's recipe, or why there is none and what would work.

    \b
    Examples:
      omniprecode explain 18x5 --count 2
      omniprecode explain 12x12 --panels 3x3
    """
    from ..golay.panels import plan_size
    from ..golay.recipe import full_name

    recipe, text, _ = plan_size(size, panels, count, alphabet.lower(), feed, matched)
    print(f"The {full_name(recipe.alphabet, recipe.count, recipe.feed, matched)} exists:\n{text}")


def design(
    source: Annotated[
        str,
        Argument(
            metavar="SIZE|CONFIG", help="Rows x columns, or a config with a designed precoder."
        ),
    ],
    output: WeightsFile = None,
    azimuth_deg: RegionSpan = None,
    elevation_deg: RegionSpan = None,
    u: SineSpan = None,
    v: SineSpan = None,
    goal: Annotated[str | None, Option(help="floor (the default) or flat.")] = None,
    shape: Annotated[str | None, Option(help="level, cosecant-squared or element.")] = None,
    count: Annotated[int | None, Option(help="1, 2 (the default) or 4 streams.")] = None,
    feed: Annotated[str | None, Option(help="balanced (the default), uniform or split.")] = None,
    keep_out: Annotated[
        list[str] | None,
        Option(
            metavar="KEYS", help="A region and its ceiling, in place of a config's. Repeatable."
        ),
    ] = None,
    fractional_bandwidth: Annotated[
        float | None, Option(help="The bandwidth over the centre frequency.")
    ] = None,
    time_budget_s: Annotated[float | None, Option(help="Seconds allowed.")] = None,
    precoder: Annotated[str | None, Option(help="Its label, if the config has several.")] = None,
    overrides: Overrides = None,
) -> None:
    """Design weights for a region, and save them.

    \b
    Examples:
      omniprecode design 8x8 --azimuth-deg -60 60 --elevation-deg -30 0 -o w.mat
      omniprecode design 4x8 --u 0.2 0.6 --v -0.3 0 --fractional-bandwidth 0.1
      omniprecode design 4x8 --v -0.5 0 --keep-out "v: [0.6, 1], max_gain_db: -8"
      omniprecode design 8x8 --goal flat --set array.impairments.coupling_db=-20
      omniprecode design macro_panel.yaml -o w.csv
    """
    from ..config.regions import keep_out_keys
    from ..files.atomic import check_can_write, never_ours
    from ..files.weights import SavedWeights, write_weights
    from ..files.weights.formats import writer_of
    from ..sending.precoder import named_settings, settings_text
    from ..stbc.code import CODED
    from ..terminal import showing_progress
    from ..workflow import designed_case

    if output:
        writer_of(output)  # refuses an unknown ending
        check_can_write(output)
    keys = {
        "goal": goal,
        "shape": shape,
        "count": count,
        "feed": feed,
        "keep_out": list(map(keep_out_keys, keep_out)) if keep_out else None,
        "fractional_bandwidth": fractional_bandwidth,
        "time_budget_s": time_budget_s,
    }
    region = {"azimuth_deg": azimuth_deg, "elevation_deg": elevation_deg, "u": u, "v": v}
    with showing_progress() as progress:
        case = designed_case(source, overrides or (), precoder, keys, region, progress)
    # The first note only sums up the recipe.
    caveats = [note for note in case.notes[1:] if note not in case.ideal.recipe]
    print(case.ideal.recipe, *caveats, sep="\n")
    if output:
        write_weights(output, SavedWeights(case.ideal.weights, case.ideal.recipe), never_ours)
    print(f"Saved to {output}" if output else "Not saved: add -o FILE to save it")
    if output and named_settings(case.ideal) != {"scheme": CODED}:
        print(
            f"The file holds the weights alone. Where you use it, add {settings_text(case.ideal)}"
        )


def verify(
    file: Annotated[Path, Argument(help="A file of weights, from us or any other program.")],
    tolerance: Annotated[
        float | None, Option(help="The largest relative sidelobe, 1e-9 by default.")
    ] = None,
    size: Annotated[str | None, Option(help="The array's size, if the layout is open.")] = None,
    stream_axis: Annotated[str | None, Option(help="first or last.")] = None,
    variables: Annotated[str | None, Option(help="The variables or columns, as in a,b.")] = None,
    phase_unit: Annotated[str | None, Option(help="deg, rad, or states such as 2-bit.")] = None,
    amplitude_unit: Annotated[str | None, Option(help="linear or db, if no name says.")] = None,
    pairs: Annotated[bool | None, Option(help="Whether a last axis of two is [re, im].")] = None,
    transpose: Annotated[bool, Option("--transpose", help="The horizontal axis is first.")] = False,
    conjugate: Annotated[bool, Option("--conjugate", help="The field has the other sign.")] = False,
    panels: Panels = None,
) -> None:
    """Check weights. Exit 0 if complementary, 1 if not, 2 if unreadable.

    \b
    Examples:
      omniprecode verify mine.mat --variables a,b --tolerance 1e-6
      omniprecode verify w.mat --panels 3x3
    """
    from ..files.weights import load_weights
    from ..files.weights.layout import check_not_stacked
    from ..golay import verification
    from ..golay.panels import Layout
    from ..terminal import print_verification, showing_progress

    variables = variables or ""
    names = variables.split(",") if "," in variables else variables.split()
    tolerance = verification.TOLERANCE if tolerance is None else tolerance
    with showing_progress() as progress:
        progress(f"Reading {file}")
        saved = load_weights(
            file,
            size=size,
            stream_axis=stream_axis,
            variables=[name.strip() for name in names],
            phase_unit=phase_unit,
            amplitude_unit=amplitude_unit,
            pairs=pairs,
            transpose=transpose,
            conjugate=conjugate,
        )
        progress("Verifying")
        layout = None if panels is None else Layout.of(saved.shape[1:], panels)
        weights = layout.on_lattice(saved.arrays) if layout else saved
        report = verification.verify(weights, tolerance)
        # Named columns make one stream, so only a bare matrix can hide several.
        if size is None and not report.complementary and "the columns" not in saved.read_as:
            check_not_stacked(saved.arrays, tolerance)
    print(f"streams: {re.sub(' streams?', '', saved.read_as, count=1)}")
    if layout:
        print(f"checked on: {layout}, as {layout.axes_text()}")
    print_verification(report, saved.arrays.size)
    if layout and layout.spoils(saved.arrays, tolerance):
        print(f"They are flat if the panels abut. For gaps, build with --panels {panels}")
    raise typer.Exit(0 if report.complementary else 1)
