# SPDX-License-Identifier: GPL-3.0-or-later
"""Dire Wolf as the other station. It listens on every interface, so it gets its own network."""

import os
import socket
import struct
import subprocess
import sys
import threading
import time
from contextlib import suppress

import pytest
from link_tools import PATIENCE_S

RATE_HZ = 48_000
AUDIO_PORT, AGW_PORT, KISS_PORT = 7400, 8000, 8001
CALL = "N0CALL-9"

_AGW_HEADER = struct.Struct("<4xcxBx10s10sI4x")
_ISOLATED = "unshare", "--map-root-user", "--net", "--pid", "--kill-child"


def in_private_network(function, *arguments):
    """Calls a function of a test module in a process whose only interface is loopback."""
    if subprocess.run([*_ISOLATED, "true"], capture_output=True).returncode:
        pytest.skip("needs the right to make a network namespace")
    call = f"import {function.__module__} as m; m.{function.__name__}(*{arguments!r})"
    script = 'PATH=$PATH:/usr/sbin; ip link set lo up && exec "$@"'
    done = subprocess.run(
        [*_ISOLATED, "sh", "-c", script, "sh", sys.executable, "-c", call],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


class DireWolf:
    """Hears UDP audio on AUDIO_PORT, and sends its own to `far_port`. Its AGW port drives it."""

    def __init__(self, bench, baud, far_port, *settings):
        assert [name for _, name in socket.if_nameindex() if name.startswith(("e", "w"))] == []
        self.far_port, self.received = far_port, b""
        speaker = bench.folder / "speaker"
        os.mkfifo(speaker)
        lines = [
            *(f"ADEVICE UDP:{AUDIO_PORT} file:speaker,raw", f"ARATE {RATE_HZ}", f"MYCALL {CALL}"),
            *(f"MODEM {baud}", f"AGWPORT {AGW_PORT}", f"KISSPORT {KISS_PORT}"),
            *("TXDELAY 15", "PERSIST 255", "SLOTTIME 2", *settings),
        ]
        (bench.folder / "direwolf.conf").write_text("\n".join(lines) + "\n")
        pipe = os.open(speaker, os.O_RDWR | os.O_NONBLOCK)
        threading.Thread(target=self._play, args=[pipe], daemon=True).start()
        self.program = bench.program("stdbuf", "-oL", "direwolf", "-t", 0, "-c", "direwolf.conf")
        self.program.prints("Ready to accept AGW")
        self.program.prints("Ready to accept KISS")
        self._agw = socket.create_connection(("127.0.0.1", AGW_PORT), PATIENCE_S).makefile("rwb")
        self.command("X")
        self.expect("X")

    def command(self, kind, remote="", data=b""):
        """X registers the call sign, C connects, D sends data and d disconnects."""
        header = _AGW_HEADER.pack(kind.encode(), 0xF0, CALL.encode(), remote.encode(), len(data))
        self._agw.write(header + data)
        self._agw.flush()

    def expect(self, wanted):
        while True:
            kind, *_, length = _AGW_HEADER.unpack(self._agw.read(_AGW_HEADER.size))
            data = self._agw.read(length)
            self.received += data if kind == b"D" else b""
            if kind == wanted.encode():
                return
            assert kind != b"d", self.program.stdout

    def read(self, count):
        while len(self.received) < count:
            self.expect("D")
        return self.received

    def _play(self, pipe):
        """Dire Wolf writes a burst at once; this plays it in real time, with silence between."""
        step_bytes = 2 * RATE_HZ // 100
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            start_s = time.monotonic()
            for step in range(100 * 600):
                audio = bytes(step_bytes)
                with suppress(BlockingIOError):
                    audio = os.read(pipe, step_bytes)
                sender.sendto(audio, ("127.0.0.1", self.far_port))
                time.sleep(max(0, start_s + step / 100 - time.monotonic()))
