# SPDX-License-Identifier: GPL-3.0-or-later
"""A call's refusals, in a program's words."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ..base.errors import CallError, describe

# Messages name the command's options, and a program knows them as these arguments.
_ARGUMENTS = {
    "--rate": "sample_rate_hz",
    "--freq": "centre_hz",
    "--start": "start",
    "--format": "sample_format",
    "--swap-iq": "swap_iq",
    "--iq": "is_iq=True",
    "--audio": "is_iq=False",
    "--audio-channel": "audio_channel",
    "--cluster": "cluster",
    "--skew": "skew_s",
}


@contextmanager
def as_input_errors() -> Iterator[None]:
    """A C++ block refuses with ValueError, and a file with OSError."""
    try:
        yield
    except (ValueError, OSError) as error:
        cause = describe(error) if isinstance(error, OSError) else str(error)
        refusal = CallError(re.sub(r"--[a-z-]+", lambda one: _ARGUMENTS.get(one[0], one[0]), cause))
        refusal.original = error
        raise refusal from None
