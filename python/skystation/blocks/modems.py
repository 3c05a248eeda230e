# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter's blocks, one for each step. The registry in `lib/modems` chooses their insides."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .. import _native
from ..base.errors import InputError
from ..modes.framings import AUTO, LORA
from ..modes.transmitters import Transmitter, parse_packet_mode


def demodulator(
    mode: Transmitter, sample_rate_hz: float, is_iq: bool, search_hz: float = 0, antennas: int = 1
) -> Any:
    with _named(mode) as native:
        return _native.mode_demodulator(native, sample_rate_hz, is_iq, search_hz, antennas)


def deframer(mode: Transmitter) -> Any:
    framing = mode.framing
    if mode.gear:
        return _native.skywave_deframer()
    if framing.kind == "hdlc":
        return _native.hdlc_deframer(framing.scrambled, mode=mode.name)
    return _native.packet_deframer(framing.name, dict(framing.options), mode=mode.name)


def framer(mode: Transmitter) -> Any:
    """None where the modulator takes the frames itself."""
    framing = mode.framing
    if framing.name == AUTO:
        raise InputError(f"{mode.name} is only for receiving; name a framing")
    if mode.gear or framing.kind == LORA:
        return None
    if framing.kind == "hdlc":
        return _native.hdlc_framer(framing.scrambled)
    return _native.packet_framer(framing.name, dict(framing.options))


def modulator(mode: Transmitter, sample_rate_hz: float, is_iq: bool) -> Any:
    with _named(mode) as native:
        if mode.framing.kind == LORA:
            if not is_iq:
                raise ValueError("LoRa needs IQ, and cannot be sent as audio")
            return _native.lora_modulator(mode.framing.name, sample_rate_hz)
        if gear := mode.gear:
            form = is_iq, gear.antennas, gear.streams
            return _native.skywave_modulator(sample_rate_hz, gear.number, *form)
        return _native.mode_modulator(native, sample_rate_hz, is_iq)


@contextmanager
def _named(mode: Transmitter) -> Iterator[Any]:
    """Gives the mode as C++ takes it, and puts its name before a refusal."""
    native = parse_packet_mode(mode).as_native()
    try:
        yield native
    except ValueError as error:
        raise InputError(f"{mode.name}: {error}") from error
