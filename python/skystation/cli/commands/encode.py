# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation encode`."""

import math
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path

import click
import numpy as np

from ...recordings import create_recording
from ...recordings.model import Samples
from ...recordings.raw import C2_RATE_HZ
from ...terminal import note
from ...transmitters import Mode
from ...wspr.bands import CENTRE_ABOVE_DIAL_HZ, usual_centre_hz
from ..options.common import FREQUENCY, TIME, form_option
from ..options.message import Message, message_options
from ..options.wspr import check_slot_start, compose

SILENCE_S = 0.25  # at each end; other programs drop a frame that ends with the file
LEVEL = 0.8  # of full scale
AUDIO_RATE_HZ = 48_000
HF_RATE_HZ = 200_000
WSPR_RATE_HZ = 12_000  # the only one that wsprd reads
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
    from ...transmission.wspr import render_slots

    mode, suffix = message.mode, Path(out).suffix.lower()
    rate_hz = sample_rate_hz or _usual_rate_hz(mode, suffix)
    if is_iq is None:
        is_iq = _is_usually_iq(mode, suffix, sample_format)
    if mode.name == "wspr":
        messages = compose(message.text, message.source)
        check_slot_start(start)
        # Narrow IQ is centred on the band, not on the dial.
        above_dial_hz = CENTRE_ABOVE_DIAL_HZ - usual_centre_hz(rate_hz, is_iq)
        centre_hz = centre_hz and centre_hz + above_dial_hz
        content = ", ".join(messages)
        play = partial(render_slots, messages, rate_hz, is_iq, message.tone_hz - above_dial_hz)
    else:
        frames = message.frames()
        content = f"{len(frames)} {mode.name} frame{'s' * (len(frames) > 1)}"
        play = partial(_play_frames, frames, message, rate_hz, is_iq)
    with create_recording(
        out, rate_hz, is_iq, centre_hz=centre_hz, start=start, sample_format=sample_format
    ) as recording:
        play(lambda samples: recording.write(LEVEL * samples))
    signal = f"{recording.sample_count / rate_hz:.1f} s of {'IQ' if is_iq else 'audio'}"
    note(f"{out}: {content}, {signal} at {rate_hz:.10g} S/s")


def _play_frames(
    frames: list[bytes],
    message: Message,
    rate_hz: float,
    is_iq: bool,
    write: Callable[[Samples], object],
) -> None:
    from ...transmission.frames import modulate

    silence = np.zeros(round(min(SILENCE_S * rate_hz, 1e6)), np.complex64 if is_iq else np.float32)
    write(silence)
    modulate(frames, message.mode, rate_hz, is_iq, write, message.preamble_s)
    write(silence)


def _usual_rate_hz(mode: Mode, suffix: str) -> float:
    if mode.name == "wspr":
        return C2_RATE_HZ if suffix == ".c2" else WSPR_RATE_HZ
    if mode.name == "hf":
        return HF_RATE_HZ
    return AUDIO_RATE_HZ * math.ceil(5 * mode.baud / AUDIO_RATE_HZ)


def _is_usually_iq(mode: Mode, suffix: str, sample_format: str | None) -> bool:
    if sample_format and sample_format.lower().startswith("c"):
        return True
    is_container = suffix in (".wav", ".flac", ".ogg")
    return suffix not in _AUDIO_SUFFIXES or (mode.name == "hf" and is_container)
