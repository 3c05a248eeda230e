# SPDX-License-Identifier: GPL-3.0-or-later
"""Starts emulated N210s for a test, and reads their log. README.md lists their options."""

import json
import subprocess
import sys
from functools import cache
from pathlib import Path

from lacking import skip_unless
from standin.radio import Logging


@cache
def _emulator():
    """It ends with this process, since UHD aborts if a radio goes before its last object does."""
    return subprocess.Popen(
        [sys.executable, "-m", "n210.serve"],
        cwd=Path(__file__).parent.parent,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def _is_found(arguments):
    from gnuradio import uhd

    try:
        return bool(uhd.find(uhd.device_addr_t(arguments)))
    except RuntimeError:
        return False


class Bench(Logging):
    """Each value for --radio names the type and a loopback address, so UHD never broadcasts."""

    def __init__(self, folder):
        super().__init__(folder / "n210.log")
        self._process = _emulator()

    def __call__(self, **options):
        return f"type=usrp2,addr={self._start(options)}"

    def pair(self, play=None, play_b=None, **options):
        """Two radios joined by a MIMO cable, with a recording for each."""
        first = self._start({**options, "play": play})
        second = self._start({**options, "play": play_b, "mimo": first})
        arguments = f"type=usrp2,addr0={first},addr1={second}"
        skip_unless(_is_found(arguments), "a UHD that takes `type` with two addresses, unlike 4.10")
        return arguments

    def _start(self, options):
        order = json.dumps({"log": self.log_path, **options}, default=str)
        print(order, file=self._process.stdin, flush=True)
        address = self._process.stdout.readline().strip()
        assert address.startswith("127."), "the emulator has failed"
        return address
