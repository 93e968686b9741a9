"""Figures of the ber study."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from ...results.result import Result
from ...results.tables import distinct
from ..rates import EBNO, served_ebno
from .layout import pages, panels
from .rates import rate_figures


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """Error rates, and the Eb/N0 that serves most directions."""
    config = result.config
    method = "simulated" if config["estimator"] == "plain" else "importance sampling"
    has_theory = not np.isnan(result.table["ber_theory"]).all()
    note = f"Channel: {config['channel']['kind']}. Points: {method}, with 95% intervals."
    if has_theory:
        note += " Lines: theory" + (", where known." if config["csi"] != "perfect" else ".")
    yield from rate_figures(result, "ber", note)
    table = result.tables.get("served")
    for name, sizes in pages("ebno_to_serve", distinct(table["size"])) if table else ():
        figure, axes = panels(sizes, 0)
        for ax, size in zip(axes, sizes, strict=True):
            served_ebno(result, size=size, ax=ax)
        figure.suptitle(
            f"{EBNO} at which 95% of directions reach a BER of {config['target_ber']:g}"
        )
        yield name, figure
