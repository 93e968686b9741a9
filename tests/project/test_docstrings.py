"""Ruff checks the form of a docstring. This checks that a public one leaves nothing out."""

import doctest
import inspect
import re
import runpy
from pathlib import Path

import pytest

pytestmark = pytest.mark.sionna  # its blocks are public too


def public_items():
    """Each function, class and method of the API reference, by name."""
    reference = runpy.run_path(str(Path(__file__).parents[2] / "scripts/make_reference.py"))
    for package in reference["PACKAGES"]:
        for name, item in reference["items"](package):
            yield f"{package.__name__}.{name}", item, reference["signature"](item)
            for member_name, member, call in reference["members"](item):
                if call:
                    yield f"{name}.{member_name}", member, call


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
