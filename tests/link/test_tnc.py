# SPDX-License-Identifier: GPL-3.0-or-later
import itertools
import os
import socket
import subprocess
import threading
import time
import wave
from pathlib import Path

import numpy as np
import pytest
from gnuradio.skystation.link.frames import ui_frame
from gnuradio.skystation.orbit import Station, load_satellites, look
from link_tools import KissClient, wait_for
from live_commands import QUICK, Bench

from orbit.hamlib_daemons import Daemon

RATE_HZ = 48_000
HELLO = ui_frame("N0CALL", "CQ", b"hello \xc0\xdb")


@pytest.fixture
def bench(tmp_path):
    with Bench(tmp_path) as bench:
        yield bench


def kiss_port(tnc):
    return int(tnc.says(r"KISS on 127.0.0.1:(\d+)")[1])


def dire_wolf_audio(folder, baud, *lines):
    words = "gen_packets", "-B", str(baud), "-r", str(RATE_HZ), "-o", folder / "made.wav", "-"
    subprocess.run(words, input="\n".join(lines).encode(), capture_output=True, check=True)
    with wave.open(str(folder / "made.wav")) as file:
        return file.readframes(file.getnframes())


def dire_wolf_hears(folder, baud, audio):
    with wave.open(str(folder / "sent.wav"), "wb") as file:
        file.setparams((1, 2, RATE_HZ, 0, "NONE", ""))
        file.writeframes(audio)
    words = "atest", "-B", str(baud), folder / "sent.wav"
    return subprocess.run(words, capture_output=True, text=True, errors="replace").stdout


def play(audio, port):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for start in range(0, len(audio), 4800):
            sender.sendto(audio[start : start + 4800], ("127.0.0.1", port))
            time.sleep(2400 / RATE_HZ)


def whole_burst(audio):
    """The first burst, once silence has followed it."""
    samples = np.frombuffer(audio[: len(audio) & ~1], "<i2")
    return np.any(samples) and not np.any(samples[-4800:]) and np.trim_zeros(samples).tobytes()


@pytest.mark.parametrize(("mode", "baud"), [("afsk1200", 1200), ("fsk9600", 9600)])
def test_kissutil_receives_and_sends_and_sets_the_tx_delay(bench, tmp_path, mode, baud):
    heard, sent = bench.cable(), bench.cable()
    tnc = bench.on_cables(heard, sent, "tnc", "--mode", mode, "--listen", 0, "--from", "N0CALL")
    client = bench.program("stdbuf", "-oL", "kissutil", "-h", "127.0.0.1", "-p", kiss_port(tnc))
    audio = dire_wolf_audio(tmp_path, baud, "N0CALL-5>APRS,WIDE1-1:>heard")

    def has_heard():  # nothing else shows that kissutil has connected
        play(audio + bytes(RATE_HZ), heard.far_port)
        return "[0] N0CALL-5>APRS,WIDE1-1:>heard" in client.stdout

    wait_for(has_heard)
    client.type("d 150\np 255\ns 5\nN0CALL>APRS,WIDE2-2:>sent\n")
    tnc.says("sent: N0CALL>APRS,WIDE2-2:>sent")
    burst = wait_for(lambda: whole_burst(sent.audio))
    assert "N0CALL>APRS,WIDE2-2:>sent" in dire_wolf_hears(tmp_path, baud, burst + bytes(9600))
    assert len(burst) / 2 / RATE_HZ == pytest.approx(1.5 + 280 / baud, abs=0.03)
    assert "N0CALL-5>APRS,WIDE1-1:>heard" in tnc.stop().stdout


@pytest.mark.parametrize("mode", ["afsk1200-fx25", "bpsk1200-il2p", "skywave4"])
def test_two_of_them_carry_a_frame_in_a_coded_mode(bench, mode):
    there, back = bench.cable(), bench.cable()
    words = "tnc", "--mode", mode, "--listen", 0, "--from", "N0CALL"
    sender, hearer = bench.on_cables(back, there, *words), bench.on_cables(there, back, *words)
    client = KissClient(kiss_port(sender))
    kiss_port(hearer)
    client.send(HELLO)
    hearer.prints(f"{mode} .*N0CALL>CQ:hello")


def test_a_frame_waits_while_another_station_is_heard(bench, tmp_path):
    heard, sent = bench.cable(), bench.cable()
    tnc = bench.on_cables(heard, sent, "tnc", "--listen", 0, "--from", "N0CALL", *QUICK)
    client = KissClient(kiss_port(tnc))
    other = dire_wolf_audio(tmp_path, 1200, "N0CALL-5>CQ:" + "long " * 20)
    tone = np.trim_zeros(np.frombuffer(other, "<i2")).tobytes()
    is_over = threading.Event()
    bench.callback(is_over.set)

    def talk():
        while not is_over.is_set():
            play(tone, heard.far_port)

    threading.Thread(target=talk).start()
    client.frame()  # so the receiver has caught up
    client.send(HELLO)
    client.frame()
    client.frame()
    assert not any(sent.audio)
    is_over.set()
    assert dire_wolf_hears(tmp_path, 1200, wait_for(lambda: whole_burst(sent.audio))).count("hello")


def test_a_sound_card(bench, tmp_path):
    """ALSA's file plug-in stands in for the card."""
    settings = Path(os.environ["XDG_CONFIG_HOME"], "alsa/asoundrc")
    settings.parent.mkdir(parents=True)
    settings.write_text(
        'pcm.rig_in { type file; slave.pcm null; file "/dev/null"; infile "microphone" }\n'
        'pcm.rig_out { type plug; slave { pcm "file:speaker,raw"; format S16_LE; channels 1 } }\n'
    )
    os.mkfifo(tmp_path / "microphone")
    microphone = bench.enter_context((tmp_path / "microphone").open("r+b", buffering=0))
    cards = "--audio-in", "rig_in", "--audio-out", "rig_out"
    tnc = bench.skystation("tnc", *cards, "--listen", 0, "--from", "N0CALL", *QUICK)
    client = KissClient(kiss_port(tnc))
    client.send(HELLO)
    burst = wait_for(lambda: whole_burst((tmp_path / "speaker").read_bytes()))
    assert "N0CALL>CQ:hello" in dire_wolf_hears(tmp_path, 1200, burst + bytes(9600))
    audio = (np.frombuffer(burst + bytes(2 * RATE_HZ), "<i2").astype("<i4") << 16).tobytes()
    for start in range(0, len(audio), 3840):
        microphone.write(audio[start : start + 3840])
    assert client.frame() == HELLO


def test_the_rig_is_keyed_for_a_burst_and_released_when_the_command_is_stopped(bench):
    rig = bench.enter_context(Daemon("rigctld", "-P", "RIG"))
    words = "tnc", "--listen", 0, "--from", "N0CALL", "--ptt", rig.text
    tnc = bench.on_cables(bench.cable(), bench.cable(), *words)
    client = KissClient(kiss_port(tnc))
    client.send(HELLO)
    wait_for(lambda: rig.commands[1:] == ["T 0", "T 1", "T 0"])
    client.send(ui_frame("N0CALL", "CQ", bytes(2000)))
    wait_for(lambda: rig.ask("t") == "1\n")
    tnc.stop()
    assert rig.ask("t") == "0\n"


@pytest.mark.parametrize("driver", ["uhd", "soapy"])
def test_a_radio_sends_and_hears_itself(bench, standin, driver):
    radio = (
        "--radio",
        standin(driver),
        "--freq",
        "437.5M",
        "--mode",
        "fsk9600",
        "--pcap-out",
        "a.pcap",
    )
    tnc = bench.skystation("tnc", *radio, "--listen", 0, "--from", "N0CALL", "--json")
    client = KissClient(kiss_port(tnc))
    client.send(HELLO)
    assert client.frame() == HELLO
    tnc.prints(HELLO.hex())
    tnc.says("sent:")
    assert tnc.stop().records[0]["freq_hz"] == pytest.approx(437.5e6, abs=200)
    assert (bench.folder / "a.pcap").read_bytes().count(HELLO) == 2


def test_the_doppler_shift_is_corrected_both_ways(bench, standin):
    """Hearing itself, the radio sees what it took off the uplink and what it takes off again."""
    elements = Path(__file__).parents[2] / "docs/examples/lapan-tubsat.tle"
    [satellite] = load_satellites(elements)

    def shift_hz(place):
        return look(satellite, Station(*place), time.time()).doppler_hz(70e6).item()

    # Where the shift is greatest, it changes least.
    place = max(itertools.product(range(-80, 81, 20), range(-180, 180, 20)), key=shift_hz)
    orbit = "--elements", elements, "--station", "{},{}".format(*place)
    radio = "--radio", standin(), "--freq", "70M", "--mode", "bpsk1200", *orbit
    tnc = bench.skystation("tnc", *radio, "--listen", 0, "--from", "N0CALL", "--json")
    KissClient(kiss_port(tnc)).send(HELLO)
    tnc.prints(HELLO.hex())
    assert tnc.records[0]["freq_offset_hz"] == pytest.approx(-2 * shift_hz(place), rel=0.1)


def test_without_a_call_sign_a_radio_sends_nothing_and_its_loss_is_told(bench, standin, tmp_path):
    radio = standin(capture=tmp_path / "sent", unplugged=tmp_path / "unplugged")
    tnc = bench.skystation("tnc", "--radio", radio, "--freq", "144.8M", "--listen", 0)
    KissClient(kiss_port(tnc)).send(HELLO)
    tnc.says("not sent, for want of --from: N0CALL>CQ")
    (tmp_path / "unplugged").touch()
    assert "radio has stopped giving samples" in tnc.ends(1).stderr
    assert not (tmp_path / "sent").exists() or not (tmp_path / "sent").stat().st_size


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ((), "give one of --audio-in"),
        (("--udp-in", 0, "--freq", "7M"), "give one of --audio-in"),
        (("--udp-in", 0, "--udp-out", 9), "call sign with --from"),
        (("--udp-in", 0, "--from", "N0CALL"), "--audio-out or --udp-out"),
        (("--udp-in", 70000), "0 to 65535"),
        (("--udp-in", 0, "--tx-delay", 300), "2.55"),
        (("--udp-in", 0, "--mode", "wspr"), "no AX.25"),
        (("--udp-in", 0, "--mode", "fsk9600", "--audio-rate", 8000), "fsk9600"),
        (("--audio-in", "no-such-card"), "arecord -L"),
    ],
)
def test_bad_input_is_named(cli, words, cause):
    assert cause in cli("tnc", "--listen", 0, *words, status=2).stderr


def test_a_described_radio_sends_short_commands_and_claims_no_frame_that_is_too_long(
    bench, standin
):
    (bench.folder / "own.yml").write_text(
        "transmitters: {up: {modulation: FSK, baudrate: 4800, deviation: 2400, framing: custom,"
        " sync: D391D391, length at: 0, frame size: 19, crc: CC11xx}}"
    )
    radio = "--radio", standin(), "--freq", "437.5M", "--transmitters", "own.yml"
    tnc = bench.skystation("tnc", *radio, *QUICK, "--listen", 0, "--from", "N0CALL")
    client = KissClient(kiss_port(tnc))
    client.send(b"toolong" * 3)
    client.send(b"ping")
    assert [client.frame(), client.frame()] == [b"ping", b"N0CALL"]
    tnc.says("(?s)sent:.*sent:")
    assert "21 bytes" in tnc.stop().stderr
    assert tnc.stderr.count("sent:") == 2
