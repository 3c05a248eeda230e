# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation send`."""

import time
from datetime import datetime
from typing import Any

import click

from ...devices.radio import RadioSettings, open_radio
from ...errors import InputError
from ...terminal import note
from ...units import format_hz, format_time
from ...wspr.bands import next_start_s
from ..interrupts import stop_request
from ..options.common import TIME
from ..options.message import Message, message_options
from ..options.orbit import OrbitChoice, orbit_options
from ..options.radio import doppler_path, frequency_option, radio_options
from ..options.wspr import compose

LEAST_NOTICE_S = 0.2  # for a timed burst to reach the radio
WSPR_NOTICE_S = 1.5  # for the flowgraph to start before the encoder's turn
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
    """Transmit text, a file, a picture or a WSPR message.

    With --sat or --elements, the signal is shifted so that the satellite hears it on --freq.
    """
    from ...blocks.ax25_transmitter import ax25_transmitter
    from ...blocks.orbit_doppler import orbit_doppler
    from ...transmission.frames import queue_frames
    from ...transmission.sending import transmit
    from ...transmission.wspr import wspr_beacon

    mode = message.mode
    spoken = compose(message.text, message.source) if mode.name == "wspr" else []
    frames = [] if spoken else message.frames()
    start_s = at.timestamp() if at else None
    _check_start(start_s)
    path = doppler_path(orbit, start_s or time.time())
    should_stop = stop_request()
    opened = open_radio(radio, transmit_hz=centre_hz, modes=[mode])
    rate_hz = opened.sample_rate_hz
    _check_start(start_s)
    chain: list[Any]
    if spoken:
        start_s = next_start_s(max(start_s or 0, time.time() + WSPR_NOTICE_S))
        chain = wspr_beacon(spoken, rate_hz, message.tone_hz, start_s)
    else:
        chain = [ax25_transmitter(mode, rate_hz, True, message.preamble_s)]
        queue_frames(chain[0], frames, start_s)
    if path:
        chain.append(orbit_doppler(rate_hz, *path, centre_hz, direction="uplink", start=start_s))
    if start_s:
        note(f"waiting until {format_time(start_s)}")
    transmit(opened, chain, should_stop)
    assert opened.sink
    sent = ", ".join(spoken) or f"{len(frames)} {mode.name} frame{'s' * (len(frames) > 1)}"
    note(f"sent {sent} on {format_hz(centre_hz)} in {opened.sink.status().samples / rate_hz:.1f} s")


def _check_start(start_s: float | None) -> None:
    if start_s is not None and not LEAST_NOTICE_S < start_s - time.time() < LONGEST_WAIT_S:
        raise InputError(f"--at: {format_time(start_s)} is not within the next 24 hours")
