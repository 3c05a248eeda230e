# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation send`."""

import time
from datetime import datetime

import click

from ...base.errors import InputError
from ...base.terminal import note, warn
from ...base.units import format_hz, format_time
from ...config.radio import RadioSettings
from ...devices.radio import open_radio
from ..interrupts import stop_request
from ..options.common import TIME
from ..options.message import Message, message_options
from ..options.orbit import OrbitChoice, orbit_options
from ..options.radio import doppler_path, frequency_option, radio_options

LEAST_NOTICE_S = 0.2  # for a timed burst to reach the radio
LONGEST_WAIT_S = 86_400


@click.command("send")
@frequency_option
@message_options
@radio_options(receives=False)
@orbit_options
@click.option("--at", type=TIME, help="When to start; by default at once, or WSPR's next slot.")
def command(
    centre_hz: float,
    message: Message,
    radio: RadioSettings,
    orbit: OrbitChoice,
    at: datetime | None,
) -> None:
    """Transmit text, bytes, a file, a picture or a WSPR message.

    With --sat or --elements, the signal is shifted so that the satellite hears it on --freq.
    """
    from ...blocks.orbits.orbit_doppler import orbit_doppler
    from ...transmission.sending import transmit

    payload = message.payload()
    if message.is_raw and not message.source:
        raise InputError("give your call sign with --from, in order to transmit")
    if message.mode.framing.name.startswith("ccsds"):
        warn(f"{message.mode.name} is coded as telemetry; a telecommand needs the framing cltu")
    start_s = at.timestamp() if at else None
    _check_start(start_s)
    path = doppler_path(orbit, start_s or time.time())
    mode = message.mode
    if path and mode.antennas > 1:
        raise InputError(f"{mode.name} is for skywave, and is not shifted for a satellite")
    should_stop = stop_request()
    opened = open_radio(radio, transmit_hz=centre_hz, modes=[mode], transmit_streams=mode.antennas)
    rate_hz = opened.sample_rate_hz
    _check_start(start_s)
    start_s = payload.start_s(start_s)
    chain = payload.chain(rate_hz, start_s)
    if path:
        chain.append(orbit_doppler(rate_hz, *path, centre_hz, direction="uplink", start=start_s))
    if start_s:
        note(f"waiting until {format_time(start_s)}")
    transmit(opened, chain, should_stop, start_s)
    assert opened.sink
    duration_s = opened.sink.status().samples / rate_hz
    note(f"sent {payload} on {format_hz(centre_hz)} in {duration_s:.1f} s")


def _check_start(start_s: float | None) -> None:
    if start_s is not None and not LEAST_NOTICE_S < start_s - time.time() < LONGEST_WAIT_S:
        raise InputError(f"--at: {format_time(start_s)} is not within the next 24 hours")
