# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation-satnogs`, in place of gr_satellites."""

import json
import os
import re
import socket
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from gnuradio.skystation.link.frames import ui_frame
from gnuradio.skystation.orbit import load_satellites, parse_station
from gnuradio.skystation.orbit.attribution import Sky as Catalogue
from gnuradio.skystation.orbit.writing import as_tle
from gnuradio.skystation.reception.corrected import named_by_curve, steady
from gnuradio.skystation.results.heard import Frame
from gnuradio.skystation.station.sharing.client_file import ClientFile

from simulated_sky import CARRIER_HZ, Sky
from standin.radio import eventually
from stock_signals import HEADER, bpsk, channel_bits

RATE_HZ, PEAK_S = 76_800, 1_772_366_400
FRAMES = [HEADER + b"first \xc0\xdb", HEADER + b"last"]


def stream():
    silence = np.zeros(RATE_HZ)
    bursts = ((silence, bpsk(channel_bits([one], lead_flags=60), 8)) for one in FRAMES)
    signal = 0.1 * np.concatenate([*(part for pair in bursts for part in pair), silence])
    noise = np.random.default_rng(1).normal(0, 0.01, 2 * len(signal)).view(complex)
    return (signal * np.exp(2j * np.pi * 900 / RATE_HZ * np.arange(len(signal))) + noise).astype(
        "c8"
    )


@pytest.mark.parametrize("has_elements", [True, False])
def test_a_station_on_the_ground_is_not_passed_off_as_the_satellite(tmp_path, has_elements):
    sky, rng = Sky(tmp_path, PEAK_S), np.random.default_rng(2)

    def heard(source, time_s, offset_hz):
        data, offset_hz = ui_frame(source, "CQ", b"hi"), offset_hz + rng.normal(0, 30)
        return Frame(
            data, "fsk9600", time_s - PEAK_S, 20, offset_hz, time_s=time_s, centre_hz=CARRIER_HZ
        )

    times_s = PEAK_S + np.arange(-200, 200, 20)
    own = [heard("SAT", time_s, 2500 + time_s - PEAK_S) for time_s in times_s]
    neighbours = [heard("N0CALL", time_s + 7, -sky.shift_hz(time_s + 7)) for time_s in times_s]
    frames, known = (
        sorted(own + neighbours, key=lambda one: one.time_s),
        load_satellites(sky.elements),
    )
    catalogue = Catalogue(known, parse_station(sky.station))
    assert (named_by_curve(frames, known[0], catalogue) if has_elements else steady(frames)) == own


def test_the_file_has_only_checked_frames_with_stamps_that_need_no_escape(tmp_path):
    time_s = (PEAK_S * 1000 // 256 * 256 + 0xC0) / 1000
    checks = "clean", "repaired", "unchecked", "corrected"
    frames = [Frame(one.encode(), "fsk9600", check=one, time_s=time_s) for one in checks]
    ClientFile(tmp_path / "a.kiss", list).add(frames)
    packets = list(filter(None, (tmp_path / "a.kiss").read_bytes().split(b"\xc0")))
    assert packets[1::2] == [b"\0clean", b"\0corrected"]
    assert [int.from_bytes(one[1:]) // 1000 for one in packets[::2]] == [int(time_s)] * 2


def test_frames_survive_a_kill(cli, tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.bind(("127.0.0.1", 0))
        address = sender.getsockname()
    arguments = f"""99001 --samp_rate {RATE_HZ} --iq --udp --udp_raw --udp_port {address[1]}
        --start_time 2027-01-02T07:16:02 --kiss_out a.kiss --ignore_unknown_args --satcfg"""
    command = [f"{cli.path}-satnogs", *arguments.split()]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("listening" in line for line in process.stderr)
            with socket.socket(type=socket.SOCK_DGRAM) as sender:
                for part in np.array_split(stream(), 300):
                    sender.sendto(part.tobytes(), address)
                    time.sleep(0.005)
            eventually(lambda: b"last" in (tmp_path / "a.kiss").read_bytes())
        finally:
            process.kill()
    assert [one["hex"] for one in cli.json("decode", "a.kiss")] == [one.hex() for one in FRAMES]


@pytest.mark.skipif(not find_spec("satnogsclient"), reason="needs satnogs-client, from PyPI")
def test_the_real_client_uploads_what_we_decode(cli, tmp_path):
    sky = Sky(tmp_path, time.time() + 60)
    lines = as_tle(load_satellites(sky.elements)[0].sets[0]).splitlines()
    job = {f"tle{n}": line for n, line in enumerate(lines)}
    job |= {"frequency": int(CARRIER_HZ), "mode": "BPSK", "baud": 9600}
    (tmp_path / "job.json").write_text(json.dumps(job))
    stream().tofile(tmp_path / "stream.cf32")
    config = Path(os.environ["XDG_CONFIG_HOME"], "skystation/config.yaml")
    config.parent.mkdir(parents=True)
    config.write_text(f"elements: {sky.elements}")
    place = zip(("LAT", "LON", "ELEV"), (*sky.station.split(","), "10"), strict=True)
    settings = {f"SATNOGS_STATION_{key}": one for key, one in place} | {
        "GR_SATELLITES_ENABLED": "True",
        "GR_SATELLITES_APP": f"{cli.path}-satnogs",
        "UDP_DUMP_HOST": "127.0.0.1",
    }
    apart = "unshare", "--map-root-user", "--net", "--pid", "--kill-child"
    command = *apart, sys.executable, Path(__file__).with_name("satnogs_station.py"), "last"
    done = subprocess.run(
        command,
        cwd=tmp_path,
        env=os.environ | settings,
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert done.returncode == 0, done.stderr
    names, frames = zip(*sorted(map(str.split, done.stdout.splitlines())), strict=True)
    assert list(frames) == [one.hex() for one in FRAMES]
    assert all(re.fullmatch(r"data_7_\d{4}-\d\d-\d\dT\d\d-\d\d-\d\d_g\d", one) for one in names)
