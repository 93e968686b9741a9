"""Check that Sionna can run before anything imports it."""

import os
import re
import subprocess
import sys
from ctypes.util import find_library
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from ..core.errors import InputError

_LLVM_VARIABLE = "DRJIT_LIBLLVM_PATH"
_FIRST_GOOD_LLVM = 17
_FIRST_GOOD_RELEASE = (2, 2)
_LLVM_PATTERNS = (
    "usr/lib/*-linux-gnu/libLLVM*.so*",
    "usr/lib/llvm*/lib/libLLVM*.so*",
    "usr/lib64/libLLVM*.so*",
    "usr/lib/libLLVM*.so*",
    "opt/homebrew/Cellar/llvm*/*/lib/libLLVM.dylib",
    "usr/local/Cellar/llvm*/*/lib/libLLVM.dylib",
)
# An unsuitable LLVM imports well and then aborts the process, so only a real map is a test.
_PROBE = """
import sionna.rt as rt
scene = rt.load_scene(rt.scene.simple_reflector)
scene.tx_array = rt.PlanarArray(num_rows=1, num_cols=1, pattern="iso", polarization="V")
scene.add(rt.Transmitter("tx", position=[0, 0, 5]))
rt.RadioMapSolver()(scene, cell_size=[1, 1], samples_per_tx=100).path_gain.numpy()
"""


def require_sionna(error: type[Exception] = InputError) -> None:
    """Say what to install if the extra is missing."""
    if not (find_spec("sionna") and find_spec("torch")):
        raise error('Sionna is not installed: in your omniprecode clone, pip install ".[sionna]"')


@cache
def prepare_ray_tracing() -> None:
    """Find an LLVM that Sionna RT works with, and select it. Call before importing ``sionna.rt``.

    An unsuitable LLVM aborts the process, so each candidate traces a small map in a child process:
    first the one that the environment variable ``DRJIT_LIBLLVM_PATH`` names, then those installed,
    newest first. The variable is set to the first that works. Further calls do nothing.

    Raises
    ------
    InputError
        If none works, or if Sionna RT is missing or too old. It says what to install.

    Examples
    --------
    >>> prepare_ray_tracing()
    >>> import sionna.rt
    """
    require_sionna()
    _check_release()
    chosen = os.environ.get(_LLVM_VARIABLE)
    # Dr.Jit reads the variable once, on import, so after that no other library can be selected.
    is_loaded = "drjit" in sys.modules
    others = [] if is_loaded else _installed_llvms()
    # None leaves the choice to Dr.Jit, which is all that a GPU needs.
    for library in dict.fromkeys([chosen, *others] if chosen else [*others, None]):
        variables = {_LLVM_VARIABLE: library} if library else {}
        command = [sys.executable, "-c", _PROBE]
        if subprocess.run(command, env=os.environ | variables, capture_output=True).returncode == 0:
            os.environ.update(variables)
            return
    if is_loaded and _installed_llvms():
        raise InputError(
            "Sionna RT was imported with an LLVM that aborts: restart Python, and call "
            "omniprecode.sionna.prepare_ray_tracing() before importing sionna.rt"
        )
    raise InputError(
        "ray tracing needs a newer LLVM (15 and 16 abort): install LLVM 19, as with "
        f"'apt install libllvm19', or set {_LLVM_VARIABLE} to its library"
    )


def _check_release() -> None:
    """Refuse an old ray tracer. Sionna accepts it, but it moves a map's median by 1 dB."""
    try:
        found = metadata.version("sionna-rt")
    except metadata.PackageNotFoundError:
        found = "none"
    if tuple(map(int, re.findall("[0-9]+", found)[:2])) < _FIRST_GOOD_RELEASE:
        raise InputError(
            f"ray tracing needs sionna-rt {'.'.join(map(str, _FIRST_GOOD_RELEASE))} or later, and "
            f'you have {found}: in your omniprecode clone, pip install ".[sionna]"'
        )


def _installed_llvms() -> list[str]:
    """Libraries that are new enough by their names, newest first."""
    paths = [path for pattern in _LLVM_PATTERNS for path in Path("/").glob(pattern)]
    names = {str(path.resolve()) for path in (*paths, *Path(sys.prefix).glob("lib/libLLVM*"))}
    names.update(filter(None, [find_library("LLVM")]))
    versions = {
        name: int(match[1])
        for name in names
        if (match := re.search(r"(?i)llvm(?:\.so)?[-.@/]([0-9]+)", name))
    }
    good = (name for name, version in versions.items() if version >= _FIRST_GOOD_LLVM)
    return sorted(good, key=lambda name: (-versions[name], name))
