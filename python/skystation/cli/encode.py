# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation encode`."""

import math
from datetime import datetime
from pathlib import Path

import click
import numpy as np

from ..modes import Mode
from ..recordings import create_recording
from .message_options import Message, message_options
from .options import FREQUENCY, TIME, form_option
from .output import note

SILENCE_S = 0.25  # at each end; other programs drop a frame that ends with the file
LEVEL = 0.8  # of full scale
AUDIO_RATE_HZ = 48_000
HF_RATE_HZ = 200_000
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
    """Turn text, a file, a picture or a WSPR message into a recording.

    WAV, FLAC and Ogg get audio for a transmitter's input, and the other formats IQ, as does mode
    hf; --iq and --audio overrule that.
    """
    from ..station.transmission import modulate

    frames, mode = message.frames(), message.mode
    rate_hz = sample_rate_hz or _usual_rate_hz(mode)
    if is_iq is None:
        is_iq = _is_usually_iq(mode, Path(out).suffix.lower(), sample_format)
    silence = np.zeros(round(min(SILENCE_S * rate_hz, 1e6)), np.complex64 if is_iq else np.float32)
    with create_recording(
        out, rate_hz, is_iq, centre_hz=centre_hz, start=start, sample_format=sample_format
    ) as recording:
        recording.write(silence)
        modulate(
            frames,
            mode,
            rate_hz,
            is_iq,
            lambda samples: recording.write(LEVEL * samples),
            message.preamble_s,
        )
        recording.write(silence)
    signal = f"{recording.sample_count / rate_hz:.1f} s of {'IQ' if is_iq else 'audio'}"
    count = f"{len(frames)} {mode.name} frame{'s' * (len(frames) > 1)}"
    note(f"{out}: {count}, {signal} at {rate_hz:.10g} S/s")


def _usual_rate_hz(mode: Mode) -> float:
    if mode.name == "hf":
        return HF_RATE_HZ
    return AUDIO_RATE_HZ * math.ceil(5 * mode.baud / AUDIO_RATE_HZ)


def _is_usually_iq(mode: Mode, suffix: str, sample_format: str | None) -> bool:
    if sample_format and sample_format.lower().startswith("c"):
        return True
    is_container = suffix in (".wav", ".flac", ".ogg")
    return suffix not in _AUDIO_SUFFIXES or (mode.name == "hf" and is_container)
