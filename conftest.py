"""Settings for the tests in tests/ and for the doctests in the package."""

import os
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
    traces = item.get_closest_marker("ray_tracing") or item.name.endswith(RAY_TRACING_DOCTESTS)
    if traces and why_no_ray_tracing():
        give_up = pytest.fail if os.environ.get("OMNIPRECODE_NO_SKIP") else pytest.skip
        give_up(why_no_ray_tracing())
