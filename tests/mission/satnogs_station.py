# SPDX-License-Identifier: GPL-3.0-or-later
"""One observation by the real satnogs-client, against a local server of the Network's API.

Run it in the observation's folder, as the first process of new network and process namespaces. The
client can then reach nothing but loopback, and all that it starts ends with this program.
`job.json` is the job, less its times, and `stream.cf32` what the flowgraph hears. It prints the
name and the bytes of each frame that is uploaded. The observation ends once the decoder has written
a frame with the text that is given as the argument.
"""

import email
import json
import os
import socket
import subprocess
import sys
import time
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

PORT, RATE_HZ, DATAGRAM_SAMPLES = 57356, 76_800, 128


def flowgraph():
    """Stands in for satnogs-flowgraphs. The observation ends when it does."""
    while f":{PORT:04X} " not in Path("/proc/self/net/udp").read_text():
        time.sleep(0.1)
    stream, start_s = Path("stream.cf32").read_bytes(), time.monotonic()
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for at in range(0, len(stream), 8 * DATAGRAM_SAMPLES):
            time.sleep(max(start_s + at / 8 / RATE_HZ - time.monotonic(), 0))
            sender.sendto(stream[at : at + 8 * DATAGRAM_SAMPLES], ("127.0.0.1", PORT))
    while sys.argv[2].encode() not in Path("app/grsat_7.kiss").read_bytes():
        time.sleep(0.1)


class Network(BaseHTTPRequestHandler):
    def do_GET(self):
        times = {
            key: f"{datetime.fromtimestamp(time.time() + ahead_s, UTC):%FT%T}Z"
            for key, ahead_s in {"start": 1, "end": 200}.items()
        }
        job = json.loads(Path("job.json").read_text()) | times | {"id": 7}
        self._answer([] if self.server.has_job_gone else [job])
        self.server.has_job_gone = True

    def do_PUT(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        heading = f"Content-Type: {self.headers['Content-Type']}\r\n\r\n".encode()
        for part in email.message_from_bytes(heading + body).walk():
            if part.get_param("name", header="Content-Disposition") == "demoddata":
                print(part.get_filename(), part.get_payload(decode=True).hex(), flush=True)
                self.server.has_frames = True
        self._answer({})

    def _answer(self, content):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    def log_message(self, *_):
        pass


def observe(last_text):
    assert [name for _, name in socket.if_nameindex() if name.startswith(("e", "w"))] == []
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    server = HTTPServer(("127.0.0.1", 0), Network)
    server.has_job_gone = server.has_frames = False
    server.timeout, here = 0.2, Path.cwd()
    dispatcher = here / "flowgraph_dispatcher"
    dispatcher.write_text(f"#!/bin/sh\nexec {sys.executable} {__file__} flowgraph '{last_text}'\n")
    dispatcher.chmod(0o755)
    settings = {
        **{"NETWORK_API_URL": f"http://127.0.0.1:{server.server_port}/api/", "API_TOKEN": "0" * 40},
        **{"NETWORK_API_QUERY_INTERVAL": "3", "NETWORK_API_POST_INTERVAL": "1", "STATION_ID": "1"},
        **{"SOAPY_RX_DEVICE": "none", "RX_SAMP_RATE": "2e6", "ANTENNA": "RX", "ROT_ENABLED": "0"},
        **{"APP_PATH": f"{here}/app", "OUTPUT_PATH": f"{here}/app/data"},
        **{"INCOMPLETE_OUTPUT_PATH": f"{here}/app/incomplete"},
    }
    os.environ |= {f"SATNOGS_{key}": one for key, one in settings.items()}
    os.environ |= {"PATH": f"{here}:{os.environ['PATH']}", "no_proxy": "*"}
    subprocess.Popen(["rigctld", "-m", "1", "-T", "127.0.0.1"])
    start = "import satnogsclient; satnogsclient.main()"
    client = subprocess.Popen([sys.executable, "-c", start], stdout=sys.stderr)
    while (
        not server.has_frames or any(here.glob("app/data/data_*")) or any(here.glob("app/*.kiss"))
    ):
        assert client.poll() is None
        server.handle_request()


if __name__ == "__main__":
    flowgraph() if sys.argv[1] == "flowgraph" else observe(sys.argv[1])
