"""What a heading, a title or a variable's name says that its numbers are."""

import re
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

PARTS = ("real", "imag", "amplitude", "power", "attenuation", "phase")
PLACES = ("stream", "row", "column", "element")
NOT_WEIGHTS = (*PLACES, "position", "index")


def _set(words: str) -> set[str]:
    return set(words.split())


def _words(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


_PARTS = _words(
    real="real re inphase",
    imag="imag imaginary im img quadrature",
    amplitude="amplitude amp ampl magnitude mag abs modulus",
    power="power pwr",
    attenuation="attenuation atten attn att",
    phase="phase ph phs pha angle ang arg",
)
_UNITS = _words(
    db="db dbr dbm dbi dbv dbc dbfs decibel decibels log",
    linear="linear lin",
    deg="deg degs degree degrees",
    rad="rad rads radian radians",
    mrad="mrad",
    steps="code codes state states bit bits lsb step steps",
    pi="pi",
    turns="turns cycles",
)
_NOT_WEIGHTS = _words(
    stream="stream beam layer precoder pol polarisation polarization",
    row="row rows irow rowindex rowidx",
    column="column columns col cols icol colindex colidx columnindex",
    element="element elem antenna ant port",
    position="x y z position pos",
    index="index idx no nr num number id n k unnamed",
)
# Names that mean a part only beside its partner.
_MAYBE_AMPLITUDE = {"a", "r", "rho", "gain", "taper", "level", "voltage", ""}
_MAYBE_PHASE = {"phi", "theta", "psi"}
_PARTNERS = (("re", "im"), ("r", "i"), ("i", "q"))
_FILLER = _set("w weight weights part parts component value values of in the shift")
_OF_A_PLACE = _set("index idx no nr num number id m mm cm lambda wavelength wavelengths")
_GLUED = re.compile(
    f"(w|weights?|coeff?s?|log)??({'|'.join(_PARTS)})(?:s|part|w)?(?:in)?({'|'.join(_UNITS)})?"
)
_SIGNS = {
    "°": " deg ",
    "º": " deg ",
    "∠": " phase ",
    "φ": " phi ",
    "θ": " theta ",
    "π": " pi ",
    "#": " no ",
}


class Role(NamedTuple):
    """``kind`` is empty where a name says nothing. Parts of one ``group`` make one number."""

    kind: str = ""
    unit: str = ""
    group: str = ""


def role_of(name: str) -> Role:
    """A name by itself. A struct's field is judged alone first, and grouped by its struct."""
    if field := re.fullmatch(r"([\w.]+)\.(\w+)", name):
        own = role_of(field[2])
        if own.kind in NOT_WEIGHTS:
            return own
        if own.kind in PARTS:
            return own._replace(group=f"{role_of(field[1]).group} {own.group}".strip())
    words = _split(name)
    units = [_UNITS[word] for word in words if word in _UNITS]
    unit = "pi" if "pi" in units else units[0] if units else ""
    rest = [word for word in words if word not in _UNITS and word not in _FILLER]
    if kind := _not_weights(words):
        return Role(kind)
    parts = list(dict.fromkeys(_PARTS[word] for word in rest if word in _PARTS))
    rest = [word for word in rest if word not in _PARTS]
    if (
        not parts
        and unit not in ("", "steps")
        and set(rest) <= _MAYBE_AMPLITUDE | _MAYBE_PHASE | set("0123456789")
    ):
        parts = ["amplitude" if unit in ("db", "linear") else "phase"]
        rest = list(filter(str.isdigit, rest))
    is_prose = not unit and (len(rest) > 3 or "only" in rest)
    if len(parts) != 1 or is_prose:
        return Role("several" if len(parts) > 1 else "", unit, " ".join(rest))
    return Role(parts[0], unit, " ".join(rest))


def roles_of(names: Sequence[str]) -> dict[str, Role]:
    """Names side by side, where I needs its Q and a gain needs its phase."""
    roles = {name: role_of(name) for name in names}
    open_ = {"".join(_split(name)): name for name, role in roles.items() if not role.kind}
    for (real, imag), (short, name) in product(_PARTNERS, list(open_.items())):
        stem = re.fullmatch(rf"(.*){real}(\d*)|{real}(.*)", short)
        before, after = (stem[1] or "", stem[2] or stem[3] or "") if stem else ("", "")
        partner = stem and open_.get(before + imag + after)
        if partner and not roles[name].kind and not roles[partner].kind:
            roles[name], roles[partner] = (
                Role(kind, "", f"{before} {after}".strip()) for kind in PARTS[:2]
            )
    _name_by_partner(
        roles,
        _MAYBE_PHASE,
        "phase",
        lambda stem, kind: kind == "amplitude" or stem in _MAYBE_AMPLITUDE - {""},
    )
    _name_by_partner(roles, _MAYBE_AMPLITUDE, "amplitude", lambda stem, kind: kind == "phase")
    by_letter = {name.strip().lower(): name for name in names}
    for row, column in ("rc", "ij", "mn"):
        pair = [by_letter.get(row), by_letter.get(column)]
        is_free = all(name and roles[name].kind in ("", "index") for name in pair)
        if is_free and any(role.kind in PARTS for role in roles.values()):
            roles |= {str(name): Role(kind) for name, kind in zip(pair, PLACES[1:], strict=False)}
    return roles


def _name_by_partner(
    roles: dict[str, Role], stems: set[str], kind: str, is_partner: Callable[[str, str], bool]
) -> None:
    """Give doubtful names a kind, if nothing else has it and its partner is there."""
    split = {name: re.fullmatch(r"(?s)(.*?) ?(\d*)", role.group) for name, role in roles.items()}
    taken = {"amplitude": ("amplitude", "power", "attenuation", "real"), "phase": ("phase", "imag")}
    if any(role.kind in taken[kind] for role in roles.values()):
        return
    has_partner = any(
        match and is_partner(match[1], roles[name].kind) for name, match in split.items()
    )
    for name, match in split.items():
        if has_partner and match and not roles[name].kind and match[1] in stems:
            roles[name] = Role(kind, roles[name].unit, match[2])


def _not_weights(words: list[str]) -> str:
    if not words or words[0] == "unnamed":  # a data frame's index has no name
        return "index"
    kinds = [_NOT_WEIGHTS.get(word, "") for word in words if word not in _OF_A_PLACE]
    if not kinds:
        return _NOT_WEIGHTS.get(words[0], "")
    if "position" in kinds and set(kinds) <= {"position", "element"}:
        return "position"
    if len(set(kinds) - {"element"}) == 1 and {"row", "column"} & set(kinds):  # an element's row
        return min(set(kinds) - {"element"})
    return kinds[0] if len(set(kinds)) == 1 else ""


def says_phase(name: str) -> bool:
    """Whether a name cannot be a direction's, as an angle or theta can."""
    return bool({"phase", "ph", "phs", "pha"} & set(_split(name)))


def axis_of(name: str) -> str:
    """The x, y or z in a position's name."""
    return next((word for word in reversed(_split(name)) if word in "xyz"), "")


def _split(name: str) -> list[str]:
    name = re.sub(r"\|(.*)\|", r" abs \1", name.translate(str.maketrans(_SIGNS)))
    name = re.sub(r"(?i)\b2 ?\*? *pi\b", "turns", re.sub(r"[(\[]Q\d+[)\]]", "", name))
    name = re.sub(r"(?<![^\W_])-(?=\d)", " minus ", name)  # the polarisations +45 and -45
    name = re.sub("(?<=[a-z])(?=[A-Z])", " ", re.sub("dB", " db", name)).lower()
    words: list[str] = []
    for word in re.findall(r"[^\W\d_]+|\d+", re.sub(r"\bin[ _-]?phase\b", "inphase", name)):
        glued = _GLUED.fullmatch(word)
        words += filter(None, glued.groups()) if glued else [word]
    return words
