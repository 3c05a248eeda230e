# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs, through gr-uhd."""

import logging
import os
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import pmt

from ...base.errors import Failure, InputError
from ...config.radio import RadioSettings, argument_values
from . import usrp_checks as checks
from .port import CLEAN_RATES_HZ, DRIVER_ERRORS, Port, Span, check_frequency, choose

# UHD reads these as it loads. Its banner and its O and U letters would hide our own reports.
os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")

from gnuradio import uhd

log = logging.getLogger(__name__)

ADVICE = "check its power and cable, and that this computer has an address on its network"

PULSE_WAIT_S = 2.2
SAME_TIME_S = 0.5  # a clock that another radio keeps is taken for UTC if this near the computer's
AMPLE_BUFFER_BYTES = 1 << 20, 50_000_000  # a second at 250 kS/s; and what UHD asks for


class UsrpPort(Port):
    clock = "set_by_us"
    padding_s = 0.001
    latency_s = 0.1

    def __init__(
        self, settings: RadioSettings, arguments: str, transmits: bool, streams: int
    ) -> None:
        super().__init__(settings, transmits, streams)
        self._claims = checks.claim(arguments)
        self.confirms_bursts = argument_values(arguments).get("type") != "soapy"
        arguments = _with_buffer_size(arguments)
        self._open(arguments, 1)
        self._choose_subdevice()
        if streams > 1:  # the other channels exist only now
            self._open(arguments, streams)
        self.block.set_log_level("critical")  # we count overflows and underflows ourselves
        self._was_locked = True

    def set_references(self, clock_offset_s: float) -> None:
        """A second radio follows the first through the MIMO cable, unless both have it all."""
        usrp, reference, pps = self.block, self.settings.reference, self.settings.pps
        boards = usrp.get_num_mboards()
        is_shared = {reference, pps} <= {"external", "gpsdo"}
        if boards > 1:
            reference, pps = (None if name == "mimo" else name for name in (reference, pps))
        for board in range(boards):
            follows = pps == "mimo" or (board and not is_shared)
            self._select(board, *(("mimo", "mimo") if follows else (reference, pps)))
        checks.wait_for_reference(usrp)
        if pps == "mimo":  # the cable carries the other radio's time, and no pulse
            ahead_s = usrp.get_time_now(0).get_real_secs() - time.time() - clock_offset_s
            self.clock_ahead_s = ahead_s if abs(ahead_s) > SAME_TIME_S else 0
        elif pps:
            self._set_time_on_a_pulse(pps, clock_offset_s)
        else:
            usrp.set_time_now(uhd.time_spec(time.time() + clock_offset_s), 0)
        if pps and not self.clock_ahead_s:
            self.clock = "independent"

    def set_rate(self, wanted_hz: float, or_more: bool) -> float:
        if or_more:
            wanted_hz = next((rate for rate in CLEAN_RATES_HZ if rate >= wanted_hz), wanted_hz)
        self.block.set_samp_rate(wanted_hz)
        return float(self.block.get_samp_rate())

    def tune(self, centre_hz: float) -> float:
        check_frequency(self.role, centre_hz, [checks.frequency_span(self.block)])
        offset_hz = self.settings.lo_offset_hz
        # An offset of 0 would overrule the one that UHD gives some transmitters by itself.
        request = uhd.tune_request(*((centre_hz, offset_hz) if offset_hz else (centre_hz,)))
        for channel in range(self.streams):
            self.block.set_center_freq(request, channel)
            checks.wait_for_synthesiser(self.block, channel)
        return centre_hz  # the radio's mixer makes up the synthesiser's error, to 0.02 Hz

    def watch(self) -> None:
        # An N210 counts its packets in four bits, so UHD misses one overflow in 16.
        if not self.transmits:
            self.block._post(pmt.intern("command"), pmt.to_pmt({"tag": True}))
        with suppress(*DRIVER_ERRORS):  # a lost radio is noticed by its samples
            boards = range(self.block.get_num_mboards())
            is_locked = all(checks.is_locked(self.block, board) for board in boards)
            if is_locked != self._was_locked:
                log.warning("the radio has %s its 10 MHz", "found" if is_locked else "lost")
            self._was_locked = is_locked

    def discard(self) -> None:
        """An N210 holds a second of samples. Only making a new stream empties it."""
        with suppress(*DRIVER_ERRORS):
            self.block.set_stream_args(self._stream)
            self.block.start()
            self.block.stop()

    def _antennas(self) -> Sequence[str]:
        return self.block.get_antennas(0)

    def _set_antenna(self, name: str) -> None:
        for channel in range(self.streams):
            self.block.set_antenna(name, channel)

    def _gain_span_db(self) -> Span:
        span = self.block.get_gain_range(0)
        return span.start(), span.stop()

    def _usual_gain_db(self) -> float:
        """Without a mixer there is only the converter's digital gain, which just costs headroom."""
        return 0 if self._is_direct else super()._usual_gain_db()

    def _set_gain(self, gain_db: float) -> None:
        for channel in range(self.streams):
            self.block.set_gain(gain_db, channel)

    def _open(self, arguments: str, streams: int) -> None:
        self._stream = uhd.stream_args(cpu_format="fc32", channels=list(range(streams)))
        if self.transmits:
            self.block = uhd.usrp_sink(arguments, self._stream, "")
        else:
            self.block = uhd.usrp_source(arguments, self._stream)

    def _choose_subdevice(self) -> None:
        """By default the LF and Basic boards take I from one socket and Q from the other."""
        boards, subdevice = self.block.get_num_mboards(), self.settings.subdevice
        self._is_direct = checks.board_name(self.block).endswith(("(AB)", "(BA)", "(A)", "(B)"))
        each = -(-self.streams // boards)
        if self.transmits and each > 1 and self._is_direct:
            raise InputError(
                f"an N210 has one transmitter; {self.streams} antennas need two radios"
            )
        if subdevice is None and self._is_direct:
            subdevice = "A:A A:B"
        elif subdevice is None and each == 1:
            return
        names = (subdevice or self.block.get_subdev_spec(0)).split()[:each]
        if len(names) < each:
            raise InputError(
                f"for {self.streams} antennas, use an LFRX, two radios, or a subdevice for each"
            )
        try:
            for board in range(boards):
                self.block.set_subdev_spec(" ".join(names), board)
        except DRIVER_ERRORS as error:
            raise InputError(f"the radio has no subdevice {subdevice!r}; try A:0 or A:A") from error
        if self._is_direct:  # half of a real signal is its image, which the radio filters out
            self.full_scale = 0.5

    def _select(self, board: int, reference: str | None, pps: str | None) -> None:
        usrp = self.block
        if reference:
            names = usrp.get_clock_sources(board)
            usrp.set_clock_source(choose(reference, names, "the radio has no reference"), board)
        if pps:
            names = usrp.get_time_sources(board)
            usrp.set_time_source(choose(pps, names, "the radio has no PPS input"), board)

    def _set_time_on_a_pulse(self, pps: str, clock_offset_s: float) -> None:
        """The pulse gives the instant, and the system clock, if within 0.5 s, names the second."""
        self._wait_for_pulse(pps)
        self.block.set_time_next_pps(uhd.time_spec(float(round(time.time() + clock_offset_s) + 1)))
        self._wait_for_pulse(pps)
        for board in range(1, self.block.get_num_mboards()):
            times_s = [self.block.get_time_now(one).get_real_secs() for one in (0, board)]
            if abs(times_s[1] - times_s[0]) > SAME_TIME_S:
                raise Failure(f"no pulse reaches the second radio's {pps} PPS; check the cable")

    def _wait_for_pulse(self, pps: str) -> None:
        def last_pulse_s() -> float:
            return self.block.get_time_last_pps(0).get_real_secs()

        before_s = last_pulse_s()
        if not checks.comes_true(lambda: last_pulse_s() != before_s, PULSE_WAIT_S):
            raise Failure(f"no pulse comes from the {pps} PPS; check the cable, or do without PPS")


def _with_buffer_size(arguments: str) -> str:
    """UHD prints ten lines if the system allows less than it asks for, however ample that is."""
    with suppress(OSError):
        allowed = int(Path("/proc/sys/net/core/rmem_max").read_text())
        is_on_network = "addr" in arguments and "recv_buff_size" not in arguments
        if is_on_network and AMPLE_BUFFER_BYTES[0] <= allowed < AMPLE_BUFFER_BYTES[1]:
            return f"{arguments},recv_buff_size={allowed}"
    return arguments


open_port = UsrpPort
