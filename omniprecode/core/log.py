"""Where the package says what a user should know but is no error. The commands print it."""

import logging

log = logging.getLogger("omniprecode")
