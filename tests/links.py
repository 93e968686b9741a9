"""Small link studies, for the tests that need Sionna."""

from functools import partial

import oracles
from config_keys import run

QPSK = partial(oracles.ber_in_noise, "qpsk")
AHEAD = {"kind": "los", "azimuth_deg": 0}


def study(sizes="1x1", **keys):
    usual = {"precoders": "steered", "coding": "none", "receiver": "single", "precision": 0}
    return run("link", sizes, **usual | {"drops": 0} | keys)


def powers(sizes, users, **keys):
    """Each precoder's users, in dB."""
    keys = {"ofdm": {"resource_blocks": 1}, "ebno_db": 0, "max_blocks": 1, "drops": users} | keys
    return study(sizes, **keys).arrays["power_db"]
