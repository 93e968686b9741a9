"""Everything that touches Sionna or torch. The public names are listed in ``__init__.pyi``."""

import lazy_loader

from .install import require_sionna

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name in __all__:
        require_sionna(ImportError)
    return _load(name)
