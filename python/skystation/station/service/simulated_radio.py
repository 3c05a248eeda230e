# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio with a simulated satellite at the far end of both its links.

Commands and answers are modulated, shifted, weakened and demodulated, so a rehearsal tries all that
a pass would but the radio's driver.
"""

import math
import time
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from ...base.ports import no_stream, sample_stream, to_pdu
from ...blocks.channels.satellite_channel import satellite_channel
from ...blocks.message_block import MessageBlock
from ...blocks.packet.ax25_receiver import ax25_receiver
from ...blocks.packet.ax25_transmitter import ax25_transmitter
from ...blocks.packet.simulated_satellite import simulated_satellite
from ...blocks.radio.silence_filler import silence_filler
from ...config.radio import RadioSettings
from ...config.station import Downlink
from ...config.uplink import Uplink
from ...devices.radio.duplex import LEAST_SAMPLES_PER_SYMBOL, Radio
from ...devices.radio.ends import RadioSink, RadioSource
from ...devices.radio.port import CLEAN_RATES_HZ, BarePort
from ...modes.framings import AUTO
from ...modes.transmitters import Transmitter, parse_mode
from ...orbit import Observer, Target
from ...reception.channel import least_rate_hz
from ...reception.job import Job

USUAL_MODE = "fsk9600"
_LEVEL = 0.1  # of the signal overhead and the noise together, which is far from clipping
_UPLINK_SEARCH_HZ = 1000  # An uplink whose Doppler shift is not corrected is then mostly lost.

Path = tuple[Target, Observer]


def sent_mode(downlink: Downlink) -> Transmitter:
    """The first of the downlink's modes that says what to send."""
    named = (one for one in downlink.mode if one.sends_frames and AUTO not in one.name)
    return next((one for one in named if one.antennas == 1), None) or parse_mode(USUAL_MODE)


def computer_of(downlink: Downlink) -> simulated_satellite:
    given = downlink.simulation
    return simulated_satellite(sent_mode(downlink), given.beacons, dict(given.answers))


def open_simulated_radio(job: Job, downlink: Downlink, path: Path) -> Radio:
    modes = [*downlink.mode, *([job.uplink.mode] if job.uplink else [])]
    fitting_hz = (LEAST_SAMPLES_PER_SYMBOL * mode.sizing_baud for mode in modes)
    least_hz = max(least_rate_hz(job.channels, job.centre_hz), *fitting_hz)
    rate_hz = next(hz for hz in CLEAN_RATES_HZ if hz >= least_hz)
    computer = computer_of(downlink)
    down = _Downlink(computer, downlink, job.centre_hz, rate_hz, path)
    source = RadioSource(_SimulatedPort(down, transmits=False), rate_hz, job.centre_hz)
    if not job.uplink:
        return Radio(rate_hz, source, None)
    up = _Uplink(computer, job.uplink, downlink.simulation.cn0_db_hz, rate_hz, path)
    sink = RadioSink(_SimulatedPort(up, transmits=True), rate_hz, job.uplink.frequency_hz)
    return Radio(rate_hz, source, sink)


class _Downlink(gr.hier_block2):
    def __init__(
        self, computer: Any, downlink: Downlink, centre_hz: float, rate_hz: float, path: Path
    ) -> None:
        super().__init__("simulated_downlink", no_stream(), sample_stream())
        given, carrier_hz, start_s = downlink.simulation, downlink.frequency_hz, time.time()
        transmitter = ax25_transmitter(sent_mode(downlink), rate_hz)
        gain = _LEVEL / math.sqrt(1 + rate_hz / 10 ** (given.cn0_db_hz / 10))
        self._chain = (
            transmitter,
            silence_filler(rate_hz, start_s=start_s),
            blocks.rotator_cc(math.tau * (carrier_hz - centre_hz) / rate_hz),
            satellite_channel(rate_hz, *path, carrier_hz, given.cn0_db_hz, start=start_s),
            _FrontEnd(gain, start_s, given.interval_s * rate_hz),
        )
        self._computer = computer
        self.connect(*self._chain, self)
        self.msg_connect(self._chain[-1], "tick", computer, "tick")
        self.msg_connect(computer, "frames", transmitter, "frames")

    def set_min_output_buffer(self, port: int, samples: int) -> None:
        """A real radio needs that room, but these samples can wait."""


class _FrontEnd(gr.sync_block):
    """Scales the samples and dates the first, as a radio with a clock does.

    It also times the beacons. Unlike a Message Strobe, it then ends with the stream.
    """

    def __init__(self, gain: float, start_s: float, samples_per_tick: float) -> None:
        super().__init__("simulated_front_end", [np.complex64], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._gain, self._start_s = gain, start_s
        self._samples_per_tick, self._ticks = samples_per_tick, 0
        self.message_port_register_out(pmt.intern("tick"))

    def work(self, inputs: Any, outputs: Any) -> int:
        if not self.nitems_written(0):
            whole, part = divmod(self._start_s, 1)
            stamp = pmt.make_tuple(pmt.from_uint64(int(whole)), pmt.from_double(part))
            self.add_item_tag(0, 0, pmt.intern("rx_time"), stamp)
        if self.nitems_written(0) >= self._ticks * self._samples_per_tick:
            self._ticks += 1
            self.message_port_pub(pmt.intern("tick"), pmt.PMT_T)
        np.multiply(inputs[0], self._gain, out=outputs[0])
        return len(outputs[0])


class _Uplink(gr.hier_block2):
    def __init__(
        self, computer: Any, uplink: Uplink, cn0_db_hz: float, rate_hz: float, path: Path
    ) -> None:
        super().__init__("simulated_uplink", sample_stream(), no_stream())
        start_s = time.time()
        self._chain = (
            silence_filler(rate_hz, start_s=start_s),
            satellite_channel(
                rate_hz, *path, uplink.frequency_hz, cn0_db_hz, start=start_s, seed=1
            ),
            ax25_receiver(uplink.mode, rate_hz, True, _UPLINK_SEARCH_HZ, repair=False),
        )
        self._relay = _Relay(computer, uplink)
        self.connect(self, *self._chain)
        self.msg_connect(self._chain[-1], "frames", self._relay, "frames")


class _Relay(MessageBlock):
    """The station sends and receives in two flowgraphs, and no connection can join those."""

    def __init__(self, computer: Any, uplink: Uplink) -> None:
        super().__init__({"frames": self._on_frame})
        self._computer, self._uplink = computer, uplink

    def _on_frame(self, pdu: Any) -> None:
        command = self._uplink.command_in(self._bytes_of(pdu) or b"")
        self._computer.to_basic_block()._post(pmt.intern("commands"), to_pdu(command))


class _SimulatedPort(BarePort):
    def __init__(self, block: Any, transmits: bool) -> None:
        super().__init__(RadioSettings(tx_level=1), transmits, streams=1)
        self.block, self.clock = block, "none" if transmits else "independent"
