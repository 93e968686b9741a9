"""Omnidirectional precoding for massive MIMO with Golay complementary arrays.

The public names are listed in ``__init__.pyi``. Each loads on first use, which keeps the
command line quick to start.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
