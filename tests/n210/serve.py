# SPDX-License-Identifier: GPL-3.0-or-later
"""The emulator's process. Each JSON line on stdin starts a radio, whose address it prints."""

import errno
import json
import os
import random
import selectors
import sys
import time
from collections import defaultdict
from contextlib import suppress

from .air import Air
from .motherboard import Motherboard
from .options import Options

STEP_S = 0.01


def _start(options, air, master):
    """The ports are fixed, so each radio takes an address of its own. For a moment, some other
    socket may have been given one of those ports on every address."""
    while True:
        address = "127." + ".".join(str(random.randint(1, 254)) for _ in range(3))
        try:
            return address, Motherboard(address, options, air, master)
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise
            time.sleep(0.1)


def serve():
    with suppress(PermissionError):
        os.nice(-10)  # UHD gives a radio a tenth of a second to answer, however busy the computer
    airs, radios, selector = defaultdict(Air), {}, selectors.DefaultSelector()
    selector.register(sys.stdin, selectors.EVENT_READ)
    wait_s = None
    while True:
        for key, _ in selector.select(wait_s):
            if key.data:
                key.data()
            elif line := sys.stdin.readline():
                options = Options(**json.loads(line))
                address, radio = _start(options, airs[options.log], radios.get(options.mimo))
                radios[address] = radio
                for port in radios[address].ports:
                    selector.register(port.socket, selectors.EVENT_READ, port.serve)
                print(address, flush=True)
            else:
                return
        busy = [radio for radio in radios.values() if radio.step()]
        wait_s = min(
            (STEP_S if radio.options.speed else STEP_S / 20 for radio in busy), default=None
        )


if __name__ == "__main__":
    serve()
