# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the command in a fork of a process that has the large libraries loaded already.

The fork has its own folder, environment and standard streams. It runs the real launcher, and exits
as Python does. Only the wait for the libraries and the commonest commands' modules is gone.
"""

import gc
import json
import os
import runpy
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from importlib import import_module

# Not GNU Radio: it starts threads as it loads, and a fork would wait for them in vain.
LIBRARIES = "click yaml PIL.Image soundfile sgp4.api numpy.fft numpy.random"
COMMANDS = "decode", "encode", "scan", "receive", "station"
# Any other variable may be read while Python or a library loads, so it needs a new process.
READ_LATER = ("XDG_", "PYTEST_", "SOAPY_", "UHD_", "no_proxy")
MOST_REQUEST_BYTES = 100_000


def _early_environment():
    return {name: one for name, one in os.environ.items() if not name.startswith(READ_LATER)}


class Forker:
    """Stands in for `subprocess.run` while the environment stays as it was at the start."""

    def __init__(self):
        self._early_environment = _early_environment()
        self._server = None

    def run(self, command, stdin, folder):
        request = json.dumps([list(map(str, command)), str(folder), dict(os.environ)]).encode()
        is_usual = _early_environment() == self._early_environment
        if stdin or not is_usual or len(request) > MOST_REQUEST_BYTES:
            return subprocess.run(command, input=stdin, capture_output=True, cwd=folder)
        if not self._server:
            self._start()
        with ExitStack() as stack:
            files = [stack.enter_context(tempfile.TemporaryFile()) for _ in ("stdout", "stderr")]
            try:
                socket.send_fds(self._socket, [request], [file.fileno() for file in files])
                status = int(self._socket.recv(16))
            except BaseException:  # The test has timed out, and its command must end with it.
                self.close()
                raise
            for file in files:
                file.seek(0)
            return subprocess.CompletedProcess(command, status, *(file.read() for file in files))

    def close(self):
        if self._server:
            os.killpg(self._server.pid, signal.SIGKILL)
            self._server.wait()
            self._socket.close()
            self._server = None

    def _start(self):
        self._socket, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            self._server = subprocess.Popen(
                [sys.executable, "-P", __file__, str(theirs.fileno())],
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                process_group=0,
            )
        self._server.stdin.close()  # Every fork inherits an empty pipe.


def _serve(requests):
    """Returns only in a fork, with the request that it is to run."""
    while True:
        request, files, _, _ = socket.recv_fds(requests, MOST_REQUEST_BYTES, 2)
        if not request:
            sys.exit()
        if not (child := os.fork()):
            return json.loads(request), files
        for file in files:
            os.close(file)
        requests.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


def _main():
    for library in LIBRARIES.split():
        import_module(library)
    for command in COMMANDS:
        import_module(f"gnuradio.skystation.cli.commands.{command}")
    assert "gnuradio.gr" not in sys.modules
    gc.freeze()  # A collection in the fork would copy every page.
    with socket.socket(fileno=int(sys.argv[1])) as requests:
        (sys.argv, folder, environment), files = _serve(requests)
    for number, file in enumerate(files, 1):
        os.dup2(file, number)
        os.close(file)
    sys.stdout.reconfigure(line_buffering=False)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    _main()
