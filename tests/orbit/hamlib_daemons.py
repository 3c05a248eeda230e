# SPDX-License-Identifier: GPL-3.0-or-later
"""Hamlib's real daemons with their dummy devices, on loopback, behind a tap that notes commands."""

import shutil
import socket
import subprocess
import time
from contextlib import suppress
from threading import Thread

import pytest

HOST = "127.0.0.1"


def wait_until(condition, timeout_s=60):
    deadline_s = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "waited in vain"
        time.sleep(0.01)
    return result


class Daemon:
    """A context manager. Clients use `address`; `stop()` and `start()` cut and mend their link."""

    def __init__(self, program, *options):
        if not shutil.which(program):
            pytest.skip(f"needs {program}")
        self.commands, self.answers = [], []
        self._words = [program, "-m", "1", "-T", HOST, *options]
        self._tap = socket.create_server((HOST, 0))
        self.address = self._tap.getsockname()
        self.text = f"{HOST}:{self.address[1]}"

    def __enter__(self):
        self.start()
        Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._tap.shutdown(socket.SHUT_RDWR)
        self._tap.close()
        self.stop()

    def start(self):
        with socket.create_server((HOST, 0)) as spare:
            port = spare.getsockname()[1]
        self._process = subprocess.Popen([*self._words, "-t", str(port)])

        def answers():
            with socket.socket() as probe:
                return probe.connect_ex((HOST, port)) == 0

        wait_until(answers)
        self._port = port

    def stop(self):
        self._port = None
        self._process.kill()
        self._process.wait()

    def ask(self, command):
        """Tries again if the daemon hangs up, as it may when another client leaves."""

        def answer():
            with suppress(ConnectionError), socket.create_connection((HOST, self._port)) as link:
                link.sendall(f"{command}\n".encode())
                return link.recv(1000).decode()

        return wait_until(answer)

    def sent(self, letter):
        """The numbers of each command with this letter."""
        rows = [command.split() for command in list(self.commands)]
        return [tuple(map(float, row[1:])) for row in rows if row[0] == letter]

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._tap.accept()
                if not self._port:
                    client.close()
                    continue
                server = socket.create_connection((HOST, self._port))
                for ends in (client, server, self.commands), (server, client, self.answers):
                    Thread(target=_relay, args=ends, daemon=True).start()


def _relay(source, sink, notes):
    with suppress(OSError):
        while data := source.recv(4096):
            notes += data.decode().splitlines()
            sink.sendall(data)
    with suppress(OSError):
        sink.shutdown(socket.SHUT_RDWR)
    source.close()
