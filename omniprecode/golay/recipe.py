"""The tree of constructions that makes a set."""

from dataclasses import dataclass

from ..core.shapes import Shape, size_text

ALPHABETS = ("binary", "quaternary", "any")
COUNTS = (2, 4, 8, 16)
MATCHED = "matched"  # the form of a quad that suits the quasi-orthogonal code

# The rule that a recipe shows for a seed that the user gave, by its alphabet.
USER_SEED_RULES = {"binary": "own_binary", "quaternary": "own_quaternary", "any": "own_any_phase"}

_SEED_ALPHABETS = {
    "quaternary_seed": "quaternary",
    "any_phase_seed": "any",
    "balanced_seed": "any",
    **{rule: alphabet for alphabet, rule in USER_SEED_RULES.items()},
}


def set_name(count: int) -> str:
    """``pair``, ``quad`` or ``set of 8``."""
    return {2: "pair", 4: "quad"}.get(count, f"set of {count}")


def fed_name(count: int, feed: str, matched: bool = False) -> str:
    """``pair``, ``split pair`` or ``matched quad``. The usual feed goes without saying."""
    return f"{MATCHED if matched else feed} {set_name(count)}".removeprefix("uniform ")


def alphabet_name(alphabet: str) -> str:
    """An alphabet as an adjective."""
    return "any-phase" if alphabet == "any" else alphabet


def full_name(alphabet: str, count: int, feed: str = "uniform", matched: bool = False) -> str:
    """``binary pair``, ``any-phase quad`` or ``binary split pair``."""
    return f"{alphabet_name(alphabet)} {fed_name(count, feed, matched)}"


@dataclass(frozen=True, slots=True)
class Recipe:
    """One step of a construction, with the steps that feed it. Printing it shows the tree.

    Parameters
    ----------
    rule : str
        The name of the construction in `omniprecode.golay`, or the kind of seed.
    shape : tuple of int
        The size of each array that the step makes. An uneven quad's shape has its two lengths
        summed.
    count : int
        How many arrays the step makes.
    parts : tuple of Recipe
        The rule's inputs. A seed has none.
    axis : int or None
        The axis that the rule works along, if it needs one.
    form : str
        Marks a set that is not of unit modulus as ``balanced``, ``disjoint``, ``sparse`` or
        ``uneven``, and a quad for the quasi-orthogonal code as ``matched``.

    Examples
    --------
    >>> print(op.plan((9, 10), count=2))
    pair 9x10: glue_pairs
    |- pair 1x10: binary_seed
    |- pair 3x1: quaternary_seed
    `- pair 3x1: quaternary_seed
    """

    rule: str
    shape: Shape
    count: int
    parts: tuple["Recipe", ...] = ()
    axis: int | None = None
    form: str = ""

    @property
    def alphabet(self) -> str:
        """The smallest alphabet that holds the result."""
        of_rule = _SEED_ALPHABETS.get(self.rule, "binary")
        return max([of_rule, *(part.alphabet for part in self.parts)], key=ALPHABETS.index)

    @property
    def feed(self) -> str:
        """How a finished set loads the amplifiers."""
        return {"balanced": "balanced", "disjoint": "split"}.get(self.form, "uniform")

    def __str__(self) -> str:
        along = "" if self.axis is None else f" along axis {self.axis}"
        lines = [f"{_kind(self.form, self.count)} {size_text(self.shape)}: {self.rule}{along}"]
        for number, part in enumerate(self.parts, 1):
            branch, indent = ("`- ", "   ") if number == len(self.parts) else ("|- ", "|  ")
            lines.append(branch + str(part).replace("\n", "\n" + indent))
        return "\n".join(lines)


def _kind(form: str, count: int) -> str:
    return f"{form} {set_name(count)}".strip()


# A file keeps a recipe only as text, which starts with its kind and size. This names each kind.
TITLE_BY_KIND = {
    _kind(form, 2**power): f"Golay {_kind(form.replace('disjoint', 'split'), 2**power)}"
    for form in ("", "balanced", "disjoint", "sparse", "uneven", MATCHED)
    for power in range(1, 9)
}
