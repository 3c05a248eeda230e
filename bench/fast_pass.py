# SPDX-License-Identifier: GPL-3.0-or-later
"""A station that attends a pass of 10 Mbaud QPSK, whose frames come in past the demodulator.

`fast_pass.py FOLDER FRAME_BYTES SECONDS` runs it as fast as it can, and keeps its files in FOLDER.
"""

import pickle
import random
import sys
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path
from unittest.mock import patch

import yaml
from gnuradio.skystation.config.file import load_config
from gnuradio.skystation.orbit import look
from gnuradio.skystation.outputs import Output
from gnuradio.skystation.products.packets.space_packets import space_packet
from gnuradio.skystation.products.packets.transfer_frames import tm_frames
from gnuradio.skystation.results.heard import Frame, Heard
from gnuradio.skystation.station.service import supervisor
from gnuradio.skystation.station.service.worker import Order, Progress

from simulated_sky import Sky

MODE, CARRIER_HZ, PEAK_S = "qpsk10000000-ccsds", 2250e6, 1_772_366_400
FRAMES_PER_S = {223: 4800, 892: 1200}  # by their length in bytes
LAYOUT = """
apid: 1
fields: [{name: battery, type: u16, unit: mV}, {name: uptime, type: u32, unit: s}]
"""
_STEP_S = 0.1
_PACKETS_PER_READING = 100


def link_frames(frame_bytes: int) -> Iterator[bytes]:
    """TM frames of an instrument's packets, with housekeeping among them."""
    noise = random.Random(1)
    packets = (
        space_packet(2, number, noise.randbytes(1000))
        if number % _PACKETS_PER_READING
        else space_packet(1, number, noise.randint(7000, 8000).to_bytes(2) + number.to_bytes(4))
        for number in count()
    )
    return tm_frames(packets, frame_bytes, spacecraft=42)


class FastPass(supervisor.Clock):
    """It stands in for the station's clock and for its receiving process."""

    def __init__(self, folder: Path, frame_bytes: int, duration_s: float, **more: object) -> None:
        """`more` has further keys for the station's configuration."""
        self._frames, self._frames_per_s = link_frames(frame_bytes), FRAMES_PER_S[frame_bytes]
        self._start_s = PEAK_S - duration_s / 2
        self._steps, self._step = round(duration_s / _STEP_S), 0
        self.has_ended, self.error = False, None
        sky = Sky(folder, PEAK_S)
        (folder / "layout.yaml").write_text(LAYOUT)
        satellite = {"name": "TESTSAT", "frequency_hz": CARRIER_HZ, "mode": MODE, "record": False}
        config = {
            "station": sky.station,
            "elements": str(sky.elements),
            "radio": {"device": "type=usrp2,addr=127.0.0.1", "sample_rate_hz": 25e6},
            "satellites": [{**satellite, "telemetry": "layout.yaml"}],
            "storage": {"folder": "kept", "min_free_gb": 0},
        }
        self.config = folder / "station.yaml"
        self.config.write_text(yaml.safe_dump(config | more))

    def run(self, *outputs: Output) -> None:
        with patch.object(supervisor, "Worker", self._take_order):
            service = supervisor.Service(load_config(self.config), self)
            service.run(lambda: self._step == self._steps, *outputs)

    def now_s(self) -> float:
        return self._start_s + self._step * _STEP_S

    def poll(self, timeout_s: float) -> Progress | None:
        if self.has_ended:
            return None
        assert self._channel.path
        start_s, self._step = self.now_s(), self._step + 1
        seen = look(*self._channel.path, start_s).columns(CARRIER_HZ)
        keys = "doppler_hz", "azimuth_deg", "elevation_deg"
        notes = {**self._channel.notes, **{key: round(float(seen[key][0]), 1) for key in keys}}
        snr_db = 4 + float(seen["elevation_deg"][0]) / 10
        heard: list[Heard] = []
        for data in islice(self._frames, round(_STEP_S * self._frames_per_s)):
            time_s = start_s + len(heard) / self._frames_per_s
            how = time_s - self._start_s, snr_db, 0, "corrected", 0, "bytes", time_s, CARRIER_HZ
            heard.append(
                Frame(data, MODE, *how, notes={**notes}, duration_s=1 / self._frames_per_s)
            )
        progress = Progress(heard, self.now_s(), self._step * _STEP_S, -20, 0, False)
        return pickle.loads(pickle.dumps(progress))

    def finish(self) -> None:
        self.has_ended = True

    def close(self) -> None:
        pass

    def _take_order(self, order: Order) -> "FastPass":
        (self._channel,) = order.job.channels
        return self


if __name__ == "__main__":
    FastPass(Path(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3])).run()
