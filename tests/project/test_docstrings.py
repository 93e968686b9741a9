"""Ruff checks the form of a docstring. This checks that a public one leaves nothing out."""

import doctest
import inspect
import re
import runpy
from dataclasses import is_dataclass
from importlib import import_module
from pathlib import Path

import pytest

pytestmark = pytest.mark.sionna  # its blocks are public too
ROOT = Path(__file__).parents[2]
PACKAGES = "", ".golay", ".precoders", ".plots", ".sionna"


def public_items():
    """Each function, class and method of the API reference, and whether a user calls it."""
    internal = runpy.run_path(str(ROOT / "docs/conf.py"))["INTERNAL"]
    for package in (import_module(f"omniprecode{name}") for name in PACKAGES):
        for name in package.__all__:
            item = getattr(package, name)
            if inspect.isclass(item):
                yield (
                    f"{package.__name__}.{name}",
                    item,
                    is_dataclass(item) or "sionna" in item.__module__,
                )
                for method_name, method in methods(item):
                    if method_name not in internal.get(name, ()):
                        yield f"{name}.{method_name}", method, True
            elif not inspect.ismodule(item):
                yield f"{package.__name__}.{name}", item, True


def methods(owner):
    for name in dir(owner):
        member = inspect.getattr_static(owner, name)
        is_ours = inspect.isfunction(member) and member.__module__.startswith("omniprecode")
        if is_ours and name[0] != "_" and member.__doc__:
            yield name, member


def section(title, text):
    found = re.search(rf"(?ms)^{title}\n-+\n(.*?)(?=^\w+\n-+\n|\Z)", text)
    return found[1] if found else ""


def omissions(item, call):
    text = inspect.getdoc(item)
    entries = re.findall(r"(?m)^(\S.*?)(?: : .*)?$", section("Parameters", text))
    listed = {name.lstrip("*") for entry in entries for name in entry.split(", ")}
    if call:
        yield from set(inspect.signature(item).parameters) - listed - {"self"}
    returns = inspect.isfunction(item) and item.__annotations__["return"] is not None
    if returns and not section("Returns", text):
        yield "Returns"
    if not doctest.DocTestParser().get_examples(section("Examples", text)):
        yield "Examples"


def test_every_public_name_lists_its_parameters_and_result_and_has_an_example():
    found = {name: list(omissions(item, call)) for name, item, call in public_items()}
    assert "omniprecode.Region" in found and "Region.sample" in found
    assert {name: missing for name, missing in found.items() if missing} == {}


def test_the_api_page_has_every_public_name_once():
    page = (ROOT / "docs/api/omniprecode.md").read_text()
    names, package = re.findall(r"(?m)^\.\. auto\w+:: (\w+)", page), import_module("omniprecode")
    assert sorted(names) == sorted(set(package.__all__) - {name[1:] for name in PACKAGES})
