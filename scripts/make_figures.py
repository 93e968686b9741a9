"""Remake every file in figures/ from the configs."""

import shutil
from pathlib import Path

import omniprecode as op

ROOT = Path(__file__).parents[1]
# For each config: the figures that it draws, and their names in figures/.
FIGURES = {
    "demo": {"streams_3d_9x10_1": "pair_streams", "maps": "maps"},
    "size_map": {"size_map": "size_map", "feed_map": "feed_map"},
    "ber_angle": {"ber_vs_azimuth": "ber_vs_azimuth"},
    "ber_alamouti": {"ber_vs_ebno": "ber_vs_ebno"},
    "impairments": {"phase_error_deg": "phase_errors"},
    "link_schemes": {"bler_vs_ebno": "three_schemes"},
    "macro_panel": {"cuts_4x8": "macro_cuts"},
    "panels": {"maps": "panels"},
    "which_sector": {"miss_vs_snr": "which_sector"},
    "repair": {"maps": "repair"},
    "solved_array": {"ports_3x4": "solved_ports"},
    "coverage_munich": {"radio_map_8x8": "munich"},
}

if __name__ == "__main__":
    for config, names in FIGURES.items():
        out = ROOT / "results" / config
        print(op.run_study(ROOT / "configs" / f"{config}.yaml", out).verdict, flush=True)
        for drawn, name in names.items():
            shutil.copyfile(out / f"{drawn}.png", ROOT / "figures" / f"{name}.png")
