"""The manual's tables of results. Each function gives a heading row, and then the others."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

import omniprecode as op
from omniprecode.golay.panels import Layout, plan_on

CONFIGS = Path(__file__).parents[1] / "configs"
SECTOR, ASIDE = op.Region((-60, 60), (-30, 0)), op.Region((30, 55), (-15, 0))

Rows = Iterator[tuple]


def study(name: str, *overrides: str) -> op.Result:
    return op.run_study(op.load_config(CONFIGS / f"{name}.yaml", overrides), workers=1)


def ends(region: op.Region) -> str:
    spans = region.azimuth_deg, region.elevation_deg
    return "The sphere" if region.is_sphere else "; ".join(f"{a:g} to {b:g}" for a, b in spans)


def rivals(name: str) -> Rows:
    yield "Precoder", "SNR needed (dB)", "Time (slots)", "Rate at 5% outage", "Ergodic rate"
    served = study(name, "max_trials=10", "snr_db=10").tables["served"]
    rates = study(name, "study=rate", "snr_db=10").table
    for row in np.argsort(served["snr_db"].round(1), kind="stable"):
        label = served["precoder"][row].replace("Golay", "**Golay pair**")
        figures = f"{served['snr_db'][row]:.1f}", int(served["time_slots"][row])
        yield label, *figures, rates["outage_rate_theory"][row], rates["ergodic_rate_theory"][row]


def sphere_rivals() -> Rows:
    return rivals("which_sphere")


def sector_rivals() -> Rows:
    return rivals("which_sector")


def equal_power() -> Rows:
    powers = "total", "per-amplifier", "radiated"
    yield "Precoder", *(f"`{power}`" for power in powers), "Lowest EIRP (dBm)"
    tables = [study("equal_amplifiers", f"power={power}").table for power in powers]
    for row, label in enumerate(tables[0]["precoder"]):
        figures = *(table["min_gain_db"][row] for table in tables), tables[0]["min_eirp_dbm"][row]
        yield label, *(["has nulls"] * 4 if tables[0]["has_nulls"][row] else figures)


def feeds_over_a_sector() -> Rows:
    pairs = "Split pair", "Uniform pair", "Balanced pair"
    yield "Array", "Azimuth; elevation", "One stream", *pairs, "Bound"
    cases = [(size, SECTOR) for size in ((4, 8), (8, 8), (7, 9), (16, 16), (32, 32))]
    kinds = {"count": 1}, {"feed": "split"}, {"feed": "uniform"}, {"feed": "balanced"}
    for size, region in *cases, ((36, 64), op.Region((-14, 14), (-14, 14))):
        beams = [op.design(op.URA(*size), region=region, **kind) for kind in kinds]
        gains_db = [beam.min_gain_db for beam in beams]
        yield "{}x{}".format(*size), ends(region), *gains_db, beams[-1].bound_db


def limited_by_power() -> Rows:
    yield "Array", "Azimuth; elevation", "Lowest gain (dBi)", "Bound (dBi)", "Radiated power (dB)"
    for name, array, region in (
        ("8x8 at 0.25 wavelengths", op.URA(8, 8, 0.25), op.Region()),
        ("8x8 at 0.35 wavelengths", op.URA(8, 8, 0.35), SECTOR),
        ("16x16, `tr38901`", op.URA(16, 16, element="tr38901"), op.Region((-15, 15), (-10, 10))),
    ):
        beam = op.design(array, region=region)
        yield name, ends(region), beam.min_gain_db, beam.bound_db, beam.radiated_power_db


def ceilings() -> Rows:
    plain, kept = "Plain design: lowest gain", "With the ceiling: lowest gain"
    yield (
        "Array",
        "Ceiling",
        plain,
        "Its highest in the sky",
        kept,
        "Its highest in the sky",
        "Bound",
    )
    for side, above_deg, ceiling_db in (8, 15, -10), (16, 8, -15), (8, 10, -15):
        array = op.URA(side, side)
        sky = [op.KeepOut(op.Region(elevation_deg=(above_deg, 90)), ceiling_db)]
        free, beam = (op.design(array, region=SECTOR, keep_out=each) for each in ([], sky))
        (spill_db,) = op.pattern_metrics(array, free, keep_out=sky).keep_out_gain_db
        figures = free.min_gain_db, spill_db, beam.min_gain_db, *beam.keep_out_gain_db
        yield f"{side}x{side}", f"{ceiling_db} dBi above {above_deg}°", *figures, beam.bound_db


def bands() -> Rows:
    centre, band = "Designed for the centre", "Designed for that band"
    yield "Array", centre, "The same over a 10% band", band, "Bound"
    for side in 16, 32:
        array, wide = op.URA(side, side), {"region": ASIDE, "fractional_bandwidth": 0.1}
        narrow, beam = op.design(array, region=ASIDE), op.design(array, **wide)
        squinted_db = op.pattern_metrics(array, narrow, **wide).min_gain_db
        yield f"{side}x{side}", narrow.min_gain_db, squinted_db, beam.min_gain_db, beam.bound_db


def repairs() -> Rows:
    yield "Array", "Fault", "Golay", "Uniform pair", "Balanced pair"
    for side in 8, 16:
        array, places = op.URA(side, side), list(np.ndindex(side, side))
        dead = np.random.default_rng(1).permutation(places)[: round(side**2 / 20)]
        for name, faults in (
            ("`coupling_db: -20`", op.Impairments(coupling_db=-20)),
            ("5% dead", op.Impairments(dead_antennas=dead)),
        ):
            pairs = [op.golay_set(array.shape)]
            for feed in "uniform", "balanced":
                pairs.append(op.design(array, goal="flat", impairments=faults, feed=feed))
            metrics = [op.pattern_metrics(array, pair, impairments=faults) for pair in pairs]
            yield f"{side}x{side}", name, *(each.ripple_db for each in metrics)


def solved_array() -> Rows:
    yield "Lowest gain over the sector (dBi)", "On the ideal array", "On the ports' own patterns"
    ports = op.load_port_patterns(CONFIGS / "solved_array/port_*.ffs", 3.5, boresight="x")
    lone = op.load_pattern(CONFIGS / "solved_array/lone.ffs", boresight="x")
    ideal, solved = op.URA(3, 4, (0.6, 0.5), lone), op.URA(3, 4, (0.6, 0.5), port_patterns=ports)
    best = op.design(solved, region=SECTOR)
    for name, weights in (
        ("Golay", op.golay_set((3, 4))),
        ("Designed for the ideal array", op.design(ideal, region=SECTOR)),
    ):
        yield (
            name,
            *(op.pattern_metrics(a, weights, region=SECTOR).min_gain_db for a in (ideal, solved)),
        )
    yield "Designed for the ports' patterns", "", best.min_gain_db
    yield "The bound for any weights", "", best.bound_db


def panel_ripples() -> Rows:
    yield (
        "Panels",
        "Ports in each",
        "Panel spacing",
        "Ripple of the 2-D set (dB)",
        "Of the array's own",
    )
    for panels, each, spacing in (
        ((3, 3), (4, 4), 2.5),
        ((1, 2), (6, 5), 3.2),
        ((2, 2), (5, 5), 3.3),
    ):
        size = tuple(np.multiply(panels, each).tolist())
        array = op.URA(*size, panels=panels, panel_spacing=spacing)
        sets = op.golay_set(size), op.precoders.golay(array)
        ripples_db = [op.pattern_metrics(array, weights).ripple_db for weights in sets]
        yield "{}x{}".format(*panels), "{}x{}".format(*each), f"{spacing:g}", *ripples_db


def panel_layouts() -> Rows:
    yield "Set", "Layouts", "Share"
    layouts = [
        Layout.of((down * rows, across * columns), (down, across))
        for down, across, rows, columns in product(*[range(1, 5)] * 2, *[range(1, 17)] * 2)
    ]
    for name, count, alphabet, feed in (
        ("Quaternary pair", 2, "quaternary", "uniform"),
        ("Quaternary pair or quad, the default", None, "quaternary", "uniform"),
        ("Any-phase pair", 2, "any", "uniform"),
        ("Any-phase split pair", 2, "any", "split"),
        ("Balanced pair", 2, "any", "balanced"),
        ("Any-phase quad", 4, "any", "uniform"),
    ):
        found = sum(_has_set(layout, count, alphabet, feed) for layout in layouts)
        yield name, f"{found:,}", f"{found / len(layouts):.0%}"


def _has_set(layout: Layout, count: int | None, alphabet: str, feed: str) -> bool:
    try:
        plan_on(layout, count, alphabet, feed=feed)
    except op.NoConstruction:
        return False
    return True


def sizes_with_a_set() -> Rows:
    yield "Alphabet", "Pairs", "Balanced pairs", "Split pairs", "Quads", "Matched quads"
    smallest = study("size_map").arrays  # each size's smallest alphabet, counting from 0
    for level, alphabet in enumerate(["binary", "quaternary", "any"]):
        counts = {kind: f"{(smallest[kind] <= level).sum():,}" for kind in smallest}
        balanced = counts["balanced"] if alphabet == "any" else ""
        yield alphabet, counts["pair"], balanced, counts["split"], counts["quad"], counts["matched"]


def codes_in_fading() -> Rows:
    yield "Streams", "Code", "Modulation", "Bits a slot", "Eb/N0 for 1e-4 (dB)"
    array = op.URA(8, 8)
    for count, name, modulation, near_db in (
        (2, "alamouti", "qpsk", None),
        (4, "sfbc-fstd", "qpsk", 19),
        (4, "real", "4pam", None),
        (4, "rate-1/2", "16qam", None),
        (4, "rate-3/4", "8psk", None),
        (4, "quasi-orthogonal", "qpsk", 14),
        (8, "rate-1/2", "16qam", None),
    ):
        weights = op.golay_set(array.shape, count, matched=name == "quasi-orthogonal")
        sent, link = op.Precoder(weights, code=name), {"modulation": modulation}
        if near_db is None:
            ebno_db = op.ebno_to_serve(array, sent, op.Rayleigh(), 1e-4, **link)
        else:  # between two simulated points
            levels = [near_db + 0.5, near_db - 0.5]
            budget = {"precision": 0.03, "max_bits": 1e9, "workers": None}
            curve = op.simulate_ber(array, sent, levels, op.Rayleigh(), **budget, **link)
            ebno_db = np.interp(-4, np.log10(curve.ber), levels)
        bits = sent.rate * op.modulation(modulation).bits
        yield count, f"`{name}`", modulation.upper(), f"{bits:g}", f"{ebno_db:.1f}"


def peaks() -> Rows:
    codes = ("alamouti", "rate-3/4", "real", "rate-1/2", "quasi-orthogonal", "sfbc-fstd")
    yield "Code", *(f"`{code}`" for code in codes)
    ratios = [
        op.peak_to_average(
            op.golay_set((4, 4), code.streams), code, "bpsk" if code.real_only else "qpsk"
        )
        for code in map(op.space_time_code, codes)
    ]
    yield "Peak-to-average power (dB)", *(10 * np.log10(ratio.max()) for ratio in ratios)


def macro_panel() -> Rows:
    yield "Config", "Measure", "Golay", "Designed"
    pattern, link, city = (
        op.run_study(CONFIGS / f"{name}.yaml")
        for name in ("macro_panel", "link_macro", "coverage_macro")
    )
    for name, measure, values in (
        ("macro_panel", "Lowest gain over the sector (dBi)", pattern.table["min_gain_db"]),
        ("link_macro", "5th-percentile path gain in UMa (dB)", link.tables["power"]["power_p5_db"]),
        ("coverage_macro", "5th-percentile power in Munich (dBm)", city.table["power_p5_dbm"]),
        ("coverage_macro", "Median power in Munich (dBm)", city.table["power_median_dbm"]),
    ):
        yield f"`{name}`", measure, *(f"{value:.1f}" for value in values)


def munich_users() -> Rows:
    kinds = "Golay", "Designed for a sector", "Designed for the users"
    yield "Array", *kinds, "On its own users", "Bound on those"
    sector = {"kind": "designed", "region": op.Region((-60, 60), (-15, 0))}
    precoders = ["golay", sector | {"feed": "uniform"}, {"kind": "designed", "feed": "uniform"}]
    config = op.load_config(CONFIGS / "own_users.yaml").resolved() | {"precoders": precoders}
    macro = op.load_config(CONFIGS / "coverage_macro.yaml").resolved()["array"]
    for name, keys in (
        ("The 4x8 macro panel", {"sizes": "4x8", "array": macro}),
        ("8x8, `tr38901`", {"sizes": "8x8"}),
        ("16x16, `tr38901`", {"sizes": "16x16"}),
    ):
        tables = op.run_study(config | keys).tables
        gains = tables["user_gains"]
        others = zip(gains["weakest_gain_db"], gains["median_gain_db"], strict=True)
        own = gains["fitted_weakest_gain_db"][-1], tables["designs"]["bound_db"][-1]
        yield name, *(f"{a:.1f} ({b:.1f})" for a, b in others), *(f"{each:.1f}" for each in own)


def city_map() -> Rows:
    yield "Precoder", "5th percentile (dBm)", "Median (dBm)"
    table = op.run_study(CONFIGS / "coverage_users.yaml").table
    for row, label in enumerate(table["precoder"]):
        yield label, *(f"{table[f'power_{name}_dbm'][row]:.1f}" for name in ("p5", "median"))
