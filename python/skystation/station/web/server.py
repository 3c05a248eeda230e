# SPDX-License-Identifier: GPL-3.0-or-later
"""Serves the page: in this process, or in one of its own that cannot slow a station."""

import gc
import ipaddress
import logging
import os
import pickle
import socket
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from threading import Thread
from typing import Self

from ..._loading import USE_THIS_COPY
from ...base.errors import Failure
from ...base.network import bind
from ...config.mission import WebSettings
from ...orbit.observers import Station

log = logging.getLogger(__name__)

RESTART_S = 30
NICENESS = 15  # a thirtieth of a core that reception wants too
_THREADS = 4
_SLICE_S = 0.06  # of CPU for reading old logs, between which pages get their turn
_IDLE_S = 20
_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # a page parses thousands of lines, none with a cycle


@dataclass(frozen=True)
class Served:
    folder: Path
    settings: WebSettings
    decoders: Mapping[str, str]  # for each satellite's name, a layout's path or a decoder's name
    is_cached: bool = True
    place: Station | None = None  # for a folder whose status does not say


def listen(settings: WebSettings) -> socket.socket:
    if missing := [name for name in ("flask", "waitress") if not find_spec(name)]:
        raise Failure(f"the web page needs {' and '.join(f'python3-{one}' for one in missing)}")
    return bind(*settings.address, socket.SOCK_STREAM)


def url_of(listening: socket.socket) -> str:
    host, port = listening.getsockname()[:2]
    host = socket.gethostname() if ipaddress.ip_address(host).is_unspecified else host
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"


class Server:
    def __init__(self, served: Served, listening: socket.socket) -> None:
        import waitress

        from ...logs.folder import StationFolder
        from ...logs.readings import Readings
        from .app import make_app
        from .rendering import compile_templates
        from .site import Site

        folder = StationFolder(served.folder, is_confined=True, is_cached=served.is_cached)
        self._site = Site(folder, Readings(served.decoders), served.place)
        is_public = not ipaddress.ip_address(listening.getsockname()[0]).is_loopback
        ours = socket.gethostname(), f"{socket.gethostname()}.local"
        names = *served.settings.hosts, served.settings.address[0], *ours * is_public
        self._site.frame()
        compile_templates()
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._server = waitress.create_server(
            make_app(self._site, names, is_public),
            sockets=[listening],
            threads=_THREADS,
            ident="skystation",
            max_request_body_size=1024,
            outbuf_high_watermark=1 << 20,
            clear_untrusted_proxy_headers=False,  # they are never believed, but betray a proxy
        )

    def run(self) -> None:
        """Until Ctrl-C."""
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        Thread(target=self._read_logs, daemon=True).start()
        self._server.run()

    def _read_logs(self) -> None:
        while True:
            is_behind = False
            with suppress(OSError):  # the user is tidying
                is_behind = not self._site.catch_up(_SLICE_S)
            time.sleep(_SLICE_S / 6 if is_behind else _IDLE_S)


class ServerProcess:
    """It runs at a low priority, and ends with the station, however that ends."""

    def __init__(self, served: Served, niceness: int = NICENESS) -> None:
        self._niceness = niceness
        self._served, self._listening = served, listen(served.settings)
        self.url = url_of(self._listening)

    def __enter__(self) -> Self:
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()
        self._listening.close()

    def poll(self) -> None:
        if time.monotonic() > self._started_s + RESTART_S and self._process.poll() is not None:
            log.warning("the web page's server ended; starting it again")
            self._stop()
            with suppress(OSError):
                self._start()

    def _start(self) -> None:
        self._started_s, descriptor = time.monotonic(), self._listening.fileno()
        code = f"import os; os.nice({self._niceness}); {USE_THIS_COPY}"
        self._process = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-c",
                f"{code}from {__name__} import serve; serve({descriptor})",
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            pass_fds=[descriptor],
            process_group=0,  # not a session, which Linux would give an equal share of the CPU
            bufsize=0,
        )
        assert self._process.stdin
        self._process.stdin.write(pickle.dumps(self._served))

    def _stop(self) -> None:
        assert self._process.stdin
        self._process.kill()
        self._process.wait()
        self._process.stdin.close()


def serve(descriptor: int) -> None:
    """The other process."""
    from ...base.terminal import report_error

    def end_with_the_station() -> None:
        os.read(0, 1)
        os._exit(0)

    served = pickle.load(sys.stdin.buffer)
    Thread(target=end_with_the_station, daemon=True).start()
    try:
        Server(served, socket.socket(fileno=descriptor)).run()
    except Exception as error:
        sys.exit(report_error(error))
