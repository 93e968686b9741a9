"""Where we lean on what a library does not promise. A failure names the code to mend."""

import io
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import oracles
import pytest
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_pdf import PdfPages

import omniprecode as op
from omniprecode.files import report
from omniprecode.plots.style import PaperFigure


def test_plotlys_bundle_is_where_the_report_looks_for_it():
    from plotly.offline import get_plotlyjs

    assert report._scripts()[0] == get_plotlyjs(), "mend _scripts in files/report.py"


def test_matplotlib_lets_a_figure_draw_its_letters_as_outlines(monkeypatch):
    drawn, draw_text = [], RendererBase.draw_text

    def watched(renderer, context, x, y, text, *more, **named):
        drawn.append(text)
        draw_text(renderer, context, x, y, text, *more, **named)

    monkeypatch.setattr(RendererBase, "draw_text", watched)
    figure = PaperFigure()
    figure.text(0.5, 0.5, "Gain")
    with mpl.rc_context({"pdf.fonttype": 3}), PdfPages(book := io.BytesIO()) as pages:
        pages.savefig(figure)
    assert drawn == ["Gain"] and b"/Type3" not in book.getvalue(), "mend PaperFigure.draw"


def test_matplotlib_allows_three_letters_a_tick():
    ax = PaperFigure((6, 2)).add_axes((0, 0, 1, 1))
    ax.tick_params(labelsize=12)
    assert ax.xaxis.get_tick_space() == 6 * 72 / (3 * 12), "mend AngleLocator in plots/style.py"


@pytest.mark.sionna
@pytest.mark.parametrize("polarisation", [0, 1])
def test_sionna_asks_ant_pol1_and_ant_pol2_for_their_fields(polarisation):
    """If it stopped, a link would silently have isotropic elements."""
    from omniprecode.sionna.channels import ChannelSampler
    from omniprecode.sionna.settings import Grid, Propagation

    array, weights = op.URA(1, 1, element="cosine"), np.eye(2)[polarisation].reshape(2, 1, 1)
    ahead = Propagation("los", array, True, 2, 3.5e9, 100e-9, 0, 0, 0)
    for azimuth, elevation in (0, 0), (50, -20):
        setting = replace(ahead, azimuth_deg=azimuth, elevation_deg=elevation)
        h = ChannelSampler(setting, Grid(12, 14, 30e3, ())).draw(
            op.Precoder(weights, "dual-polarised"), 1
        )[..., 0, 0]
        expected = oracles.gain(np.ones((1, 1, 1)), 0.5, azimuth, elevation, "cosine")
        assert float(h.abs().square().sum()) == pytest.approx(expected, rel=1e-4), (
            "mend ChannelSampler in sionna/channels.py"
        )


@pytest.mark.sionna
def test_sionnas_blocks_pass_their_inputs_through_convert(monkeypatch):
    import torch

    from omniprecode.sionna import blocks

    seen, convert = [], blocks._FollowsInput._convert

    def watched(block, value):
        seen.append(value)
        return convert(block, value)

    monkeypatch.setattr(blocks._FollowsInput, "_convert", watched)
    streams = torch.ones(2, 3, dtype=torch.complex64)
    blocks.Precoder(op.golay_set((1, 2)))(streams)
    assert any(x is streams for x in seen), "mend _FollowsInput in sionna/blocks.py"


@pytest.mark.sionna
def test_sionna_asks_an_array_with_element_field_for_each_antennas_field():
    """If it stopped, a link would silently have isotropic antennas in place of port patterns."""
    from omniprecode.sionna.channels import ChannelSampler
    from omniprecode.sionna.settings import Grid, Propagation

    theta, phi, parts = np.arange(0, 181, 30), np.arange(0, 361, 30), np.array([0.3j, 0.5])
    fields = np.broadcast_to(parts, (1, theta.size, phi.size, 2))
    array = op.URA(1, 1, port_patterns=op.PortPatterns(theta, phi, fields))
    setting = Propagation("los", array, False, 2, 3.5e9, 100e-9, 0, 50, -20)
    h = ChannelSampler(setting, Grid(12, 1, 30e3, ())).draw(op.Precoder([[1]]), 1)[..., 0]
    assert h.abs().ravel().tolist() == pytest.approx(abs(parts), rel=1e-4), (
        "mend SolvedArray in sionna/channels.py"
    )
