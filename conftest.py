"""Settings for the tests in tests/ and for the doctests in the package."""

import gc
import os
import shutil
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

# Tests run side by side, so each keeps to one thread. This must precede NumPy and torch.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "agg"
# Figures are measured in Matplotlib's own font, whatever this user's settings say.
os.environ["MATPLOTLIBRC"] = os.devnull
# The coupled dipoles that stand in for a solver are a script, which also writes the example's data.
sys.path.append(str(Path(__file__).parent / "scripts"))

import config_keys
import numpy as np
import pytest
from hypothesis import settings

import omniprecode
from omniprecode.errors import InputError
from omniprecode.sionna.install import prepare_ray_tracing

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")

RAY_TRACING_DOCTESTS = ("prepare_ray_tracing", "rt_precoding_vectors", ".radio_map", ".power_cdf")
NO_SKIP = bool(os.environ.get("OMNIPRECODE_NO_SKIP"))

if not find_spec("sionna") and not NO_SKIP:
    collect_ignore = ["tests/with_sionna", "omniprecode/sionna"]


@cache
def why_no_ray_tracing():
    try:
        prepare_ray_tracing()
    except InputError as error:
        return str(error)
    return None


def pytest_collection_finish():
    """Keep the garbage collector from walking all of torch and Matplotlib again and again."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)


def pytest_runtest_setup(item):
    """Skip a test that lacks an extra or a system package, unless that is forbidden."""
    give_up = pytest.fail if NO_SKIP else pytest.skip
    if item.get_closest_marker("sionna") and not find_spec("sionna"):
        give_up("this test needs the sionna extra")
    traces = item.get_closest_marker("ray_tracing") or item.name.endswith(RAY_TRACING_DOCTESTS)
    if traces and why_no_ray_tracing():
        give_up(why_no_ray_tracing())
    if item.get_closest_marker("browser") and not shutil.which("chromium"):
        give_up("this test needs chromium on the PATH")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Fail a test that claims to cover a config key, but ran no study that set it."""
    config_keys.SET.clear()
    outcome = yield
    claimed = set()
    for mark in item.iter_markers("covers"):
        claimed.update(config_keys.expand(*mark.args))
    assert not claimed - config_keys.SET, "covers() names keys that this test left at their default"
    return outcome


@pytest.fixture
def one_core(monkeypatch):
    """Start no workers by default, here or in a child process. Each takes seconds to warm up."""
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


@pytest.fixture
def few_users(monkeypatch):
    """Theory's cost is for each user of a sector, and a simulation draws on the same ones."""
    # The config's limits copy the count when they are first loaded, and must get the true one.
    omniprecode.load_config({"study": "rate", "sizes": "1x1"})
    monkeypatch.setattr("omniprecode.channels.fading.SECTOR_USERS", 256)


@pytest.fixture(autouse=True)
def _names_for_examples(doctest_namespace):
    doctest_namespace.update(op=omniprecode, np=np)


@pytest.fixture(autouse=True)
def _close_pyplots_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
