"""A result's figures, which its own study describes."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from .config.figures import ALL, FiguresSection, figures_of, is_named
from .core.checks import check_type
from .core.errors import InputError, unknown
from .core.messages import log
from .plots.figures import figures_from
from .plots.figures.port_sheets import port_sheets
from .plots.figures.sheet import Sheet
from .plots.live import Live
from .results.result import Result
from .results.tables import length
from .studies import figure_names, study_part

_MAX_LIVE_ROWS = 20_000  # of the main table, so that a browser can still open the report


def make_figures(
    result: Result,
    *,
    width: str | float | None = None,
    font_size: float | None = None,
    only: str | Sequence[str] | None = None,
    titles: bool | None = None,
) -> dict[str, Figure]:
    """A result's figures, to restyle and save.

    They need no display and no pyplot. However they are saved, they embed no Type 3 fonts.

    Parameters
    ----------
    result : Result
        From `run_study` or `load_results`.
    width : {"column", "page"} or float, optional
        Lays every figure out for a journal's column or page, or for so many inches. By default it
        is the config's ``figures.width``. A figure that would be too tall for that width is split,
        into ``name``, ``name_part2`` and so on.
    font_size : float, optional
        In points. By default it is the config's ``figures.font_size``.
    only : str or list of str, optional
        The figures to draw, by their names or the beginnings of those, or ``"all"``. By default
        the config's ``figures.only``.
    titles : bool, optional
        Whether to draw titles. By default as the config's ``figures.titles`` says.

    Returns
    -------
    dict
        Matplotlib figures, by the names of their files.

    Examples
    --------
    >>> result = op.run_study({"study": "sizes", "sizes": {"up_to": 8}}, workers=1)
    >>> float(make_figures(result, width="column")["size_map"].get_figwidth())
    3.5
    """
    check_type("result", result, Result, "run_study returns")
    settings = figures_of(result.config, width=width, font_size=font_size, only=only, titles=titles)
    if only:
        check_drawn(result, settings.only)
    return figures_from(sheets_of(result, settings), settings)


def sheets_of(result: Result, settings: FiguresSection) -> list[Sheet]:
    """What each of the chosen figures holds.

    A config's name may fit no figure of this result, as after ``--set``. That earns only a warning,
    since an error would come after the work. If none fits, all are chosen.
    """
    sheets = _all_sheets(result)
    for name, key in settings.names.items():
        if not any(is_named(sheet.name, name) for sheet in sheets):
            log.warning("figures.%s: this result has no figure %r.", key, name)
    chosen = [each for each in sheets if any(is_named(each.name, name) for name in settings.only)]
    return chosen or sheets


def check_drawn(result: Result, names: Sequence[str]) -> None:
    """Refuse a name that fits none of a result's figures."""
    drawn = [sheet.name for sheet in _all_sheets(result)]
    for name in names:
        if any(is_named(each, name) for each in drawn):
            continue
        if name.startswith(figure_names(result.config["study"])):  # it is spelt right
            raise InputError(
                f"this result has no figure {name!r}: its config must ask for what that shows. "
                f"It has {', '.join(drawn)}"
            )
        raise unknown("figure", name, [*drawn, ALL])


def _all_sheets(result: Result) -> list[Sheet]:
    """Its study's figures, and then any of the ports."""
    return [*study_part(result.config["study"], "figures").sheets(result), *port_sheets(result)]


def live_figures(result: Result) -> list[Live]:
    """The data of the report's live figures, if the study has any."""
    live = getattr(study_part(result.config["study"], "figures"), "live", None)
    if live is None or length(result.table) > _MAX_LIVE_ROWS:
        return []
    return list(live(result))
