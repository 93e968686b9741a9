"""What people call each column and table."""

_UNITS = {"_dbm": "dBm", "_db": "dB", "_deg": "°"}
_WORDS = {
    "ber": "BER",
    "bler": "BLER",
    "ebno": "Eb/N0",
    "snr": "SNR",
    "eirp": "EIRP",
    "papr": "PAPR",
    "p5": "5th percentile",
    "p95": "95th percentile",
    "min": "lowest",
    "max": "highest",
}
# The columns whose title cannot be put together from the words of their name.
_HEADINGS = {
    "within_1db": "Share within 1 dB",
    "stbc": "Space-time code",
    "rms_ripple": "Rms ripple, over the mean",
    "rms_ripple_theory": "Rms ripple, theory",
    "power_in_region": "Share of power in region",
    "bits_per_use": "Bits per channel use",
    "upper_bound": "Only an upper bound",
    "time_slots": "Time (slots)",
    "bound_db": "Bound on lowest gain (dBi)",
    "max_gain_db": "Ceiling (dBi)",
    "keep_out_gain_db": "Highest gain in keep-out (dBi)",
    "keep_out_margin_db": "Margin under ceiling (dB)",
    "power_change_db": "Change from equal total power (dB)",
    "frequency_ratio": "Frequency over the centre",
    "slot_eirp_dbm": "Highest EIRP in any slot (dBm)",
    "excess_db": "Excess power that the verdict takes off (dB)",
    "silent_share": "Share of trials that are silent",
    "air_share": "Each matrix's share of the slots or blocks",
    "boost_db": "Its power there, over its mean (dB)",
    "eirp_offset_db": "EIRP at 0 dBi, over one amplifier (dB)",
    "unswept_gain_db": "The same before any swept fault (dBi)",
    "azimuth_outer_beamwidth_deg": "Azimuth beamwidth, across any dips (°)",
    "elevation_outer_beamwidth_deg": "Elevation beamwidth, across any dips (°)",
    "backoff_db": "Back-off (dB)",
    "radiated_share": "Share of its power radiated",
    "centre_x": "Phase centre, x (wavelengths)",
    "centre_y": "Phase centre, y (wavelengths)",
    "centre_z": "Phase centre, z (wavelengths)",
}
# The tables that the report shows. It only names the file of any other.
TABLES = {
    "results": "Results",
    "served": "What it takes to serve most directions",
    "users": "The spread of the rate",
    "power": "The power that dropped users receive",
    "false_alarms": "False alarms on noise alone",
    "keep_out": "The highest gain in each keep-out region",
    "designs": "What each design reached",
    "counts": "How many sizes have each kind of set",
    "papr": "Peak-to-average power",
    "sent": "What is sent",
    "ports": "How the ports differ",
}


def heading(column: str) -> str:
    """A column's title, with its unit."""
    if column in _HEADINGS:
        return _HEADINGS[column]
    ending = next((suffix for suffix in _UNITS if column.endswith(suffix)), "")
    unit = "dBi" if column.endswith("gain_db") else _UNITS.get(ending, "")
    if column.startswith(("ergodic_rate", "outage_rate", "rate_")):
        unit = "bit/s/Hz"
    text = " ".join(_WORDS.get(word, word) for word in column.removesuffix(ending).split("_"))
    text = text[0].upper() + text[1:].replace(" theory", ", theory")
    return f"{text} ({unit})" if unit else text
