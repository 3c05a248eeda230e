# SPDX-License-Identifier: GPL-3.0-or-later
"""The real SoapyHackRF and SoapyRTLSDR drivers, on stubs of their libraries."""

import os
import subprocess
import time
from contextlib import suppress

import numpy as np
import pytest
from gnuradio.skystation.base.units import format_time
from gnuradio.skystation.link import kiss
from gnuradio.skystation.link.frames import ui_frame
from link_tools import KissClient
from live_commands import Bench

from simulated_sky import MODE, RATE_HZ, burst
from standin.radio import Logging, eventually
from stubs.preloading import preload

HACKRF, RTLSDR = ("--radio", "soapy:driver=hackrf"), ("--radio", "soapy:driver=rtlsdr")
RECEIVE = "receive", "--mode", MODE
SEND = "send", "--freq", "437M", "--mode", MODE, "--from", "N0CALL", "--text", "hello", *HACKRF


@pytest.fixture
def dongle(cli, monkeypatch, tmp_path):
    """Commands then find one of each, hearing a frame every half second."""
    assert RATE_HZ == 250e3
    signal = np.resize([0j], 125_000) + [1, 1j] @ np.random.default_rng(1).normal(
        0, 2, (2, 125_000)
    )
    frame = burst("heard")
    signal[: len(frame)] += 60 * frame / np.abs(frame).max()
    signal.view(float).round().astype(np.int8).tofile(tmp_path / "play.cs8")
    preload(monkeypatch, "dongles")
    for name, file in ("PLAY", "play.cs8"), ("CAPTURE", "sent.cs8"), ("LOG", "dongle.log"):
        monkeypatch.setenv(f"DONGLE_{name}", str(tmp_path / file))
    niceness = os.getpriority(os.PRIO_PROCESS, 0)
    with suppress(PermissionError):  # these radios wait for nobody
        os.setpriority(os.PRIO_PROCESS, 0, -10)
    yield Logging(tmp_path / "dongle.log")
    os.setpriority(os.PRIO_PROCESS, 0, niceness)


def sent_texts(cli, rate_hz=8e6):
    pairs = np.fromfile(cli.folder / "sent.cs8", np.int8).reshape(-1, 2)
    pairs[:: round(rate_hz / RATE_HZ)].tofile(cli.folder / "slow.cs8")
    return [
        one["text"] for one in cli.json("decode", "slow.cs8", "--rate", RATE_HZ, "--mode", MODE)
    ]


def test_what_a_hackrf_is_said_to_have_sent_has_left_it(cli, dongle):
    assert cli(*SEND).stderr.startswith("sent 1 ")
    assert sent_texts(cli) == ["hello"]
    assert (dongle.logged("rate_hz"), dongle.logged("keyed")) == ([8e6], [1, 0])
    assert (dongle.logged("tx_amplifier"), dongle.logged("tx_vga_db")) == ([0], [0, 0])


def test_a_hackrf_that_stalls_with_the_burst_in_its_queue_is_not_said_to_have_sent(
    cli, dongle, monkeypatch
):
    monkeypatch.setenv("DONGLE_STALL_AFTER", "1")
    assert "stopped taking samples" in cli(*SEND, "--rate", "2M", status=1).stderr
    assert dongle.logged("keyed") == [1, 0]


def test_a_hackrf_is_silenced_after_kill_9_and_left_alone_otherwise(cli, dongle):
    cli(*SEND, "--rate", "2M")
    assert len(set(dongle.logged("closed_by"))) == 1
    dongle.log_path.unlink()
    with subprocess.Popen([cli.path, *SEND, "--rate", "2M", "--preamble", "50"]) as sender:
        eventually(lambda: dongle.logged("keyed"))
        sender.kill()
    eventually(lambda: set(dongle.logged("closed_by")) - {sender.pid})


def test_a_hackrf_is_not_keyed_while_it_waits(cli, dongle):
    words = [cli.path, *SEND, "--at", format_time(time.time() + 600)]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as sender:
        assert "waiting until" in sender.stderr.readline()
        sender.terminate()
        assert "before anything was sent" in sender.stderr.read()
    assert dongle.logged("keyed") == []


@pytest.mark.parametrize(
    ("gain", "stages"),
    [((), (24, 16, 0)), (("--gain", 102), (40, 62, 0)), (("--gain", 110), (40, 56, 1))],
)
def test_a_hackrf_receives_at_a_clean_rate_and_spares_its_amplifier(cli, dongle, gain, stages):
    briefly = "--duration", 0.02 if gain else 1
    heard = cli.json(*RECEIVE, *HACKRF, "--freq", "437M", *briefly, *gain)
    assert gain or heard[0]["text"] == "heard"
    assert (dongle.logged("rate_hz"), dongle.logged("filter_hz")[-1]) == ([8e6], 1.75e6)
    assert tuple(dongle.logged(name)[-1] for name in ("lna_db", "vga_db", "rx_amplifier")) == stages


def test_a_hackrf_turns_round_for_a_long_burst_and_hears_again(cli, dongle, tmp_path):
    with Bench(tmp_path) as bench:
        radio = *HACKRF, "--rate", "2M", "--freq", "437M", "--tx-freq", "145.9M", "--mode", MODE
        access = "--from", "N0CALL", "--full-duplex", "--tx-delay", 2.5  # with the frame, over 3 s
        tnc = bench.skystation("tnc", *radio, *access, "--listen", 0)
        client = KissClient(int(tnc.says(r"KISS on 127.0.0.1:(\d+)")[1]))
        client.frame()
        client.send(b"id" + ui_frame("N0CALL", "CQ", b"x" * 1000), kiss.Command.ACK_MODE)
        eventually(lambda: client.frame() == b"id")
        for _ in range(3):
            assert client.frame().endswith(b"heard")
        assert dongle.logged("keyed")[-1] == 0
        assert "overflow" not in tnc.stop().stderr
    assert sent_texts(cli, 2e6) == ["x" * 1000]
    assert (dongle.logged("tx_centre_hz")[-1], dongle.logged("rx_centre_hz")[-1]) == (
        145.9e6,
        437e6,
    )


def test_an_rtl_sdr_has_short_buffers_and_a_fixed_gain(cli, dongle):
    done = cli(*RECEIVE, *RTLSDR, "--freq", "437M", "--duration", 1, "--ppm", 50)
    assert "heard" in done.stdout and len(done.stderr.splitlines()) == 2
    assert dongle.logged("buffer_s") == [pytest.approx(0.033, abs=0.001)]
    assert dongle.logged("rx_centre_hz") == [pytest.approx(437e6 / 1.00005, abs=1)]
    assert (dongle.logged("manual_gain"), dongle.logged("rx_gain_db")) == ([1], [24])


@pytest.mark.parametrize(
    ("options", "branches", "dial_hz"),
    [
        (RTLSDR, [2], 14.0956e6),
        (("--radio", "soapy:driver=rtlsdr,direct_samp=1"), [1], 14.0956e6),
        ((*RTLSDR, "--converter", "-125M"), [], 139.0956e6),
    ],
)
def test_an_rtl_sdr_on_hf(cli, dongle, options, branches, dial_hz):
    cli(*RECEIVE, *options, "--freq", "14.0956M", "--duration", 0.01)
    assert sorted(set(dongle.logged("direct_sampling"))) == branches
    assert dongle.logged("rx_centre_hz") == [dial_hz]


def test_an_rtl_sdr_cannot_send(cli, dongle):
    assert "this radio cannot transmit" in cli(*SEND[:-2], *RTLSDR, status=2).stderr
