# SPDX-License-Identifier: GPL-3.0-or-later
"""What a running station gives the page and the upload server."""

import json
import re
import subprocess
import time
import urllib.request

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.skystation.base.units import parse_time
from gnuradio.skystation.logs.folder import StationFolder
from gnuradio.skystation.logs.trace import BINS, read_trace
from gnuradio.skystation.reception.spectra import Spectra
from sample_logs import NOON_S, visitor
from station_rig import logged, run_in_haste, write_config
from upload_server import UploadServer

from conftest import COMMAND
from simulated_sky import CARRIER_HZ, Sky
from standin.radio import eventually


def test_a_pass_leaves_telemetry_a_waterfall_and_uploads(standin, tmp_path):
    sky, times_s = Sky(tmp_path, NOON_S), NOON_S + np.arange(-45, 46, 15)
    play = sky.signal(tmp_path / "air.cf32", NOON_S - 100, times_s)
    radio = standin(play=play, play_at=NOON_S - 100, play_freq=CARRIER_HZ, speed=0)
    (tmp_path / "count.yaml").write_text(
        "fields: [{name: count, type: u8, at_byte: 6, offset: -48}]"
    )
    downlink = {"record": False, "min_elevation_deg": 45, "telemetry": "count.yaml"}
    kept, active = tmp_path / "kept", {}

    def watch(_):
        if (kept / "status.json").exists():
            status = json.loads((kept / "status.json").read_text())
            time_s = parse_time(status["time"]).timestamp()
            active.update((time_s, one["elevation_deg"]) for one in status["active"])

    with UploadServer() as server:
        more = {"callsign": "N0CALL", "share": {"satnogs": server.url}}
        config = write_config(tmp_path, sky, radio, downlink, **more)
        run_in_haste(config, NOON_S - 120, NOON_S + 120, watch, lambda: len(server.frames) == 7)
    heard = logged(kept)
    assert [one["telemetry"] for one in heard] == [{"count": n} for n in range(7)]
    assert [one["frame"].lower() for one in server.frames] == [one["hex"] for one in heard]
    assert active
    assert [*active.values()] == pytest.approx(sky.direction_deg(np.array([*active]))[1], abs=0.1)

    folder = StationFolder(kept)
    (record,) = folder.passes()
    trace = read_trace(folder, record)
    assert trace.track[0] == pytest.approx(sky.direction_deg(record.start_s), abs=0.2)
    assert len(trace.spectra) == pytest.approx(record.end_s - record.start_s, abs=3)
    for time_s in times_s:
        near = [row for row in trace.spectra if abs(row.time_s - time_s) < 1.2]
        row = max(near, key=lambda row: sum(row.levels))
        is_lit = np.array([*row.levels]) > 0.7 * max(row.levels)
        middle_hz = np.linspace(row.low_hz, row.high_hz, BINS)[is_lit].mean()
        assert middle_hz - CARRIER_HZ == pytest.approx(sky.shift_hz(time_s), abs=1000)
    page = visitor(kept)
    assert "0 to 6" in page.get("/telemetry").text
    assert "SNR against elevation" in page.get(f"/passes/{record.id}").text
    assert "Not running" in page.get("/").text


def test_the_page_comes_and_goes_with_the_station(standin, tmp_path):
    config = write_config(tmp_path, Sky(tmp_path, time.time() + 3000), standin(), web="127.0.0.1:0")
    command = [COMMAND, "station", "--config", config]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as station:
        try:
            url = re.search(r"http://\S+", station.stderr.readline())[0]
            eventually(lambda: "<h1>TESTSAT" in urllib.request.urlopen(url).read().decode())
        finally:
            station.kill()
        assert "Traceback" not in station.stderr.read()  # which ends when the server does too


@pytest.mark.parametrize(("rate_hz", "step_s"), [(48_000, 3), (5e6, 1)])
def test_a_tone_is_in_its_place_in_each_waterfall(rate_hz, step_s):
    flowgraph, count = gr.top_block(), round(rate_hz / 1000)
    period = np.exp(2j * np.pi * 5 * np.arange(count) / count) + 0.01 * (np.arange(count) == 0)
    source = blocks.head(gr.sizeof_gr_complex, round(6.5 * rate_hz))
    flowgraph.connect(blocks.vector_source_c(period, True), source)
    spans = (436_990_000, 437_010_000), (437_003_000, 437_023_000)
    spectra = Spectra(flowgraph, source, rate_hz, 437e6, spans, step_s)
    flowgraph.run()
    rows = spectra.take(100)
    middles_s = 100 + np.arange(step_s / 2, 6, step_s)
    assert [row.time_s for index, row in rows if index] == pytest.approx(middles_s, abs=0.1)
    for _, row in rows:
        is_top = np.array([*row.levels]) >= max(row.levels) - 2
        place_hz = np.linspace(row.low_hz, row.high_hz, BINS)[is_top].mean()
        assert place_hz == pytest.approx(437_005_000, abs=150)
