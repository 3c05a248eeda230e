# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of live blocks and commands share."""

import socket
import time
from contextlib import contextmanager

import pmt
from gnuradio import gr, skystation
from gnuradio.skystation.base.ports import from_pdu
from gnuradio.skystation.link import kiss

PATIENCE_S = 60  # reached only by a test that fails


def wait_for(condition):
    give_up_s = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < give_up_s, "waited in vain"
        time.sleep(0.02)
    return result


def post(block, port, message):
    block._post(pmt.intern(port), message)


@contextmanager
def running(flowgraph):
    flowgraph.start()
    try:
        yield flowgraph
    finally:
        flowgraph.stop()
        flowgraph.wait()


class Tap:
    """The messages that leave one port."""

    def __init__(self, flowgraph, block, port):
        self.queue = skystation.message_queue()
        flowgraph.msg_connect(block, port, self.queue, "in")

    def message(self):
        message = self.queue.pop(PATIENCE_S)
        assert message is not None, "waited in vain"
        return message

    def pdu(self):
        return from_pdu(self.message())

    def data(self, count):
        """The bytes of as many PDUs as it takes."""
        data = b""
        while len(data) < count:
            data += self.pdu()[0]
        return data


@contextmanager
def alone(block, port):
    """Runs a message block by itself, and gives a tap on one of its outputs."""
    flowgraph = gr.top_block()
    tap = Tap(flowgraph, block, port)
    with running(flowgraph):
        yield tap


class KissClient:
    def __init__(self, port, host="127.0.0.1"):
        self.socket = socket.create_connection((host, port), PATIENCE_S)
        self._decoder, self._packets = kiss.Decoder(), []

    def send(self, data, command=kiss.Command.DATA):
        self.socket.sendall(kiss.encode(data, command))

    def frame(self):
        return self.packet().data

    def packet(self):
        while not self._packets:
            chunk = self.socket.recv(65536)
            assert chunk, "the server hung up"
            self._packets += self._decoder.feed(chunk)
        return self._packets.pop(0)
