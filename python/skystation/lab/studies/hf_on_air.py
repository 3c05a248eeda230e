# SPDX-License-Identifier: GPL-3.0-or-later
"""The text experiment between two radios: one series without a protocol, then one in UI frames."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray

from ... import _native
from ...base.ports import from_pdu
from ...base.terminal import note
from ...base.units import format_hz
from ...blocks import modems
from ...blocks.packet.ax25_receiver import ax25_receiver
from ...config.radio import RadioSettings
from ...devices.radio import open_radio
from ...link.tally import Outcome, Tally
from ...link.trials import SNR_BELOW_EBN0_DB, airtime_s, burst, way_of
from ...modes.transmitters import Transmitter
from ...transmission.sending import transmit
from .arrays import array_sink, array_source, run
from .skywave import loaded_framer, mode_for

WAYS = "unchecked", "ui"

_SEARCH_HZ = 2000  # 66 ppm at 30 MHz
_OVERRUN = 1.1  # of the airtime, for stuffed bits
_MOST_DELAY_S = 3  # in the receiver
_POLL_S = 0.1


class Trial:
    """Both ends need the same mode and texts."""

    def __init__(
        self, radio: RadioSettings, freq_hz: float, mode: Transmitter, texts: Sequence[bytes]
    ) -> None:
        self._radio, self._freq_hz, self._texts = radio, freq_hz, texts
        self._modes, self._baud = {way: mode_for(way, mode) for way in WAYS}, mode.baud
        self._total_s = sum(
            self.text_s(way, number) for way in WAYS for number in range(len(texts))
        )

    def text_s(self, way: str, number: int) -> float:
        return airtime_s(burst(self._texts[number], way, "N0CALL"), way, self._baud)

    def send(self, callsign: str, should_stop: Callable[[], bool]) -> None:
        """As one long burst, in which each text has a lead-in of its own."""
        bits = np.concatenate([self._bits(way, callsign) for way in WAYS])
        mode = self._modes["ui"]
        opened = open_radio(self._radio, transmit_hz=self._freq_hz, modes=[mode])
        note(f"sending on {format_hz(self._freq_hz)} for {len(bits) / self._baud:.0f} s")
        as_burst = blocks.stream_to_tagged_stream(gr.sizeof_char, 1, len(bits), "packet_len")
        modulator = [modems.modulator(mode, opened.sample_rate_hz, True)]
        transmit(opened, [array_source(bits), as_burst, *modulator], should_stop)

    def listen(self, should_stop: Callable[[], bool]) -> Iterator[tuple[str, Outcome]]:
        """Until the last frame, or its time. If stopped sooner, the rest is not counted as lost."""
        modes = tuple(self._modes.values())
        radio = open_radio(self._radio, receive_hz=self._freq_hz, modes=modes)
        source = radio.source
        assert source
        # Not the band receiver, which misses the second of two framings in one unbroken signal.
        receiver = ax25_receiver(modes, radio.sample_rate_hz, True, _SEARCH_HZ, repair=False)
        flowgraph, frames = gr.top_block("study"), _native.message_queue()
        flowgraph.connect(source, receiver)
        flowgraph.msg_connect(receiver, "frames", frames, "in")
        tallies = {way: Tally(way, self._texts, self._baud, is_sent_once=True) for way in WAYS}
        end_s, is_over = np.inf, False
        flowgraph.start()
        note(f"listening on {format_hz(self._freq_hz)}; start the sender now")
        try:
            while not (is_over or should_stop()):
                radio.check()
                now_s = source.status().samples / radio.sample_rate_hz
                if (pdu := frames.pop(_POLL_S)) is not None:
                    frame, about = from_pdu(pdu)
                    way, snr_db = way_of(frame), about["snr_db"] - SNR_BELOW_EBN0_DB
                    for outcome in tallies[way].hear(frame, now_s, snr_db):
                        end_s = min(end_s, now_s + _OVERRUN * self._total_s + _MOST_DELAY_S)
                        yield way, outcome
                is_over = tallies["ui"].is_finished or (pdu is None and now_s > end_s)
        finally:
            flowgraph.stop()
            flowgraph.wait()
        if is_over:
            yield from ((way, outcome) for way in WAYS for outcome in tallies[way].finish())

    def _bits(self, way: str, callsign: str) -> NDArray[np.uint8]:
        sink = array_sink(np.uint8)
        run(
            loaded_framer(self._modes[way], [burst(one, way, callsign) for one in self._texts]),
            sink,
        )
        return sink.values()
