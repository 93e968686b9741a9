"""What the link study says of its own settings."""

from collections.abc import Iterator

import numpy as np

from ...antenna.geometry import panel_angles
from ...antenna.response import SolvedResponse
from ...core.messages import Aside, list_text
from ...results.notes import diversity_notes, element_notes, idle_key_notes, settings_note
from ...sionna.settings import (
    CDL_CENTRES,
    CDL_MODELS,
    LDPC_ITERATIONS,
    POLAR_LIST_SIZE,
    SCENARIOS,
    SECTOR_DEG,
    assumptions,
    unrepeated_bits,
)
from ...stbc.detectors import DETECTOR_WORDS
from ..shared.cases import Case, coded_streams
from .config import DELAY_SPREAD_NS, CodingSection, LinkConfig

_HORIZONTAL_SHARE = 0.1  # of the power, from which a receiver with one antenna gets a note


def setting_notes(config: LinkConfig, cases: list[Case]) -> tuple[str, ...]:
    """On the carrier, the channel, the receiver and the code."""
    return (
        *config.carrier_notes(),
        *_idle_notes(config),
        *_channel_notes(config),
        *diversity_notes({} if config.channel.kind == "los" else coded_streams(cases)),
        *_polarisation_notes(config, cases),
        *_detector_notes(config, cases),
        *_coding_notes(config.coding),
    )


def _idle_notes(config: LinkConfig) -> Iterator[str]:
    """Which of the keys that the user set have no effect on this channel."""
    model = config.channel.kind
    is_static = not config.channel.speed_kmh and model not in SCENARIOS
    is_idle = {
        "array.spacing": model == "rayleigh",
        "array.panels": model == "rayleigh",
        "array.panel_spacing": model == "rayleigh",
        "carrier_ghz": is_static,
        "ofdm.spacing_khz": is_static and model not in CDL_MODELS,
    }
    if model == "rayleigh":
        yield from element_notes(config.array.port_name, model)
    yield from idle_key_notes([k for k in is_idle if is_idle[k] and config.is_changed(k)], model)


def _channel_notes(config: LinkConfig) -> Iterator[str]:
    """What the channel assumes, and where that may surprise."""
    model = config.channel.kind
    assumed = assumptions(model, config.chosen_assumptions)
    if model in CDL_MODELS:
        assumed = {"delay_spread_ns": config.channel.delay_spread_ns or DELAY_SPREAD_NS} | assumed
    if assumed:
        yield settings_note(f"The {model} channel's settings", assumed)
    usual_m = assumptions(model, {}).get("mast_height_m")
    if model != "rma" and assumed.get("mast_height_m") != usual_m:
        yield f"TR 38.901 fits {model} to a mast of {usual_m} m, so this is an extrapolation."
    if config.drops and config.channel.azimuth_deg:
        yield (
            "The received powers are those of other users, dropped from -60 to 60 degrees, and "
            "not of the user at azimuth_deg."
        )
    if assumed.get("downtilt_deg") and config.array.downtilt_deg is None:
        yield (
            "A precoder's angles are measured from the tilted array, not the horizon. To measure "
            "them from the horizon, set the tilt as array.downtilt_deg, and not under channel."
        )
    if model in CDL_MODELS and not assumed["centred"]:
        azimuth, elevation = CDL_CENTRES[model]
        yield (
            f"The {model} user's strongest path leaves {azimuth:+.1f} degrees from azimuth_deg, at "
            f"elevation {elevation:.1f}. With centred: true, it leaves at azimuth_deg and "
            "elevation_deg, where a beam can be aimed."
        )


def _polarisation_notes(config: LinkConfig, cases: list[Case]) -> Iterator[str]:
    """Whether port patterns send the users much that a vertical antenna does not hear."""
    if config.receiver != "single" or config.channel.kind == "rayleigh":
        return
    solved = [case for case in cases if case.array.port_patterns is not None]
    shares = {case.title: _horizontal_share(config, case) for case in solved}
    affected = [
        f"{share:.0%} for {title}" for title, share in shares.items() if share >= _HORIZONTAL_SHARE
    ]
    if affected:
        yield (
            "With receiver: single, an upright handset hears only vertical polarisation. On these "
            "port patterns, the horizontal share of the power sent toward the users reaches "
            f"{', '.join(affected)}. To hear it too, set receiver: dual-polarised."
        )


def _horizontal_share(config: LinkConfig, case: Case) -> float:
    """The most of a case's power that is horizontal: over the sector, or toward one azimuth."""
    groups = [np.array([azimuth]) for azimuth in config.channel.azimuth_deg or ()]
    if config.drops or not groups:
        groups.append(np.linspace(-0.5, 0.5, SECTOR_DEG + 1) * SECTOR_DEG)
    elevation, shares = np.array(config.channel.elevation_deg or 0.0), []
    for azimuths in groups:
        angles = panel_angles(case.array, azimuths, elevation)
        fields = SolvedResponse(case.array).polarised_fields(case.precoder, *angles)
        vertical, horizontal = (np.abs(fields) ** 2).sum(axis=(0, 2))
        shares.append(horizontal / max(vertical + horizontal, 1e-30))
    return float(max(shares))


def _detector_notes(config: LinkConfig, cases: list[Case]) -> Iterator[str]:
    """Who has which receiver, and where the combiner is the weaker one."""
    detectors = {
        case: config.soft_detector(case.entry, case.precoder.space_time_code) for case in cases
    }
    for label, detector in {c.entry.label: d for c, d in detectors.items() if d}.items():
        yield Aside(f"{label} is detected by {DETECTOR_WORDS[detector]}.")
    combined = dict.fromkeys(
        str(case.entry.label)
        for case in cases
        if case.precoder.space_time_code.symbols > 1 and not detectors[case]
    )
    if combined and any(detectors.values()) and config.channel.kind in CDL_MODELS + SCENARIOS:
        yield (
            "This channel changes within a codeword, which makes its symbols interfere. A detector "
            f"allows for that, but the combiner of {list_text(combined)} does not. For the same "
            "receiver throughout, give the study detector: ml."
        )


def _coding_notes(coding: CodingSection) -> Iterator[str]:
    """Whether the code repeats its bits, and how it is decoded."""
    family, k, n = coding.code
    if (unrepeated := unrepeated_bits(family, k, n)) < n:
        yield Aside(f"The code sends {k} bits in {n}, by repeating a code of {unrepeated}.")
    if family == "ldpc":
        yield Aside(f"LDPC is decoded in {coding.iterations or LDPC_ITERATIONS} iterations.")
    elif family == "polar":
        yield Aside(f"Polar is decoded with a list of {POLAR_LIST_SIZE}.")
