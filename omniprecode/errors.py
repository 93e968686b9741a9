"""The path by which earlier tracebacks named `InputError`."""

from .core.errors import InputError

__all__ = ["InputError"]
