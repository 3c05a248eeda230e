# SPDX-License-Identifier: GPL-3.0-or-later
"""Other radios, through gr-soapy."""

import os
from collections.abc import Sequence
from typing import Any

from ...base.errors import InputError
from ...config.radio import RadioSettings
from .port import CLEAN_RATES_HZ, Port, Span, check_frequency, choose

os.environ.setdefault("SOAPY_SDR_LOG_LEVEL", "WARNING")

from gnuradio import soapy


def open_block(arguments: str, transmits: bool, streams: int, stream_arguments: str = "") -> Any:
    make = soapy.sink if transmits else soapy.source
    try:
        return make(arguments, "fc32", streams, "", stream_arguments, [""], [""])
    except ValueError as error:
        if "number of channels" not in str(error):
            raise
        lack = "transmit" if transmits else f"receive {streams} channels"
        raise InputError(f"this radio cannot {lack}") from error


class SoapyPort(Port):
    """One of which we know only what its driver says."""

    padding_s = 0.15  # drivers send only whole buffers
    latency_s = 0.25

    def __init__(
        self, settings: RadioSettings, transmits: bool, streams: int, arguments: str, block: Any
    ) -> None:
        super().__init__(settings, transmits, streams)
        if settings.pps:
            raise InputError("only a USRP can take its time from PPS; leave it out")
        self._arguments, self.block = arguments, block
        if settings.subdevice:
            self.block.set_frontend_mapping(settings.subdevice)

    def set_references(self, clock_offset_s: float) -> None:
        if reference := self.settings.reference:
            names = self.block.list_clock_sources()
            self.block.set_clock_source(choose(reference, names, "the radio has no reference"))

    def set_rate(self, wanted_hz: float, or_more: bool) -> float:
        spans = [(one.minimum(), one.maximum()) for one in self.block.get_sample_rate_range(0)]
        if or_more:
            wanted_hz += 2 * abs(self.settings.lo_offset_hz or 0)
            clean = [hz for hz in CLEAN_RATES_HZ if any(a <= hz <= b for a, b in spans)]
            wanted_hz = next((hz for hz in clean if hz >= wanted_hz), wanted_hz)
        offered = [min(max(wanted_hz, low), high) for low, high in spans] or [wanted_hz]
        rate_hz = min(offered, key=lambda hz: (or_more and hz < wanted_hz, abs(hz - wanted_hz)))
        for channel in range(self.streams):
            self.block.set_sample_rate(channel, rate_hz)
        return self.block.get_sample_rate(0)

    def tune(self, centre_hz: float) -> float:
        offset_hz = self.settings.lo_offset_hz or 0
        if abs(offset_hz) >= self.block.get_sample_rate(0) / self.oversampling / 2:
            raise InputError("on this radio the LO offset must be less than half the rate")
        check_frequency(self.role, centre_hz + offset_hz, self._frequency_spans())
        for channel in range(self.streams):
            self.block.set_frequency(channel, centre_hz + offset_hz)
        return centre_hz + offset_hz

    def _reopen(self, stream_arguments: str) -> None:
        """gr-soapy takes these only as a block is made. The device stays open meanwhile."""
        self.block = open_block(self._arguments, self.transmits, self.streams, stream_arguments)

    def _frequency_spans(self) -> list[Span]:
        return [(one.minimum(), one.maximum()) for one in self.block.get_frequency_range(0)]

    def _antennas(self) -> Sequence[str]:
        return self.block.list_antennas(0)

    def _set_antenna(self, name: str) -> None:
        for channel in range(self.streams):
            self.block.set_antenna(channel, name)

    def _gain_span_db(self) -> Span:
        span = self.block.get_gain_range(0)
        return span.minimum(), span.maximum()

    def _set_gain(self, gain_db: float) -> None:
        for channel in range(self.streams):
            self.block.set_gain(channel, gain_db)
