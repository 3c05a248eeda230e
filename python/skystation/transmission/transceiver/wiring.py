# SPDX-License-Identifier: GPL-3.0-or-later
"""What a two-way modem is joined to. Reading these settings loads no GNU Radio."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ...base.errors import InputError
from ...config.radio import RadioSettings

if TYPE_CHECKING:
    from ...orbit import Satellite, Station

HostPort = tuple[str, int]


@dataclass(frozen=True)
class Wiring:
    """A radio's frequencies, or where the audio comes from and goes to."""

    radio: RadioSettings
    doppler: tuple[Satellite, Station] | None = None  # whose shift to correct, both ways
    receive_hz: float | None = None
    transmit_hz: float | None = None  # the same, by default
    audio_in: str | None = None
    audio_out: str | None = None
    udp_in: HostPort | None = None
    udp_out: HostPort | None = None
    audio_rate_hz: float = 48_000
    ptt: HostPort | None = None  # a rigctld

    @property
    def has_input(self) -> bool:
        return any(self._inputs)

    @property
    def has_audio_output(self) -> bool:
        return bool(self.audio_out or self.udp_out)

    @property
    def _inputs(self) -> list[object]:
        return [self.receive_hz, self.audio_in, self.udp_in]

    def check(self, transmits: bool) -> None:
        if sum(map(bool, self._inputs)) != 1:
            raise InputError("give one of --audio-in, --udp-in and, for a radio, --freq")
        if self.receive_hz and self.has_audio_output:
            raise InputError("--freq sends on the radio; leave out --audio-out and --udp-out")
        if (self.transmit_hz or self.doppler) and not self.receive_hz:
            raise InputError("--tx-freq, --sat and --elements are for a radio, and need --freq")
        if self.audio_out and self.udp_out:
            raise InputError("give only one of --audio-out and --udp-out")
        if (self.ptt or (transmits and not self.receive_hz)) and not self.has_audio_output:
            raise InputError("say where the audio goes, with --audio-out or --udp-out")
        if self.udp_out and not self.udp_out[1]:
            raise InputError("--udp-out needs a port from 1 to 65535")
        if not 4000 <= self.audio_rate_hz <= 384_000:
            raise InputError("--audio-rate must be from 4000 to 384000")
