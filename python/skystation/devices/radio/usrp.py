# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs, through gr-uhd."""

import logging
import os
import time
from collections.abc import Callable, Sequence

from ...config.radio import RadioSettings
from ...errors import Failure, InputError
from .port import CLEAN_RATES_HZ, DRIVER_ERRORS, Port, Span, choose

# UHD reads these as it loads. Its banner and its O and U letters would hide our own reports.
os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")

from gnuradio import uhd

log = logging.getLogger(__name__)

N210_CLOCK_HZ = 100e6
LOCK_WAIT_S = 2
PULSE_WAIT_S = 2.2


class UsrpPort(Port):
    advice = "check its power and cable, and that this computer has an address on its network"
    has_clock = True
    padding_s = 0.001

    def __init__(self, settings: RadioSettings, arguments: str, transmits: bool) -> None:
        super().__init__(settings, transmits)
        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        if transmits:
            self.block = uhd.usrp_sink(arguments, stream, "")
        else:
            self.block = uhd.usrp_source(arguments, stream)
        self.block.set_log_level("critical")  # we count overflows and underflows ourselves
        self._choose_subdevice()

    def set_references(self, clock_offset_s: float) -> None:
        usrp, reference, pps = self.block, self.settings.reference, self.settings.pps
        if reference:
            names = usrp.get_clock_sources(0)
            usrp.set_clock_source(choose(reference, names, "the radio has no reference"), 0)
            self._wait_for_lock(reference)
        if pps:
            names = usrp.get_time_sources(0)
            usrp.set_time_source(choose(pps, names, "the radio has no PPS input"), 0)
            self._set_time_on_a_pulse(pps, clock_offset_s)
        else:
            usrp.set_time_now(uhd.time_spec(time.time() + clock_offset_s), 0)

    def set_rate(self, wanted_hz: float, or_more: bool) -> float:
        if or_more:
            wanted_hz = next((rate for rate in CLEAN_RATES_HZ if rate >= wanted_hz), wanted_hz)
        self.block.set_samp_rate(wanted_hz)
        rate_hz = self.block.get_samp_rate()
        if self.block.get_clock_rate(0) == N210_CLOCK_HZ and round(N210_CLOCK_HZ / rate_hz) % 2:
            log.warning(
                "%.10g S/s is 100 MHz over an odd number, so the %s's band droops; "
                "200k, 250k, 500k and 1M are clean",
                *(rate_hz, self.role),
            )
        return rate_hz

    def tune(self, centre_hz: float) -> float:
        span = self.block.get_freq_range(0)
        self._check_frequency(centre_hz, [(span.start(), span.stop())])
        offset_hz = self.settings.lo_offset_hz
        # An offset of 0 would overrule the one that UHD gives some transmitters by itself.
        request = uhd.tune_request(*((centre_hz, offset_hz) if offset_hz else (centre_hz,)))
        self.block.set_center_freq(request, 0)
        return centre_hz  # the radio's mixer makes up the synthesiser's error, to 0.02 Hz

    def _antennas(self) -> Sequence[str]:
        return self.block.get_antennas(0)

    def _set_antenna(self, name: str) -> None:
        self.block.set_antenna(name, 0)

    def _gain_span_db(self) -> Span:
        span = self.block.get_gain_range(0)
        return span.start(), span.stop()

    def _set_gain(self, gain_db: float) -> None:
        self.block.set_gain(gain_db, 0)

    def _choose_subdevice(self) -> None:
        """By default the LF and Basic boards take I from one socket and Q from the other."""
        subdevice = self.settings.subdevice
        if subdevice is None:
            is_n210 = self.block.get_clock_rate(0) == N210_CLOCK_HZ
            if not is_n210 or any(self._antennas()):
                return
            subdevice = "A:A"
        try:
            self.block.set_subdev_spec(subdevice, 0)
        except DRIVER_ERRORS as error:
            raise InputError(f"the radio has no subdevice {subdevice!r}; try A:0 or A:A") from error

    def _wait_for_lock(self, reference: str) -> None:
        sensor = "mimo_locked" if reference == "mimo" else "ref_locked"
        if reference == "internal" or sensor not in self.block.get_mboard_sensor_names(0):
            return
        if not _comes_true(lambda: self.block.get_mboard_sensor(sensor, 0).to_bool(), LOCK_WAIT_S):
            raise Failure(
                f"the radio does not lock to its {reference} reference; check the 10 MHz at REF "
                "CLOCK, or choose the internal one"
            )

    def _set_time_on_a_pulse(self, pps: str, clock_offset_s: float) -> None:
        """The pulse gives the instant, and the system clock, if within 0.5 s, names the second."""
        self._wait_for_pulse(pps)
        self.block.set_time_next_pps(uhd.time_spec(float(round(time.time() + clock_offset_s) + 1)))
        self._wait_for_pulse(pps)

    def _wait_for_pulse(self, pps: str) -> None:
        def last_pulse_s() -> float:
            return self.block.get_time_last_pps(0).get_real_secs()

        before_s = last_pulse_s()
        if not _comes_true(lambda: last_pulse_s() != before_s, PULSE_WAIT_S):
            raise Failure(f"no pulse comes from the {pps} PPS; check the cable, or do without PPS")


def _comes_true(condition: Callable[[], bool], within_s: float) -> bool:
    deadline_s = time.monotonic() + within_s
    while not condition():
        if time.monotonic() > deadline_s:
            return False
        time.sleep(0.02)
    return True
