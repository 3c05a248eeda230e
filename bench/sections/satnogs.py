# SPDX-License-Identifier: GPL-3.0-or-later
"""`skystation-satnogs` beside gr-satellites, on a stream such as satnogs-client gives."""

import socket
import subprocess
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gnuradio.skystation.link import kiss

from fsk_signals import Samples, in_noise, save
from gr_satellites_peer import gr_satellites
from tools import SKYSTATION, half_point_db, table

from .fsk import G3RUH, random_frames

RATE_HZ, DATAGRAM_SAMPLES = 57_600, 184
LEVELS_DB = list(range(3, 18))
BURSTS_PER_LEVEL = 20
SETTLING_S = 5


def measure(scratch: Path) -> str:
    sender = replace(G3RUH, rate_hz=RATE_HZ, offset_hz=500)
    sent = [random_frames(BURSTS_PER_LEVEL, level_db) for level_db in LEVELS_DB]
    levels = zip(LEVELS_DB, sent, strict=True)
    bursts = [sender.burst(frame, level_db) for level_db, frames in levels for frame in frames]
    air = in_noise(bursts, RATE_HZ // 10)
    heard = {
        "`skystation-satnogs`, told nothing": _streamed(air, scratch),
        "gr-satellites, told the mode": gr_satellites(
            save(scratch / "stream.wav", air, RATE_HZ), sender.mode
        )[0],
    }
    rows = [(name, *_figures(frames, sent)) for name, frames in heard.items()]
    method = (
        f"{BURSTS_PER_LEVEL} bursts of `fsk9600` at each decibel from {LEVELS_DB[0]} to "
        f"{LEVELS_DB[-1]} dB, made as for FSK above but 500 Hz off, in IQ at {RATE_HZ} S/s. Ours "
        "come over UDP in real time, and count if they are in the KISS file after SIGKILL. "
        "gr-satellites reads the same samples from a file."
    )
    headings = "Decoder", "Eb/N0 for half", f"Frames of {len(bursts)}", "Wrong"
    return "\n\n".join(["## Inside SatNOGS", method, table(headings, rows)])


def _figures(frames: Sequence[bytes], sent: Sequence[Sequence[bytes]]) -> tuple[str, int, int]:
    counts = [len(set(level).intersection(frames)) for level in sent]
    half_db = half_point_db(LEVELS_DB, [count / BURSTS_PER_LEVEL for count in counts])
    return f"{half_db:.1f} dB", sum(counts), len(set(frames)) - sum(counts)


def _streamed(air: Samples, scratch: Path) -> list[bytes]:
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        address = free.getsockname()
    (scratch / "none.yaml").touch()
    options = (
        f"0 --samp_rate {RATE_HZ} --udp_port {address[1]} --kiss_out a.kiss --config none.yaml"
    )
    command = [f"{SKYSTATION}-satnogs", *options.split()]
    with (
        subprocess.Popen(
            command, cwd=scratch, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        ) as decoder,
        socket.socket(type=socket.SOCK_DGRAM) as sender,
    ):
        assert decoder.stderr and any("listening" in line for line in decoder.stderr)
        samples, start_s = (air / 100).astype("c8"), time.monotonic()
        for first in range(0, len(samples), DATAGRAM_SAMPLES):
            time.sleep(max(start_s + first / RATE_HZ - time.monotonic(), 0))
            sender.sendto(samples[first : first + DATAGRAM_SAMPLES].tobytes(), address)
        time.sleep(SETTLING_S)
        decoder.kill()
    packets = kiss.Decoder().feed((scratch / "a.kiss").read_bytes())
    return [one.data for one in packets if one.command == kiss.Command.DATA]
