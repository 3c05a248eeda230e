# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands on a radio, whose stdout and stderr take nothing, as after Ctrl-S."""

import fcntl
import os
import subprocess
import time

import pytest
import yaml

from simulated_sky import CARRIER_HZ, MODE, Sky, burst, write_bursts
from standin.radio import eventually


@pytest.mark.parametrize("command", ["station", "receive", "tnc"])
def test_it_goes_on_and_ends_when_told(cli, standin, tmp_path, command):
    radio = standin(play=write_bursts(tmp_path / "air.cf32", [(0.2, burst("here"))]), repeat=1)
    sky = Sky(tmp_path, time.time())
    satellite = {"name": "all", "frequency_hz": CARRIER_HZ, "mode": MODE}
    config = {"station": sky.station, "elements": str(sky.elements), "radio": radio}
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(config | {"satellites": [satellite]}))
    options = [] if command == "station" else ["--freq", "437M", "--mode", MODE]
    options += ["--listen", "127.0.0.1:0"] * (command == "tnc")
    unread, full = os.pipe()
    os.write(full, bytes(fcntl.fcntl(full, fcntl.F_SETPIPE_SZ, 4096)))
    process = subprocess.Popen(
        [cli.path, command, "--config", "c.yaml", "--kiss-out", "a.kiss", *options],
        cwd=tmp_path,
        stdout=full,
        stderr=full,
    )
    try:
        kept = tmp_path / "a.kiss"
        eventually(lambda: kept.exists() and kept.read_bytes().count(b"here") >= 3)
        process.terminate()
        assert process.wait(120) == 1  # since stdout never got its frames
    finally:
        process.kill()
        os.close(unread)
        os.close(full)
