# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's transmitter, which runs beside its receiver and waits for bursts."""

from collections.abc import Sequence
from typing import Self

from gnuradio import gr

from ..blocks.orbits.orbit_doppler import orbit_doppler
from ..blocks.packet.ax25_transmitter import ax25_transmitter
from ..config.uplink import Uplink
from ..devices.radio import Radio
from ..orbit import Observer, Target


class UplinkSender:
    """A context manager. Given a `path`, it shifts each burst so that the satellite hears it on its
    frequency."""

    def __init__(self, radio: Radio, uplink: Uplink, path: tuple[Target, Observer] | None) -> None:
        rate_hz = radio.sample_rate_hz
        assert radio.sink
        self._sink = radio.sink
        self._transmitter = ax25_transmitter(uplink.mode, rate_hz, True, uplink.preamble_s)
        self._chain = [self._transmitter]
        if path:
            shift = orbit_doppler(rate_hz, *path, uplink.frequency_hz, direction="uplink")
            self._chain.append(shift)
        self._flowgraph = gr.top_block("uplink", catch_exceptions=True)
        self._flowgraph.connect(*self._chain, radio.sink)

    def __enter__(self) -> Self:
        self._flowgraph.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._flowgraph.stop()
        self._flowgraph.wait()
        self._sink.discard()

    def send(self, burst: Sequence[bytes]) -> None:
        self._sink.forget_damage()
        for number, frame in enumerate(burst, 1):
            self._transmitter.send(frame, {"more": number < len(burst)})

    def state(self) -> tuple[int, str | None]:
        """How many bursts have left the antenna, and what went wrong with the latest."""
        return self._sink.bursts_sent(), self._sink.damage()
