"""Settings for the tests in tests/ and for the doctests in the package."""

import os
import shutil
from functools import cache

import pytest
from hypothesis import settings

from omniprecode.errors import InputError
from omniprecode.sionna.install import prepare_ray_tracing

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")

RAY_TRACING_DOCTESTS = ("prepare_ray_tracing", "rt_precoding_vectors")


@cache
def why_no_ray_tracing():
    try:
        prepare_ray_tracing()
    except InputError as error:
        return str(error)
    return None


def pytest_runtest_setup(item):
    """Skip a test whose system package is missing, unless OMNIPRECODE_NO_SKIP forbids it."""
    give_up = pytest.fail if os.environ.get("OMNIPRECODE_NO_SKIP") else pytest.skip
    traces = item.get_closest_marker("ray_tracing") or item.name.endswith(RAY_TRACING_DOCTESTS)
    if traces and why_no_ray_tracing():
        give_up(why_no_ray_tracing())
    if item.get_closest_marker("browser") and not shutil.which("chromium"):
        give_up("this test needs chromium on the PATH")
