"""A result's figures, which its own study describes."""

from matplotlib.figure import Figure

from .config.study import figures_of
from .core.checks import check_type
from .plots.figures import figures_from
from .plots.figures.ports import port_sheets
from .plots.figures.sheet import Sheet
from .plots.live import Live
from .results.result import Result
from .results.tables import length
from .studies import study_part

_MAX_LIVE_ROWS = 20_000  # of the main table, so that a browser can still open the report


def make_figures(
    result: Result, *, width: str | float | None = None, font_size: float | None = None
) -> dict[str, Figure]:
    """A result's figures, to restyle and save.

    They need no display and no pyplot. However they are saved, they embed no Type 3 fonts.

    Parameters
    ----------
    result : Result
        From `run_study` or `load_results`.
    width : {"column", "page"} or float, optional
        Lays every figure out for a journal's column or page, or for so many inches. By default it
        is the config's ``figures.width``.
    font_size : float, optional
        In points. By default it is the config's ``figures.font_size``.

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
    settings = figures_of(result.config, width=width, font_size=font_size)
    return figures_from(sheets_of(result), settings)


def sheets_of(result: Result) -> list[Sheet]:
    """What each of a result's figures holds: its study's, and then any of the ports."""
    return [*study_part(result.config["study"], "figures").sheets(result), *port_sheets(result)]


def live_figures(result: Result) -> list[Live]:
    """The data of the report's live figures, if the study has any."""
    live = getattr(study_part(result.config["study"], "figures"), "live", None)
    if live is None or length(result.table) > _MAX_LIVE_ROWS:
        return []
    return list(live(result))
