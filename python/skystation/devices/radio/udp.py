# SPDX-License-Identifier: GPL-3.0-or-later
"""Another program's IQ over UDP, as a radio that only receives. That program does the tuning."""

import logging
import time
from typing import Any

import numpy as np
from gnuradio import gr

from ...base.datagrams import Datagrams
from ...base.errors import InputError
from ...base.network import LOOPBACK, SDRPP_PORT, parse_endpoint
from ...config.radio import RadioSettings, argument_values
from ...recordings.encodings import find_encoding
from ...recordings.model import check_rate
from .port import BarePort, Port

log = logging.getLogger(__name__)

ADVICE = "write udp:port=1234,format=cs16"
USUAL_FORMAT = "cs16"

_PAUSE_S = 1.0  # No sender takes so long to fill its buffer.
_LARGEST_SAMPLE = 1e10  # integers that are read as floats are often larger


class UdpIq(gr.sync_block):
    """Datagrams of bare samples, I first, as complex floats.

    While the stream pauses, zeros come at `sample_rate_hz`. No frame then stays behind in a
    receiver, and the samples keep in step with the clock.
    """

    def __init__(
        self,
        sample_rate_hz: float,
        port: int = SDRPP_PORT,
        sample_format: str = USUAL_FORMAT,
        host: str = LOOPBACK,
    ) -> None:
        check_rate("UDP", sample_rate_hz)
        encoding = find_encoding(sample_format)
        if not encoding or encoding.channels != 2:
            raise InputError(f"{sample_format!r} is no format of IQ; use cs16, cf32, cs8 or cs32")
        super().__init__("udp_iq_source", None, [np.complex64])
        self._encoding, self._sample_rate_hz = encoding, sample_rate_hz
        self._datagrams = Datagrams(host, port, encoding.sample_bytes)
        self._has_warned = False
        self.start()

    def port(self) -> int:
        """The UDP port, which the system chose if 0 was asked for."""
        return self._datagrams.port

    def is_paused(self) -> bool:
        return self._zeros > 0

    def start(self) -> bool:
        self._heard_s, self._zeros = time.monotonic(), 0
        return True

    def work(self, _: Any, outputs: Any) -> int:
        output = outputs[0]
        is_behind = self.is_paused() and self._zeros_due() >= len(output)
        if data := self._datagrams.read(len(output), wait=not is_behind):
            self._heard_s, self._zeros = time.monotonic(), 0
            samples = self._decoded(data)
            output[: len(samples)] = samples
            return len(samples)
        if time.monotonic() < self._heard_s + _PAUSE_S:
            return 0
        count = min(self._zeros_due(), len(output))
        output[:count] = 0
        self._zeros += count
        return count

    def _zeros_due(self) -> int:
        return int((time.monotonic() - self._heard_s) * self._sample_rate_hz) - self._zeros

    def _decoded(self, data: bytes) -> Any:
        parts = self._encoding.decode(data)
        with np.errstate(invalid="ignore"):
            is_sound = np.abs(parts) < _LARGEST_SAMPLE
        if not is_sound.all():
            parts = np.where(is_sound, parts, np.float32(0))
            if not self._has_warned:
                self._has_warned = True
                log.warning(
                    "UDP port %d brings impossible samples; check their format", self.port()
                )
        return parts.view(np.complex64)[:, 0]


class UdpPort(BarePort):
    def __init__(self, settings: RadioSettings, values: dict[str, str], rate_hz: float) -> None:
        super().__init__(settings, transmits=False, streams=1)
        host, self._rate_hz = values.get("host", LOOPBACK), rate_hz
        if not (port := values.get("port", str(SDRPP_PORT))).isdecimal():
            raise InputError(f"{port!r} is not a UDP port; {ADVICE}")
        number = parse_endpoint(port, SDRPP_PORT)[1]
        self.block = UdpIq(rate_hz, number, values.get("format", USUAL_FORMAT), host)
        self._address, self._was_paused = f"{host}:{self.block.port()}", False

    def set_rate(self, wanted_hz: float, or_more: bool) -> float:
        return self._rate_hz

    def watch(self) -> None:
        if (is_paused := self.block.is_paused()) and not self._was_paused:
            log.warning("no samples are coming to UDP %s; waiting for them", self._address)
        self._was_paused = is_paused


def open_port(settings: RadioSettings, arguments: str, transmits: bool, streams: int) -> Port:
    values = argument_values(arguments)
    if unknown := values.keys() - {"host", "port", "format"}:
        raise InputError(f"IQ over UDP takes host, port and format, not {min(unknown)}")
    if transmits or streams > 1:
        raise InputError("IQ over UDP can only be received, and from one antenna")
    if settings.ppm or settings.lo_offset_hz or settings.reference or settings.pps:
        raise InputError(
            "the program that sends IQ over UDP tunes the radio; "
            "set ppm, the LO offset and the references there"
        )
    if not settings.sample_rate_hz:
        raise InputError("IQ over UDP does not say its sample rate; give it with --rate")
    return UdpPort(settings, values, settings.sample_rate_hz)
