# SPDX-License-Identifier: GPL-3.0-or-later
"""IQ over UDP, sent as SDR++, SatDump and GQRX send it."""

import json
import re
import signal
import socket
import subprocess
import time

import numpy as np
import pytest
from gnuradio import blocks, gr, skystation

from standin.radio import eventually

RECEIVE = "receive", "--freq", "437.325M"


def send(port, data, datagram_bytes):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for start in range(0, len(data), datagram_bytes):
            sender.sendto(data[start : start + datagram_bytes], ("127.0.0.1", port))


@pytest.mark.parametrize(
    ("form", "kind", "scale"),
    [("cs8", "i1", 2**7), ("cs16", "<i2", 2**15), ("cs32", "<i4", 2**31), ("cf32", "<f4", 1)],
)
def test_the_block_gives_every_sample_and_drops_a_stray_byte(form, kind, scale):
    parts = np.random.default_rng(1).integers(-128, 128, 8000) / 128
    source, sink = skystation.udp_iq_source(48000, 0, form), blocks.vector_sink_c()
    flowgraph = gr.top_block()
    flowgraph.connect(source, blocks.head(gr.sizeof_gr_complex, 4000), sink)
    send(source.port(), b"\1", 1)
    send(source.port(), (parts * scale).astype(kind).tobytes(), 5888)
    flowgraph.run()
    np.testing.assert_array_equal(sink.data(), parts.view(complex))


def test_a_pause_is_filled_at_the_rate_and_no_faster():
    source, sink, flowgraph = (
        skystation.udp_iq_source(1000, 0),
        blocks.vector_sink_c(),
        gr.top_block(),
    )
    flowgraph.connect(source, sink)
    began_s = time.monotonic()
    flowgraph.start()
    eventually(lambda: len(sink.data()) > 1100)
    flowgraph.stop()
    flowgraph.wait()
    assert len(sink.data()) <= 1000 * (time.monotonic() - began_s) and not any(sink.data())


def test_receive_waits_for_the_stream_and_gives_its_last_frame(cli):
    cli("encode", "--mode=fsk9600", "--from=N0CALL", "--text=Hi", "--rate=48k", "--out=a.cf32")
    radio = "--radio", "udp:port=0,format=cf32", "--rate", "48k", "--mode", "fsk9600", "--json"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([cli.path, *RECEIVE, *radio], cwd=cli.folder, **pipes) as process:
        try:
            waiting = next(line for line in process.stderr if "no samples are coming" in line)
            port = int(re.search(r"127\.0\.0\.1:(\d+)", waiting)[1])
            send(port, (cli.folder / "a.cf32").read_bytes(), 5888)
            frame = json.loads(process.stdout.readline())
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait() == 0
    assert (frame["text"], round(frame["freq_hz"], -3)) == ("Hi", 437.325e6)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("udp:port=0",), "give it with --rate"),
        (("udp:port=0,format=s16", "--rate=48k"), "no format of IQ"),
        (("udp:port=x", "--rate=48k"), "not a UDP port"),
        (("udp:port=0,rate=48k",), "takes host, port and format"),
        (("udp:port=0", "--rate=48k", "--ppm=3"), "tunes the radio"),
    ],
)
def test_what_is_refused(cli, options, cause):
    assert cause in cli(*RECEIVE, "--radio", *options, status=2).stderr
