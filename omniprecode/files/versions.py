"""The format version that every saved file carries."""

from ..core.errors import InputError

FORMAT_VERSION = 1


def check_version(found: object) -> None:
    """Refuse a file that this release cannot be sure to read whole."""
    if str(found).removesuffix(".0") != str(FORMAT_VERSION):
        raise InputError(
            f"it has format version {str(found)[:20]}, and this release reads version "
            f"{FORMAT_VERSION}: upgrade omniprecode"
        )
