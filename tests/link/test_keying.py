# SPDX-License-Identifier: GPL-3.0-or-later
"""However the program ends, Hamlib's real rigctld is left receiving."""

import os
import signal
from pathlib import Path

import pytest
from gnuradio.skystation import Failure
from gnuradio.skystation.devices.keying import Key
from gnuradio.skystation.link.frames import ui_frame
from hamlib_daemons import Daemon
from link_tools import KissClient, wait_for
from live_commands import Bench


@pytest.fixture
def rig():
    with Daemon("rigctld", "-P", "RIG") as daemon:
        yield daemon


@pytest.fixture
def keyed_tnc(rig, tmp_path):
    with Bench(tmp_path) as bench:
        words = "tnc", "--listen", 0, "--from", "N0CALL", "--ptt", rig.text, "--full-duplex"
        words += "--mode", "afsk300"  # so that the frame lasts a minute
        tnc = bench.on_cables(bench.cable(), bench.cable(), *words)
        client = KissClient(int(tnc.says(r"KISS on 127.0.0.1:(\d+)")[1]))
        client.send(ui_frame("N0CALL", "CQ", bytes(2000)))
        wait_for(lambda: rig.ask("t") == "1\n")
        yield tnc
        assert "sent:" not in tnc.stderr


def guard_of(pid):
    (child,) = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return int(child)


@pytest.mark.parametrize("names", ["HUP HUP", "QUIT", "KILL", "STOP"])
def test_the_key_is_released(keyed_tnc, rig, names):
    os.kill(guard_of(keyed_tnc.process.pid), signal.SIGTERM)  # as systemd would, to no effect
    for name in names.split():
        keyed_tnc.process.send_signal(getattr(signal, f"SIG{name}"))
    wait_for(lambda: rig.commands[-1] == "T 0")
    assert keyed_tnc.stderr.count("error") == 0
    wait_for(lambda: rig.ask("t") == "0\n")


def test_losing_the_guard_releases_the_key_and_ends_the_command(keyed_tnc, rig):
    os.kill(guard_of(keyed_tnc.process.pid), signal.SIGKILL)
    assert "guards push-to-talk has been killed" in keyed_tnc.ends(1).stderr
    assert rig.ask("t") == "0\n"


def test_a_daemon_that_was_away_is_told_when_it_is_back(rig):
    key = Key(rig.address)
    key.set(True)
    rig.stop()
    with pytest.raises(Failure, match="may still be keyed"):
        key.close()
    rig.commands.clear()
    rig.start()
    wait_for(lambda: "T 0" in rig.commands)


def test_a_rig_that_cannot_be_keyed_shows_at_once(rig):
    rig.stop()
    with pytest.raises(Failure, match="rigctld at"):
        Key(rig.address)
