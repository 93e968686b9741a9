"""Apply a config's choices to a figure's panels: the ends of their axes, and their titles."""

from collections.abc import Sequence
from string import ascii_lowercase
from typing import Any

from matplotlib.text import Annotation

from ...config.figures import LimitsSection, is_named
from ..style import mark_off_scale
from .sheet import Sheet

_LEAST_FILLED = (
    0.25  # of an axis, by a map. Any less, and the limits were meant for another figure.
)


def set_limits(sheet: Sheet, axes: Sequence[Any], limits: Sequence[LimitsSection]) -> list[str]:
    """Set the ends that are given for this figure, and mark the points that they cut off.

    Ends that the figure cannot take are left out, since an error would lose the study's work. It
    returns a warning for each.
    """
    problems = []
    for entry in limits:
        if not is_named(sheet.name, entry.figure):
            continue
        if problem := _problem_with(entry, axes[0]):
            problems.append(f"The limits were not applied to {sheet.name}, since {problem}.")
            continue
        for ax in axes:
            # An axis that runs downward, as that of a matrix's rows does, still will.
            ax.set_xbound(entry.x)
            ax.set_ybound(entry.y)
            ax.autoscale(False)
            mark_off_scale(ax, value_axis="x" if sheet.hold_rows else "y")
            _remove_stray_texts(ax)
    return problems


def _problem_with(entry: LimitsSection, ax: Any) -> str | None:
    """Why a panel cannot take these ends, and the fix."""
    if ax.name != "rectilinear" or not ax.axison:
        return "it has no x or y axis: use scale_db"
    if entry.y and entry.y[0] <= 0 and ax.get_yscale() == "log":
        return "its y axis is logarithmic: give ends above 0, as in [1e-5, 1]"
    if not ax.images:
        return None
    for name, ends, (low, high) in ("x", entry.x, ax.get_xbound()), ("y", entry.y, ax.get_ybound()):
        if ends and min(ends[1], high) - max(ends[0], low) < _LEAST_FILLED * (ends[1] - ends[0]):
            return f"its {name} axis runs from {low:g} to {high:g}: give ends within that"
    return None


def _remove_stray_texts(ax: Any) -> None:
    """Remove the labels of points that are no longer in view."""
    for text in list(ax.texts):
        if isinstance(text, Annotation):
            is_of_a_point, point = text.xycoords == "data", text.xy
        else:
            is_of_a_point, point = text.get_transform() is ax.transData, text.get_position()
        if is_of_a_point and not ax.viewLim.contains(*point):
            text.remove()


def remove_titles(sheet: Sheet, axes: Sequence[Any]) -> str:
    """Letter the panels in place of their titles, and give all that was removed as sentences."""
    titles = [ax.get_title().replace("\n", ", ") for ax in axes]
    is_lettered = len(axes) > 1 and any(titles)
    for number, ax in enumerate(axes):
        ax.set_title("")
        if ax.name == "polar":  # nothing else says which angle runs round it
            ax.set_xlabel(f"{ax.get_xlabel()} {titles[number].partition(',')[0].lower()}")
        if is_lettered:
            letter = f"({ascii_lowercase[number % 26] * (1 + number // 26)})"
            ax.annotate(
                letter, (0, 1), (0, 3), xycoords="axes fraction", textcoords="offset points"
            )
            titles[number] = f"{letter} {titles[number]}"
    sentences = [text for text in (sheet.title, *titles) if text]
    return (
        " ".join(f"{text}." for text in sentences).replace("$E_b/N_0$", "Eb/N0").replace(r"\$", "$")
    )
