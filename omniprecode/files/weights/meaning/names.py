"""What a heading, a title or a variable's name says that its numbers are."""

import re
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

# The kinds of role. A name that gives more than one part has the kind "several".
UNNAMED = ""
MAGNITUDES = ("amplitude", "power", "attenuation")
PARTS = ("real", "imag", *MAGNITUDES, "phase")
PLACES = ("stream", "row", "column", "element")
NOT_WEIGHTS = (*PLACES, "position", "index")


def _words(**spellings: str) -> dict[str, str]:
    """The meaning of each word, from the words for each meaning."""
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


_PART_WORDS = _words(
    real="real re inphase",
    imag="imag imaginary im img quadrature",
    amplitude="amplitude amp ampl magnitude mag abs modulus",
    power="power pwr",
    attenuation="attenuation atten attn att",
    phase="phase ph phs pha angle ang arg",
)
_UNIT_WORDS = _words(
    db="db dbr dbm dbi dbv dbc dbfs decibel decibels log",
    linear="linear lin",
    deg="deg degs degree degrees",
    rad="rad rads radian radians",
    mrad="mrad",
    steps="code codes state states bit bits lsb step steps",
    pi="pi",
    turns="turns cycles",
)
_PLACE_WORDS = _words(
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
_REAL_AND_IMAG = (("re", "im"), ("r", "i"), ("i", "q"))
# Words that add nothing to the name of a part, and to the name of a place.
_FILLER = _words(filler="w weight weights part parts component value values of in the shift")
_PLACE_FILLER = _words(
    count="index idx no nr num number id",
    length="m mm cm metres meters lambda λ wl wavelength wavelengths coord coordinate location loc",
)
# Beside a part, as in phase_idx, these may mean a device's codes, or may only tell streams apart.
_MAYBE_CODES = {"index", "indices", "idx", "word", "reg", "register", "setting", "ctrl", "dac"}
# Words run together, as in "wreal" or "phaseindeg".
_GLUED = re.compile(
    f"(w|weights?|coeff?s?|log)??({'|'.join(_PART_WORDS)})"
    f"(?:s|part|w)?(?:in)?({'|'.join(_UNIT_WORDS)})?"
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
    """What a name says. ``group`` is the rest of the name, which the parts of one stream share."""

    kind: str = UNNAMED
    unit: str = ""
    group: str = ""


def role_of(name: str) -> Role:
    """The role of a name by itself. A struct's field is judged alone, and grouped by its struct."""
    if dotted := re.fullmatch(r"(?P<struct>[\w.]+)\.(?P<field>\w+)", name):
        role = role_of(dotted["field"])
        if role.kind in NOT_WEIGHTS:
            return role
        if role.kind in PARTS:
            return role._replace(group=f"{role_of(dotted['struct']).group} {role.group}".strip())
    words = words_of(name)
    if kind := _kind_of_place(words):
        return Role(kind)
    units = [_UNIT_WORDS[word] for word in words if word in _UNIT_WORDS]
    unit = "pi" if "pi" in units else next(iter(units), "")
    rest = [word for word in words if word not in _UNIT_WORDS and word not in _FILLER]
    parts = {_PART_WORDS[word] for word in rest if word in _PART_WORDS}
    rest = [word for word in rest if word not in _PART_WORDS]
    says_no_more = set(rest) <= _MAYBE_AMPLITUDE | _MAYBE_PHASE | set("0123456789")
    if not parts and unit not in ("", "steps") and says_no_more:  # the unit tells, as in "Gain dB"
        parts = {"amplitude" if unit in ("db", "linear") else "phase"}
        rest = list(filter(str.isdigit, rest))
    is_prose = not unit and (len(rest) > 3 or "only" in rest)
    if len(parts) != 1 or is_prose:
        return Role("several" if len(parts) > 1 else UNNAMED, unit, " ".join(rest))
    return Role(parts.pop(), unit, " ".join(rest))


def roles_of(names: Sequence[str]) -> dict[str, Role]:
    """The roles of names side by side, where I needs its Q and a gain needs its phase."""
    roles = {name: role_of(name) for name in names}
    _name_real_and_imag(roles)
    kinds = {role.kind for role in roles.values()}
    stems = {_stem(role) for role in roles.values()} - {""}
    if not kinds & {"phase", "imag"} and ("amplitude" in kinds or stems & _MAYBE_AMPLITUDE):
        _name_by_stem(roles, _MAYBE_PHASE, "phase")
    kinds = {role.kind for role in roles.values()}
    if "phase" in kinds and not kinds & {*MAGNITUDES, "real"}:
        _name_by_stem(roles, _MAYBE_AMPLITUDE, "amplitude")
    if kinds & {*PARTS}:
        _name_row_and_column(roles, names)
    return roles


def _name_real_and_imag(roles: dict[str, Role]) -> None:
    """Give a role to two names that differ only as wr and wi, or I1 and Q1, do."""
    unnamed = {"".join(words_of(name)): name for name, role in roles.items() if not role.kind}
    for (real, imag), (letters, name) in product(_REAL_AND_IMAG, unnamed.items()):
        if match := re.fullmatch(rf"(.*){real}(\d*)|{real}(.*)", letters):
            before, after = match[1] or "", match[2] or match[3] or ""
            partner = unnamed.get(before + imag + after)
            if partner and not roles[name].kind and not roles[partner].kind:
                group = f"{before} {after}".strip()
                roles[name], roles[partner] = Role("real", "", group), Role("imag", "", group)


def _name_by_stem(roles: dict[str, Role], stems: set[str], kind: str) -> None:
    """Give a kind to each name that has none and is one of the stems. Its number is its group."""
    for name, role in roles.items():
        if not role.kind and _stem(role) in stems:
            roles[name] = Role(kind, role.unit, role.group.removeprefix(_stem(role)).strip())


def _stem(role: Role) -> str:
    """A role's group, less the number that ends it."""
    return re.sub(r" ?\d*$", "", role.group)


def _name_row_and_column(roles: dict[str, Role], names: Sequence[str]) -> None:
    """Take the letters r and c, i and j, or m and n for the row and the column."""
    by_letter = {name.strip().lower(): name for name in names}
    for letters in (("r", "c"), ("i", "j"), ("m", "n")):
        row, column = map(by_letter.get, letters)
        if row and column and {roles[row].kind, roles[column].kind} <= {UNNAMED, "index"}:
            roles[row], roles[column] = Role("row"), Role("column")


def _kind_of_place(words: list[str]) -> str:
    """Which of `NOT_WEIGHTS` a name's words give, if they all agree on one."""
    if not words or words[0] == "unnamed":  # a data frame's index has no name
        return "index"
    kinds = {_PLACE_WORDS.get(word, UNNAMED) for word in words if word not in _PLACE_FILLER}
    if not kinds:
        return _PLACE_WORDS.get(words[0], UNNAMED)
    if kinds & {"position", "row", "column"}:  # an element's row is a row
        kinds.discard("element")
    return kinds.pop() if len(kinds) == 1 else UNNAMED


def says_phase(name: str) -> bool:
    """Whether a name cannot be a direction's, as an angle or theta can."""
    return bool({"phase", "ph", "phs", "pha"} & set(words_of(name)))


def hints_at_codes(name: str) -> bool:
    """Whether a part's name may be that of a phase shifter's or an attenuator's states."""
    return bool(_MAYBE_CODES & set(words_of(name)))


def axis_of(name: str) -> str:
    """The x, y or z in a position's name."""
    return next((word for word in reversed(words_of(name)) if word in "xyz"), "")


def words_of(name: str) -> list[str]:
    """A name's words and numbers in lower case, with its signs spelled out."""
    name = re.sub(r"\|(.*)\|", r" abs \1", name.translate(str.maketrans(_SIGNS)))
    # 2 pi is a turn, and a fixed-point format such as [Q15] is no quadrature part.
    name = re.sub(r"(?i)\b2 ?\*? *pi\b", "turns", re.sub(r"[(\[]Q\d+[)\]]", "", name))
    name = re.sub(r"(?<![^\W_])-(?=\d)", " minus ", name)  # the polarisations +45 and -45
    name = re.sub("(?<=[a-z])(?=[A-Z])", " ", re.sub("dB", " db", name)).lower()
    words: list[str] = []
    for word in re.findall(r"[^\W\d_]+|\d+", re.sub(r"\bin[ _-]?phase\b", "inphase", name)):
        glued = _GLUED.fullmatch(word)
        words += filter(None, glued.groups()) if glued else [word]
    return words
