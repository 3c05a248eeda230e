# SPDX-License-Identifier: GPL-3.0-or-later
import hashlib
import os
import random
import signal
import socket
from pathlib import Path

import pytest
from gnuradio.skystation.link import kiss
from gnuradio.skystation.link.address import Address
from gnuradio.skystation.link.frames import Frame, Kind
from link_tools import wait_for
from live_commands import QUICK, Bench, KissChannel

TEXT = "Grüße aus 東京 📡\nline two\x1b[2J"
LISTEN = "link", "listen", "--from", "N0CALL-2"
SEND = "link", "send", "--from", "N0CALL-1", "--to", "n0call-2"
HASTY = "--mode", "fsk96000", "--persistence", 255, "--tx-delay", 0


@pytest.fixture
def bench(tmp_path):
    with Bench(tmp_path) as bench:
        yield bench


@pytest.fixture
def channel(bench):
    channel = KissChannel()
    bench.callback(channel.close)
    return channel


def on_tnc(bench, channel, *words):
    running = bench.skystation(*words, "--kiss", channel.port)
    running.says("KISS TNC at")
    return running


@pytest.mark.parametrize("mode", ["fsk9600", "fsk9600-fx25", "fsk9600-il2p"])
def test_a_text_and_a_file_cross_our_own_modem(bench, tmp_path, mode):
    content = random.Random(1).randbytes(3000)
    (tmp_path / "data.bin").write_bytes(content)
    there, back, modem = bench.cable(), bench.cable(), ("--mode", mode, *QUICK)
    listener = bench.on_cables(there, back, *LISTEN, *modem, "--out", "in", "--once", "--json")
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        back.far_port = free.getsockname()[1]
    wires = "--udp-in", back.far_port, "--udp-out", there.port
    sender = bench.skystation(*SEND, *modem, *wires, "--text", TEXT, "--file", "data.bin", "--json")
    assert [record["delivered"] for record in sender.ends().records] == [True, True]
    text, file = listener.ends().records
    assert (text["source"], text["text"]) == ("N0CALL-1", TEXT)
    assert file["sha256"] == hashlib.sha256(content).hexdigest()
    assert (tmp_path / file["path"]).read_bytes() == content


@pytest.mark.parametrize("mode", ["hf", "skywave3"])
def test_a_text_crosses_two_stand_in_radios_on_hf(bench, standin, tmp_path, mode):
    radio = "--radio", standin(air=tmp_path / "air"), "--freq", "14.105M", "--mode", mode
    listener = bench.skystation(*LISTEN, *radio, "--once")
    listener.says("radio on 14.105 MHz")
    assert "N0CALL-2 has the text" in bench.skystation(*SEND, *radio, "--text", TEXT).ends().stdout
    assert listener.ends().stdout == "N0CALL-1: Grüße aus 東京 📡\n  line two<0x1b>[2J\n"


def test_files_overwrite_nothing_and_the_listener_keeps_listening(bench, channel, cli, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.txt").write_text("mine")
    (tmp_path / "a.txt").write_text("theirs")
    (tmp_path / "empty").touch()
    listener = on_tnc(bench, channel, *LISTEN, "--out", "in")
    cli(*SEND, "--kiss", channel.port, "--file", "a.txt", "--file", "empty")
    cli(*SEND, "--kiss", f"127.0.0.1:{channel.port}", "--file", "a.txt", "--modulo", 8)
    assert "N0CALL-1 sent in/a-2.txt (6 bytes)" in listener.stop().stdout
    kept = {path.name: path.read_text() for path in (tmp_path / "in").iterdir()}
    assert kept == {"a.txt": "mine", "a-1.txt": "theirs", "a-2.txt": "theirs", "empty": ""}


def test_a_refused_file_is_reported_at_both_ends(bench, channel, cli, tmp_path):
    (tmp_path / "a.txt").write_text("x")
    listener = on_tnc(bench, channel, *LISTEN, "--once", "--json")
    words = *SEND, "--kiss", channel.port, "--text", "hello", "--file", "a.txt"
    text, file = cli.json(*words, status=1)
    assert (text["delivered"], file["delivered"]) == (True, False)
    assert "takes no files" in file["reason"]
    assert [record["kind"] for record in listener.ends(1).records] == ["text", "failure"]


def test_a_silent_station_is_reported_and_settings_reach_the_tnc(channel, cli):
    done = cli(*SEND, "--kiss", channel.port, "--text", "x", *HASTY, "--retries", 1, status=1)
    assert "the text not delivered: N0CALL-2 did not answer" in done.stderr
    assert channel.carried.startswith(bytes.fromhex("c00100c0 c002ffc0 c000"))


def test_an_interrupted_sender_disconnects_and_fails(bench, channel):
    sender = bench.skystation(*SEND, "--kiss", channel.port, "--text", "x", "--monitor")
    sender.says("sent: N0CALL-1>N0CALL-2 <SABME C P>")
    stderr = sender.stop(status=1).stderr
    assert "<DISC C P>" in stderr
    assert "not delivered: interrupted" in stderr


def test_a_lost_tnc_ends_the_command(bench, channel):
    listener = on_tnc(bench, channel, *LISTEN)
    wait_for(lambda: channel._clients)
    channel.close()
    assert "lost the TNC" in listener.ends(1).stderr


def test_two_stations_chat(bench, channel):
    called = on_tnc(bench, channel, "link", "chat", "--from", "N0CALL-2")
    caller = on_tnc(bench, channel, "link", "chat", "--from", "N0CALL-1", "--to", "N0CALL-2")
    caller.type("hello \x07ü\r\n")
    called.prints("hello")
    called.type("73\n")
    caller.prints("73")
    caller.process.stdin.close()
    assert (caller.ends().stdout, called.ends().stdout) == ("73\n", "hello <0x07>ü\n")
    assert "N0CALL-1 disconnected" in called.stderr


def test_a_listener_prints_the_lines_of_a_plain_terminal(bench, channel, cli):
    listener = on_tnc(bench, channel, *LISTEN, "--once")
    words = "link", "chat", "--from", "N0CALL-1", "--to", "N0CALL-2", "--kiss", channel.port
    cli(*words, "--frame-bytes", 3, stdin="één\n\ntwo".encode())
    assert listener.ends().stdout == "N0CALL-1: één\nN0CALL-1: \nN0CALL-1: two\n"


def test_a_tnc_on_a_serial_port_and_the_call_sign_from_the_configuration(bench):
    config = Path(os.environ["XDG_CONFIG_HOME"], "skystation/config.yaml")
    config.parent.mkdir(parents=True)
    config.write_text("callsign: n0call-2\n")
    tnc, port = os.openpty()
    bench.callback(os.close, tnc)
    bench.callback(os.close, port)
    listener = bench.skystation("link", "listen", "--kiss", os.ttyname(port))
    listener.says("listening as N0CALL-2")
    stations, every_byte = (Address("N0CALL", 2), Address("N0CALL", 1)), bytes(range(256))
    os.write(tnc, kiss.encode(bytes(Frame(*stations, Kind.TEST, every_byte))))
    decoder = kiss.Decoder()
    [echo] = wait_for(lambda: decoder.feed(os.read(tnc, 4096)))
    assert echo.data == bytes(Frame(*stations[::-1], Kind.TEST, every_byte, is_command=False))
    listener.stop(how=signal.SIGHUP)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ((*SEND, "--text", "x"), "give one of --kiss"),
        ((*SEND, "--text", "x", "--kiss", 1, "--udp-in", 0), "give one of --kiss"),
        ((*SEND, "--text", "x", "--kiss", 1, "--tx-freq", "7M"), "the TNC sees to"),
        ((*SEND, "--kiss", 1), "something to send"),
        ((*SEND, "--kiss", 1, "--file", "absent"), "absent: No such file"),
        ((*SEND[:-1], "N0CALL-1", "--kiss", 1, "--text", "x"), "cannot call itself"),
        ((*SEND, "--kiss", 1, "--text", "x", "--modulo", 8, "--window", 9), "window is 1 to 4"),
        ((*LISTEN, "--kiss", "/dev/null"), "not a serial port"),
        ((*LISTEN, "--kiss", "a:b:c"), "not an address"),
        ((*LISTEN, "--udp-in", 0), "--audio-out or --udp-out"),
        ((*LISTEN, "--kiss", 1, "--out", "/dev/null/in"), "cannot write there"),
        (("link", "listen", "--kiss", 1), "call sign with --from"),
    ],
)
def test_bad_input_is_named(cli, words, cause):
    assert cause in cli(*words, status=2).stderr
