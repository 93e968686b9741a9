"""The format version that every saved file carries.

A file gets the lowest version that can hold it. So an earlier release opens all that it can read
whole, and refuses the rest.
"""

from ..core.errors import InputError

FORMAT_VERSION = 1
PRECODER_VERSION = 2  # of weights with their scheme, code and combining
OWN_CODE_VERSION = 3  # of those whose code is the user's own, which the file holds as a table


def check_version(found: object, latest: int = FORMAT_VERSION) -> int:
    """A file's version, unless it is past the ``latest`` that this release knows for its kind."""
    for version in range(1, latest + 1):
        if str(found).removesuffix(".0") == str(version):
            return version
    raise InputError(
        f"it has format version {str(found)[:20]}, and this release reads up to version "
        f"{latest}: upgrade omniprecode"
    )
