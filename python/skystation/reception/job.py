# SPDX-License-Identifier: GPL-3.0-or-later
"""One stretch of reception, apart from its flowgraph so that it can go to another process."""

import math
from dataclasses import dataclass

from ..config.radio import RadioSettings
from ..config.uplink import Uplink
from .channel import Channel


@dataclass(frozen=True)
class Job:
    """It ends at `end_s`, in Unix seconds, or after `duration_s` if that is sooner."""

    radio: RadioSettings
    centre_hz: float
    channels: tuple[Channel, ...]
    end_s: float = math.inf
    duration_s: float = math.inf
    clock_offset_s: float = 0  # from the system clock to the job's
    uplink: Uplink | None = None  # for which to set the radio's transmitter up too
