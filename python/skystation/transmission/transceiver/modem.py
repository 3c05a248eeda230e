# SPDX-License-Identifier: GPL-3.0-or-later
"""A receiver and a transmitter for one mode, running on a radio, a sound card or UDP audio."""

from __future__ import annotations

import time
from contextlib import suppress
from typing import Any, Self

from ...base.errors import Failure, InputError
from ...base.units import format_hz
from ...blocks.packet.ax25_transmitter import ax25_transmitter
from ...blocks.radio.push_to_talk import PushToTalk
from ...blocks.running import connect_antennas
from ...devices.radio import Radio, open_radio
from ...modes.transmitters import Transmitter
from ...reception.channel import Channel
from ...reception.flowgraph import Reception
from ...reception.stream import Stream
from ...recordings import Capture
from ...results.heard import Frame
from .audio import Audio
from .wiring import Wiring

_OUTPUT_DELAY_S = 0.5
_STOPPING_S = 5.0  # a lost device may never let its block go

_Ends = tuple[Any, list[Any], float]  # the source, the chain out, and their sample rate


class Transceiver:
    """`attach` a block that deals in frames, then enter it to run."""

    def __init__(self, mode: Transmitter, wiring: Wiring, transmits: bool, repair: bool) -> None:
        wiring.check(transmits)
        if transmits and mode.antennas > 1 and (wiring.doppler or not wiring.receive_hz):
            raise InputError(f"{mode.name} needs --freq and two radios, and no satellite")
        self._keyer: PushToTalk | None = None
        self._radio: Radio | None = None
        self._watched: list[Any] = []
        open_ends = self._open_radio if wiring.receive_hz else self._open_audio
        source, self._sink, rate_hz = open_ends(mode, wiring, transmits)
        is_iq = bool(wiring.receive_hz)
        self._transmitter = ax25_transmitter(mode, rate_hz, is_iq) if transmits else None
        captures, antennas = [Capture(centre_hz=wiring.receive_hz)], source.streams if is_iq else 1
        stream = Stream([source], rate_hz, is_iq, captures, antennas=antennas, is_live=True)
        channel = Channel((mode,), wiring.receive_hz, repair=repair, path=wiring.doppler)
        self._reception = Reception(stream, [channel])
        self.flowgraph = self._reception.flowgraph
        if transmits:
            connect_antennas(self.flowgraph, [self._transmitter, *self._sink], mode.antennas)
        if self._keyer:
            self.flowgraph.msg_connect(self._sink[0], "keyed", self._keyer, "keyed")

    def attach(self, block: Any) -> None:
        """Joins its `frames` and `carrier` inputs to the receiver, and its output to the sender."""
        self._attached = block  # a Python block dies with its last Python reference
        for port in "frames", "carrier":
            self.flowgraph.msg_connect(self._reception.listeners[0].chain[-1], port, block, port)
        if self._transmitter:
            self.flowgraph.msg_connect(block, "frames", self._transmitter, "frames")

    def __enter__(self) -> Self:
        self._reception.start()
        return self

    def __exit__(self, *_: object) -> None:
        try:
            if self._keyer:
                self._keyer.release()
        finally:
            self._reception.stop()
            if self._reception.wait(_STOPPING_S) and self._radio and self._radio.sink:
                self._radio.sink.discard()

    def poll(self) -> list[Frame]:
        """What has been heard since the last call. Raises Failure if a device is lost."""
        if heard := [one for one in self._reception.take() if isinstance(one, Frame)]:
            return heard
        for part in self._watched:
            part.check()
        if self._reception.wait(0):
            raise Failure(f"the {self.description} has stopped")
        return []

    def bursts_sent(self) -> int:
        """How many have really gone. None counts once the rig has failed to key."""
        with suppress(Failure):
            if self._keyer:
                self._keyer.check()
            if self._transmitter:
                return int(self._sink[-1 if self._radio else 0].bursts_sent())
        return 0

    def drain(self, until_s: float) -> None:
        """Waits for a burst that should end at this time on the monotonic clock."""
        time.sleep(max(until_s - time.monotonic(), 0) + _OUTPUT_DELAY_S)
        with suppress(Failure):
            self.poll()

    def _open_radio(self, mode: Transmitter, wiring: Wiring, transmits: bool) -> _Ends:
        transmit_hz = (wiring.transmit_hz or wiring.receive_hz) if transmits else None
        self._radio = radio = open_radio(
            wiring.radio,
            receive_hz=wiring.receive_hz,
            transmit_hz=transmit_hz,
            modes=[mode],
            streams=wiring.radio.streams,
            transmit_streams=mode.antennas,
        )
        self._watched.append(radio)
        self.description = f"radio on {format_hz(wiring.receive_hz or 0)}"
        sinks, rate_hz = [radio.sink], radio.sample_rate_hz
        if wiring.doppler and transmit_hz:
            from ...blocks.orbits.orbit_doppler import orbit_doppler

            sinks.insert(
                0, orbit_doppler(rate_hz, *wiring.doppler, transmit_hz, direction="uplink")
            )
        return radio.source, sinks, rate_hz

    def _open_audio(self, mode: Transmitter, wiring: Wiring, transmits: bool) -> _Ends:
        audio = Audio(wiring)
        self._watched.append(audio)
        if wiring.ptt:
            self._keyer = PushToTalk(*wiring.ptt)
            self._watched.append(self._keyer)
        self.description = audio.description
        return audio.source, audio.sink, wiring.audio_rate_hz
