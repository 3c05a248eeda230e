# SPDX-License-Identifier: GPL-3.0-or-later
"""Unpacks what a frame holds, where that is not simply AX.25."""

from dataclasses import replace

from ..base.recent import Recent
from ..base.terminal import note
from ..link.frames import parse
from ..link.monitor import describe
from ..products.packets.demultiplexer import Demultiplexer
from ..results.heard import Frame, Heard
from ..satellites import csp
from ..satellites.transports import Transport, Unpacker, shows_kiss_stream, transport_of

_CSP_VERSIONS = {"csp": 1, "csp2": 2}
_TRANSFER_FRAMES = "tm", "aos"
_MOST_STREAMS = 256  # that are remembered between frames


class Contents:
    """An annotator. It adds `csp`, `packets` and `virtual_channel`, and finds AX.25 too."""

    def __init__(self) -> None:
        self._unpackers = Recent[object, Unpacker](_MOST_STREAMS)
        self._demultiplexers = Recent[object, Demultiplexer](_MOST_STREAMS, _report_losses)

    def annotate(self, heard: Heard) -> Heard:
        if not isinstance(heard, Frame) or heard.contents == "text" or heard.is_sent:
            return heard
        if transport := transport_of(heard.contents):
            stream = stream_of(heard), heard.notes.get("satellite")
            keys = self._kiss_packets(heard, transport, stream)
        elif heard.contents == "ax25" and parse(heard.data):
            return heard
        elif heard.contents not in _TRANSFER_FRAMES and "source" in describe(heard.data):
            return replace(heard, contents="ax25")
        elif version := _CSP_VERSIONS.get(heard.contents):
            keys = {"csp": header} if (header := csp.unpack(heard.data, version)) else {}
        else:
            keys = self._unannounced_kiss(heard) or self._transfer_frame(heard)
        return heard.noting(keys) if keys else heard

    def close(self) -> None:
        for demultiplexer in self._demultiplexers.values():
            _report_losses(demultiplexer)
        self._demultiplexers.clear()

    def _kiss_packets(
        self, frame: Frame, transport: Transport, stream: object
    ) -> dict[str, object]:
        unpacker = self._unpackers.use(stream, lambda: Unpacker(transport))
        return {"packets": [one.hex() for one in unpacker.packets(frame.data)]}

    def _unannounced_kiss(self, frame: Frame) -> dict[str, object]:
        stream = stream_of(frame), len(frame.data)
        if stream in self._unpackers or shows_kiss_stream(frame.data):
            return self._kiss_packets(frame, Transport(), stream)
        return {}

    def _transfer_frame(self, frame: Frame) -> dict[str, object]:
        is_told = frame.contents in _TRANSFER_FRAMES
        demultiplexer = self._demultiplexers.use(stream_of(frame), lambda: Demultiplexer(is_told))
        time_s = frame.offset_s if frame.time_s is None else frame.time_s
        delivery = demultiplexer.push(frame.data, time_s)
        return delivery.as_json() if delivery else {}


def stream_of(frame: Frame) -> object:
    """The same for all of one transmitter's frames. Its name is left out, since that may change."""
    return frame.mode, frame.contents, frame.centre_hz, frame.notes.get("file")


def _report_losses(demultiplexer: Demultiplexer) -> None:
    for line in demultiplexer.describe():
        note(line)
