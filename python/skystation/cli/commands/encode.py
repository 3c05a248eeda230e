# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation encode`."""

from datetime import datetime
from pathlib import Path

import click

from ...base.terminal import note
from ...modes.transmitters import Transmitter
from ...recordings import create_recording
from ...recordings.raw import C2_RATE_HZ
from ..options.common import FREQUENCY, TIME, form_option
from ..options.message import Message, message_options

_AUDIO_SUFFIXES = (".wav", ".flac", ".ogg", ".f32", ".s16", ".s8", ".u8", "")


@click.command("encode")
@message_options
@click.option("--out", metavar="FILE", required=True, help="Its name says the format; - is stdout.")
@click.option("--rate", "sample_rate_hz", type=FREQUENCY, help="Samples per second.")
@form_option
@click.option("--freq", "centre_hz", type=FREQUENCY, help="The frequency to note in the file.")
@click.option("--start", type=TIME, help="The time to note in the file.")
@click.option("--format", "sample_format", help="Of the samples: cf32, cs16, cu8, s16 ...")
def command(
    message: Message,
    out: str,
    sample_rate_hz: float | None,
    is_iq: bool | None,
    centre_hz: float | None,
    start: datetime | None,
    sample_format: str | None,
) -> None:
    """Make a recording of text, a file, a picture or WSPR.

    WAV, FLAC and Ogg get audio for a transmitter's input, and the other formats IQ, as do mode
    hf and the modes for two antennas; --iq and --audio overrule that.
    """
    from ...calls.encoding import encode
    from ...transmission.rendering import usual_rate_hz

    mode, suffix = message.mode, Path(out).suffix.lower()
    rate_hz = sample_rate_hz or (C2_RATE_HZ if suffix == ".c2" else usual_rate_hz(mode))
    if is_iq is None:
        is_iq = _is_usually_iq(mode, suffix, sample_format)
    payload = message.payload()
    centre_hz = centre_hz and centre_hz + payload.centre_offset_hz(rate_hz, is_iq)
    with create_recording(
        out,
        rate_hz,
        is_iq,
        centre_hz=centre_hz,
        start=start,
        sample_format=sample_format,
        antennas=mode.antennas,
    ) as recording:
        encode(payload, mode, rate_hz, is_iq=is_iq, start=start, write=recording.write)
    signal = f"{recording.sample_count / rate_hz:.1f} s of {'IQ' if is_iq else 'audio'}"
    note(f"{out}: {payload}, {signal} at {rate_hz:.10g} S/s")


def _is_usually_iq(mode: Transmitter, suffix: str, sample_format: str | None) -> bool:
    if mode.antennas > 1 or (sample_format and sample_format.lower().startswith("c")):
        return True
    is_wide = mode.name == "hf" or mode.modulation == "lora"
    is_container = suffix in (".wav", ".flac", ".ogg")
    return suffix not in _AUDIO_SUFFIXES or (is_wide and is_container)
