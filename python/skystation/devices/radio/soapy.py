# SPDX-License-Identifier: GPL-3.0-or-later
"""Other radios, through gr-soapy."""

from collections.abc import Sequence

from gnuradio import soapy

from ...config.radio import RadioSettings
from ...errors import InputError
from .port import CLEAN_RATES_HZ, Port, Span, choose


class SoapyPort(Port):
    advice = "check its cable, and that its driver (soapysdr-module-NAME) is installed"
    has_clock = False
    padding_s = 0.15  # drivers send only whole buffers; a HackRF's lasts 0.13 s at 1 MS/s

    def __init__(self, settings: RadioSettings, arguments: str, transmits: bool) -> None:
        super().__init__(settings, transmits)
        if settings.pps:
            raise InputError("only a USRP can take its time from PPS; leave it out")
        make = soapy.sink if transmits else soapy.source
        self.block = make(arguments, "fc32", 1, "", "", [""], [""])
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
        self.block.set_sample_rate(0, rate_hz)
        return self.block.get_sample_rate(0)

    def tune(self, centre_hz: float) -> float:
        offset_hz = self.settings.lo_offset_hz or 0
        if abs(offset_hz) >= self.block.get_sample_rate(0) / 2:
            raise InputError("on this radio the LO offset must be less than half the rate")
        spans = [(one.minimum(), one.maximum()) for one in self.block.get_frequency_range(0)]
        self._check_frequency(centre_hz + offset_hz, spans)
        self.block.set_frequency(0, centre_hz + offset_hz)
        return centre_hz + offset_hz

    def _antennas(self) -> Sequence[str]:
        return self.block.list_antennas(0)

    def _set_antenna(self, name: str) -> None:
        self.block.set_antenna(0, name)

    def _gain_span_db(self) -> Span:
        span = self.block.get_gain_range(0)
        return span.minimum(), span.maximum()

    def _set_gain(self, gain_db: float) -> None:
        self.block.set_gain(0, gain_db)
