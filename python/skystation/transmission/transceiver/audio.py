# SPDX-License-Identifier: GPL-3.0-or-later
"""A sound card or a UDP stream, as the two ends of a modem."""

import os
import socket
import time
from typing import Any

from gnuradio import blocks, gr

from ...base.errors import Failure, InputError
from ...base.network import resolve
from ...blocks.radio.silence_filler import silence_filler
from ...blocks.radio.udp_audio_source import udp_audio_source
from .wiring import HostPort, Wiring

LEVEL = 0.5  # of full scale
_PATIENCE_S = 10.0
_DATAGRAM_BYTES = 960
_SHORT_BUFFER = 1024  # samples; what waits in buffers delays a burst behind its push-to-talk
_CARD_CLOCK_MARGIN = 1.002  # a card sets the pace itself, and must never wait for the filler


class Audio:
    """`source` gives samples, and `sink` is a chain that takes bursts, led by a silence filler."""

    def __init__(self, wiring: Wiring) -> None:
        self._cards: list[_CardWatch] = []
        if wiring.udp_in:
            host, port = wiring.udp_in
            self.source = udp_audio_source(port, host)
            self.description = f"UDP {host}:{self.source.port()}"
        else:
            self.source = _open_card("source", str(wiring.audio_in), wiring.audio_rate_hz)
            self.description = f"sound card {wiring.audio_in}"
            self._cards.append(_CardWatch(self.source, f"{wiring.audio_in} has stopped giving"))
        self.sink = _output_chain(wiring) if wiring.has_audio_output else []
        if wiring.audio_out:
            self._cards.append(_CardWatch(self.sink[0], f"{wiring.audio_out} has stopped taking"))

    def check(self) -> None:
        """Raises Failure if a sound card is lost. A UDP stream may pause as it likes."""
        for card in self._cards:
            card.check()


class _CardWatch:
    """Notices when a block next to a sound card no longer gets samples out."""

    def __init__(self, block: Any, complaint: str) -> None:
        self._block, self._complaint = block, complaint
        self._samples, self._moved_s = -1, 0.0

    def check(self) -> None:
        samples, now_s = self._block.nitems_written(0), time.monotonic()
        if samples != self._samples:
            self._samples, self._moved_s = samples, now_s
        elif now_s > self._moved_s + _PATIENCE_S:
            raise Failure(f"the sound card {self._complaint} samples; check its cable")


def _output_chain(wiring: Wiring) -> list[Any]:
    rate_hz = wiring.audio_rate_hz
    if wiring.udp_out:
        scale = blocks.float_to_short(1, LEVEL * 32767)
        return [silence_filler(rate_hz, is_iq=False), scale, _udp_sink(wiring.udp_out)]
    card = _open_card("sink", str(wiring.audio_out), rate_hz)
    chain = [silence_filler(rate_hz * _CARD_CLOCK_MARGIN, False), blocks.multiply_const_ff(LEVEL)]
    for block in chain:
        block.set_max_output_buffer(0, max(_SHORT_BUFFER, 2 * card.output_multiple()))
    return [*chain, card]


def _udp_sink(destination: HostPort) -> Any:
    from gnuradio import network

    _, (address, port) = resolve(*destination, socket.SOCK_DGRAM)
    return network.udp_sink(gr.sizeof_short, 1, address, port, 0, _DATAGRAM_BYTES, False)


def _open_card(end: str, device: str, rate_hz: float) -> Any:
    from gnuradio import audio

    if end == "sink":
        os.environ.setdefault("GR_CONF_AUDIO_ALSA_NPERIODS", "10")  # 0.1 s, where 0.32 is usual
    try:
        return getattr(audio, end)(round(rate_hz), device, True)
    except RuntimeError as error:
        lister = "arecord" if end == "source" else "aplay"
        raise InputError(
            f"cannot open the sound card {device!r} at {rate_hz:g} S/s; `{lister} -L` lists the "
            "names, and another program may be holding it"
        ) from error
