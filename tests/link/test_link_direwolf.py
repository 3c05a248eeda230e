# SPDX-License-Identifier: GPL-3.0-or-later
"""Connected mode against Dire Wolf's own AX.25 stack."""

import re
import socket
import threading
from pathlib import Path

import pytest
from direwolf_station import AUDIO_PORT, CALL, KISS_PORT, DireWolf, in_private_network
from gnuradio.skystation.link import kiss
from gnuradio.skystation.link.frames import parse
from live_commands import QUICK, Bench

US, OUR_PORT = "N0CALL-1", 7401


def converse(folder, baud, modem, who_calls, call, settings):
    ours = "".join(f"line {n} from us, ü\n" for n in range(baud // 100))
    theirs = "".join(f"line {n} from Dire Wolf\n" for n in range(baud // 100))
    with Bench(Path(folder)) as bench:
        # As our TNC, Dire Wolf hears its own audio, so that its stack and ours share a channel.
        wolf = DireWolf(bench, baud, AUDIO_PORT if modem == "kiss" else OUR_PORT, *settings)
        own = "--udp-in", OUR_PORT, "--udp-out", AUDIO_PORT
        chat = bench.skystation(
            *("link", "chat", "--from", US, "--monitor", *QUICK),
            *("--mode", "afsk1200" if baud == 1200 else f"fsk{baud}"),
            *(("--kiss", lose_frames(KISS_PORT)) if modem == "kiss" else own),
            *(("--to", CALL) if who_calls == "we" else ()),
        )
        if who_calls != "we":
            chat.says("waiting for a call")
            wolf.command("C", US)
        wolf.expect("C")
        if call == "SABME":
            chat.says("<XID R")
        chat.type(ours)
        sent = theirs.replace("\n", "\r").encode()
        for start in range(0, len(sent), 200):
            wolf.command("D", US, sent[start : start + 200])
        assert wolf.read(len(ours.encode())) == ours.replace("\n", "\r").encode()
        chat.prints(theirs)
        if who_calls == "we":
            chat.process.stdin.close()
        else:
            wolf.command("d", US)
        wolf.expect("d")
        assert chat.ends().stdout == theirs
        assert f"<{call} C P>" in chat.stderr.rpartition("<DM R F>")[2], chat.stderr
        if modem == "kiss":
            assert re.search(f"heard: {CALL}>{US} <SREJ R (F )?R2>", chat.stderr), chat.stderr
            assert re.search(f"sent: {US}>{CALL} <SREJ R (F )?R2>", chat.stderr), chat.stderr
        assert "Protocol Error" not in wolf.program.stdout, wolf.program.stdout


def lose_frames(tnc_port):
    """Gives a KISS port in front of the TNC's that loses each station's I frames 2 and 5, once."""
    listener, lost = socket.create_server(("127.0.0.1", 0)), set()

    def carry(source, sink, sender):
        decoder = kiss.Decoder()
        while chunk := source.recv(4096):
            for packet in decoder.feed(chunk):
                frame = parse(packet.data, 128)
                name = frame and (str(frame.source), frame.send_number)
                if name in {(sender, 2), (sender, 5)} - lost:
                    lost.add(name)
                else:
                    sink.sendall(kiss.encode(packet.data, packet.command))

    def serve():
        client, tnc = listener.accept()[0], socket.create_connection(("127.0.0.1", tnc_port))
        threading.Thread(target=carry, args=(tnc, client, CALL), daemon=True).start()
        carry(client, tnc, US)

    threading.Thread(target=serve, daemon=True).start()
    return listener.getsockname()[1]


@pytest.mark.parametrize(
    ("baud", "modem", "who_calls", "call", "settings"),
    [
        (1200, "own", "we", "SABME", []),
        (9600, "own", "they", "SABME", []),
        (9600, "own", "they", "SABM", ["MAXV22 0"]),
        (9600, "kiss", "we", "SABME", []),
    ],
)
def test_data_goes_both_ways(tmp_path, baud, modem, who_calls, call, settings):
    in_private_network(converse, str(tmp_path), baud, modem, who_calls, call, settings)


def send_through_repeater(folder):
    with Bench(Path(folder)) as bench:
        wolf = DireWolf(bench, 9600, AUDIO_PORT, "CDIGIPEAT 0 0")
        modem, text = ("--kiss", KISS_PORT, "--mode", "fsk9600"), "by way of a repeater. " * 40
        listener = bench.skystation("link", "listen", "--from", "N0CALL-2", *modem, "--once")
        listener.says("listening")
        route = "--from", US, "--to", "N0CALL-2", "--via", CALL
        bench.skystation("link", "send", *route, *modem, "--text", text).ends()
        assert listener.ends().stdout == f"{US}: {text}\n"
        assert f"N0CALL-2>{US},{CALL}*" in wolf.program.stdout


def test_a_text_arrives_through_its_repeater(tmp_path):
    in_private_network(send_through_repeater, str(tmp_path))
