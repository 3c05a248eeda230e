# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraphs of the first release, taken from its commit, compile and run unchanged."""

import subprocess

import pytest
from companion import ROOT, Running, grcc

RELEASE = "f44bab9"
ORBIT = {"elements": ROOT / "docs/examples/lapan-tubsat.tle", "station": "OI33"}
SENDER = {"freq": "14.0956M", "callsign": "K1ABC"}
WITH_A_RADIO = {
    "hf_receiver": {"freq": "7M"},
    "hf_transmitter": SENDER,
    "satellite_receiver": {"freq": "437M", **ORBIT},
    "satellite_transmitter": {**SENDER, "freq": "437M", **ORBIT},
    "wspr_beacon": {**SENDER, "locator": "FN42", "dbm": 37},
    "wspr_receiver": {"freq": "14.0956M"},
}
WITHOUT = {
    "geostationary_pointing": "'Azimuth' in shown(top.sky)",
    "hf_simulation": "'came by skywave' in shown(top.received)",
    "satellite_simulation": "'N0CALL>CQ:Greetings' in shown(top.received)",
}


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    for name in *WITH_A_RADIO, *WITHOUT:
        command = ["git", "show", f"{RELEASE}:apps/{name}.grc"]
        shown = subprocess.run(command, cwd=ROOT, capture_output=True)
        if shown.returncode:
            pytest.skip("needs the project's git history")
        (folder / f"{name}.grc").write_bytes(shown.stdout)
    grcc(sorted(folder.glob("*.grc")), folder)
    return folder


@pytest.mark.parametrize("name", WITH_A_RADIO)
def test_on_a_radio(programs, n210, tmp_path, name):
    radio = n210() if name.startswith("satellite") else n210(board="lf")
    flowgraph = Running(programs / f"{name}.py", tmp_path, radio=radio, **WITH_A_RADIO[name])
    assert flowgraph.ask("top.usrp.get_samp_rate()") >= 200e3
    assert (flowgraph.close(), flowgraph.errors) == (0, [])


@pytest.mark.parametrize("name", WITHOUT)
def test_with_no_radio(programs, tmp_path, name):
    flowgraph = Running(programs / f"{name}.py", tmp_path)
    flowgraph.wait_until(WITHOUT[name])
    assert flowgraph.close() == 0
