# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands, through UHD's own driver for the N210."""

import json
import signal

import numpy as np
import pytest
from gnuradio.skystation.base.units import parse_time
from live_commands import Bench

from simulated_sky import MODE, burst, write_bursts
from standin.radio import eventually
from stubs.preloading import preload

RECEIVE = ("receive", "--mode", MODE, "--json")
SEND = ("send", "--mode", MODE, "--from", "N0CALL", "--text", "hello")


@pytest.fixture
def bench(tmp_path):
    with Bench(tmp_path) as programs:
        yield programs


@pytest.mark.parametrize(("board", "freq"), [("lf", "14.1M"), ("wbx", "437M")])
def test_one_radio_hears_another_and_is_not_reset_by_a_second_command(
    cli, bench, n210, board, freq
):
    listening = "--freq", freq, "--radio", n210(board=board)
    receiver = bench.skystation(*RECEIVE, *listening)
    eventually(lambda: n210.logged("rx_rate_hz"))
    assert "is in use by another command" in cli(*SEND, *listening, status=1).stderr
    assert n210.logged("opened") == [1]
    done = cli(*SEND, "--freq", freq, "--radio", n210(board=board))
    assert done.stderr.splitlines()[-1].startswith("sent 1 ")
    heard = json.loads(receiver.prints(r".*hello.*\n")[0])
    (start_s,) = n210.logged("burst_start_s")
    clock_ahead_s = n210.logged("time_error_s")[0]
    assert parse_time(heard["time"]).timestamp() - clock_ahead_s == pytest.approx(start_s, abs=0.3)
    assert "no overflows" in receiver.stop().stderr


def test_doctor_listens(cli, n210):
    radio = "--radio", n210(board="lf", speed=0), "--subdevice", "A:B", "--gain", 6
    done = cli("doctor", "--json", "--freq", "14M", *radio, status=None)
    findings = [json.loads(line) for line in done.stdout.splitlines()]
    (radio,) = (one for one in findings if one["subject"] == "Radio")
    assert (radio["verdict"], radio["detail"]) == ("ok", "250000 S/s at 14 MHz, level -44 dBFS")
    assert n210.logged("rx_antenna") == ["B"]


@pytest.mark.parametrize(
    ("fault", "message"),
    [({"underflow_at": 0.1}, "ran out of samples"), ({"vanish_at": 0.1}, "did not confirm")],
)
def test_a_burst_that_the_radio_took_whole_but_did_not_send_is_no_success(
    cli, n210, fault, message
):
    done = cli(*SEND, "--freq", "437M", "--radio", n210(**fault), status=1)
    assert message in done.stderr and "sent 1" not in done.stderr


def test_ctrl_c_empties_the_radios_memory(bench, n210):
    radio = n210(vanish_at=0.001)  # so that the memory is still full, however slow the computer
    sender = bench.skystation(*SEND, "--freq", "437M", "--radio", radio)
    eventually(lambda: n210.logged("burst_start_s"))
    sender.stop(1, signal.SIGINT)
    assert n210.logged("discarded_packets")


def test_a_pulled_cable_ends_reception(bench, n210, tmp_path):
    play = write_bursts(tmp_path / "air.cf32", [(0.1, burst("kept"))])
    radio = n210(play=play, unplugged=tmp_path / "unplugged")
    receiver = bench.skystation(*RECEIVE, "--freq", "437M", "--radio", radio)
    receiver.prints("kept")
    (tmp_path / "unplugged").touch()
    assert "check its power and cable" in receiver.ends(1).stderr


@pytest.mark.parametrize(("kind", "step_s"), [("n210", 2), ("rtlsdr", 2), ("rtlsdr", -2)])
def test_a_step_of_the_computers_clock(bench, n210, tmp_path, monkeypatch, kind, step_s):
    play = write_bursts(tmp_path / "air.cf32", [(0.2, 10 * burst("tick"))])
    radio = n210(play=play, repeat=1) if kind == "n210" else "soapy:driver=rtlsdr"
    (np.fromfile(play, np.float32) * 100).astype(np.int8).tofile(tmp_path / "air.cs8")
    monkeypatch.setenv("DONGLE_PLAY", str(tmp_path / "air.cs8"))
    preload(monkeypatch, "clock_step", *["dongles"] * (kind != "n210"))
    monkeypatch.setenv("CLOCK_STEP_S", str(step_s))
    receiver = bench.skystation(*RECEIVE, "--freq", "437M", "--radio", radio)
    receiver.prints("tick")
    receiver.process.send_signal(signal.SIGUSR1)
    receiver.says(rf"the computer's clock stepped by [+]?{step_s}.00 s")
    count = len(receiver.records)
    eventually(lambda: len(receiver.records) > count + 20)  # long enough to be taken for a gap
    assert "no overflows" in receiver.stop().stderr
    times_s = [parse_time(one["time"]).timestamp() for one in receiver.records]
    assert max(np.diff(times_s), key=abs) == pytest.approx(step_s, abs=0.6)
