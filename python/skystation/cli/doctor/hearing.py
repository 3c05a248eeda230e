# SPDX-License-Identifier: GPL-3.0-or-later
"""A short listen on the radio."""

import os
from collections.abc import Iterator
from pathlib import Path

from ...base.errors import Failure, InputError
from ...base.units import format_hz
from ...config.radio import RadioSettings
from ...reception.job import Job
from .finding import Finding

LISTEN_S = 2
QUIET_DBFS, LOUD_DBFS = -90, -10


def check_radio(settings: RadioSettings, centre_hz: float) -> Iterator[Finding]:
    from ...devices.radio.ends import describe_overflows
    from ...reception.live import LiveReception

    try:
        live = LiveReception(Job(settings, centre_hz, (), duration_s=LISTEN_S))
        live.record(Path(os.devnull), "cf32")
        for _ in live.run(lambda: False):
            pass
    except (Failure, InputError) as error:
        yield Finding.of("Radio", error)
        return
    status = live.source.status()
    level_dbfs = status.level_dbfs
    rate = f"{live.radio.sample_rate_hz:.10g} S/s"
    yield Finding("Radio", "ok", f"{rate} at {format_hz(centre_hz)}, level {level_dbfs:.0f} dBFS")
    if status.overflows:
        losses = describe_overflows(status.overflows, status.missed_s)
        yield Finding("Radio", "warning", losses, "lower the rate, or use a gigabit port")
    if level_dbfs < QUIET_DBFS:
        yield Finding("Radio", "warning", "it hears next to nothing", "check --antenna and --gain")
    elif level_dbfs > LOUD_DBFS:
        yield Finding("Radio", "warning", "it is close to clipping", "lower --gain")
