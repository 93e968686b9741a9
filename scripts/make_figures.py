"""Remake the files in figures/ from the configs: python scripts/make_figures.py [CONFIG...]"""

import subprocess
import sys
from pathlib import Path

from PIL import Image

import omniprecode as op

ROOT = Path(__file__).parents[1]
# For each config: the figures that it draws, with their names here. The gallery shows the first.
FIGURES = {
    "demo": {
        "streams_3d_9x10_1": "pair_streams",
        "stream_cuts_9x10_1": "stream_cuts",
        "maps": "maps",
    },
    "compare_sizes": {"size_comparison": "compare_sizes"},
    "sector": {"gain_cdf": "sector"},
    "equal_amplifiers": {"eirp_cartesian_cuts_1x7": "equal_amplifiers"},
    "keep_out": {"cartesian_cuts_8x8": "keep_out"},
    "band": {"gain_vs_frequency": "band"},
    "macro_panel": {"cuts_4x8": "macro_cuts"},
    "panels": {"maps": "panels"},
    "repair": {"maps": "repair"},
    "solved_array": {"ports_3x4": "solved_ports"},
    "ber_angle": {"ber_vs_azimuth": "ber_vs_azimuth"},
    "ber_alamouti": {"ber_vs_ebno": "ber_vs_ebno"},
    "ber_quads": {"ber_vs_ebno": "ber_quads"},
    "which_code": {"both_channels": "which_code"},
    "ber_feeds": {"ber_vs_ebno": "ber_feeds"},
    "ber_sector": {"ebno_to_serve": "ber_sector"},
    "ber_rare": {"ber_vs_ebno": "ber_rare"},
    "own_users": {"rate_cdf": "own_users"},
    "which_sphere": {"snr_to_serve": "which_sphere"},
    "which_sector": {"miss_vs_snr": "which_sector"},
    "sizes": {"options": "sizes"},
    "size_map": {"size_map": "size_map", "feed_map": "feed_map"},
    "impairments": {"phase_error_deg": "phase_errors"},
    "link_schemes": {"bler_vs_ebno": "three_schemes"},
    "link_azimuth": {"bler_vs_azimuth": "link_azimuth"},
    "link_broadcast": {"bler_vs_ebno": "link_broadcast"},
    "link_umi": {"power_cdf": "link_umi"},
    "link_macro": {"power_cdf": "link_macro"},
    "coverage_canyon": {"radio_map_6x10": "canyon"},
    "coverage_munich": {"radio_map_8x8": "munich"},
    "coverage_macro": {"power_cdf": "coverage_macro"},
    "coverage_users": {"radio_map_8x8": "coverage_users"},
}
SCRIPTED = ("which_code",)  # whose figure a script in sims/ draws, from several runs


def keep_figures(config: str, results: Path) -> None:
    """Copy a run's figures, packed as tightly as PNG allows."""
    for drawn, name in FIGURES[config].items():
        with Image.open(results / f"{drawn}.png") as image:
            image.convert("RGB").save(ROOT / "figures" / f"{name}.png", optimize=True)


if __name__ == "__main__":
    for config in sys.argv[1:] or FIGURES:
        out = ROOT / "results" / config
        if config in SCRIPTED:
            script = ROOT / "sims" / f"{config}.py"
            subprocess.run([sys.executable, script, "--out", out], check=True)
        else:
            print(op.run_study(ROOT / "configs" / f"{config}.yaml", out).verdict, flush=True)
        keep_figures(config, out)
