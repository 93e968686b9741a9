"""Write the manual's generated pages: python scripts/make_reference.py [FOLDER]

config-reference.md comes from the config models, and api.md from the public docstrings.
"""

import inspect
import re
import sys
from collections.abc import Iterator
from dataclasses import is_dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType

import omniprecode as op
import omniprecode.sionna
from omniprecode.reference import reference_page

PREFACE = """\
# API reference

Generated from the docstrings by `make docs`. Examples assume `import numpy as np` and
`import omniprecode as op`, and name what they describe without its prefix.

Wherever weights are asked for, give an array, a `GolaySet`, a `Precoder`, a `Design` or
`SavedWeights`. Any wrong value raises `InputError`.
[Conventions](conventions.md) defines the angles, power and Eb/N0.
"""
PACKAGES = op, op.golay, op.precoders, op.plots, omniprecode.sionna
LISTS = ("Parameters", "Attributes", "Returns", "Yields", "Raises")
# Members that the package uses between its own layers, and that are not promised.
INTERNAL = {
    "Modulation": {"from_words", "to_words", "words", "levels", "step", "constant_modulus"},
    "StudyConfig": {"input_files", "is_changed", "refuse_changed"},
}


def markdown(item: object) -> str:
    """A NumPy-style docstring, with its sections as lists and its examples as code."""
    text = (inspect.getdoc(item) or "").replace("``", "`")
    summary, *sections = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", text)
    parts = [summary]
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title in LISTS:
            parts += [f"**{title}**", "\n".join(map(entry, re.split(r"\n(?=\S)", body.strip())))]
        else:
            parts.append(re.sub(r"(?m)(^>>> .*(?:\n.+)*)", r"```pycon\n\1\n```", body))
    return "\n\n".join(part.strip() for part in parts)


def entry(text: str) -> str:
    """One item of a list, from "name : type" or "type" and the indented lines under it."""
    head, *lines = text.splitlines()
    name, _, kind = head.partition(" : ")
    line = f"- `{name}` ({kind})" if kind else f"- `{name}`"
    return f"{line}: {' '.join(map(str.strip, lines))}" if lines else line


def signature(item: object) -> str:
    if inspect.isclass(item) and not (is_dataclass(item) or "sionna" in item.__module__):
        return ""
    parameters = inspect.signature(item).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return str(inspect.Signature(bare))


def items(package: ModuleType) -> Iterator[tuple[str, object]]:
    """A package's public functions and classes, by name."""
    for name in sorted(package.__all__, key=str.lower):
        if not inspect.ismodule(item := getattr(package, name)):
            yield name, item


def members(owner: object) -> Iterator[tuple[str, object, str]]:
    """The name, function and signature of each public method. A property has no signature."""
    for name in dir(owner) if inspect.isclass(owner) else ():
        member = inspect.getattr_static(owner, name)
        function = getattr(member, "fget", None) or getattr(member, "func", member)
        is_ours = inspect.isfunction(function) and function.__module__.startswith("omniprecode")
        is_public = name[0] != "_" and name not in INTERNAL.get(owner.__name__, ())
        if is_public and is_ours and function.__doc__:
            is_property = isinstance(member, property | cached_property)
            yield name, function, "" if is_property else signature(member)


def section(package: ModuleType) -> Iterator[str]:
    yield f"## {package.__name__}\n"
    if package not in (op, omniprecode.sionna):
        yield f"{markdown(package)}\n"
    for name, item in items(package):
        yield f"### `{name}{signature(item)}`\n\n{markdown(item)}\n"
        for member_name, member, call in members(item):
            yield f"#### `{member_name}{call}`\n\n{markdown(member)}\n"


def api_page() -> str:
    return "\n".join([PREFACE, *(part for package in PACKAGES for part in section(package))])


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "docs"
    for page, text in (("config-reference.md", reference_page()), ("api.md", api_page())):
        (folder / page).write_text(text, encoding="utf-8")
        print(f"Wrote {folder / page}")
