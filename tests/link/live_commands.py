# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands that keep running, and the audio between them."""

import json
import re
import signal
import socket
import subprocess
import threading
from contextlib import ExitStack, suppress

from link_tools import PATIENCE_S, wait_for

from conftest import COMMAND, without_retries

QUICK = "--persistence", 255, "--tx-delay", 0.1


class Running:
    """A program whose output can be read while it runs."""

    def __init__(self, words, stem):
        self._paths = stem.with_suffix(".out"), stem.with_suffix(".err")
        with self._paths[0].open("wb") as stdout, self._paths[1].open("wb") as stderr:
            self.process = subprocess.Popen(
                map(str, words), 0, None, subprocess.PIPE, stdout, stderr, cwd=stem.parent
            )

    @property
    def stdout(self):
        return self._paths[0].read_text(errors="replace")

    @property
    def stderr(self):
        return without_retries(self._paths[1].read_text(errors="replace"))

    @property
    def records(self):
        return [json.loads(line) for line in self.stdout.splitlines()]

    def says(self, pattern):
        """Waits for a match among the notes on stderr."""
        return self._await(pattern, lambda: self.stderr)

    def prints(self, pattern):
        """Waits for a match on stdout alone, as a port number in a note can match short data."""
        return self._await(pattern, lambda: self.stdout)

    def type(self, text):
        self.process.stdin.write(text.encode())

    def ends(self, status=0):
        assert self.process.wait(2 * PATIENCE_S) == status, self.stderr
        assert "Traceback" not in self.stderr
        return self

    def stop(self, status=0, how=signal.SIGTERM):
        self.process.send_signal(how)
        return self.ends(status)

    def close(self):
        self.process.kill()
        self.process.wait()
        self.process.stdin.close()

    def _await(self, pattern, output):
        def match():
            has_ended = self.process.poll() is not None
            found = re.search(pattern, output())
            assert found or not has_ended
            return found

        try:
            return wait_for(match)
        except AssertionError as error:
            raise AssertionError(f"no {pattern!r} in:\n{self.stdout}{self.stderr}") from error


class Bench(ExitStack):
    """Starts programs and audio cables, and ends those that are left."""

    def __init__(self, folder):
        super().__init__()
        self.folder, self._count = folder, 0

    def program(self, *words):
        self._count += 1
        running = Running(words, self.folder / f"program{self._count}")
        self.callback(running.close)
        return running

    def skystation(self, *words):
        return self.program(COMMAND, *words)

    def cable(self):
        cable = Cable()
        self.callback(cable.close)
        return cable

    def on_cables(self, hears, speaks, *words):
        """A command with its own modem, once it is ready."""
        running = self.skystation(*words, "--udp-in", 0, "--udp-out", speaks.port)
        hears.far_port = int(running.says(r"UDP 127.0.0.1:(\d+)")[1])
        return running


class Cable:
    """Passes datagrams from `port` to `far_port`, and keeps a copy."""

    def __init__(self):
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
        self._socket.bind(("127.0.0.1", 0))
        self._socket.settimeout(0.05)
        self.port, self.far_port = self._socket.getsockname()[1], None
        self._datagrams = []
        self._is_open = True
        self._thread = threading.Thread(target=self._carry)
        self._thread.start()

    @property
    def audio(self):
        """A copy of all that has passed, as more may come while a test reads it."""
        return b"".join(self._datagrams[:])

    def close(self):
        self._is_open = False
        self._thread.join()
        self._socket.close()

    def _carry(self):
        while self._is_open:
            with suppress(TimeoutError):
                datagram = self._socket.recv(65536)
                self._datagrams.append(datagram)
                if self.far_port:
                    self._socket.sendto(datagram, ("127.0.0.1", self.far_port))


class KissChannel:
    """Stands for two or more KISS TNCs on one channel: what a client sends, the others hear."""

    def __init__(self):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self._clients, self.carried = [], bytearray()
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        for one in self._listener, *self._clients:
            with suppress(OSError):
                one.shutdown(socket.SHUT_RDWR)
            one.close()

    def _accept(self):
        with suppress(OSError):
            while client := self._listener.accept()[0]:
                self._clients.append(client)
                threading.Thread(target=self._carry, args=[client], daemon=True).start()

    def _carry(self, client):
        with suppress(OSError):
            while chunk := client.recv(1 << 20):
                self.carried += chunk
                for other in set(self._clients) - {client}:
                    with suppress(OSError):
                        other.sendall(chunk)
