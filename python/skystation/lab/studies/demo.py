# SPDX-License-Identifier: GPL-3.0-or-later
"""One pass of LAPAN-TUBSAT over Rumpin, sent and received with the real blocks."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np
from gnuradio import analog, blocks, gr
from numpy.typing import NDArray

from ...blocks.orbits.orbit_doppler import orbit_doppler
from ...blocks.packet.ax25_transmitter import ax25_transmitter
from ...link.frames import ui_frame
from ...modes.transmitters import parse_mode
from ...orbit import Look, Satellite, Station, find_passes, look, parse_elements
from ...reception.channel import Channel
from ...reception.flowgraph import Reception
from ...reception.stream import Stream
from ...results.heard import Frame

ELEMENTS = """LAPAN-TUBSAT
1 29709U 07001A   08262.59314696  .00000013  00000-0  84381-5 0  8774
2 29709  97.8571 318.7568 0014818  86.7961 273.4953 14.80225416 91302
"""
RUMPIN = Station(-6.3713, 106.6314, 65)
MORNING_S = datetime(2008, 9, 19, 2, tzinfo=UTC).timestamp()
CARRIER_HZ = 437.325e6
MODE = parse_mode("bpsk1200")
RATE_HZ = 24_000

BEACON_S = 40  # flags fill the time between frames
HORIZON_EBN0_DB = 9
ELEMENTS_LATE_S = 1  # the receiver's prediction is as imperfect as a real one

_BINS, _SPECTRA_PER_ROW = 256, 8
_MEAN_POWER = 0.4  # of the modulator, whose peaks reach 1


class DemoPass:
    """`receive()` runs the pass; `waterfalls_db()` then shows it before and after correction."""

    def __init__(self) -> None:
        self.satellite = Satellite(parse_elements(ELEMENTS))
        self.overhead = find_passes(self.satellite, RUMPIN, MORNING_S, MORNING_S + 3600)[0]
        self.duration_s = int(self.overhead.los_s - self.overhead.aos_s)
        self.sent = self._beacons()
        self._rows: list[Any] = []

    def receive(self) -> Iterator[Frame]:
        start_s = self.overhead.aos_s
        transmitter = ax25_transmitter(MODE, RATE_HZ, preamble_s=BEACON_S)
        fading, noisy = blocks.multiply_cc(), blocks.add_cc()
        corrected = self._doppler("downlink", start_s)
        shifted = self._doppler("simulate", start_s + ELEMENTS_LATE_S)
        chain = transmitter, fading, shifted, noisy, corrected
        reception = Reception(
            Stream(chain, RATE_HZ, True),
            [Channel((MODE,), CARRIER_HZ, notes={"origin": "simulated"})],
        )
        flowgraph = reception.flowgraph
        flowgraph.connect(*self._amplitudes(), (fading, 1))
        flowgraph.connect(analog.fastnoise_source_c(analog.GR_GAUSSIAN, 1, 1, 1 << 18), (noisy, 1))
        self._rows = [_keep_rows(flowgraph, point) for point in (noisy, corrected)]
        for frame in self.sent:
            transmitter.send(frame)
        transmitter.finish()
        for heard in reception.run():
            if isinstance(heard, Frame):
                yield replace(heard, time_s=start_s + heard.offset_s)

    def waterfalls_db(self) -> list[NDArray[np.float64]]:
        """One row a second, from −RATE_HZ/2 to RATE_HZ/2, above the noise."""
        return [_spectra_db(np.array(sink.data())) for sink in self._rows]

    def _look(self, offsets_s: NDArray[Any]) -> Look:
        return look(self.satellite, RUMPIN, self.overhead.aos_s + offsets_s)

    def _beacons(self) -> list[bytes]:
        burst_s = BEACON_S + 0.46  # with its frame
        seen = self._look(np.arange(BEACON_S, self.duration_s, burst_s))
        texts = [
            f"elevation {elevation:2.0f}, range {range_km:4.0f} km, Doppler {shift_hz:+5.0f} Hz"
            for elevation, range_km, shift_hz in zip(
                seen.elevation_deg, seen.range_km, seen.doppler_hz(CARRIER_HZ), strict=True
            )
        ]
        return [ui_frame("N0CALL", "CQ", text.encode()) for text in texts]

    def _doppler(self, direction: str, start_s: float) -> orbit_doppler:
        return orbit_doppler(
            RATE_HZ, self.satellite, RUMPIN, CARRIER_HZ, direction=direction, start=start_s
        )

    def _amplitudes(self) -> tuple[Any, Any]:
        """Against noise of unit power, falling with the range."""
        range_km = self._look(np.arange(self.duration_s)).range_km
        horizon_power = 10 ** (HORIZON_EBN0_DB / 10) * MODE.baud / RATE_HZ
        each_second = np.sqrt(horizon_power / _MEAN_POWER) * range_km[0] / range_km
        return blocks.vector_source_c(each_second), blocks.repeat(gr.sizeof_gr_complex, RATE_HZ)


def _keep_rows(flowgraph: Any, source: Any) -> Any:
    """A sink that holds the start of each second."""
    sink = blocks.vector_sink_c()
    keep = blocks.keep_m_in_n(gr.sizeof_gr_complex, _BINS * _SPECTRA_PER_ROW, RATE_HZ, 0)
    flowgraph.connect(source, keep, sink)
    return sink


def _spectra_db(samples: NDArray[np.complex128]) -> NDArray[np.float64]:
    window = np.hanning(_BINS)
    spectra = np.fft.fft(samples.reshape(-1, _SPECTRA_PER_ROW, _BINS) * window)
    power = np.mean(abs(spectra) ** 2, axis=1) / np.sum(window**2)
    return 10 * np.log10(np.fft.fftshift(power, axes=1))
