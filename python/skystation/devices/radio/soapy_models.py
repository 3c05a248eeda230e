# SPDX-License-Identifier: GPL-3.0-or-later
"""The usual radios behind SoapySDR, where their drivers' defaults and reports would mislead."""

import logging
import math

from ...config.radio import RadioSettings, argument_values
from .port import CLEAN_RATES_HZ, Port, Span
from .silencing import silence_after_a_crash
from .soapy import SoapyPort, open_block

log = logging.getLogger(__name__)

ADVICE = "check its cable, and that its driver (soapysdr-module-NAME) is installed"


class HackRfPort(SoapyPort):
    """Its driver turns it round by itself: to sending on a write, and back when its queue is empty.

    That cancels the transfers under way, so the padding outlasts them.
    """

    is_half_duplex = True
    most_ahead_s = 0.5

    LEAST_RATE_HZ = 2e6  # that its converter supports, though its driver offers 1 MS/s
    CLEAN_RATE_HZ = 8e6  # below this, its filters let neighbours alias in
    NARROWEST_FILTER_HZ = 1.75e6
    BUFFER_SAMPLES = 131_072
    TRANSFERS = 4  # under way in libhackrf
    SPARE_BUFFERS = 8  # a write that finds the driver's queue full sends some samples twice
    USUAL_GAIN_DB = 40  # 24 dB of LNA and 16 dB of VGA: over its own noise, and far from clipping

    def set_rate(self, wanted_hz: float, or_more: bool) -> float:
        """A narrow band is resampled from a clean rate, unless the user names one that it has."""
        if or_more:
            wanted_hz += 2 * abs(self.settings.lo_offset_hz or 0)
            wanted_hz = next((hz for hz in CLEAN_RATES_HZ if hz >= wanted_hz), wanted_hz)
        if or_more or wanted_hz < self.LEAST_RATE_HZ:
            self.oversampling = math.ceil(self.CLEAN_RATE_HZ / wanted_hz - 1e-9)
        own_hz = super().set_rate(wanted_hz * self.oversampling, or_more=False)
        if own_hz < self.CLEAN_RATE_HZ and not self.transmits:
            log.warning("below 8 MS/s a HackRF lets neighbours alias in; leave the rate to us")
        if own_hz / self.oversampling < self.NARROWEST_FILTER_HZ:
            self.block.set_bandwidth(0, self.NARROWEST_FILTER_HZ)
        buffer_s = self.BUFFER_SAMPLES / own_hz
        self.padding_s = self.latency_s = (self.TRANSFERS + 2) * buffer_s
        buffers = math.ceil(self.most_ahead_s / buffer_s) + self.SPARE_BUFFERS
        self.flush_s = (buffers + 1) * buffer_s
        self._reopen(f"buffers={buffers}")
        return own_hz / self.oversampling

    def _usual_gain_db(self) -> float:
        return self.USUAL_GAIN_DB

    def _set_gain(self, gain_db: float) -> None:
        """The RF amplifier, which a strong signal destroys, is only for gains that need it."""
        amplifier_db = 14 * (gain_db > (47 if self.transmits else 102))
        self.block.set_gain(0, 60 if amplifier_db else 0)  # by name, the driver does not switch it
        gain_db -= amplifier_db
        if not self.transmits:
            lna_db = min(8 * math.floor(gain_db * 0.6 / 8), 40)
            self.block.set_gain(0, "LNA", lna_db)
            gain_db = 2 * round((gain_db - lna_db) / 2)
        self.block.set_gain(0, "VGA", gain_db)


class RtlSdrPort(SoapyPort):
    BUFFER_S = 0.03  # samples are dated as they arrive; its own buffers last 0.52 s at 250 kS/s
    QUEUE_S = 2
    USB_BLOCK_BYTES = 16_384
    DIRECT_SPAN = 0, 28.8e6
    Q_BRANCH = "2"  # where dongles with an HF input have it

    def set_rate(self, wanted_hz: float, or_more: bool) -> float:
        rate_hz = super().set_rate(wanted_hz, or_more)
        length = self.USB_BLOCK_BYTES * max(
            round(2 * rate_hz * self.BUFFER_S / self.USB_BLOCK_BYTES), 1
        )
        self._reopen(f"bufflen={length},buffers={round(self.QUEUE_S / self.BUFFER_S)}")
        return rate_hz

    def tune(self, centre_hz: float) -> float:
        branch = argument_values(self._arguments).get("direct_samp")
        if branch is None and centre_hz < min(super()._frequency_spans())[0]:
            branch = self.Q_BRANCH
            self.block.write_setting("direct_samp", branch)
            log.warning("that is below the tuner's range, so the dongle's HF input is used")
        self._is_direct = branch in ("1", "2")
        return super().tune(centre_hz)

    def _frequency_spans(self) -> list[Span]:
        """The driver reports the tuner's even when it is bypassed."""
        return [self.DIRECT_SPAN] if self._is_direct else super()._frequency_spans()

    def _set_gain(self, gain_db: float) -> None:
        self.block.set_gain_mode(0, False)
        super()._set_gain(gain_db)


def open_port(settings: RadioSettings, arguments: str, transmits: bool, streams: int) -> Port:
    """gr-soapy does not tell a driver's name, so each is known by what it can set."""
    block = open_block(arguments, transmits, streams)
    offered = {info.key for info in block.get_setting_info()} | set(block.list_gains(0))
    kind = SoapyPort
    if {"bias_tx", "AMP"} <= offered:
        kind = HackRfPort
    elif {"direct_samp", "TUNER"} <= offered:
        kind = RtlSdrPort
    port = kind(settings, transmits, streams, arguments, block)
    if kind is HackRfPort and transmits:
        silence_after_a_crash(port, arguments)
    return port
