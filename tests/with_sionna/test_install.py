"""What a user sees when the extra or a working LLVM is missing."""

import os
import sys

import pytest

import omniprecode as op
from omniprecode.sionna import install


@pytest.mark.parametrize("study", ["link", "coverage"])
def test_without_the_extra_one_line_says_what_to_install(study, monkeypatch):
    monkeypatch.setattr(install, "find_spec", lambda name: None)
    # Past its cache, which is kept, since filling it again takes seconds.
    uncached = install.prepare_ray_tracing.__wrapped__
    monkeypatch.setattr("omniprecode.studies.coverage.run.prepare_ray_tracing", uncached)
    with pytest.raises(op.InputError, match=r'^[^\n]*pip install "\.\[sionna\]"$'):
        op.run_study({"study": study, "sizes": "2x2"})


@pytest.fixture
def probe(monkeypatch):
    """A stand-in for Sionna RT, which aborts unless it is given the library named good."""
    code = "import os; os.environ.get('DRJIT_LIBLLVM_PATH') == 'good' or os.abort()"
    monkeypatch.setattr(install, "_PROBE", code)
    monkeypatch.setenv("DRJIT_LIBLLVM_PATH", "old")
    monkeypatch.delitem(sys.modules, "drjit", raising=False)
    return install.prepare_ray_tracing.__wrapped__


def test_an_llvm_that_aborts_gives_one_line(probe, monkeypatch):
    monkeypatch.setattr(install, "_installed_llvms", lambda: ["older"])
    with pytest.raises(op.InputError, match=r"^[^\n]*apt install libllvm19[^\n]*$"):
        probe()


def test_a_working_llvm_is_found_by_itself(probe, monkeypatch):
    monkeypatch.setattr(install, "_installed_llvms", lambda: ["older", "good"])
    probe()
    assert os.environ["DRJIT_LIBLLVM_PATH"] == "good"


def test_an_old_ray_tracer_is_refused(probe, monkeypatch):
    monkeypatch.setattr(install.metadata, "version", lambda name: "1.2.2")
    with pytest.raises(op.InputError, match=r"sionna-rt 2\.2 or later, and you have 1\.2\.2"):
        probe()
